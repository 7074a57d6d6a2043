"""Evaluate each kind of user's function at enough points, and write the values as a CSV table.

A curve is first evaluated on a fine lattice. Every row that interpolation between its neighbours
predicts to within `_TOLERANCE` is then dropped, which keeps tables small and quick to read.
"""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from depthsearch.errors import InputError
from depthsearch.numerics.units import Bools, Floats, Ints
from depthsearch.own_physics.functions import StarArgument, UserFunction, arrays_read

_TOLERANCE = 1e-3
"""The greatest relative error of a table's interpolation, at any point of the fine lattice."""
_TOLERANCE_BY_NAME = 3e-3
"""The same for a table with a curve for each star, which is slow to read if it has many rows."""
_PHASE_STEP_DEG = 0.05
_FAINTEST_PHASE = 1e-4
"""A phase function's errors count as relative to at least this value."""
_SEPARATION_STEP = 0.004
"""The step of the fine lattice in ln separation."""
_NEGLIGIBLE_FRACTION = 1e-6
"""Errors in a rate of noise count as relative to at least this fraction of the star's greatest."""
_LEAST_CONTRAST = 1e-30
"""The contrast that is written for 0, which in a table would mean that there is no data."""
_MAX_VALUES_AT_ONCE = 2_000_000
"""About how many values a function of the star is asked for in one call, which bounds memory."""
_MAX_CURVE_ROWS = 500_000
"""The most rows that the readers of tables take."""
_MAX_BOXES_PER_AXIS = 160
_MAX_BOXES = 6_000
"""The most boxes of size and orbit for one spectral type. A finer grid's bins are merged."""
_LATTICE_POINTS, _LATTICE_STRIDE = 89, 55
"""Two Fibonacci numbers, which give an even lattice of points within each box of occurrence."""


def phase_table(function: UserFunction) -> str:
    """Tabulate a phase function f(beta) from 0 to 180°."""
    angles_deg = np.linspace(0, 180, round(180 / _PHASE_STEP_DEG) + 1)
    arguments = {"beta": np.radians(angles_deg)}
    phase = np.broadcast_to(function.call(arguments, angles_deg.shape), angles_deg.shape)
    # A formula such as Lambert's can round to just under 0 at 180°.
    phase = np.where((phase < 0) & (phase > -1e-12), 0, phase)
    function.refuse_wrong(phase, ~_are_allowed(phase), arguments)
    rows = _rows_to_keep(angles_deg, phase[None], _TOLERANCE * np.maximum(phase, _FAINTEST_PHASE))
    return _as_csv({"phase_angle (deg)": angles_deg[rows], "phase (ratio)": phase[rows]})


class CurveDomain(NamedTuple):
    """Everywhere that a sweep needs a contrast or a rate of noise."""

    inner_lod: float
    """The least inner working angle, in λ/D."""
    outer_lod: float
    """The greatest outer working angle, in λ/D."""
    wavelengths_nm: Floats
    """Each wavelength of an image or a spectrum, rising."""
    stars: Mapping[str, Any]
    """The `star_columns` of the catalogues' stars. A name comes twice if its values differ."""
    is_observable: Bools
    """A mask of the stars that pass some scenario's filters. The function may fail for the rest."""


def curve_table(function: UserFunction, domain: CurveDomain) -> str:
    """Tabulate a contrast f(separation_lod, star), or noise f(separation_lod, wavelength_nm, star).

    The table is by `v_mag` if the function reads nothing else of `star`, and by `name` if it does.
    Stars that the filters remove are included if possible, so that the filters can be changed
    later.
    """
    with suppress(InputError):
        return _curve_table(function, domain)
    observable = {name: column[domain.is_observable] for name, column in domain.stars.items()}
    is_observable = domain.is_observable[domain.is_observable]
    return _curve_table(function, domain._replace(stars=observable, is_observable=is_observable))


