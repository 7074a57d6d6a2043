"""The selection stage of a mission: plan its visits or score a given plan, and total the results.

Start with `select_visits`. The other functions turn a scored plan into each star's yield and use of
time, and into the mission's totals.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from depthsearch.method.instruments.instrument import Spectra
from depthsearch.method.results import Selection
from depthsearch.method.selection.merit import TypicalPlanet
from depthsearch.method.selection.selection import selection_of_times
from depthsearch.method.selection.survey import Plan
from depthsearch.method.stars.stars import indices_of_names
from depthsearch.missions.bands import with_bands_for_plan
from depthsearch.missions.planets import Mission
from depthsearch.missions.planning import Planned, plan_visits
from depthsearch.missions.precursor import known_beforehand
from depthsearch.missions.results import (
    MissionSelection,
    MissionTotals,
    StarYields,
    StepTotals,
    Visits,
    as_mission_totals,
    visits_of,
)
from depthsearch.missions.scoring import TARGET_ERROR, Scorer, score_plan
from depthsearch.notes import Note, join_notes, remark
from depthsearch.numerics.axis import sum_by_group
from depthsearch.numerics.units import SECONDS_PER_DAY

_SPARE_TIME_FRACTION = 0.02
"""If price × budget is under this fraction of the yield, more time would hardly add to the
yield."""
_TRIAL_PLANETS = 2048
"""The planets sampled around each target to see whether `spectrum_max_days` loses any."""
_NOTICEABLE_LOSS = 0.01
"""The least fraction of the yield whose loss is blamed on `spectrum_max_days`."""
FILLER_DAYS = 300 / SECONDS_PER_DAY
"""A visit shorter than this (300 s) is reported as a filler, made only to reach `min_visits`."""
TOTAL_OF = {
    "star_detections": "sampled_detections",
    "star_spectra": "total_spectra",
    "star_known": "known_beforehand",
    "star_seen_twice": "seen_twice",
    "star_seen_three_times": "seen_three_times",
    "star_image_days": "image_days",
    "star_image_overhead_days": "image_overhead_days",
    "star_follow_up_days": "follow_up_days",
    "star_spectrum_days": "spectrum_days",
    "star_first_spectrum_days": "first_spectrum_days",
}
"""For each field of `StarYields` that is summed over stars, the field of `MissionTotals` for its
sum."""


def select_visits(mission: Mission, planet: TypicalPlanet, given_plan: Plan | None) -> Selection:
    """Return a mission's targets, visits and yields, for ``given_plan`` or else an optimised plan.

    ``planet`` serves only for the metrics c_g and c_k that are reported for each star.
    """
    planned = (
        scored(with_bands_for_plan(mission, given_plan), given_plan)
        if given_plan
        else plan_visits(mission)
    )
    mission = planned.mission
    plan = planned.plan
    stars = mission.stars
    # A star's reported limits and metrics are those of its longest visit.
    longest_days = np.zeros(len(stars))
    np.maximum.at(longest_days, plan.star, plan.integration_days)
    result = selection_of_times(
        stars, mission.imager, mission.survey, planet, longest_days, mission.goal
    )

    limits = mission.imager.limits(stars.take(plan.star), plan.integration_days)
    visits = Visits(
        visit=np.arange(plan.star.size),
        visit_star=stars.name[plan.star],
        visit_day=plan.day,
        visit_integration_days=plan.integration_days,
        visit_limit=limits.limit.astype(np.float32),
        star_mass=stars.mass_or_estimate,
    )
    total_days = np.bincount(plan.star, plan.integration_days, len(stars)).astype(float)
    result = MissionSelection(**vars(replace(result, integration_days=total_days)), visits=visits)
    result = with_score(result, planned)
    totals = as_mission_totals(result.totals)
    notes = list(_plan_notes(totals, planned))
    if totals.known_beforehand and not plan.star.size:
        # This replaces the note that there are no targets.
        no_search = remark(
            "no_blind_search",
            "No blind search: only the planets known beforehand are worth the observing time.",
        )
        return replace(result, notes=join_notes(no_search, *notes))
    return replace(result, notes=join_notes(result.notes, *notes))


def scored(mission: Mission, plan: Plan) -> Planned:
    """Score a plan as it stands, and sample the planets that are known beforehand."""
    return Planned(mission, plan, score_plan(mission, plan), known_beforehand(mission))


def with_score(selection: MissionSelection, planned: Planned) -> MissionSelection:
    """Return the selection with the yields, totals and sampling error of a scored plan."""
    yields, error = star_yields(planned)
    exponent, curvature = planned.growth or (None, None)
    totals = replace(
        as_mission_totals(selection.totals),
        sampling_error=error,
        rate_exponent=exponent,
        rate_curvature=curvature,
    )
    return with_yields(replace(selection, totals=totals), yields)


def plan_of(selection: Selection) -> Plan:
    """Return a selection's visits as a `Plan`, whose stars are indices among the candidates."""
    if not (visits := visits_of(selection)):
        return Plan.empty()
    star = indices_of_names(visits.visit_star, selection.star)
    return Plan.of(star, visits.visit_day, visits.visit_integration_days)


