"""Reduce a yield input package's images to curves against separation.

docs/method-instruments.md lists the steps, under "Yield input packages". A PSF is the image of a
planet at one offset from the star.
"""

import math
import re
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple

import numpy as np

from depthsearch.errors import counted
from depthsearch.method.instruments.images import (
    EnlargedImage,
    OpenField,
    PixelPosition,
    Wedges,
    brightest_position,
    find_dark_cells,
    fraction_of_ring,
    wedge_at,
)
from depthsearch.method.readers.coronagraphs.package.files import (
    FitsFile,
    open_fits,
    unpack_package,
)
from depthsearch.numerics.units import Floats, Ints

_EDGE_LOD = 2.0
"""A PSF within this many λ/D of the image's edge is cut off, and is not used."""
_FINE_PIXEL_LOD = 0.05
"""PSFs are enlarged until their pixels are at most this wide, in λ/D."""
_MAX_IMAGE_SUM = 1.001
"""The most that an image may sum to: all of the light, and some rounding error."""
_MAX_TRANSMISSION = 1.2
"""The greatest transmission that is accepted, which is the same as in a table."""
_TELESCOPE_CARDS = ("D", "OBSCURED", "LAMBDA", "MINLAM", "MAXLAM", "TMULDET", "TMULCHAR")
"""The header keywords for the telescope, the band and the factors on integration times."""


class CoreRule(NamedTuple):
    """The rule that decides which pixels of a planet's image are its core."""

    threshold: float
    """The core is the pixels above this fraction of the peak, unless `radius_lod` is set."""
    radius_lod: float | None
    """The radius of a circular core in λ/D; None to use `threshold`."""

    def __str__(self) -> str:
        """Describe the rule for the user, with the key that sets it."""
        if self.radius_lod:
            return f"a circle of radius {self.radius_lod:g} λ/D (core_radius_lod)"
        return f"the pixels above {self.threshold:g} of the peak (core_threshold)"


class ReducedPackage(NamedTuple):
    """A yield input package as curves, all at the same separations."""

    separation_lod: Floats
    """The separations from the star, in λ/D."""
    core_throughput: Floats
    """The fraction of a planet's light that lands in its core, at each separation."""
    core_area_lod2: Floats
    """The area of the core in (λ/D)², at each separation."""
    occulter_transmission: Floats
    """The fraction of extended light that is transmitted, at each separation."""
    diameters_lod: Floats
    """The stellar diameters in λ/D for which the starlight was simulated, rising."""
    contrast: Floats
    """The raw contrast in the core, as (diameter, separation)."""
    telescope: dict[str, float]
    """The numbers that the headers give for the telescope, the band and the time factors."""
    contents: str
    """A description of the package's size and images, for the user."""
    remarks: dict[str, str]
    """The text of each remark for the user, with its note's code. JSON can store this form."""
    dark_fraction: float
    """The fraction of a ring round the star that is open and dark."""


def reduce_package(path: str, rule: CoreRule) -> ReducedPackage:
    """Read the package at `path` and measure its images, with `rule` for a planet's core."""
    with unpack_package(path) as files, ExitStack() as stack:
        psfs, offset_list, star_images, diameter_list, sky = (
            stack.enter_context(open_fits(file)) for file in files.values()
        )
        if sky.count > 1:
            sky.refuse(f"expected one image, and it has {sky.count}")
        offsets = _read_offsets(offset_list, psfs)
        diameters = _read_diameters(diameter_list, star_images)
        pixel = psfs.pixel_lod
        sky_wedges = _measure_sky(sky)
        field = OpenField.from_sky(sky_wedges)
        separation, throughput, area = _measure_cores(psfs, offsets, offset_list, rule, field)

        # Find the dark hole in the image of the smallest star.
        order = np.argsort(diameters)
        starlight = [
            Wedges.measure(_read_light_image(star_images, index), star_images.centre)
            for index in order
        ]
        ring_radii = _ring_radii(len(starlight[0].light), star_images)
        is_working = np.interp(ring_radii, separation, throughput, right=0) > throughput.max() / 2
        is_dark = find_dark_cells(starlight[0], field.is_wedge_open, is_working)

        # Put a row in the middle of each ring that all the images cover, and where planets have
        # light.
        max_separation = min(
            sky.pixel_lod * field.is_ring_open.size, star_images.pixel_lod * ring_radii.size
        )
        rows = (np.arange(math.floor(max_separation / pixel + 1e-9)) + 0.5) * pixel
        rows = rows[(rows >= separation[0]) & (rows <= np.hypot(*offsets.T).max())]
        rows = rows[np.interp(rows, separation, throughput) > 0]
        # Drop the rows beyond the field stop. Keep those behind the central mask that have
        # starlight.
        is_shut = _interpolate_rings(rows, field.is_ring_open.astype(float), sky) < 1 - 1e-9
        has_starlight = _interpolate_rings(rows, starlight[0].ring_means(), star_images) > 0
        is_behind_mask = has_starlight & (rows < rows[~is_shut].max(initial=0))
        rows = rows[~is_shut | is_behind_mask]
        if rows.size < 2:
            offset_list.refuse(
                "the PSFs that have any light span less than two pixels where the sky is seen"
            )
        # The contrast is the starlight in a core's area, over the core throughput.
        throughput, area = (np.interp(rows, separation, curve) for curve in (throughput, area))
        per_pixel = [
            _interpolate_rings(rows, wedges.ring_means(is_dark), star_images)
            for wedges in starlight
        ]
        per_lod2 = np.array(per_pixel) / star_images.pixel_lod**2

        remarks = _collect_remarks(psfs, star_images, sky, field, rows[-1])
        cards = [(key, file.card(key)) for file in (star_images, psfs) for key in _TELESCOPE_CARDS]
        height, width = psfs.shape[-2:]
        megabytes = sum(file.path.stat().st_size for file in files.values()) / 1e6
        return ReducedPackage(
            separation_lod=rows,
            core_throughput=throughput,
            core_area_lod2=area,
            occulter_transmission=_interpolate_rings(
                rows, sky_wedges.ring_means(field.is_wedge_open), sky
            ),
            diameters_lod=diameters[order],
            contrast=per_lod2 * area / throughput,
            telescope={key: value for key, value in cards if value is not None},
            contents=(
                f"{megabytes:,.1f} MB: {counted(psfs.count, 'PSF')} of {width} × {height} pixels, "
                f"each {pixel:g} λ/D wide, and {counted(star_images.count, 'stellar diameter')}"
            ),
            remarks=remarks,
            dark_fraction=fraction_of_ring(is_dark, is_working),
        )


