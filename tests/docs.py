"""Compare the figures that the docs quote with those that a run gives."""

import re

import pytest

from tests.conftest import ROOT

SAMPLING_TOLERANCE = 0.003
"""A mission's yield is sampled until its error is under this fraction. Processors round
differently, which can move a visit, so the yield is reproducible only to within that error."""

_NUMBER = re.compile(r"(?<![\w.])(?<!HIP )(\d+(?:\.\d+)?)(?![\w.]*e[-+]\d)(%?)")


def page(name):
    return (ROOT / name).read_text(encoding="utf-8")


def is_quoted(passage, text):
    """Whether a text has the passage's exact words, with each number within its real tolerance.

    That is the sampling error, and for a rounded number also one unit of its last digit.
    """
    parts = _NUMBER.split(passage)
    words, numbers, percent_signs = parts[::3], parts[1::3], parts[2::3]
    gaps = [rf"(?<![\d.])(\d+(?:\.\d+)?){sign}" for sign in percent_signs]
    pattern = "".join(re.escape(word) + gap for word, gap in zip(words, [*gaps, ""], strict=True))

    def agrees(ours, sign, theirs):
        decimals = max(len(number.partition(".")[2]) for number in (ours, theirs))
        last_digit = 10.0**-decimals if decimals or sign else 0
        tolerance = last_digit + SAMPLING_TOLERANCE * float(ours)
        return float(theirs) == pytest.approx(float(ours), rel=0, abs=tolerance)

    matches = re.finditer(f"(?={pattern})", text)
    return any(all(map(agrees, numbers, percent_signs, match.groups())) for match in matches)
