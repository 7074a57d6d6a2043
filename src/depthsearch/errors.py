"""The one error and the one warning that users are meant to see, and helpers that word messages."""

import re
from collections.abc import Iterable
from difflib import get_close_matches

_SAVED_TABLE = re.compile(
    r"(?:[./][^\n:]*?/depthsearch/tables/|(?<![/\w]))([a-z_0-9]+)-[0-9a-f]{12}\.e?csv"
)
"""Matches the path or name of a file from `scenarios.made_tables`. The group is a key."""


class InputError(ValueError):
    """A configuration or file that cannot be used. The message names it and says why.

    Examples
    --------
    >>> try:
    ...     ds.Scenario(diameter=4)
    ... except ds.InputError as error:
    ...     print(error)
    unknown key 'diameter'. Did you mean 'diameter_m'?
    """

    def __str__(self) -> str:
        """Return the message, with any table from Python named by its argument."""
        return with_tables_named(super().__str__())


class InputWarning(UserWarning):
    """An input that was taken, but may not do what its user means. A result's notes say the same.

    Examples
    --------
    >>> import warnings
    >>> with warnings.catch_warnings(record=True) as caught:
    ...     warnings.simplefilter("always", ds.InputWarning)
    ...     found = ds.run_scenario(preset="wfirst", spectrum_snr=10)
    >>> print(caught[0].message)
    spectrum_snr has no effect in a survey of single visits.
    """


def with_tables_named(text: str) -> str:
    """Return text with the name of each saved table replaced by the argument that gave the table.

    A DataFrame is saved in the cache and then read as a file, whose path means nothing to its user.
    """
    return _SAVED_TABLE.sub(r"the table given as `\1`", text)


def suggest(name: object, known: Iterable[str]) -> str:
    """A "did you mean" sentence for the nearest known name, or nothing if none is near."""
    nearest = get_close_matches(str(name), list(known), n=1, cutoff=0.5)
    return f" Did you mean '{nearest[0]}'?" if nearest else ""


def abridge(names: Iterable[object], most: int = 5) -> str:
    """The first ``most`` names joined by commas, and how many more there are: "a, b and 7 more"."""
    texts = [str(name) for name in names]
    more = f" and {len(texts) - most} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + more


def counted(number: int, one: str, many: str = "") -> str:
    """A number with its noun, as in "1 star is" and "3 stars are".

    ``one`` is the singular form and ``many`` the plural, which by default adds an "s".
    """
    return f"1 {one}" if number == 1 else f"{number:,} {many or one + 's'}"


def joined(names: Iterable[str]) -> str:
    """One or more names as a sentence lists them: "a, b and c"."""
    *first, last = names
    return f"{', '.join(first)} and {last}" if first else last
