# ruff: noqa
from depthsearch.method.instruments.built_in_coronagraphs import (
    HWO_VORTEX_COEFFICIENTS_FILE as COEFFICIENTS_FILE,
)  # noqa: F401, E402, I001  RENAMED
from depthsearch.method.instruments.built_in_coronagraphs import HWO_VORTEX_ROWS_LOD as ROWS_LOD  # noqa: F401, E402, I001  RENAMED
from depthsearch.method.instruments.built_in_coronagraphs import (
    hwo_vortex_chebyshev_x as series_place,
)  # noqa: F401, E402, I001  RENAMED
from depthsearch.method.instruments.built_in_coronagraphs import hwo_vortex_curves as curves  # noqa: F401, E402, I001  RENAMED
