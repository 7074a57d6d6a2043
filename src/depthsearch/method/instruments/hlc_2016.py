# ruff: noqa
from depthsearch.method.instruments.built_in_coronagraphs import Coefficients  # noqa: F401, E402, I001  RENAMED
from depthsearch.method.instruments.built_in_coronagraphs import (
    HLC_2016_COEFFICIENTS_FILE as COEFFICIENTS_FILE,
)  # noqa: F401, E402, I001  RENAMED
from depthsearch.method.instruments.built_in_coronagraphs import (
    HLC_2016_CHEBYSHEV_X as SERIES_PLACE,
)  # noqa: F401, E402, I001  RENAMED
from depthsearch.method.instruments.built_in_coronagraphs import hlc_2016_tabulated_curves as curves  # noqa: F401, E402, I001  RENAMED
