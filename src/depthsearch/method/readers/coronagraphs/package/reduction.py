"""Reduce a package's images to curves against separation. docs/method.md gives the steps."""

import math
import re
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple

import numpy as np

from depthsearch.errors import counted
from depthsearch.method.instruments.images import Enlarged, Place, Wedges, brightest_place, wedge_at
from depthsearch.method.readers.coronagraphs.package.dark_hole import (
    Field,
    dark_cells,
    share_of_ring,
)
from depthsearch.method.readers.coronagraphs.package.files import unpacked
from depthsearch.method.readers.coronagraphs.package.images import FitsFile, opened
from depthsearch.numerics.units import Floats, Ints

_EDGE_LOD = 2.0  # nearer to the edge than this, a planet's image is cut
_FINE_PIXEL_LOD = 0.05
_MOST_LIGHT = 1.001  # all of it, and rounding
_MOST_TRANSMISSION = 1.2  # as for tables
_TELESCOPE_CARDS = ("D", "OBSCURED", "LAMBDA", "MINLAM", "MAXLAM", "TMULDET", "TMULCHAR")


class CoreRule(NamedTuple):
    threshold: float
    radius_lod: float | None

    def __str__(self) -> str:
        if self.radius_lod:
            return f"a circle of radius {self.radius_lod:g} λ/D (core_radius_lod)"
        return f"the pixels above {self.threshold:g} of the peak (core_threshold)"


class Reduced(NamedTuple):
    """A package as curves, all on the same rows."""

    separation_lod: Floats
    core_throughput: Floats
    core_area_lod2: Floats
    occulter_transmission: Floats
    diameters_lod: Floats
    """The stellar diameters, rising."""
    contrast: Floats
    """(diameter, row)."""
    telescope: dict[str, float]
    """What its headers say of the telescope, the band and the time that it takes."""
    contents: str
    notes: list[str]
    dark_share: float
    """The part of a ring that is open and dark."""


def reduce_package(path: str, rule: CoreRule) -> Reduced:
    with unpacked(path) as files, ExitStack() as stack:
        psfs, offset_list, stars, diameter_list, sky = (
            stack.enter_context(opened(file)) for file in files.values()
        )
        if sky.count > 1:
            sky.refuse(f"expected one image, and it has {sky.count}")
        offsets = _offsets(offset_list, psfs)
        diameters = _diameters(diameter_list, stars)
        pixel = psfs.pixel_lod
        sky_wedges = _sky_wedges(sky)
        field = Field.of(sky_wedges)
        separation, throughput, area = _cores(psfs, offsets, offset_list, rule, field)

        order = np.argsort(diameters)
        starlight = [Wedges.of(_light(stars, at), stars.centre) for at in order]
        middles = _middles(len(starlight[0].light), stars)
        is_working = np.interp(middles, separation, throughput, right=0) > throughput.max() / 2
        is_dark = dark_cells(starlight[0], field.is_wedge_open, is_working)

        last_ring = min(sky.pixel_lod * field.is_ring_open.size, stars.pixel_lod * middles.size)
        rows = (np.arange(math.floor(last_ring / pixel + 1e-9)) + 0.5) * pixel
        rows = rows[(rows >= separation[0]) & (rows <= np.hypot(*offsets.T).max())]
        rows = rows[np.interp(rows, separation, throughput) > 0]
        is_shut = _on_rows(rows, field.is_ring_open.astype(float), sky) < 1 - 1e-9
        has_starlight = _on_rows(rows, starlight[0].ring_means(), stars) > 0
        is_behind_mask = has_starlight & (rows < rows[~is_shut].max(initial=0))
        rows = rows[~is_shut | is_behind_mask]
        if rows.size < 2:
            offset_list.refuse(
                "the PSFs that have any light span less than two pixels where the sky is seen"
            )
        throughput, area = (np.interp(rows, separation, each) for each in (throughput, area))
        in_a_pixel = [_on_rows(rows, each.ring_means(is_dark), stars) for each in starlight]
        per_lod2 = np.array(in_a_pixel) / stars.pixel_lod**2

        notes = [
            f"{Path(file.name).name} lacks XCENTER or YCENTER, so the star is taken to be in "
            "the middle."
            for file in (psfs, stars, sky)
            if not file.states_centre
        ]
        if not field.is_ring_open[-1]:
            notes.append(f"a field stop hides the sky beyond {rows[-1]:g} λ/D, where it ends.")
        if re.search(r"\d", Path(stars.name).name):
            notes.append(f"the star's light is that of {Path(stars.name).name}.")
        cards = [(key, file.card(key)) for file in (stars, psfs) for key in _TELESCOPE_CARDS]
        height, width = psfs.shape[-2:]
        megabytes = sum(file.path.stat().st_size for file in files.values()) / 1e6
        return Reduced(
            separation_lod=rows,
            core_throughput=throughput,
            core_area_lod2=area,
            occulter_transmission=_on_rows(rows, sky_wedges.ring_means(field.is_wedge_open), sky),
            diameters_lod=diameters[order],
            contrast=per_lod2 * area / throughput,
            telescope={key: value for key, value in cards if value is not None},
            contents=(
                f"{megabytes:,.1f} MB: {counted(psfs.count, 'PSF')} of {width} × {height} pixels, "
                f"each {pixel:g} λ/D wide, and {counted(stars.count, 'stellar diameter')}"
            ),
            notes=notes,
            dark_share=share_of_ring(is_dark, is_working),
        )


def _middles(rings: int, file: FitsFile) -> Floats:
    return (np.arange(rings) + 0.5) * file.pixel_lod


