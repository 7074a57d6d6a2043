"""Warnings about keys of the calendar that cannot act in some of a sweep's scenarios."""

from itertools import product
from typing import Any

from depthsearch.notes import Note, warning
from depthsearch.scenarios.dependencies import Facts, keys_for
from depthsearch.scenarios.sweep import Sweep

SPAN_IGNORED = warning(
    "orbit_span_ignored",
    "min_orbit_span has no effect except in simulated missions with `policy: reactive`, in a study "
    "with revisits, spectra or a plan. Other scenarios count planets that do not meet it.",
    is_prominent=True,
)


def _obeys_the_span(facts: Facts) -> bool:
    """Whether `min_orbit_span` acts in a scenario of which these conditions are true."""
    return "min_orbit_span" in keys_for(frozenset(["missions"]), facts)


def scenarios_ignoring_the_span(sweep: Sweep, axes: dict[str, list[Any]]) -> list[int]:
    """Return the scenarios that set `min_orbit_span`, but cannot obey it.

    ``axes`` has the swept labels of the scenarios to test, and the result has their positions with
    the last axis varying fastest.
    """
    if not any(sweep.values("min_orbit_span")):
        return []
    indices = (
        sweep.index_of(dict(zip(axes, labels, strict=True))) for labels in product(*axes.values())
    )
    return [
        position
        for position, index in enumerate(indices)
        if sweep.scenario(index)["min_orbit_span"]
        and not any(map(_obeys_the_span, sweep.facts_at(index)))
    ]


def ignored_span(sweep: Sweep) -> list[Note]:
    """Return a warning if only some scenarios obey `min_orbit_span`.

    If none does, the usual warning about a key without effect says so.
    """
    is_used = any(map(_obeys_the_span, sweep.facts))
    return [SPAN_IGNORED] if is_used and scenarios_ignoring_the_span(sweep, sweep.labels) else []
