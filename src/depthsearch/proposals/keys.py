"""The keys that only proposals use. `contrast_curves` makes a survey of young stars a proposal."""

from typing import Annotated

from depthsearch.config.declaration import PROPOSED, Key, only, slows_by
from depthsearch.config.section import Section
from depthsearch.config.study import equals
from depthsearch.config.uses import PROPOSING
from depthsearch.config.values import (
    MAPPING,
    TEXT,
    NonNegative,
    Positive,
    Settings,
    Source,
    Text,
    by_form,
)


class CurvesFile(Source):
    """The path of a file of contrast curves, with the significance and pixel scale of its data."""

    sigma: Positive | None = None
    """The significance of the file's limits, such as 5 for 5σ. They are scaled to the key `snr`."""
    pixel_scale_mas: Positive | None = None
    """The size of a pixel, for separations in pixels."""

    __hash__ = Settings.__hash__


PathOrCurves = Annotated[
    Annotated[Text, TEXT] | Annotated[CurvesFile, MAPPING], by_form("a path or a mapping")
]


class ProposalKeys(Section):
    """The keys under `instrument` that only proposals use."""

    section_name = "instrument"

    contrast_curves: Annotated[
        PathOrCurves | None,
        Key(
            PROPOSING,
            built_in=(),
            is_unpublished=True,
            slows=slows_by("planning young stars", 1000, PROPOSED),
        ),
    ] = None
    """The file of an instrument's detection limits by stellar magnitude and exposure, as a grid or
    as a floor and a background. With `light: thermal`, a survey is planned from it. The path may
    hold `{filter}`."""


class ExposureKeys(Section):
    """The keys under `survey` that only proposals use."""

    section_name = "survey"

    min_days_per_target: Annotated[
        NonNegative,
        Key(
            only(PROPOSING, equals("allocation", "max_yield")),
            "d",
            "shortest integration",
            after="max_days_per_target",
        ),
    ] = 0.0
    """The shortest exposure that a proposal gives a target, such as the time that angular
    differential imaging needs for the field to rotate."""


SECTIONS = (ProposalKeys, ExposureKeys)