def _on_rows(rows: Floats, rings: Floats, file: FitsFile) -> Floats:
    return np.interp(rows, _middles(rings.size, file), rings)


def _sky_wedges(sky: FitsFile) -> Wedges:
    image = sky.image(0)
    if image.max() > _MOST_TRANSMISSION:
        sky.refuse(f"a transmission cannot be over 1, and it reaches {image.max():.3g}")
    if not image.any():
        sky.refuse("it lets no light through anywhere")
    return Wedges.of(image, sky.centre)


def _light(file: FitsFile, place: int) -> Floats:
    image = file.image(place)
    if image.sum() > _MOST_LIGHT:
        file.refuse(
            f"{file.title(place)} sums to {image.sum():.4g}. A pixel must hold its part of the "
            "light on the primary mirror, so no image can sum to more than 1."
        )
    return image


def _diameters(listed: FitsFile, stars: FitsFile) -> Floats:
    diameters = listed.numbers().ravel()
    if diameters.size != stars.count:
        listed.refuse(
            f"it has {counted(diameters.size, 'diameter')}, and {Path(stars.name).name} has "
            f"{counted(stars.count, 'image')}"
        )
    if diameters.min() < 0 or np.unique(diameters).size < diameters.size:
        listed.refuse("a diameter is negative or repeated")
    return diameters


def _offsets(listed: FitsFile, psfs: FitsFile) -> Floats:
    """(PSF, 2): x and y in λ/D."""
    values = np.atleast_1d(listed.numbers().squeeze())
    count = psfs.count
    if values.shape == (count,):
        return np.outer(values, _direction(values, psfs))
    if layouts := [each for each in (values, values.T) if each.shape == (count, 2)]:
        if len(layouts) == 1:
            return layouts[0]
        peaks = np.array([_peak_lod(psfs.image(at), psfs) for at in range(count)])
        return min(layouts, key=lambda each: float(np.abs(each - peaks).sum()))  # it is 2 × 2
    listed.refuse(
        f"it has {' × '.join(map(str, values.shape))} offsets, and {Path(psfs.name).name} has "
        f"{counted(count, 'PSF')}. Each PSF needs an offset along one axis, or an x and a y."
    )


def _direction(offsets: Floats, psfs: FitsFile) -> Floats:
    """The axis along which a plain list of offsets moves the planet, as a step in x and y."""
    step = max(psfs.count // 8, 1)
    images = map(psfs.image, range(0, psfs.count, step))
    pulls = [image.max() * _peak_lod(image, psfs) for image in images]
    pull = offsets[::step] @ np.array(pulls)
    axis = int(np.argmax(np.abs(pull)))
    return np.eye(2)[axis] * (np.sign(pull[axis]) or 1)


def _peak_lod(image: Floats, psfs: FitsFile) -> Floats:
    return np.subtract(brightest_place(image), psfs.centre) * psfs.pixel_lod


def _cores(
    psfs: FitsFile, offsets: Floats, listed: FitsFile, rule: CoreRule, field: Field
) -> Floats:
    """(3, separation): each separation, with the mean throughput and area of its cores."""
    pixel, (height, width) = psfs.pixel_lod, psfs.shape[-2:]
    places = np.add(psfs.centre, offsets / pixel)
    to_edge = np.minimum(places, (width, height) - places).min(axis=1) * pixel
    kept = np.flatnonzero(to_edge > _EDGE_LOD)
    if not kept.size:
        listed.refuse(f"no offset lies over {_EDGE_LOD:g} λ/D inside the edge of the images")
    in_the_open = kept[field.is_wedge_open[wedge_at(*offsets[kept].T)]]
    kept = in_the_open if in_the_open.size > 1 else kept
    zoom = math.ceil(pixel / _FINE_PIXEL_LOD - 1e-9)
    cores, peaks, heights = [], [], []
    for at in range(psfs.count):
        image = _light(psfs, at)  # which checks those that are dropped too
        if at not in kept:
            continue
        enlarged = Enlarged(image, zoom)
        if rule.radius_lod:
            cores.append(enlarged.core_within(rule.radius_lod / pixel, Place(*places[at])))
        else:
            cores.append(enlarged.core_above(rule.threshold))
        peaks.append(_peak_lod(image, psfs))
        heights.append(image.max())
    _check_offsets(listed, kept, offsets[kept], np.array(peaks), np.array(heights), pixel)

    light, area = np.array(cores).T
    separation, group = np.unique(np.hypot(*offsets[kept].T).round(6), return_inverse=True)
    throughput = np.bincount(group, light) / np.bincount(group)
    lit = np.bincount(group, light > 0)
    if not lit.any():
        psfs.refuse("its images hold no light")
    areas = np.bincount(group, area * (light > 0))[lit > 0] / lit[lit > 0] * pixel**2
    return np.array([separation, throughput, np.interp(separation, separation[lit > 0], areas)])


def _check_offsets(
    listed: FitsFile, kept: Ints, offsets: Floats, peaks: Floats, heights: Floats, pixel: float
) -> None:
    """Refuse offsets in another unit or order. The mask moves the peaks that it dims."""
    allowed = 1 + pixel + 0.05 * np.hypot(*offsets.T)
    is_astray = (np.hypot(*(peaks - offsets).T) > allowed) & (heights > heights.max() / 2)
    if is_astray.any():
        at = int(np.argmax(is_astray))
        stated, seen = (f"({each[at, 0]:.3g}, {each[at, 1]:.3g})" for each in (offsets, peaks))
        listed.refuse(
            f"its offsets do not match the PSFs. Number {kept[at] + 1} is at {stated} λ/D, but "
            f"with a PIXSCALE of {pixel:g} that image peaks at {seen}."
        )
