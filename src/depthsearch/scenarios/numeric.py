"""Helpers for the numeric keys that `uncertain` and `search` name."""

from depthsearch.errors import InputError, suggest
from depthsearch.scenarios.keys import KEYS, NUMERIC
from depthsearch.scenarios.sweep import Sweep


def require_numeric(where: str, key: str) -> None:
    """Raise an InputError that starts with ``where``, unless ``key`` can be one number."""
    if key not in KEYS:
        raise InputError(f"{where}: unknown key '{key}'.{suggest(key, NUMERIC)}")
    if key not in NUMERIC:
        raise InputError(f"{where}: {key} is not a number. Put its values under `sweep` instead.")


def require_physical(where: str, key: str) -> None:
    """Raise an InputError unless ``key`` is a number that describes the mission or the sky."""
    require_numeric(where, key)
    if not KEYS[key].is_physical:
        raise InputError(
            f"{where}: {key} says how a result is computed or what was found, and does not "
            "describe the mission or its planets"
        )


def as_value_of(key: str, number: float) -> float:
    """Return a number as a value of ``key``: rounded, if the key takes whole numbers."""
    return round(number) if NUMERIC[key] is int else float(number)


def uncertain_names(sweep: Sweep) -> list[str]:
    """Return the keys that are uncertain in any scenario of a sweep."""
    return list({name: 0 for given in sweep.values("uncertain") if given for name in given.root})
