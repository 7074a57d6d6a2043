"""The coronagraph that an AYO file names, as keys."""

import os
from pathlib import Path
from typing import NamedTuple

import numpy as np

from depthsearch.errors import joined
from depthsearch.importers.ayo_file import AyoFile
from depthsearch.importers.translation import Translation
from depthsearch.method.readers.coronagraphs.package.cache import reduced
from depthsearch.method.readers.coronagraphs.package.files import is_package
from depthsearch.method.readers.coronagraphs.package.reduction import CoreRule, Reduced
from depthsearch.scenarios.presets import preset_keys

_PRESET_BAND = 0.1  # of one channel of the design that hwo-vortex is fitted to
_USUAL_THRESHOLD = 0.3


class Design(NamedTuple):
    """What other keys need of the coronagraph."""

    band: float
    """Δλ/λ of one channel."""
    core_area_lod2: float


def translate_coronagraph(file: AyoFile, folder: Path, out: Translation) -> Design:
    preset = Design(_PRESET_BAND, preset_keys("hwo")["core_area_lod2"])
    named = file.text("coronagraph1")
    _warn_of_others(file, named, out)
    if "coro_contrast_multiplier" in file:
        factor = file.number("coro_contrast_multiplier")
        out.set("contrast_factor", factor, "coro_contrast_multiplier")
    if not named:
        out.warnings.append(
            "coronagraph1 is blank, so the preset's hwo-vortex is used, with its own angles and "
            "core, and 10% in a channel. To use a yield input package, give its folder as "
            "coronagraph1 and import the file again."
        )
        return preset

    threshold = _threshold(file, out)
    path = Path(os.path.expanduser(named.replace("\\", "/")))  # noqa: PTH111
    place = folder / path
    written = path if path.is_absolute() else _from(out.target.parent, place)
    out.set("coronagraph", str(written), "coronagraph1")
    out.set("core_area_lod2", None, "the package gives the core")
    out.set("stellar_diameters", "resolved", "AYO resolves stars")
    if not (os.path.exists(place) and is_package(str(place))):  # noqa: PTH110
        out.warnings.append(
            f"coronagraph1 names {named}, and there is no folder {place}. So the obscuration and "
            "the band are the preset's, and IWA and OWA are not clipped to the design. Put the "
            "package there, and import the file again."
        )
        _set_angles(file, (0, np.inf), out)
        return preset

    package = reduced(str(place), CoreRule(threshold, None))
    rows = package.separation_lod
    _set_angles(file, (rows[0], rows[-1]), out)
    if "OBSCURED" in package.telescope:
        out.set("obscuration", package.telescope["OBSCURED"], "OBSCURED, in the package")
    else:
        out.assumed.append("The package has no OBSCURED, so the obscuration is the preset's.")
    area = package.core_area_lod2[package.core_throughput.argmax()]
    return Design(_band(package, out), float(area))


def _from(folder: Path, place: Path) -> str:
    """With ./ in front, a folder cannot be taken for a built-in name."""
    path = Path(os.path.relpath(place.absolute(), folder.resolve())).as_posix()
    return path if path.startswith("../") else f"./{path}"


def _threshold(file: AyoFile, out: Translation) -> float:
    ratios = file.numbers("PSF_trunc_ratio", _USUAL_THRESHOLD)
    nearest = float(ratios[np.abs(ratios - _USUAL_THRESHOLD).argmin()])
    if ratios.size > 1:
        out.warnings.append(
            f"AYO takes the best PSF_trunc_ratio for each planet, and we take {nearest:g} for all."
        )
    out.set("core_threshold", nearest, "PSF_trunc_ratio")
    return nearest


def _set_angles(file: AyoFile, ends: tuple[float, float], out: Translation) -> None:
    for name, key, end in (("IWA", "iwa_lod", ends[0]), ("OWA", "owa_lod", ends[1])):
        given = file.number(name, end)
        angle = float(np.clip(given, *ends))
        source = name if angle == given else f"{name}, {given:g}, clipped to the design"
        out.set(key, angle if 0 < angle < np.inf else None, source)


def _band(package: Reduced, out: Translation) -> float:
    cards = package.telescope
    if cards.keys() >= {"LAMBDA", "MINLAM", "MAXLAM"} and cards["LAMBDA"] > 0:
        return (cards["MAXLAM"] - cards["MINLAM"]) / cards["LAMBDA"]
    out.warnings.append("the package does not state its band, so a channel is taken to be 10%.")
    return _PRESET_BAND


def _warn_of_others(file: AyoFile, named: str, out: Translation) -> None:
    slots = [f"{kind}coronagraph{number}" for kind in ("", "sc_") for number in range(1, 5)]
    if others := [slot for slot in slots if file.text(slot) not in ("", named)]:
        out.warnings.append(f"one coronagraph serves for everything, and not {joined(others)}.")
    rolls = [slot.replace("coronagraph", "nrolls") for slot in slots]
    scales = ["coro_pixscale_multiplier", "sc_coro_pixscale_multiplier"]
    if changed := [name for name in rolls + scales if file.number(name, 1) != 1]:
        out.warnings.append(f"we have nothing for {joined(changed)}, and take 1.")
    if file.number("sc_coro_contrast_multiplier", 1) != file.number("coro_contrast_multiplier", 1):
        out.warnings.append("spectra get coro_contrast_multiplier, and not their own sc_ value.")
