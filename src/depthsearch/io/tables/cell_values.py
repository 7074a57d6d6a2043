"""Parse the text of cells as numbers and dates, in the ways that people and programs write them."""

import html
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import UTC, datetime, timedelta

import numpy as np

from depthsearch.numerics.units import (
    DAYS_PER_YEAR,
    JULIAN_DATE_OF_MJD_ZERO,
    MJD_ZERO,
    Bools,
    Floats,
)

NUMBER = re.compile(r"[-+−]?(\d+([.,]\d*)?|\.\d+)([eEdD][-+−]?\d+)?%?")
"""Matches a number, which may have a decimal comma, a Fortran exponent or a per cent sign."""
_MISSING = {"", "null", "nan", "na", "n/a", "#n/a", "none", "-", "--", "---", "—", "–", "...", "?"}
_MISSING |= {"~", "…", "<na>", "\\nodata"}
_MISSING |= {sign + nan for sign in ("", "+", "-", "−") for nan in ("nan", "nan(ind)", "1.#qnan")}
"""The texts, in lower case, that mean "no value"."""
_COULD_BE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
"""Matches a number such as 1,234, whose comma could mark either decimals or thousands."""
_TO_PYTHON_SYNTAX = str.maketrans(
    {",": ".", "．": ".", "−": "-", "D": "e", "d": "e", "_": "?", "∞": "inf"}
)
"""Translates a number for `float`. Underscores, which `float` would accept, are made invalid."""
_MJD_EPOCH = datetime.fromisoformat(str(MJD_ZERO)).replace(tzinfo=UTC)
"""The moment at which the Modified Julian Date (MJD) is 0."""
_MJD_OF_J2000 = 51544.5
"""The MJD of the Julian epoch 2000.0."""
_MONTH_NAME_FORMATS = ("%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y", "%Y %b %d", "%Y %B %d")
"""The `strptime` formats of dates that name their month."""
DATE_EXAMPLES = "2024-03-31, 60400.5 (MJD) or 2024.25"
"""Examples of the accepted forms of date, for error messages."""


def tidy_cells(cells: list[str]) -> list[str]:
    """Return cells without marks for "no value", extra spaces, or the Exoplanet Archive's links."""
    all_text = "\0".join(cells)
    if not re.search(r"[\s<]", all_text) and _MISSING.isdisjoint(all_text.casefold().split("\0")):
        return cells  # as most columns are
    unlinked = (
        html.unescape(re.sub(r"<[^>]*>", "", cell)).strip('"') if "</a>" in cell else cell
        for cell in cells
    )
    return ["" if cell.casefold() in _MISSING else " ".join(cell.split()) for cell in unlinked]


def parse_floats(cells: list[str]) -> Floats:
    """Return each cell as a float, or NaN where it is not a number."""

    def to_float(cell: str) -> float:
        """Parse one cell, allowing a decimal comma, a Unicode minus or a Fortran exponent."""
        try:
            return float(cell.translate(_TO_PYTHON_SYNTAX))
        except ValueError:
            return np.nan

    with suppress(ValueError):  # most columns are plain numbers
        if "_" not in "".join(cells):
            return np.array([float(cell or "nan") for cell in cells])
    return np.array([to_float(cell) for cell in cells])


def parse_numbers(cells: list[str]) -> tuple[Floats, Bools]:
    """Return the cells' numbers, ignoring any per cent sign, and a mask of the empty cells."""
    values = parse_floats([cell.removesuffix("%") for cell in cells])
    return values, np.array([not cell for cell in cells])


def could_be_thousands(cells: list[str]) -> Bools:
    """Mask of the cells such as 1.234 and 1,234, whose separator could mark thousands."""
    return np.array([bool(_COULD_BE_THOUSANDS.fullmatch(cell.replace(".", ","))) for cell in cells])


def shows_decimal_commas(cells: Iterable[str]) -> bool:
    """Whether any cell is a number whose comma can only mark decimals."""
    numbers = (cell for cell in cells if re.fullmatch(r"[-+−]?\d+,\d+([eE].*)?", cell))
    return not all(map(_COULD_BE_THOUSANDS.fullmatch, numbers))