def _curve_table(function: UserFunction, domain: CurveDomain) -> str:
    """Tabulate a contrast or a rate of noise for all the domain's stars that have valid values."""
    is_contrast = function.key == "contrast"
    steps = np.ceil(np.log(domain.outer_lod / domain.inner_lod) / _SEPARATION_STEP)
    separation = np.geomspace(domain.inner_lod, domain.outer_lod, int(steps) + 1)
    values, star_index, arrays = _evaluate_curves(function, domain, separation)

    columns: dict[str, Any] = {}
    if arrays == {"v_mag"}:
        magnitudes, first = np.unique(domain.stars["v_mag"][star_index], return_index=True)
        values = values[first[np.isfinite(magnitudes)]]
        magnitudes = magnitudes[np.isfinite(magnitudes)]
        logs = np.log(np.maximum(values, _LEAST_CONTRAST)).reshape(len(values), -1).T
        kept = _rows_to_keep(magnitudes, logs, _TOLERANCE)
        values, columns["v_mag"] = values[kept], magnitudes[kept, None, None]
    elif arrays:
        values, names = _one_curve_per_name(function, values, domain.stars["name"][star_index])
        columns["name"] = names[:, None, None]
    if not is_contrast and values.shape[1] == domain.wavelengths_nm.size:
        columns["wavelength (nm)"] = domain.wavelengths_nm[:, None]

    if is_contrast:
        values = np.maximum(values, _LEAST_CONTRAST)
    by_curve = values.reshape(-1, separation.size)
    least = _NEGLIGIBLE_FRACTION * by_curve.max(axis=1, keepdims=True) * (not is_contrast)
    tolerance = _TOLERANCE_BY_NAME if "name" in columns else _TOLERANCE
    rows = _rows_to_keep(separation, by_curve, tolerance * np.maximum(by_curve, least))
    if (size := len(by_curve) * rows.size) > _MAX_CURVE_ROWS:
        raise function.fault(
            f"needs a table of {size:,} rows, and the limit is {_MAX_CURVE_ROWS:,}. Use fewer "
            "stars, or make it depend on `star.v_mag` alone."
        )
    columns["separation (lod)"] = separation[rows]
    columns["contrast (ratio)" if is_contrast else "rate"] = values[..., rows]
    return _as_csv(columns)


def _evaluate_curves(
    function: UserFunction, domain: CurveDomain, separation: Floats
) -> tuple[Floats, Ints, set[str]]:
    """Evaluate a function of the star at each `separation` in λ/D, a batch of stars at a time.

    Returns the values as (star, wavelength, separation), the index in the domain of each of those
    stars, and the names of the arrays of `star` that the function read. The first two axes have
    length 1 where the values do not depend on them.
    """
    is_contrast = function.key == "contrast"
    arguments: dict[str, Any] = {"separation_lod": separation[None]}
    if not is_contrast:
        arguments = {
            "separation_lod": separation[None, None],
            "wavelength_nm": domain.wavelengths_nm[None, :, None],
        }
    curve_shape = np.broadcast_shapes(*(array.shape for array in arguments.values()))[1:]
    star_count = domain.is_observable.size
    batches = 1 + star_count * int(np.prod(curve_shape)) // _MAX_VALUES_AT_ONCE
    kept_values, kept_stars = [], []
    read: set[str] = set()
    for batch in np.array_split(np.arange(star_count), batches):
        columns = {name: column[batch] for name, column in domain.stars.items()}
        star = StarArgument(columns, 1 + len(curve_shape))
        values = function.call(arguments | {"star": star}, (batch.size, *curve_shape))
        is_wrong = ~_are_allowed(values) | (values > (1 if is_contrast else np.inf))
        if not (used := dict(arrays_read(star))):
            function.refuse_wrong(values, is_wrong, arguments)
            return _as_curves(values[:1], separation.size), batch[:1], set()
        read |= used.keys()
        must_work = domain.is_observable[batch].reshape(star.name.shape)
        quoted = {f"star.{name}": array for name, array in ({"name": star.name} | used).items()}
        function.refuse_wrong(values, is_wrong & must_work, arguments | quoted)
        values = _as_curves(
            np.broadcast_to(values, (batch.size, *values.shape[1:])), separation.size
        )
        works = np.broadcast_to(~is_wrong.reshape(len(is_wrong), -1).any(axis=1), batch.shape)
        kept_values.append(values[works])
        kept_stars.append(batch[works])
    return np.concatenate(kept_values), np.concatenate(kept_stars), read


def _as_curves(values: Floats, separation_count: int) -> Floats:
    """Give a function's values the axes (star, wavelength, separation), with every separation."""
    values = values.reshape(len(values), -1, values.shape[-1])
    return np.broadcast_to(values, (*values.shape[:2], separation_count))


def _one_curve_per_name(function: UserFunction, values: Floats, names: Any) -> tuple[Floats, Any]:
    """Return the curves and the names without repeats. One name must not have two curves."""
    distinct, first, inverse = np.unique(names, return_index=True, return_inverse=True)
    for star in np.flatnonzero(first[inverse] != np.arange(names.size)):
        if not np.allclose(values[star], values[first[inverse[star]]], rtol=_TOLERANCE, atol=0):
            raise function.fault(
                f"gives '{names[star]}' two different curves, because the swept catalogues "
                "disagree about that star. Run them as separate studies, or make the function "
                "depend on `star.v_mag` alone."
            )
    return values[first], distinct


