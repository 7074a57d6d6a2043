"""Dates as files write them, as Modified Julian Days."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime, timedelta

import numpy as np

from depthsearch.io.tables.numbers import floats
from depthsearch.numerics.units import DAYS_PER_YEAR, Floats

_DAY_ZERO = datetime(1858, 11, 17, tzinfo=UTC)
_YEAR_2000 = 51544.5
_JULIAN_DAY_ZERO = 2_400_000.5
_WITH_MONTH_NAMES = ("%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y", "%Y %b %d", "%Y %B %d")
DATE_EXAMPLES = "2024-03-31, 60400.5 (MJD) or 2024.25"


def iso_day(text: str) -> float | None:
    """A date that starts with its year, or names its month. In 03/04/2024 the order is unknown."""
    moment = None
    if found := re.fullmatch(r"(\d{4})[-/._](\d\d?)[-/._](\d\d?)([T ].*)?", text := text.strip()):
        year, month, day, time = found.groups("")
        with suppress(ValueError):
            moment = datetime.fromisoformat(f"{year}-{month:0>2}-{day:0>2}{time}")
    elif re.search(r"[A-Za-z]{3}", text):
        for form in _WITH_MONTH_NAMES:
            with suppress(ValueError):
                moment = datetime.strptime(re.sub(r"[-\s,./]+", " ", text), form)
    if moment is None:
        return None
    return (moment.replace(tzinfo=moment.tzinfo or UTC) - _DAY_ZERO) / timedelta(days=1)


def in_iso_order(texts: Sequence[str]) -> list[str]:
    """Dates that end in their year, rewritten to start with it, if any of them shows the order."""
    parts = [re.fullmatch(r"(\d\d?)[-/.](\d\d?)[-/.](\d{4})([T ].*)?", text) for text in texts]
    is_day = [any(part and int(part[at]) > 12 for part in parts) for at in (1, 2)]
    if is_day[0] == is_day[1]:
        return list(texts)
    form = r"\3-\2-\1\4" if is_day[0] else r"\3-\1-\2\4"
    return [part.expand(form) if part else text for part, text in zip(parts, texts, strict=True)]


def day_of(text: str) -> float | None:
    """The same, or a number whose size shows it to be a year, an MJD, a JD or yyyymmdd."""
    if re.fullmatch(r"(19|20)\d{6}", text):
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    if not re.fullmatch(r"\d+([.,]\d*)?([eE]\+?\d+)?", text):
        return iso_day(text)
    number = float(text.replace(",", "."))
    if 1900 <= number <= 2200:
        return _YEAR_2000 + (number - 2000) * DAYS_PER_YEAR
    day = number - _JULIAN_DAY_ZERO if number > _JULIAN_DAY_ZERO else number
    return day if 15_000 <= day <= 125_000 else None


def as_julian_days(texts: Sequence[str], said: str) -> Floats:
    """NaN where a cell is no JD, MJD or date. ``said`` may give an offset, as in JD-2450000."""
    numbers = floats(list(texts))
    if offset := re.search(r"[-−–]\s*(24\d{5}(?:\.\d+)?)", said.replace(",", "")):
        numbers += float(offset[1])
    is_whole = (numbers > 2.3e6) & (numbers < 2.6e6)
    is_modified = (numbers > 30_000) & (numbers < 125_000)
    days = np.where(is_whole, numbers, np.where(is_modified, numbers + _JULIAN_DAY_ZERO, np.nan))
    for row in np.flatnonzero(np.isnan(numbers)).tolist():
        if texts[row] and (day := iso_day(texts[row])):
            days[row] = day + _JULIAN_DAY_ZERO
    return days