def _plan_notes(totals: MissionTotals, planned: Planned) -> Iterator[Note]:
    """Yield notes on a plan that is over budget, is noisy, or has more time than it can use."""
    survey = planned.mission.survey
    if totals.days_used > survey.total_days:
        yield remark(
            "plan_over_budget",
            f"The plan takes {totals.days_used:.1f} days, which is more than total_days.",
        )
    if (error := totals.sampling_error or 0) >= TARGET_ERROR:
        yield remark(
            "large_sampling_error",
            f"So few planets are found that the sampling error is {error:.1%}.",
        )
    spectra = planned.mission.spectra
    is_time_spare = planned.price * survey.total_days < _SPARE_TIME_FRACTION * (
        totals.total_spectra or 0
    )
    if spectra and is_time_spare and _loses_planets_to_longest_spectrum(planned, spectra):
        yield remark(
            "yield_set_by_longest_spectrum",
            "spectrum_max_days sets the yield, and more total_days would add little. Nearly every "
            f"planet whose spectra need under {spectra.max_days:g} days each is already observed.",
            is_prominent=True,
        )
    elif spectra and is_time_spare:
        yield remark(
            "yield_set_by_stars",
            "The stars have run out of planets, and more total_days would add little. Nearly "
            "every planet within the instrument's reach is already observed.",
            is_prominent=True,
        )


def _loses_planets_to_longest_spectrum(planned: Planned, spectra: Spectra) -> bool:
    """Whether a plan would count noticeably more planets if a spectrum could take all the time."""
    mission, plan = planned.mission, planned.plan
    budget_days = mission.survey.total_days
    if spectra.max_days >= budget_days or not plan.star.size:
        return spectra.max_days < budget_days
    unlimited = replace(mission, spectra=replace(spectra, max_days=budget_days))
    with_limit, without_limit = (
        Scorer(tried, plan, plan.integration_days, _TRIAL_PLANETS).score().rewards.counted.sum()
        for tried in (mission, unlimited)
    )
    return bool(without_limit > (1 + _NOTICEABLE_LOSS) * with_limit)


def star_yields(planned: Planned) -> tuple[StarYields, float]:
    """Return each candidate star's yield and use of time, and the yield's relative sampling error.

    Planets known beforehand are added, cheapest first, in the days that the blind search leaves.
    """
    mission, plan, score, known = planned[:4]
    survey = mission.survey
    star_count = len(mission.stars)
    by_star = partial(sum_by_group, size=star_count)

    visit_costs = survey.cost(plan.integration_days)
    days_left = survey.total_days - visit_costs.sum() - score.rewards.extra_days.sum()
    # The margin keeps rounding from carrying the total over the budget.
    known_count = known.fitting(days_left * (1 - 1e-6))
    known_rewards = known.rewards.take(slice(known_count))
    hosts = known.star[:known_count]
    rewards = score.rewards.summed(plan.targets, star_count).plus(
        known_rewards.summed(hosts, star_count)
    )
    image_days = by_star(plan.star, plan.integration_days)
    image_days += by_star(hosts, known_rewards.counted * known.image_days[:known_count])
    with_overheads = by_star(plan.star, visit_costs)
    with_overheads += by_star(
        hosts, known_rewards.counted * survey.cost(known.image_days[:known_count])
    )

    yields = StarYields(
        star_detections=rewards.found,
        star_seen_twice=by_star(plan.targets, score.seen_twice),
        star_seen_three_times=by_star(plan.targets, score.seen_three_times),
        star_image_days=image_days,
        star_image_overhead_days=with_overheads - image_days,
        star_follow_up_days=rewards.follow_up_days,
    )
    if mission.spectra:
        yields = replace(
            yields,
            star_spectra=rewards.counted,
            star_known=by_star(hosts, known_rewards.counted),
            star_spectrum_days=rewards.step_days.sum(axis=0),
        )
    if mission.spectra and (further := mission.spectra.steps[1:]):
        yields = replace(
            yields,
            star_first_spectrum_days=rewards.step_days[0],
            spectrum_step=np.array([step.name for step in further], dtype=object),
            star_step_spectra=rewards.step_spectra[1:],
            star_step_days=rewards.step_days[1:],
        )
    error = math.sqrt(score.variance + known.variance(known_count)) / (rewards.counted.sum() or 1)
    return yields, error


def with_yields(selection: MissionSelection, yields: StarYields) -> MissionSelection:
    """Return the selection with these ``yields``, and with their totals over the observed stars."""
    selection = replace(selection, yields=yields)
    observed = selection.is_observed
    sums = {
        total: math.fsum(values[observed])
        for name, total in TOTAL_OF.items()
        if (values := getattr(yields, name)) is not None
    }
    uses_of_time = ("image_days", "image_overhead_days", "follow_up_days", "spectrum_days")
    lengths = selection.visits.visit_integration_days if selection.visits else np.zeros(0)
    steps = None
    if yields.spectrum_step is not None:
        assert yields.star_step_spectra is not None and yields.star_step_days is not None
        spectra = yields.star_step_spectra[:, observed].sum(axis=1)
        days = yields.star_step_days[:, observed].sum(axis=1)
        steps = StepTotals(yields.spectrum_step, spectra, days)
    totals = replace(
        as_mission_totals(selection.totals),
        days_used=math.fsum(sums.get(part, 0) for part in uses_of_time),
        total_visits=lengths.size,
        filler_visits=int(np.sum(lengths < FILLER_DAYS)),
        steps=steps,
        **sums,  # type: ignore[arg-type]
    )
    return replace(selection, totals=totals)
