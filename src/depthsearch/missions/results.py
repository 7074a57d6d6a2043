"""What a mission with revisits or spectra adds to the selection, its totals and the target list."""

import math
from dataclasses import dataclass, replace
from typing import Annotated

import numpy as np

from depthsearch.config.results import Output, as_percentage, as_tenths, as_whole_number
from depthsearch.method.results import BY_STAR, Selection, TargetList, Totals
from depthsearch.numerics.units import Bools, Floats, Ints, Singles, Texts

_BY_VISIT = ("visit",)
_BY_STEP = ("spectrum_step",)

_StepNames = Annotated[Texts | None, Output("Name of a step of further_spectra", _BY_STEP)]


def _days(description: str, label: str) -> Output:
    """Declare a part of the mission's total time."""
    return Output(description, unit="d", label=label, form=as_tenths)


def _star_days(description: str, label: str, heading: str) -> Output:
    """Declare a part of the time that each star takes."""
    return Output(description, BY_STAR, "d", label=label, heading=heading, form=as_tenths)


@dataclass(frozen=True)
class StepTotals:
    """The totals of each spectrum after the first. Each gets columns that start with its name."""

    spectrum_step: _StepNames
    step_spectra: Annotated[
        Floats,
        Output(
            "Expected number of planets that get this step's spectrum",
            _BY_STEP,
            label="Spectra of {step}",
            heading="spectra",
        ),
    ]
    step_days: Annotated[
        Floats,
        Output(
            "Expected time on this step's spectra, with overheads. It is part of `spectrum_days`.",
            _BY_STEP,
            "d",
            label="Days on {step}",
            heading="days",
            form=as_tenths,
        ),
    ]


@dataclass(frozen=True)
class MissionTotals(Totals):
    """A mission's yield, and where its time goes. The labelled fields are columns of table.csv."""

    total_spectra: Annotated[
        float | None,
        Output(
            "Expected number of planets that get all the spectra that `spectra_needed` asks for",
            label="Total spectra",
        ),
    ] = None
    spectrum_days: Annotated[
        float | None,
        _days(
            "Expected time on all spectra, with overheads. It is part of `days_used`.",
            "Days on spectra",
        ),
    ] = None
    total_visits: Annotated[
        int | None,
        Output(
            "Number of visits to all targets, in a study with revisits, spectra or a plan",
            label="Total visits",
            form=as_whole_number,
        ),
    ] = None
    sampling_error: Annotated[
        float | None,
        Output(
            "Relative standard error of the yield, which is counted from a sample of planets",
            label="Sampling error",
            form=as_percentage,
        ),
    ] = None
    known_beforehand: Annotated[
        float | None,
        Output(
            "How many of the spectra are of planets that precursor radial velocities had found",
            label="Known beforehand",
        ),
    ] = None
    filler_visits: Annotated[
        int | None,
        Output(
            "Number of visits shorter than 300 s. As a rule they are made only to reach "
            "`min_visits`.",
            label="Filler visits",
            form=as_whole_number,
        ),
    ] = None
    seen_twice: Annotated[
        float | None,
        Output(
            "Expected number of counted planets that at least two planned visits detect. Follow-up "
            "visits give the rest of the detections that `min_detections` asks for.",
            label="Seen twice before any follow-up",
        ),
    ] = None
    seen_three_times: Annotated[
        float | None,
        Output(
            "Expected number of counted planets that at least three planned visits detect. "
            "Follow-up visits give the rest of the detections that `min_detections` asks for.",
            label="Seen three times before any follow-up",
        ),
    ] = None
    image_days: Annotated[
        float | None, _days("Integration time of all images, without overheads", "Days on images")
    ] = None
    image_overhead_days: Annotated[
        float | None, _days("Overhead time of all images", "Days on image overheads")
    ] = None
    follow_up_days: Annotated[
        float | None,
        _days(
            "Expected time on the follow-up visits that `min_detections` needs, with overheads",
            "Days on follow-up",
        ),
    ] = None
    first_spectrum_days: Annotated[
        float | None,
        _days(
            "With `further_spectra`, the expected time on each planet's first spectrum. It is "
            "part of `spectrum_days`.",
            "Days on the first spectrum",
        ),
    ] = None
    sampled_detections: Annotated[
        float | None,
        Output("Detections in yield_region, counted from the same sample as the spectra"),
    ] = None
    steps: StepTotals | None = None
    rate_exponent: Annotated[
        float | None,
        Output(
            "Coefficient a in Δln(spectra) = a·x + b·x², for a mission that is planned again "
            "with occurrence rates e^x times as high"
        ),
    ] = None
    rate_curvature: Annotated[
        float | None, Output("Coefficient b in the formula of rate_exponent")
    ] = None

    @property
    def own_count(self) -> float | None:
        """The expected spectra, if the mission takes any."""
        return self.total_spectra

    @property
    def own_detections(self) -> float | None:
        """With spectra, the detections from the same sample, so that spectra never exceed them."""
        return None if self.total_spectra is None else self.sampled_detections

    @property
    def is_replanned_for_rates(self) -> bool:
        """Whether the mission was also planned for higher and lower occurrence rates."""
        return bool(self.rate_exponent)

    def growth_with_rates(self, factor: float) -> float:
        """The factor by which the spectra grow if all occurrence rates grow by ``factor``."""
        slope = self.rate_exponent
        curvature = self.rate_curvature
        if slope is None or curvature is None or not factor > 0:
            return factor
        x = math.log(factor)
        if not curvature:
            return math.exp(slope * x)
        # The parabola holds only while its slope is between 1 and 0. At lower rates the spectra
        # are in proportion to the planets, and at higher rates they stay level.
        within = min(max(x, (1 - slope) / (2 * curvature)), -slope / (2 * curvature))
        return math.exp(slope * within + curvature * within**2 + min(x - within, 0))