def _collect_remarks(
    psfs: FitsFile, star_images: FitsFile, sky: FitsFile, field: OpenField, outer_lod: float
) -> dict[str, str]:
    """Return the text of each remark on how a package was read, with its note's code.

    `outer_lod` is the greatest separation of the package's curves, in λ/D.
    """
    remarks = {}
    for file in (psfs, star_images, sky):
        if not file.states_centre:
            text = (
                f"{Path(file.name).name} lacks XCENTER or YCENTER, so the star is taken to be in "
                "the middle."
            )
            remarks[text] = "package_centre_assumed"
    if not field.is_ring_open[-1]:
        text = f"a field stop hides the sky beyond {outer_lod:g} λ/D, so the curves end there."
        remarks[text] = "package_field_stop"
    if re.search(r"\d", star_file := Path(star_images.name).name):
        remarks[f"the star's light is that of {star_file}."] = "package_starlight_file"
    return remarks


def _ring_radii(ring_count: int, file: FitsFile) -> Floats:
    """Return the mid-radius, in λ/D, of each one-pixel annulus around the star in a FITS image."""
    return (np.arange(ring_count) + 0.5) * file.pixel_lod


def _interpolate_rings(rows: Floats, ring_values: Floats, file: FitsFile) -> Floats:
    """Interpolate one value for each ring of a file's image to the separations `rows`, in λ/D."""
    return np.interp(rows, _ring_radii(ring_values.size, file), ring_values)


def _measure_sky(sky: FitsFile) -> Wedges:
    """Read and check the image of the transmission of extended light, and sum it in wedges."""
    image = sky.image(0)
    if image.max() > _MAX_TRANSMISSION:
        sky.refuse(f"a transmission cannot be over 1, and it reaches {image.max():.3g}")
    if not image.any():
        sky.refuse("it lets no light through anywhere")
    return Wedges.measure(image, sky.centre)


def _read_light_image(file: FitsFile, index: int) -> Floats:
    """Read an image of a star or planet, and refuse one that holds more than all of the light."""
    image = file.image(index)
    if image.sum() > _MAX_IMAGE_SUM:
        file.refuse(
            f"{file.title(index)} sums to {image.sum():.4g}. A pixel must hold its part of the "
            "light on the primary mirror, so no image can sum to more than 1."
        )
    return image


def _read_diameters(diameter_list: FitsFile, star_images: FitsFile) -> Floats:
    """Read the stellar diameter, in λ/D, of each of the star's images."""
    diameters = diameter_list.numbers().ravel()
    if diameters.size != star_images.count:
        diameter_list.refuse(
            f"it has {counted(diameters.size, 'diameter')}, and {Path(star_images.name).name} has "
            f"{counted(star_images.count, 'image')}"
        )
    if diameters.min() < 0 or np.unique(diameters).size < diameters.size:
        diameter_list.refuse("a diameter is negative or repeated")
    return diameters


def _read_offsets(offset_list: FitsFile, psfs: FitsFile) -> Floats:
    """Read each PSF's offset from the star as (PSF, 2): x and y in λ/D.

    The file may hold one distance along an axis for each PSF, or x and y in either order of axes.
    """
    values = np.atleast_1d(offset_list.numbers().squeeze())
    count = psfs.count
    if values.shape == (count,):
        return np.outer(values, _offset_direction(values, psfs))
    if layouts := [layout for layout in (values, values.T) if layout.shape == (count, 2)]:
        if len(layouts) == 1:
            return layouts[0]
        # A 2 × 2 array could be read either way, so take the way that matches the images.
        peaks = np.array([_peak_lod(psfs.image(index), psfs) for index in range(count)])
        return min(layouts, key=lambda layout: float(np.abs(layout - peaks).sum()))
    offset_list.refuse(
        f"it has {' × '.join(map(str, values.shape))} offsets, and {Path(psfs.name).name} has "
        f"{counted(count, 'PSF')}. Each PSF needs an offset along one axis, or an x and a y."
    )


