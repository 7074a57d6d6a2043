"""The values that a scenario's uncertain keys can take, and how probable each is."""

import math
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from depthsearch.config.uncertainty import Uncertainty
from depthsearch.errors import InputError
from depthsearch.numerics.units import Floats
from depthsearch.scenarios.dependencies import facts_in, unused_keys
from depthsearch.scenarios.keys import KEYS, NUMERIC
from depthsearch.scenarios.numeric import as_value_of, require_physical, uncertain_names
from depthsearch.scenarios.scenario import Scenario, study_of
from depthsearch.scenarios.sweep import Sweep

_CUT_SIGMAS = 3
"""Gaussian and log-normal distributions are cut this many σ from their centres."""
_HALVINGS = 12
"""The steps of the bisection that finds a key's own limit, to 1 part in 4,096 of 3σ."""


@dataclass(frozen=True)
class UncertainKey:
    """One key's distribution in one scenario.

    It is held in terms of a *coordinate*: the key's logarithm for a log-normal distribution, and
    otherwise the key itself.
    """

    name: str
    low: float
    """The least coordinate."""
    centre: float
    """The coordinate of the scenario's own value, or the middle of a uniform distribution."""
    high: float
    """The greatest coordinate."""
    sigma: float | None
    """The standard deviation of the coordinate before it is cut; None if it is uniform."""
    is_logarithmic: bool = False

    def value_at(self, coordinate: float) -> float:
        """Return the key's value at a coordinate."""
        value = math.exp(coordinate) if self.is_logarithmic else coordinate
        return as_value_of(self.name, float(f"{value:.12g}"))  # so that exp(ln 3) is 3

    @property
    def trial_values(self) -> list[float]:
        """Up to five rising values: the two ends, the centre, and the two halfway between."""
        low, centre, high = self.low, self.centre, self.high
        coordinates = (low, (low + centre) / 2, centre, (centre + high) / 2, high)
        return sorted(set(map(self.value_at, coordinates)))

    def quantiles(self, probabilities: Floats) -> Floats:
        """Return the values that the key stays under with each of these ``probabilities``."""
        from scipy.special import ndtr, ndtri

        is_whole = NUMERIC[self.name] is int
        ends = np.array([self.low, self.high])
        if self.sigma is None:
            ends += [-0.499 * is_whole, 0.499 * is_whole]  # so the ends are as likely as the rest
            coordinates = np.interp(probabilities, [0, 1], ends)
        else:
            uncut = np.interp(probabilities, [0, 1], ndtr((ends - self.centre) / self.sigma))
            coordinates = self.centre + self.sigma * ndtri(uncut)
        values = np.exp(coordinates) if self.is_logarithmic else coordinates
        return values.round() if is_whole else values


def uncertain_keys(scenario: Scenario, used: Collection[str]) -> list[UncertainKey]:
    """Return the distributions of those of a scenario's uncertain keys that are among ``used``."""
    given = scenario["uncertain"].root if scenario["uncertain"] else {}
    for name in given:
        require_physical("uncertain", name)
        if KEYS[name].is_spread:
            raise InputError(f"uncertain: {name} is itself the width of a distribution")
    keys = [_read(scenario, name, form) for name, form in given.items() if name in used]
    for key in keys:
        _refuse_another_study(scenario, key)
    return keys


def _read(scenario: Scenario, name: str, form: Uncertainty) -> UncertainKey:
    """Return one key's distribution, cut at the key's own limits."""
    if form.low is not None and form.high is not None:
        try:
            for end in (form.low, form.high):
                scenario.replace(**{name: end})
        except InputError as error:
            raise InputError(f"uncertain.{error}") from None
        return UncertainKey(name, form.low, (form.low + form.high) / 2, form.high, None)

    value = scenario[name]
    if type(value) not in (int, float):
        raise InputError(f"uncertain.{name}: a σ needs {name} to be set to a number, as its centre")
    if form.sigma_ln and value <= 0:
        raise InputError(f"uncertain.{name}: `sigma_ln` needs a value over 0, and it is {value:g}")
    centre = math.log(value) if form.sigma_ln else value
    sigma = form.sigma_ln or form.sigma
    assert sigma
    uncut = UncertainKey(name, -math.inf, centre, math.inf, sigma, bool(form.sigma_ln))
    ends = (centre - _CUT_SIGMAS * sigma, centre + _CUT_SIGMAS * sigma)
    low, high = (_last_allowed(scenario, uncut, end) for end in ends)
    return UncertainKey(name, low, centre, high, sigma, uncut.is_logarithmic)


def _last_allowed(scenario: Scenario, key: UncertainKey, end: float) -> float:
    """Return how far towards ``end`` an uncertain key can go before its value is invalid."""
    allowed, refused, tried = key.centre, end, end
    for _ in range(_HALVINGS + 1):
        try:
            scenario.replace(**{key.name: key.value_at(tried)})
            allowed = tried
        except InputError:
            refused = tried
        if allowed == end:
            break
        tried = (allowed + refused) / 2
    return allowed


def _refuse_another_study(scenario: Scenario, key: UncertainKey) -> None:
    """Raise an InputError if an uncertain key's range would change which other keys are needed.

    A job is given only the keys that its scenario uses, so it would not know those keys' values.
    """
    unused = unused_keys(facts_in(scenario.__getitem__)).keys()
    for value in key.trial_values:
        changed = scenario.replace(**{key.name: value})
        woken = unused - unused_keys(facts_in(changed.__getitem__)).keys()
        if woken or study_of(changed) is not study_of(scenario):
            raise InputError(
                f"uncertain.{key.name}: a value of {value:g} would need other keys than the "
                f"scenario's own value, {scenario[key.name]}. Choose a centre and a range that "
                "are both of one kind of study and detector."
            )


def values_at(keys: Sequence[UncertainKey], probabilities: Floats) -> dict[str, float]:
    """Return each key's value at its own quantile among ``probabilities``, by the key's name."""
    along = zip(keys, probabilities, strict=True)
    return {key.name: key.quantiles(np.array([level])).item() for key, level in along}


def joint_draws(keys: Sequence[UncertainKey], count: int, seed: int) -> list[dict[str, float]]:
    """Return ``count`` equally likely sets of values of all the keys, from a Latin hypercube."""
    from scipy.stats import qmc

    hypercube = qmc.LatinHypercube(len(keys), scramble=False, optimization="random-cd", seed=seed)
    return [values_at(keys, point) for point in hypercube.random(count)]


def trial_scenarios(scenario: Scenario) -> Iterator[Scenario]:
    """Yield the scenario at each trial value of each uncertain key, or nothing if one is bad."""
    with suppress(InputError):  # the stage that uses the keys reports the fault
        for key in uncertain_keys(scenario, KEYS):
            yield from (scenario.replace(**{key.name: value}) for value in key.trial_values)


def idle_uncertainties(sweep: Sweep) -> Iterator[str]:
    """Yield a message for each uncertain key that has no effect in any scenario of a sweep."""
    for name in uncertain_names(sweep):
        require_physical("uncertain", name)
        reasons = [unused_keys(facts).get(name) for facts in sweep.facts]
        if all(reasons):
            yield f"uncertain: {name} has no effect {min(map(str, reasons))}"


def refuse_idle_uncertainties(sweep: Sweep) -> tuple[()]:
    """Raise an InputError if an uncertain key has no effect in any scenario of a sweep."""
    if messages := list(idle_uncertainties(sweep)):
        raise InputError(messages[0])
    return ()