@dataclass(frozen=True)
class Visits:
    """Every visit of a mission, in order of star and date."""

    visit: Annotated[Ints, Output("Row in the list of visits", _BY_VISIT)]
    visit_star: Annotated[
        Texts,
        Output("The visited star's name in the catalogue", _BY_VISIT, label="Star", heading="star"),
    ]
    visit_day: Annotated[
        Floats,
        Output("Time since the star's first visit", _BY_VISIT, "d", label="Day", heading="day"),
    ]
    visit_integration_days: Annotated[
        Floats,
        Output(
            "Integration time of the visit, without overheads",
            _BY_VISIT,
            "d",
            label="Integration",
            heading="integration_days",
        ),
    ]
    visit_limit: Annotated[
        Singles,
        Output("Faintest flux ratio that the visit detects", (*_BY_VISIT, "separation")),
    ]
    star_mass: Annotated[
        Floats,
        Output("The star's mass, from the catalogue or else its luminosity", BY_STAR, "solMass"),
    ]


@dataclass(frozen=True)
class StarYields:
    """What a mission finds at each star, and what that costs.

    The labelled fields are columns of targets.csv. Datasets of release 1.1 hold only some fields.
    """

    star_detections: Annotated[
        Floats | None, Output("Expected detections in yield_region around the star", BY_STAR)
    ]
    star_spectra: Annotated[
        Floats | None,
        Output(
            "Expected number of the star's planets that get their spectra",
            BY_STAR,
            label="Spectra",
            heading="spectra",
        ),
    ] = None
    star_known: Annotated[
        Floats | None,
        Output(
            "How many of the star's spectra are of planets known beforehand. A star that has only "
            "those is listed with no visits.",
            BY_STAR,
            label="Known beforehand",
            heading="known_beforehand",
        ),
    ] = None
    star_seen_twice: Annotated[
        Floats | None, Output("The star's counted planets that at least two visits detect", BY_STAR)
    ] = None
    star_seen_three_times: Annotated[
        Floats | None,
        Output("The star's counted planets that at least three visits detect", BY_STAR),
    ] = None
    star_image_days: Annotated[
        Floats | None,
        _star_days(
            "With revisits, spectra or a plan: integration time of the star's images, including "
            "those of its known planets",
            "Days on images",
            "image_days",
        ),
    ] = None
    star_image_overhead_days: Annotated[
        Floats | None,
        _star_days(
            "Overhead time of the star's images", "Days on image overheads", "image_overhead_days"
        ),
    ] = None
    star_follow_up_days: Annotated[
        Floats | None,
        _star_days(
            "Expected time on the star's follow-up visits, which `min_detections` needs",
            "Days on follow-up",
            "follow_up_days",
        ),
    ] = None
    star_spectrum_days: Annotated[
        Floats | None,
        _star_days(
            "Expected time on the spectra of the star's planets, with overheads",
            "Days on spectra",
            "spectrum_days",
        ),
    ] = None
    star_first_spectrum_days: Annotated[
        Floats | None,
        _star_days(
            "With `further_spectra`, the part of the star's `spectrum_days` for first spectra",
            "Days on the first spectrum",
            "first_spectrum_days",
        ),
    ] = None
    spectrum_step: _StepNames = None
    star_step_spectra: Annotated[
        Floats | None, Output("The star's expected spectra in this step", _BY_STEP + BY_STAR)
    ] = None
    star_step_days: Annotated[
        Floats | None,
        Output("Expected time on the star's spectra in this step", _BY_STEP + BY_STAR, "d"),
    ] = None

    def take(self, stars: Bools) -> "StarYields":
        """The yields of the stars that a mask chooses."""
        chosen = {
            name: values[..., stars]
            for name, values in vars(self).items()
            if name.startswith("star_") and values is not None
        }
        return replace(self, **chosen)