def format_range(values: Floats, digits: int = 4) -> str:
    """Describe the range of the finite values, as in "1.5 to 20".

    Each end has ``digits`` significant digits.
    """
    finite = values[np.isfinite(values)]
    if not finite.size:
        return "all empty"
    lowest = f"{finite.min():.{digits}g}"
    highest = f"{finite.max():.{digits}g}"
    return lowest if lowest == highest else f"{lowest} to {highest}"


def parse_date(text: str) -> float | None:
    """Return the MJD of a date that starts with its year or names its month; None for other text.

    A date such as 03/04/2024 gives None, since the order of day and month is unknown.
    """
    moment = None
    if match := re.fullmatch(r"(\d{4})[-/._](\d\d?)[-/._](\d\d?)([T ].*)?", text := text.strip()):
        year, month, day, time = match.groups("")
        with suppress(ValueError):
            moment = datetime.fromisoformat(f"{year}-{month:0>2}-{day:0>2}{time}")
    elif re.search(r"[A-Za-z]{3}", text):
        for date_format in _MONTH_NAME_FORMATS:
            with suppress(ValueError):
                moment = datetime.strptime(re.sub(r"[-\s,./]+", " ", text), date_format)
    if moment is None:
        return None
    return (moment.replace(tzinfo=moment.tzinfo or UTC) - _MJD_EPOCH) / timedelta(days=1)


def to_iso_order(texts: Sequence[str]) -> list[str]:
    """Rewrite the dates that end in their year as year-month-day.

    A field that is over 12 in any of the dates must be the day. If that does not settle the order
    of day and month, the texts are returned unchanged.
    """
    matches = [re.fullmatch(r"(\d\d?)[-/.](\d\d?)[-/.](\d{4})([T ].*)?", text) for text in texts]
    # A field that is ever over 12 must be the day.
    is_day = [any(match and int(match[group]) > 12 for match in matches) for group in (1, 2)]
    if is_day[0] == is_day[1]:
        return list(texts)
    template = r"\3-\2-\1\4" if is_day[0] else r"\3-\1-\2\4"
    return [
        match.expand(template) if match else text
        for match, text in zip(matches, texts, strict=True)
    ]


def parse_epoch(text: str) -> float | None:
    """Return the Modified Julian Date (MJD) that a text gives.

    The text may be a calendar date, or a number whose size shows it to be a year, an MJD, a Julian
    Date or yyyymmdd.

    Returns None for any other text.
    """
    if re.fullmatch(r"(19|20)\d{6}", text):
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    if not re.fullmatch(r"\d+([.,]\d*)?([eE]\+?\d+)?", text):
        return parse_date(text)
    number = float(text.replace(",", "."))
    if 1900 <= number <= 2200:
        return _MJD_OF_J2000 + (number - 2000) * DAYS_PER_YEAR
    day = number - JULIAN_DATE_OF_MJD_ZERO if number > JULIAN_DATE_OF_MJD_ZERO else number
    # Accept only the years from about 1900 to 2200.
    return day if 15_000 <= day <= 125_000 else None


def parse_julian_dates(texts: Sequence[str], label: str) -> Floats:
    """Return each cell as a Julian Date, or NaN where it is not a JD, an MJD or a calendar date.

    ``label`` is the column's heading or unit, which may give an offset, as in JD-2450000.
    """
    numbers = parse_floats(list(texts))
    if offset := re.search(r"[-−–]\s*(24\d{5}(?:\.\d+)?)", label.replace(",", "")):
        numbers += float(offset[1])
    # The size of a number shows whether it is a Julian Date or a Modified Julian Date.
    is_jd = (numbers > 2.3e6) & (numbers < 2.6e6)
    is_mjd = (numbers > 30_000) & (numbers < 125_000)
    days = np.where(is_jd, numbers, np.where(is_mjd, numbers + JULIAN_DATE_OF_MJD_ZERO, np.nan))
    for row in np.flatnonzero(np.isnan(numbers)).tolist():
        if texts[row] and (day := parse_date(texts[row])):
            days[row] = day + JULIAN_DATE_OF_MJD_ZERO
    return days
