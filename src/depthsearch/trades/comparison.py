"""Compare two scenarios: what each differing key does to the count, and the ratio of the counts.

The ratio is uncertain because the occurrence rates and the stars' dust are. Both scenarios look at
the same sky, so much of that uncertainty cancels. The factor by which all occurrence rates may be
wrong is called f, and is log-normal.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np

from depthsearch.config.results import Result
from depthsearch.errors import InputError
from depthsearch.io.datasets.provenance import fingerprint
from depthsearch.jobs.settings import changed_keys, hashes_now
from depthsearch.method.convolution.distribution import shift_of, sigma_of_rates
from depthsearch.method.inputs import Inputs
from depthsearch.method.populations.spreads import Shift, Spreads
from depthsearch.method.results import Selection
from depthsearch.method.stages import DETECTIONS, SELECTION, chain_of, spreads_of
from depthsearch.numerics.counts import PERCENTILES
from depthsearch.numerics.units import Floats
from depthsearch.scenarios.load import written
from depthsearch.scenarios.scenario import Scenario
from depthsearch.scenarios.sweep import Sweep

_QUANTILES = 101
"""The number of equally likely values that stand for a normal distribution."""


class CountByRate(NamedTuple):
    """A scenario's expected count at equally likely values of f, the occurrence rates' factor."""

    mean: Floats
    """The mean count at each value of f, from the lowest to the highest."""
    dust_variance: Floats
    """The variance of ln(count) at each value of f, between draws of the stars' dust."""


@dataclass(frozen=True)
class ComputedScenario:
    """One scenario's inputs, with the results of all its stages."""

    inputs: Inputs
    results: dict[str, Any]
    """Each stage's result under the stage's name, in the order in which the stages ran."""

    @property
    def selection(self) -> Selection:
        """The result of target selection."""
        selection: Selection = self.results[SELECTION.name]
        return selection

    @property
    def last_result(self) -> Any:
        """The result of the last stage, which holds the count's distribution."""
        return list(self.results.values())[-1]

    @property
    def count(self) -> float:
        """The mean count, including every spread. It is NaN without occurrence rates."""
        return float(self.last_result.distribution.count_mean)

    @property
    def rates_sigma(self) -> float:
        """The standard deviation of the logarithm of the occurrence rates; 0 without errors."""
        sigma = sigma_of_rates(Spreads(occurrence_sigma=None), self.results[DETECTIONS.name])
        return sigma if sigma > 0 else 0.0  # the comparison is false for NaN too

    def count_by_rate(self, rates_sigma: float) -> CountByRate:
        """Return the expected count at equally likely values of the occurrence rates' factor f.

        ``rates_sigma`` is the standard deviation of ln f to use if the scenario does not set
        `occurrence_sigma`.
        """
        detections = self.results[DETECTIONS.name]
        shift = Shift.of(self.count, self.count)
        if spreads := spreads_of(self.inputs):
            find_shifts = self.inputs.shift_finder(spreads)
            shift = shift_of(self.selection, detections, spreads, find_shifts)
        if spreads and spreads.occurrence_sigma != 0:
            log_factors = sigma_of_rates(spreads, detections) * _normal_quantiles()
            mean, variance = shift.response(log_factors)
            return CountByRate(mean, _log_variance(mean, variance))
        # The shift is known only at f = 1, so take the growth with f from the survey's totals.
        factors = np.exp(rates_sigma * _normal_quantiles())
        totals = detections.depth_map.totals
        growth = np.array([totals.growth_with_rates(factor) for factor in factors])
        mean, variance = shift.response(np.zeros(_QUANTILES))
        return CountByRate(mean * growth, _log_variance(mean, variance))


class CachingRunner:
    """Runs scenarios, and computes a stage again only if a key that the stage uses has changed."""

    def __init__(self) -> None:
        self._results: dict[str, Result] = {}

    def run(self, scenario: Scenario) -> ComputedScenario:
        """Run all the stages of a scenario. Raises an `InputError` if its inputs are refused."""
        sweep = Sweep(scenario)
        computed = ComputedScenario(Inputs(scenario), {})
        stages = chain_of(sweep)
        for stage in stages:  # read and check every input before computing anything
            stage.ready(computed.inputs)
        for stage in stages:
            used = [(key, written(key, scenario[key])) for key in sorted(stage.keys(sweep.facts))]
            if (cache_key := fingerprint([stage.name, used])) not in self._results:
                self._results[cache_key] = stage.run(computed.inputs, computed.results)
            computed.results[stage.name] = self._results[cache_key]
        return computed


