"""How a map lies on the sky: from its FITS header, unless keys say otherwise."""

import math
import re
import warnings
from typing import Any, NamedTuple

import numpy as np

from depthsearch.config.survey_values import LimitsFile
from depthsearch.io.tables.images import Picture
from depthsearch.io.tables.table import Table
from depthsearch.io.tables.unused import unused_cards
from depthsearch.numerics.units import Floats

_WCS_CARD = re.compile(
    r"(CTYPE|CUNIT|CRPIX|CRVAL|CDELT|CROTA)[12]|(CD|PC)[12]_[12]|L..POLE|RADESYS|EQUINOX"
)
_SAME_SCALE = 0.02
_SAME_PLACE = 1.0  # pixels
_SAME_ANGLE = 1.0  # degrees
# For each key, the cards in which other programs keep it, by conventions of their own.
_OTHER_CARDS = {
    "pixel_scale_mas": r"PI?X_?(SCA?LE?|TOARC|ELSCL)\w*|PLA?TE?_?SC\w*|CDELT[12]|CD1_1",
    "centre": r"(STAR|PSF|MASK)_?(CEN|CENT)?_?[XY]|[XY]_?(CEN|CENTER|CENTRE|STAR)|CRPIX[12]",
    "north_deg": r"ROLL\w*|ORIENTAT|PA(_\w+)?|POSANG\w*|NORTH\w*|CROTA2",
}


class Placement(NamedTuple):
    """The keys of the same names under `limits`. Each is None where it is not known."""

    pixel_scale_mas: float | None = None
    centre: tuple[float, float] | None = None
    north_deg: float | None = None
    mirrored: bool | None = None


def placement_of(source: LimitsFile, picture: Picture, table: Table) -> Placement:
    """``table`` takes the notes. Only the scale can stay unknown."""
    height, width = picture.pixels.shape
    defaults = Placement(None, ((width - 1) / 2, (height - 1) / 2), 0.0, False)
    from_header = _from_header(picture, table)
    values = {}
    for key, default in defaults._asdict().items():
        given = getattr(source, key)
        stated = getattr(from_header, key)
        values[key] = next((each for each in (given, stated) if each is not None), default)
        if given is not None and stated is not None and not _agree(key, given, stated):
            table.warn(
                f"`{key}` is {_shown(given)}, but its header gives {_shown(stated)}. "
                "The key is used."
            )
        is_default = given is None and stated is None and default is not None
        if is_default and (cards := cards_for(key, picture)):
            table.warn(
                f"`{key}` is taken to be {_shown(default)}. Its header's {cards} is not used; if "
                "that says otherwise, set the key under `limits`."
            )
    if source.centre is None and from_header.centre:
        _warn_of_another_centre(picture, from_header.centre, table)
    return Placement(**values)


def cards_for(key: str, picture: Picture) -> str:
    """The cards that might hold what a key says, but for those that only say 0."""
    cards = {name: value for name, value in picture.cards.items() if value}
    return unused_cards(cards, _OTHER_CARDS[key]) if key in _OTHER_CARDS else ""


def _warn_of_another_centre(picture: Picture, centre: tuple[float, float], table: Table) -> None:
    """The reference pixel is not always the star's. Other cards may count from 0 or from 1."""
    elsewhere = {
        name: value
        for name, value in picture.cards.items()
        if isinstance(value, int | float) and abs(value - 0.5 - centre["Y" in name]) > 1.5
    }
    cards = {name: value for name, value in elsewhere.items() if not name.startswith("CRPIX")}
    if listed := unused_cards(cards, _OTHER_CARDS["centre"]):
        table.warn(
            f"the star is taken to be at its reference pixel, {_shown(centre)}. Its header's "
            f"{listed} is not used; if the star is there, set `centre` under `limits`."
        )


def _from_header(picture: Picture, table: Table) -> Placement:
    cards = {name: value for name, value in picture.cards.items() if _WCS_CARD.fullmatch(name)}
    if not cards:
        return Placement()
    centre = _reference_pixel(cards, picture)
    if not any(re.match("CD", name) for name in cards):
        return Placement(centre=centre)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # Astropy reports each old spelling that it mends
            steps, is_on_sky, origin = _steps_mas(cards)
    except (ValueError, KeyError, MemoryError) as error:  # wcslib's faults have these kinds
        table.warn(f"its header's coordinates are not used: {str(error).strip().splitlines()[-1]}")
        return Placement(centre=centre)
    if steps is None:
        return Placement(centre=centre)

    across, up = np.hypot(*steps)
    scale = math.sqrt(abs(np.linalg.det(steps)))
    if max(across, up) > (1 + _SAME_SCALE) * scale:
        table.warn(
            f"its pixels are {across:.4g} by {up:.4g} mas, or are skewed. They are taken as "
            f"squares of {scale:.4g} mas."
        )
    if not is_on_sky:  # offsets that do not say which way is east
        return Placement(scale, origin if origin and _is_inside(origin, picture) else None)
    north_x, north_y = np.linalg.solve(steps, [0, 1])
    north_deg = round(math.degrees(math.atan2(-north_x, north_y)), 6)
    return Placement(scale, centre, north_deg, bool(np.linalg.det(steps) > 0))


def _reference_pixel(cards: dict[str, Any], picture: Picture) -> tuple[float, float] | None:
    """Counted from 0."""
    x, y = (cards.get(name) for name in ("CRPIX1", "CRPIX2"))
    if not (isinstance(x, int | float) and isinstance(y, int | float)):
        return None
    place = (x - 1.0, y - 1.0)
    return place if _is_inside(place, picture) else None


def _is_inside(place: tuple[float, float], picture: Picture) -> bool:
    """A place in the first corner or off the image only anchors the coordinates."""
    x, y = place
    height, width = picture.pixels.shape
    return -0.5 <= x <= width - 0.5 and -0.5 <= y <= height - 0.5 and max(x, y) > 0


def _steps_mas(cards: dict[str, Any]) -> tuple[Floats | None, bool, tuple[float, float] | None]:
    """(2, 2): how far east and north a step along x or y goes; None if no angles are stated.

    Then whether the axes are on the sky; and if they are only offsets, the pixel where both are 0.
    """
    from astropy import units
    from astropy.wcs import WCS

    wcs = WCS({"WCSAXES": 2} | cards)
    if wcs.has_celestial:
        x, y = wcs.wcs.crpix - 1
        star = wcs.pixel_to_world(x, y).icrs
        beside = wcs.pixel_to_world([x + 1, x], [y, y + 1]).icrs
        offsets = star.spherical_offsets_to(beside)
        return np.array([each.to_value("mas") for each in offsets]), True, None
    if not all(unit.is_equivalent(units.mas) for unit in wcs.wcs.cunit):
        return None, False, None
    in_mas = np.array([[unit.to(units.mas)] for unit in wcs.wcs.cunit])
    x, y = wcs.world_to_pixel_values(0, 0)
    return in_mas * wcs.pixel_scale_matrix, False, (float(x), float(y))


def _agree(key: str, given: Any, stated: Any) -> bool:
    if key == "pixel_scale_mas":
        return math.isclose(given, stated, rel_tol=_SAME_SCALE)
    if key == "centre":
        return math.dist(given, stated) <= _SAME_PLACE
    if key == "north_deg":
        return bool(abs((given - stated + 180) % 360 - 180) <= _SAME_ANGLE)
    return bool(given == stated)


def _shown(value: Any) -> str:
    if isinstance(value, tuple):
        return f"[{value[0]:.5g}, {value[1]:.5g}]"
    return str(value).lower() if isinstance(value, bool) else f"{value:.4g}"
