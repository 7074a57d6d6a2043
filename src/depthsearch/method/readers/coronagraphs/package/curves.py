"""A package as a design's curves, with what its user should know about it."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from depthsearch.errors import WARNING, InputError, joined
from depthsearch.io.tables.table import READ
from depthsearch.method.instruments.coronagraph import Curve, ResolvedContrast
from depthsearch.method.keys.instrument import InstrumentSettings
from depthsearch.method.readers.coronagraphs.package.cache import reduced
from depthsearch.method.readers.coronagraphs.package.reduction import CoreRule, Reduced
from depthsearch.method.readers.coronagraphs.table import TableCurves

_SAME = 0.01


def read_package(path: str, keys: tuple[str, ...], instrument: InstrumentSettings) -> TableCurves:
    """Some of a package's curves. Its contrast is that for its least stellar diameter."""
    rule = CoreRule(instrument.core_threshold, instrument.core_radius_lod)
    package = reduced(path, rule)
    name = Path(path).resolve().name
    rows = package.separation_lod
    columns = package._asdict() | {"contrast": package.contrast[0]}
    notes = [f"{READ}{name}: {fact}" for fact in _facts(package, rule)]
    notes += [f"{name}: {note}" for note in (*package.notes, *_differences(package, instrument))]
    if package.dark_share < 1:
        notes.append(
            f"{WARNING}{name}: its dark hole is no full ring, but about {package.dark_share:.0%} "
            "of one. The dark part's contrast is used all round, and its share is not counted. So "
            "the yield is too high, unless the times allow for rolls that cover the ring."
        )
    factors = _time_factors(package, path) if "core_throughput" in keys else (1.0, 1.0)
    if factors != (1, 1):
        notes.append(
            f"{name}: images take {factors[0]:g} times as long (TMULDET), and spectra "
            f"{factors[1]:g} times (TMULCHAR)."
        )
    by_diameter = None
    if "contrast" in keys and package.diameters_lod.size > 1:
        curves = tuple(Curve(rows, each) for each in package.contrast)
        by_diameter = ResolvedContrast(package.diameters_lod, curves)
    parts = {key: Curve(rows, columns[key]) for key in keys}
    return TableCurves(parts, notes, None, by_diameter, time_factors=factors)


def _time_factors(package: Reduced, path: str) -> tuple[float, float]:
    images = package.telescope.get("TMULDET", 1.0)
    spectra = package.telescope.get("TMULCHAR", 1.0)
    if min(images, spectra) <= 0:
        raise InputError(f"{path}: TMULDET and TMULCHAR multiply times, and must be over 0")
    return images, spectra


def _facts(package: Reduced, rule: CoreRule) -> Iterator[str]:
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


def _differences(package: Reduced, instrument: InstrumentSettings) -> Iterator[str]:
    """Where the package was made for another telescope or band than the configured one."""
    cards = package.telescope
    own = {"diameter_m": cards.get("D"), "obscuration": cards.get("OBSCURED"), "bandwidth": None}
    if cards.keys() >= {"LAMBDA", "MINLAM", "MAXLAM"} and cards["LAMBDA"] > 0:
        own["bandwidth"] = (cards["MAXLAM"] - cards["MINLAM"]) / cards["LAMBDA"]
    differing = [
        f"{key} {value:.4g} (not {getattr(instrument, key):.4g})"
        for key, value in own.items()
        if value is not None and not np.isclose(value, getattr(instrument, key), _SAME, 1e-3)
    ]
    if differing:
        yield f"it was made for {joined(differing)}. The configuration's values are used."
