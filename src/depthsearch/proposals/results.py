"""What a proposal adds to the selection and the target list, and its own lists."""

from dataclasses import dataclass
from typing import Annotated

from depthsearch.config.results import Output, Result
from depthsearch.method.results import BY_STAR, IntegrationDays, StarNames, TargetList
from depthsearch.numerics.units import Floats, Ints, Texts, as_hours
from depthsearch.surveys.results import FinishedSelection, YoungStarTargets

BY_LIMIT_ROW = ("planned_limit_row",)
"""A labelled field with these dimensions is a column of planned_limits.csv."""
BY_TRIAL_BUDGET = ("trial_budget",)
"""A labelled field with these dimensions is a column of yield_against_time.csv."""


_ChargedHours = Annotated[
    Floats | None,
    Output(
        "In a proposal, the time that the star's visit is charged: its exposure with overheads",
        BY_STAR,
        "h",
        label="With overheads",
        after="integration_hours",
    ),
]


@dataclass(frozen=True, kw_only=True)
class ProposedTargets(YoungStarTargets):
    """The target list of a proposal."""

    integration_hours: Annotated[
        Floats | None,
        Output(
            "In a proposal, the integration time on the star, without overheads",
            BY_STAR,
            "h",
            label="Exposure",
            after="integration_days",
        ),
    ] = None
    hours_with_overheads: _ChargedHours = None


@dataclass(frozen=True, kw_only=True)
class ProposedSelection(FinishedSelection):
    """A proposal's stars. One that is not a target has a time of 0, and limits of NaN."""

    is_proposed: Annotated[
        bool | None, Output("Whether the limits are planned from `contrast_curves`")
    ] = None
    hours_with_overheads: _ChargedHours = None

    def completed(self, targets: TargetList) -> TargetList:
        """The target list, with each star's age, best mass limit and times in hours."""
        charged = self.hours_with_overheads
        return ProposedTargets(
            **vars(super().completed(targets)),
            integration_hours=as_hours(targets.integration_days),
            hours_with_overheads=None if charged is None else charged[self.selected],
        )


def _of_limit(description: str, label: str, heading: str, unit: str = "1") -> Output:
    """Declare a column of planned_limits.csv."""
    return Output(description, BY_LIMIT_ROW, unit, label=label, heading=heading)


def _of_budget(description: str, label: str, heading: str, unit: str = "1") -> Output:
    """Declare a column of yield_against_time.csv."""
    return Output(description, BY_TRIAL_BUDGET, unit, label=label, heading=heading)


@dataclass(frozen=True, kw_only=True)
class Proposal(Result):
    """What a proposer needs besides the count: the targets' limits, and what other budgets give."""

    star: StarNames
    """The targets."""
    integration_days: IntegrationDays
    hours_with_overheads: _ChargedHours

    planned_limit_row: Annotated[Ints, Output("Row in the list of planned limits", BY_LIMIT_ROW)]
    planned_star: Annotated[Texts, _of_limit("The target's name in the catalogue", "Star", "name")]
    planned_separation: Annotated[
        Floats,
        _of_limit("Angular separation from the star", "Separation", "separation_arcsec", "arcsec"),
    ]
    planned_contrast: Annotated[
        Floats,
        _of_limit(
            "Faintest planet-to-star flux ratio that the planned exposure detects. It is `inf` in "
            "a gap of the curve.",
            "Contrast",
            "contrast",
        ),
    ]
    planned_filter: Annotated[
        Texts, _of_limit("The filter, by its name in `bands` or else `band`", "Filter", "filter")
    ]

    trial_budget: Annotated[Ints, Output("Row in the list of other time budgets", BY_TRIAL_BUDGET)]
    trial_hours: Annotated[
        Floats,
        _of_budget(
            "A time budget, with overheads, for which the survey is planned again",
            "Total time",
            "total_hours",
            "h",
        ),
    ]
    trial_count: Annotated[
        Floats,
        _of_budget(
            "Expected detections in `yield_region`, or else on the grid, with that budget. It is "
            "empty without occurrence rates.",
            "Expected detections",
            "detections",
        ),
    ]
    trial_mean_depth: Annotated[
        Floats,
        _of_budget(
            "Without occurrence rates, the depth of search that the plan maximises: its mean over "
            "the bins of `yield_region`, or else of the grid, in stars",
            "Mean depth of search",
            "mean_depth",
        ),
    ]
    trial_targets: Annotated[
        Ints, _of_budget("Number of stars observed with that budget", "Targets", "total_targets")
    ]
