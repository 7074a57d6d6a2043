"""What a mission finds at each star and where its time goes, and the totals of those."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from depthsearch.missions.planning import Planned
from depthsearch.missions.results import MissionSelection, StarYields, StepTotals, as_mission_totals
from depthsearch.numerics.axis import sum_by_group
from depthsearch.numerics.units import SECONDS_PER_DAY

FILLER_DAYS = 300 / SECONDS_PER_DAY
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
"""Each star's values, and the name of their sum."""


def star_yields(planned: Planned) -> tuple[StarYields, float]:
    """Each candidate's part, and the sampling error. Known planets get the days that are left."""
    mission, plan, score, known = planned[:4]
    survey = mission.survey
    size = len(mission.stars)
    by_star = partial(sum_by_group, size=size)

    visit_costs = survey.cost(plan.integration_days)
    left = survey.total_days - visit_costs.sum() - score.rewards.extra_days.sum()
    count = known.fitting(left * (1 - 1e-6))
    taken = known.rewards.take(slice(count))
    hosts = known.star[:count]
    rewards = score.rewards.summed(plan.targets, size).plus(taken.summed(hosts, size))
    images = by_star(plan.star, plan.integration_days)
    images += by_star(hosts, taken.counted * known.image_days[:count])
    with_overheads = by_star(plan.star, visit_costs)
    with_overheads += by_star(hosts, taken.counted * survey.cost(known.image_days[:count]))

    yields = StarYields(
        star_detections=rewards.found,
        star_seen_twice=by_star(plan.targets, score.seen_twice),
        star_seen_three_times=by_star(plan.targets, score.seen_three_times),
        star_image_days=images,
        star_image_overhead_days=with_overheads - images,
        star_follow_up_days=rewards.follow_up_days,
    )
    if mission.spectra:
        yields = replace(
            yields,
            star_spectra=rewards.counted,
            star_known=by_star(hosts, taken.counted),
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
    error = math.sqrt(score.variance + known.variance(count)) / (rewards.counted.sum() or 1)
    return yields, error


def with_yields(selection: MissionSelection, yields: StarYields) -> MissionSelection:
    """With those yields, and the totals of the stars that are observed."""
    selection = replace(selection, yields=yields)
    observed = selection.is_observed
    sums = {
        total: math.fsum(values[observed])
        for name, total in TOTAL_OF.items()
        if (values := getattr(yields, name)) is not None
    }
    parts = ("image_days", "image_overhead_days", "follow_up_days", "spectrum_days")
    lengths = selection.visits.visit_integration_days if selection.visits else np.zeros(0)
    steps = None
    if yields.spectrum_step is not None:
        assert yields.star_step_spectra is not None and yields.star_step_days is not None
        spectra = yields.star_step_spectra[:, observed].sum(axis=1)
        days = yields.star_step_days[:, observed].sum(axis=1)
        steps = StepTotals(yields.spectrum_step, spectra, days)
    totals = replace(
        as_mission_totals(selection.totals),
        days_used=math.fsum(sums.get(part, 0) for part in parts),
        total_visits=lengths.size,
        filler_visits=int(np.sum(lengths < FILLER_DAYS)),
        steps=steps,
        **sums,  # type: ignore[arg-type]
    )
    return replace(selection, totals=totals)