@dataclass(frozen=True)
class Change:
    """One step on the way from the first scenario of a comparison to the second."""

    keys: list[str]
    """The keys that change: usually one, but several if none of them can be changed alone."""
    count: float
    """The mean count after this step and all the earlier ones."""


def differing_keys(first: Scenario, second: Scenario) -> list[str]:
    """Return the keys that differ between two scenarios. Two copies of one file count as equal."""
    by_name = changed_keys(first, second, {})
    return [key for key in by_name if key in changed_keys(first, second, hashes_now(first, [key]))]


def changes_between(first: Scenario, second: Scenario, runner: CachingRunner) -> Iterator[Change]:
    """Turn the first scenario into the second a key at a time, and yield the count after each.

    Keys change in the order of the configuration's reference. A key that would give an invalid
    scenario waits until others have changed, and keys that never work alone change together last.
    """
    waiting = differing_keys(first, second)
    scenario = first
    while len(waiting) > 1 and (step := _first_valid_change(scenario, second, waiting, runner)):
        key, computed = step
        waiting.remove(key)
        scenario = computed.inputs.scenario
        yield Change([key], computed.count)
    if waiting:
        yield Change(waiting, runner.run(second).count)


def _first_valid_change(
    scenario: Scenario, target: Scenario, keys: list[str], runner: CachingRunner
) -> tuple[str, ComputedScenario] | None:
    """Find the first of ``keys`` that can take its value in ``target`` and still give a count.

    Returns that key and the changed scenario's results, or None if there is no such key.
    """
    for key in keys:
        with suppress(InputError):
            computed = runner.run(scenario.replace(**{key: target[key]}))
            if not math.isnan(computed.count):
                return key, computed
    return None


def ratio_interval(
    first: CountByRate, second: CountByRate, share_rates: bool, dust_correlation: float
) -> tuple[float, float]:
    """Return the 5th and 95th percentiles of the second expected count divided by the first.

    With ``share_rates``, both counts have the same factor on their occurrence rates; otherwise the
    two factors are independent. ``dust_correlation``, from 0 to 1, is the correlation between the
    changes that the stars' dust makes to the two counts.
    """
    if not share_rates:  # pair every factor of the first with every factor of the second
        first = CountByRate(first.mean[:, None], first.dust_variance[:, None])
    # Var(ln ratio) = Var(ln first) + Var(ln second) − 2 Cov.
    shared = 2 * dust_correlation * np.sqrt(first.dust_variance * second.dust_variance)
    dust_sigma = np.sqrt(np.maximum(first.dust_variance + second.dust_variance - shared, 0))
    dust_factors = np.exp(dust_sigma[..., None] * _normal_quantiles())
    ratios = (second.mean / first.mean)[..., None] * dust_factors
    # Hazen's rule puts value i at the probability (i + 0.5)/n, as `_normal_quantiles` does.
    low, high = np.quantile(ratios, PERCENTILES[::2], method="hazen")
    return float(low), float(high)


def dust_correlation(first: dict[str, float], second: dict[str, float]) -> float:
    """Return the correlation between the changes that the stars' dust makes to two counts.

    Each argument gives one scenario's yield by star name. Dust is taken to change a star's yield by
    the same fraction in both, so the correlation is the cosine between the two vectors of yields.
    """
    dot_product = sum(star_yield * second.get(star, 0.0) for star, star_yield in first.items())
    lengths = math.hypot(*first.values()) * math.hypot(*second.values())
    return dot_product / lengths if lengths else 0.0


def _normal_quantiles() -> Floats:
    """Return equally likely values of a standard normal variable, in rising order."""
    return np.array([NormalDist().inv_cdf((rank + 0.5) / _QUANTILES) for rank in range(_QUANTILES)])


def _log_variance(mean: Floats, variance: Floats) -> Floats:
    """Return the variance of the logarithm of a log-normal variable with this mean and variance."""
    return np.log1p(variance / mean**2)
