"""Everything that a run can give. Each product has a module here, and a line in this list."""

from depthsearch.products import (
    breakdown,
    coronagraphs,
    known_planets,
    maps,
    mass_limits,
    missions,
    page,
    paper,
    programme,
    requirements,
    schedule,
    sensitivity,
    survey,
    targets,
    visits,
)

_ON_THE_PAGE = (
    survey.PRODUCT,
    requirements.PRODUCT,
    breakdown.PRODUCT,
    sensitivity.PRODUCT,
    maps.PRODUCT,
    visits.PRODUCT,
    schedule.PRODUCT,
    missions.PRODUCT,
    mass_limits.PRODUCT,
    targets.PRODUCT,
    programme.PRODUCT,
    known_planets.PRODUCT,
    coronagraphs.PRODUCT,
)
"""In the order of the page's sections and links, and of a run's last lines."""
PRODUCTS = (*_ON_THE_PAGE, page.page_of(_ON_THE_PAGE), paper.PRODUCT)
