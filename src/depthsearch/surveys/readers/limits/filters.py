"""Which of a survey's limits are in which of the scenario's filters."""

import re
from collections.abc import Sequence

from depthsearch.errors import WARNING, InputError, abridge, joined
from depthsearch.io.tables.units import squash
from depthsearch.surveys.readers.limits.observed import Observed
from depthsearch.surveys.readers.limits.wavelengths import range_of, wavelength_of


def filter_key(name: str) -> str:
    """L′ is Lp, and not L."""
    return squash(re.sub("['′’]", "p", name))


def in_filters(
    observed: list[Observed], wanted: Sequence[str], key: str, file: str
) -> tuple[list[tuple[int, Observed]], list[str]]:
    """The limits in the ``wanted`` filters, each with its filter's place, and notes on the rest.

    ``key`` is `band` or `bands`, whichever named them.
    """
    present = {filter_key(each.filter): each.filter for each in observed}
    if len(present) == 1 and len(wanted) == 1:
        (name,) = present.values()
        is_alike = not name or _fitting(wanted[0], present) or squash(wanted[0]) in squash(name)
        if wavelength_of(name) and not range_of(wanted[0]):
            is_alike = True  # nothing says that it is not
        note = f"{WARNING}{file}: its only filter is {name}, and is taken to be {wanted[0]}."
        return [(0, each) for each in observed], [] if is_alike else [note]
    if list(present) == [""]:
        raise InputError(
            f"{file}: `bands` names several filters, and it does not say which each limit is in. "
            "Give it a column `filter`, or put {filter} in the path."
        )
    places = {}
    for place, name in enumerate(wanted):
        if not (found := _fitting(name, present)):
            pairing = " To pair one with the model's band, use `bands`." if key == "band" else ""
            listed = abridge((name or "none" for name in present.values()), 30)
            raise InputError(
                f"{file}: it has no filter '{name}', from `{key}`. Its filters are {listed}."
                f"{pairing}"
            )
        places[found] = place
    used = joined(present[each] for each in places)
    others = abridge(name or "no filter" for each, name in present.items() if each not in places)
    note = f"{file}: its limits in {used} count, and not those in {others}. `bands` can add them."
    chosen = [(places.get(filter_key(each.filter), -1), each) for each in observed]
    return [(place, each) for place, each in chosen if place >= 0], [note] if others else []


def _fitting(name: str, present: dict[str, str]) -> str:
    """The filter of that name; or else the only one that is a word of it, as in NIRCAM-F444W, or
    whose wavelength lies in its band."""
    if filter_key(name) in present:
        return filter_key(name)
    words = present.keys() & set(map(filter_key, re.split(r"[-\s_./]+", name)))
    low, high = range_of(name) or (0, 0)
    inside = {key for key, own in present.items() if low < (wavelength_of(own) or 0) < high}
    found = words or inside
    return found.pop() if len(found) == 1 else ""
