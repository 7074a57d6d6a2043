"""Read the unit in an AYO file's comment, as in `toverhead_fixed = 2.33 ;(hr)`."""

import math
import re

from depthsearch.config.units import is_unit, is_usual_unit, parse_unit
from depthsearch.errors import InputError

_NAMES_BY_UNIT = {
    "m": "d",
    "um": "lambda",
    "pc": "target_distance_cut",
    "yr": "total_survey_time mission_lifetime",
    "s": "td_limit tsc_limit toverhead_fixed det_tread",
    "1/s": "det_dc",
    "K": "temperature",
    "deg": "pitch",
    "mas": "det_pixscale_mas",
    "lod": "iwa owa",
    "ratio": "toptical tcontam det_qe det_dqe",
}
"""AYO's usual units, each with the lower-case names whose values are in it."""
_BRACKETS = re.compile(r"[(\[]\s*(?:in\s+)?([^()\[\]]+?)\s*[)\]]")
"""Matches text in round or square brackets. The group is that text, without a leading "in"."""
_COUNTS_PER_PIXEL = re.compile(
    r"(?i)^(counts?|electrons?|e-?)(?![a-z])|(/|per)\s*pix(el)?|pix(el)?s?\s*\^?-1"
)
"""Matches the parts of a dark current's unit that are not its unit of time."""


def usual_unit(name: str) -> str | None:
    """Return the unit in which AYO usually takes a value; None if it has none that we convert."""
    name = name.lower().removeprefix("sc_")
    return next((unit for unit, names in _NAMES_BY_UNIT.items() if name in names.split()), None)


def scale_to_usual_unit(name: str, comment: str) -> tuple[float, str | None]:
    """Return the factor from the unit in a value's ``comment`` to AYO's usual, and any warning.

    The unit is the first text in brackets that is one, or else the whole comment. A comment that
    begins with a unit of the wrong kind raises an InputError.
    """
    if not (usual := usual_unit(name)):
        return 1.0, None
    usual_text = {"lod": "λ/D", "ratio": "a fraction"}.get(usual, usual)
    candidates = _BRACKETS.findall(comment)
    if is_usual_unit(whole := comment.removeprefix("in ")):
        candidates.append(whole)
    for stated in candidates:
        if (scale := _scale(stated, usual)) is not None:
            converted = f"{name} is read in {stated}, as its comment says, and not as {usual_text}."
            return scale, None if math.isclose(scale, 1) else converted
        is_leading = stated == whole or bool(re.match(rf"\W*(in )?{re.escape(stated)}", comment))
        if is_leading and is_unit(stated) and usual != "ratio":
            raise InputError(
                f"{name}: its comment gives the unit {stated!r:.40}, which cannot be converted to "
                f"{usual_text}. Give the value in {usual_text}."
            )
        if is_leading and usual != "ratio":
            return 1.0, (
                f"the comment on {name} begins with {stated!r:.40}, which is no unit that we know. "
                f"The value is taken to be in {usual_text}, AYO's usual unit."
            )
    return 1.0, None


def _scale(stated: str, usual: str) -> float | None:
    """Return the size of the ``stated`` unit in the ``usual`` one; None if it is no such unit."""
    if usual == "1/s":
        per_time = _COUNTS_PER_PIXEL.sub("", stated).replace("per ", "/").strip()
        time_unit = re.fullmatch(r"/\s*(\w+)|(\w+?)\s*\^?-1", per_time)
        seconds = time_unit and _scale(time_unit[1] or time_unit[2], "s")
        return 1 / seconds if seconds else None
    if stated[0].isdigit():  # "(60 d)" restates the value, and is not its unit
        return None
    unit = parse_unit(stated, (usual,))
    return unit.scale if unit and unit.form == "linear" else None
