"""Warnings about a configuration that runs, but may not do what its user means."""

from collections.abc import Iterator, Mapping

from depthsearch.config.study import PUBLISHED
from depthsearch.errors import joined
from depthsearch.notes import Note, warning
from depthsearch.scenarios.dependencies import keys_used
from depthsearch.scenarios.keys import KEYS
from depthsearch.scenarios.scenario import Scenario, is_from_user
from depthsearch.scenarios.sweep import Sweep

_CUTS_BY_DEFAULT = ("spectral_types", "exclude_binaries")  # to set one is to expect it to cut


def idle_keys(sweep: Sweep, unused: Mapping[str, str], start: Scenario) -> Iterator[Note]:
    """Warnings about the ``unused`` keys that the user swept or set.

    ``unused`` gives each key's reason. A key counts as set if its value is neither the default nor
    that in ``start``, the scenario of the user's presets.
    """
    defaults = Scenario()
    set_by_user = {}
    for key in filter(unused.__contains__, KEYS):
        values = sweep.values(key)
        if len(values) > 1:
            yield warning(
                "swept_key_without_effect", f"{key} is swept, but has no effect {unused[key]}."
            )
        elif key in _CUTS_BY_DEFAULT and is_from_user(sweep.base, key):
            if not is_from_user(start, key) and values[0] != "all":
                set_by_user[key] = unused[key]
        elif values[0] not in (start[key], defaults[key]):
            set_by_user[key] = unused[key]
    yield from no_effect(set_by_user)


def no_effect(reasons: Mapping[str, str]) -> Iterator[Note]:
    """A warning for each different reason, naming the keys that have no effect for that reason."""
    for reason in dict.fromkeys(reasons.values()):
        keys = [key for key in reasons if reasons[key] == reason]
        verb = "has" if len(keys) == 1 else "have"
        yield warning("key_without_effect", f"{joined(keys)} {verb} no effect {reason}.")


def mixed_detection_rules(sweep: Sweep) -> Iterator[Note]:
    """Yield a warning if a sweep mixes the detection rules `exact` and `mean_limit`.

    Studies that sample planets always follow the exact rule. Other studies follow it only if the
    key `detection` says so.
    """
    has_rule = {"detection" in keys_used("depth", facts) for facts in sweep.facts}
    if len(has_rule) > 1 and "mean_limit" in sweep.values("detection"):
        yield (
            warning(
                "mixed_detection_rules",
                "this sweep mixes two detection rules. Scenarios with revisits, spectra or a "
                "plan use `exact`, and the others `mean_limit`, which usually finds fewer. Set "
                "`detection: exact` to make them alike.",
            )
        )


def jagged_exponents(sweep: Sweep) -> Iterator[Note]:
    """Yield a warning if a sweep asks for sensitivity exponents under `allocation: fixed`.

    The exponents, d ln(count)/d ln(key), are then unreliable, because whole stars enter and leave
    the target list.
    """
    # With an instrument, only a fixed allocation uses kappa.
    is_fixed = any("kappa" in keys_used("selection", facts) for facts in sweep.facts)
    is_fixed |= sweep.has_proposals and "fixed" in sweep.values("allocation")
    if sweep.sensitivity and is_fixed:
        method = " with `method: corrected`" if PUBLISHED in sweep.studies else ""
        yield (
            warning(
                "jagged_exponents",
                f"under `allocation: fixed` exponents are jagged, and can have the wrong "
                "sign, because whole stars enter and leave the list. "
                f"`allocation: max_yield`{method} is smooth.",
            )
        )
