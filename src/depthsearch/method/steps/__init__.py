"""The method's jobs: its stages and their summary, the maps, the targets and the coronagraphs."""

from depthsearch.method.steps import coronagraphs, maps, survey, targets

PRODUCTS = (survey.PRODUCT, maps.PRODUCT, targets.PRODUCT, coronagraphs.PRODUCT)
