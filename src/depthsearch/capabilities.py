"""Everything that a run can give. Each product has a module here, and a line in this list."""

from depthsearch.known_planets import steps as known_planets
from depthsearch.known_planets import steps_programme
from depthsearch.method import steps as survey
from depthsearch.method import steps_coronagraphs, steps_maps, steps_targets
from depthsearch.missions import steps as visits
from depthsearch.paper import steps as paper
from depthsearch.scheduling import steps_missions, steps_schedule
from depthsearch.summary import steps, steps_page
from depthsearch.surveys import steps as mass_limits
from depthsearch.trades import steps as sensitivity
from depthsearch.trades import steps_requirements

_ON_THE_PAGE = (
    survey.PRODUCT,
    steps_requirements.PRODUCT,
    steps.PRODUCT,
    sensitivity.PRODUCT,
    steps_maps.PRODUCT,
    visits.PRODUCT,
    steps_schedule.PRODUCT,
    steps_missions.PRODUCT,
    mass_limits.PRODUCT,
    steps_targets.PRODUCT,
    steps_programme.PRODUCT,
    known_planets.PRODUCT,
    steps_coronagraphs.PRODUCT,
)
"""In the order of the page's sections and links, and of a run's last lines."""
PRODUCTS = (*_ON_THE_PAGE, steps_page.page_of(_ON_THE_PAGE), paper.PRODUCT)