@dataclass(frozen=True, kw_only=True)
class MissionTargets(TargetList):
    """A mission's target list, with each target's spectra and costs."""

    yields: StarYields | None = None


@dataclass(frozen=True, kw_only=True)
class MissionSelection(Selection):
    """A selection with a list of visits, and with what they find at each candidate star."""

    visits: Visits | None = None
    """None in a stored selection that has no visits."""
    yields: StarYields | None = None

    @property
    def is_observed(self) -> Bools:
        """Mask of the targets, and of the stars visited only for planets known beforehand."""
        if not self.yields or self.yields.star_known is None:
            return self.selected
        return self.selected | ((self.yields.star_known > 0) & (self.integration_days == 0))

    @property
    def own_detections(self) -> Floats | None:
        """With spectra, each candidate's detections from the sample that gave its spectra."""
        has_spectra = self.yields and self.yields.star_spectra is not None
        return self.yields.star_detections if self.yields and has_spectra else None

    def completed(self, targets: TargetList) -> TargetList:
        """The target list with each star's number of visits, its spectra and their costs."""
        if self.visits:
            counts = [np.sum(self.visits.visit_star == name) for name in targets.star]
            targets = replace(targets, target_visits=np.array(counts, dtype=np.intp))
        elif self.yields:
            targets = replace(targets, target_visits=np.zeros_like(targets.target_visits))
        yields = self.yields.take(self.is_observed) if self.yields else None
        if yields and yields.star_spectra is not None:
            targets = replace(targets, target_yield=yields.star_spectra)
        return MissionTargets(**vars(targets), yields=yields)


def visits_of(selection: Selection) -> Visits | None:
    """A selection's visits, or None if it is not a mission's or has none."""
    return selection.visits if isinstance(selection, MissionSelection) else None


def yields_of(selection: Selection) -> StarYields | None:
    """What a selection finds at each candidate, or None if it is not a mission's."""
    return selection.yields if isinstance(selection, MissionSelection) else None


def as_mission_totals(totals: Totals) -> MissionTotals:
    """The same totals, with None for each of a mission's fields that they lack."""
    return MissionTotals(**vars(totals))
