"""Return a yield input package as a design's curves, with notes on what it holds."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from depthsearch.errors import InputError, joined
from depthsearch.method.instruments.coronagraph import Curve, ResolvedContrast
from depthsearch.method.keys.instrument import InstrumentSettings
from depthsearch.method.readers.coronagraphs.package.cache import cached_reduction
from depthsearch.method.readers.coronagraphs.package.reduction import CoreRule, ReducedPackage
from depthsearch.method.readers.coronagraphs.table import TableCurves
from depthsearch.notes import Note, reading, remark, warning

_RELATIVE_TOLERANCE = 0.01
"""A package's telescope within this fraction of the configured one is not reported."""


def read_package(path: str, keys: tuple[str, ...], instrument: InstrumentSettings) -> TableCurves:
    """Return the curves `keys` of the package at `path`.

    The contrast is that for the package's smallest stellar diameter. `instrument` supplies the rule
    for a planet's core, and the telescope with which the package's is compared.
    """
    rule = CoreRule(instrument.core_threshold, instrument.core_radius_lod)
    package = cached_reduction(path, rule)
    name = Path(path).resolve().name
    rows = package.separation_lod
    columns = package._asdict() | {"contrast": package.contrast[0]}
    notes = [reading(name, fact) for fact in _summarise(package, rule)]
    notes += [remark(code, f"{name}: {text}") for text, code in package.remarks.items()]
    notes += _telescope_notes(package, instrument, name)
    if package.dark_fraction < 1:
        text = (
            f"{name}: its dark hole is not a full ring, but about {package.dark_fraction:.0%} "
            "of one. The dark part's contrast is used all round, and its share is not counted. So "
            "the yield is too high, unless the times allow for rolls that cover the ring."
        )
        notes.append(warning("partial_dark_hole", text))
    time_factors = _read_time_factors(package, path) if "core_throughput" in keys else (1.0, 1.0)
    if time_factors != (1, 1):
        text = (
            f"{name}: images take {time_factors[0]:g} times as long (TMULDET), and spectra "
            f"{time_factors[1]:g} times (TMULCHAR)."
        )
        notes.append(remark("package_time_factors", text))
    by_diameter = None
    if "contrast" in keys and package.diameters_lod.size > 1:
        curves = tuple(Curve(rows, contrast) for contrast in package.contrast)
        by_diameter = ResolvedContrast(package.diameters_lod, curves)
    parts = {key: Curve(rows, columns[key]) for key in keys}
    return TableCurves(parts, notes, None, by_diameter, time_factors=time_factors)


def _read_time_factors(package: ReducedPackage, path: str) -> tuple[float, float]:
    """Return the factors on the times of images and of spectra, from the package's headers."""
    images = package.telescope.get("TMULDET", 1.0)
    spectra = package.telescope.get("TMULCHAR", 1.0)
    if min(images, spectra) <= 0:
        raise InputError(f"{path}: TMULDET and TMULCHAR multiply times, and must be over 0")
    return images, spectra


def _summarise(package: ReducedPackage, rule: CoreRule) -> Iterator[str]:
    """Yield short statements of a package's contents, core, throughput and contrast."""
    rows = package.separation_lod
    throughput = package.core_throughput
    peak = throughput.argmax()
    is_bright = throughput >= throughput.max() / 2
    contrast = package.contrast[0, is_bright]
    yield f"a yield input package of {package.contents}"
    yield f"core: {rule}"
    yield (
        f"peak throughput: {throughput[peak]:.3g} at {rows[peak]:g} λ/D, in a core of "
        f"{package.core_area_lod2[peak]:.3g} (λ/D)²"
    )
    yield (
        f"contrast: median {np.median(contrast):.2g} and best {contrast.min():.2g}, from "
        f"{rows[is_bright][0]:g} to {rows[is_bright][-1]:g} λ/D, where the throughput is over "
        "half its peak"
    )


def _telescope_notes(
    package: ReducedPackage, instrument: InstrumentSettings, name: str
) -> list[Note]:
    """Return a note if the package `name` was made for another telescope or bandwidth."""
    cards = package.telescope
    package_values = {
        "diameter_m": cards.get("D"),
        "obscuration": cards.get("OBSCURED"),
        "bandwidth": None,
    }
    if cards.keys() >= {"LAMBDA", "MINLAM", "MAXLAM"} and cards["LAMBDA"] > 0:
        package_values["bandwidth"] = (cards["MAXLAM"] - cards["MINLAM"]) / cards["LAMBDA"]
    differing = [
        f"{key} {value:.4g} (not {getattr(instrument, key):.4g})"
        for key, value in package_values.items()
        if value is not None
        and not np.isclose(value, getattr(instrument, key), _RELATIVE_TOLERANCE, 1e-3)
    ]
    if not differing:
        return []
    text = f"{name}: it was made for {joined(differing)}. The configuration's values are used."
    return [remark("package_for_other_telescope", text)]