def occurrence_table(
    function: UserFunction,
    sma_edges: Floats,
    size_edges: Floats,
    types: Sequence[str],
    is_mass: bool,
) -> str:
    """Tabulate an occurrence law f(sma_au, size, spectral_type) as planets per star in boxes.

    The function gives d²N/(d ln a d ln size). The boxes are the bins of the study's grid, whose
    edges are in AU, and in Earth radii or, with `is_mass`, Jupiter masses. So the grid loses
    nothing.
    """
    sma_edges = _at_most(sma_edges, _MAX_BOXES_PER_AXIS)
    size_edges = _at_most(size_edges, _MAX_BOXES // (sma_edges.size - 1))
    point = np.arange(_LATTICE_POINTS)

    def points_within(edges: Floats, order: Ints) -> Floats:
        """Return points spread evenly in the logarithm, with axes (bin, point)."""
        fraction = (order + 0.5) / _LATTICE_POINTS
        return np.asarray(edges[:-1, None] * (edges[1:] / edges[:-1])[:, None] ** fraction)

    size_name = "mass_jupiter" if is_mass else "radius_earth"
    # The axes are (type, size bin, orbit bin, point).
    arguments = {
        "sma_au": points_within(sma_edges, point)[None, None],
        size_name: points_within(size_edges, point * _LATTICE_STRIDE % point.size)[None, :, None],
        "spectral_type": np.array(types).reshape(-1, 1, 1, 1),
    }
    density = function.call(arguments, np.broadcast_shapes(*(a.shape for a in arguments.values())))
    function.refuse_wrong(density, ~_are_allowed(density), arguments)
    rate = density.mean(axis=-1) * np.outer(np.diff(np.log(size_edges)), np.diff(np.log(sma_edges)))

    stem, unit = ("mass", "mjup") if is_mass else ("radius", "earth")
    columns = {
        f"{stem}_min ({unit})": size_edges[:-1, None],
        f"{stem}_max ({unit})": size_edges[1:, None],
        "sma_min (au)": sma_edges[:-1],
        "sma_max (au)": sma_edges[1:],
    }
    if np.all(rate == rate[0]):  # the table then holds for stars of any type
        return _as_csv(columns | {"rate (ratio)": rate[0]})
    return _as_csv(
        {"spectral_type": np.array(types)[:, None, None]} | columns | {"rate (ratio)": rate}
    )


def _at_most(edges: Floats, bin_count: int) -> Floats:
    """Return some of the `edges`, with the first and the last, that leave at most so many bins."""
    stride = -(-(edges.size - 1) // bin_count)  # rounded up
    return np.append(edges[:-1:stride], edges[-1])


def _are_allowed(values: Floats) -> Bools:
    """Return a mask of the values that are finite and not negative."""
    return np.asarray(np.isfinite(values) & (values >= 0))


def _rows_to_keep(x: Floats, curves: Floats, allowed_error: Floats | float) -> Ints:
    """Return the indices of `x` between which straight lines follow all the (curve, x) `curves`.

    This is the algorithm of Douglas and Peucker: a stretch is split at its worst point, until no
    error exceeds `allowed_error`, which broadcasts with `curves`.
    """
    by_row = np.ascontiguousarray(curves.T)
    per_error = 1 / np.maximum(np.broadcast_to(allowed_error, curves.shape).T, 1e-300)
    kept = {0, x.size - 1}
    stretches = [(0, x.size - 1)]
    while stretches:
        first, last = stretches.pop()
        if last - first < 2:
            continue
        between = slice(first + 1, last)
        fraction = (x[between, None] - x[first]) / (x[last] - x[first])
        error = by_row[first] + fraction * (by_row[last] - by_row[first]) - by_row[between]
        worst_error = (np.abs(error) * per_error[between]).max(axis=1)
        if worst_error.max() > 1:
            kept.add(worst := first + 1 + int(worst_error.argmax()))
            stretches += [(first, worst), (worst, last)]
    return np.array(sorted(kept))


def _as_csv(columns: Mapping[str, Any]) -> str:
    """Write arrays that broadcast together as a CSV table, with a row for each element."""

    def texts(array: Any, digits: int) -> Iterable[str]:
        """Format an array's own elements, and then repeat them to the table's length."""
        cells = [c if isinstance(c, str) else f"{c:.{digits}g}" for c in array.ravel().tolist()]
        return np.broadcast_to(np.array(cells, object).reshape(array.shape), shape).ravel()

    shape = np.broadcast_shapes(*(array.shape for array in columns.values()))
    *axes, values = columns.values()
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(columns)
    # The axes keep enough digits for their ends to match the working angles and the grid.
    writer.writerows(zip(*(texts(axis, 13) for axis in axes), texts(values, 6), strict=True))
    return text.getvalue()