def _offset_direction(offsets: Floats, psfs: FitsFile) -> Floats:
    """Return the unit vector (x, y) of the image axis along which the offsets move the planet.

    `offsets` is a plain list, with one distance for each image in `psfs` and no direction. The
    direction is found from where the images peak.
    """
    # About eight PSFs suffice. Bright ones count most, since the mask moves the peaks that it dims.
    step = max(psfs.count // 8, 1)
    images = map(psfs.image, range(0, psfs.count, step))
    weighted_peaks = [image.max() * _peak_lod(image, psfs) for image in images]
    trend = offsets[::step] @ np.array(weighted_peaks)
    axis = int(np.argmax(np.abs(trend)))
    return np.eye(2)[axis] * (np.sign(trend[axis]) or 1)


def _peak_lod(image: Floats, psfs: FitsFile) -> Floats:
    """Return the offset (x, y) of a PSF's brightest pixel from the star, in λ/D."""
    return np.subtract(brightest_position(image), psfs.centre) * psfs.pixel_lod


def _measure_cores(
    psfs: FitsFile, offsets: Floats, offset_list: FitsFile, rule: CoreRule, field: OpenField
) -> Floats:
    """Measure the PSFs' cores, and average those that lie at the same separation.

    The result is (3, separation): the separation in λ/D, the core throughput, and the core area in
    (λ/D)². `offsets` is (PSF, 2), in λ/D.
    """
    pixel, (height, width) = psfs.pixel_lod, psfs.shape[-2:]
    positions = np.add(psfs.centre, offsets / pixel)
    to_edge = np.minimum(positions, (width, height) - positions).min(axis=1) * pixel
    kept = np.flatnonzero(to_edge > _EDGE_LOD)
    if not kept.size:
        offset_list.refuse(f"no offset lies over {_EDGE_LOD:g} λ/D inside the edge of the images")
    # Use only the PSFs in the open part of the field, if at least two are there.
    in_the_open = kept[field.is_wedge_open[wedge_at(*offsets[kept].T)]]
    kept = in_the_open if in_the_open.size > 1 else kept
    zoom = math.ceil(pixel / _FINE_PIXEL_LOD - 1e-9)
    cores, peaks, heights = [], [], []
    for index in range(psfs.count):
        image = _read_light_image(psfs, index)  # even an unused PSF is checked
        if index not in kept:
            continue
        enlarged = EnlargedImage(image, zoom)
        if rule.radius_lod:
            cores.append(
                enlarged.core_within(rule.radius_lod / pixel, PixelPosition(*positions[index]))
            )
        else:
            cores.append(enlarged.core_above(rule.threshold))
        peaks.append(_peak_lod(image, psfs))
        heights.append(image.max())
    _check_offsets(offset_list, kept, offsets[kept], np.array(peaks), np.array(heights), pixel)

    light, area = np.array(cores).T
    separation, group = np.unique(np.hypot(*offsets[kept].T).round(6), return_inverse=True)
    throughput = np.bincount(group, light) / np.bincount(group)
    # A core without light has no meaningful area, so its area is interpolated from the others.
    lit_count = np.bincount(group, light > 0)
    if not lit_count.any():
        psfs.refuse("its images hold no light")
    areas = (
        np.bincount(group, area * (light > 0))[lit_count > 0] / lit_count[lit_count > 0] * pixel**2
    )
    return np.array(
        [separation, throughput, np.interp(separation, separation[lit_count > 0], areas)]
    )


def _check_offsets(
    offset_list: FitsFile,
    kept: Ints,
    offsets: Floats,
    peaks: Floats,
    heights: Floats,
    pixel_lod: float,
) -> None:
    """Refuse offsets that do not match the images, as when they are in another unit or order.

    `kept` holds the indices of the PSFs in use. `offsets` and `peaks` are their stated and observed
    (PSF, 2) positions in λ/D, and `heights` are their brightest pixels. Only bright PSFs are
    judged, since the mask moves the peaks that it dims.
    """
    tolerance_lod = 1 + pixel_lod + 0.05 * np.hypot(*offsets.T)
    is_astray = (np.hypot(*(peaks - offsets).T) > tolerance_lod) & (heights > heights.max() / 2)
    if is_astray.any():
        index = int(np.argmax(is_astray))
        stated, seen = (
            f"({position[index, 0]:.3g}, {position[index, 1]:.3g})" for position in (offsets, peaks)
        )
        offset_list.refuse(
            f"its offsets do not match the PSFs. Number {kept[index] + 1} is at {stated} λ/D, but "
            f"with a PIXSCALE of {pixel_lod:g} that image peaks at {seen}."
        )
