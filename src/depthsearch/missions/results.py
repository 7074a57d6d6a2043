"""The columns of visits.csv. `plan` reads them back, and so names them."""

from depthsearch.missions.readers.plan import VISIT_COLUMNS, wavelength_column
from depthsearch.report.columns import Column

_STAR, _VISIT, _DAY, _INTEGRATION = VISIT_COLUMNS

OF_EVERY_VISIT = (
    Column(_STAR, "Star", "Its name in the catalogue"),
    Column(_VISIT, "Visit", "Numbered from 1 for each star"),
    Column(_DAY, "Day", "Since the star's first visit", "days"),
    Column(_INTEGRATION, "Integration", "Without overheads", "days"),
)
WAVELENGTH = Column(
    wavelength_column(()),
    "Wavelength",
    "That of the images, if stars have their own",
    "nm",
    if_swept=wavelength_column(["wavelength_nm"]),
)
COLUMNS = (*OF_EVERY_VISIT, WAVELENGTH)
