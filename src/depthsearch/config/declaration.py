"""What a key declares about itself, besides its type, default and meaning."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

ANY_VALUE = "..."
"""Stands for every value but null."""


class Use(NamedTuple):
    """A stage that uses a key: always, or only while the key ``when`` is used and has ``value``.

    Without a stage, it is whichever one uses ``when``.
    """

    stage: str | None
    when: str | None = None
    value: Any = ANY_VALUE


@dataclass(frozen=True)
class Key:
    uses: tuple[Use, ...]
    unit: str = ""
    caption: str = ""
    """Its name in tables and figures. By default the key itself, with spaces."""
    title: str = ""
    """Its name on an axis, where the caption would be too short."""
    built_in: tuple[str, ...] | None = None
    """For a key that can name a file, the names that it takes in place of one."""
    value_captions: dict[str, str] | None = field(default=None, hash=False)
    """For a key whose values speak for themselves, the captions of those that need one."""


def when(key: str, value: Any = ANY_VALUE) -> tuple[Use, ...]:
    return (Use(None, key, value),)


SELECTION = (Use("selection"),)
TIMING = (Use("selection", "limits", None),)
FIXED_GOAL = when("allocation", "fixed")
GENETIC = when("solver", "genetic")
# To maximise the yield, or to score a plan, selection has to count each star's planets.
COUNTING = (Use("selection", "allocation", "max_yield"), Use("selection", "plan"))
MAPPING = (Use("depth"), *COUNTING)
POPULATION = (Use("occurrence"), *COUNTING)
SPECTRA = when("spectrum_nm")
REFLECTION = (Use("depth", "light", "reflected"), *COUNTING)
REFLECTED_SELECTION, REFLECTED_RATES = (
    Use(stage, "light", "reflected") for stage in ("selection", "occurrence")
)
THERMAL_SELECTION = (Use("selection", "light", "thermal"),)
MASS_BINS = (Use("depth", "light", "thermal"), Use("occurrence", "light", "thermal"))
BINS = (Use("depth"), *POPULATION)
SELECTION_AND_OCCURRENCE = (Use("selection"), Use("occurrence"))
