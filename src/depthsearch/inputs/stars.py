"""A scenario's stars: its catalogue, through its filters."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from depthsearch.config.encoding import read_text
from depthsearch.config.keys import StarSettings
from depthsearch.config.values import as_source
from depthsearch.inputs import catalog
from depthsearch.kernels.photometry import V_BAND_NM
from depthsearch.model.stars import Stars, filter_stars


def load_stars(
    settings: StarSettings, wavelength_nm: float | None, surveyed: list[str] | None = None
) -> tuple[Stars, list[str]]:
    """The stars that pass, and what became of the others.

    Stars need magnitudes only if they are to be timed at a wavelength. ``surveyed`` names the
    stars of a finished survey.
    """
    is_filtered = surveyed is None and settings.include is None
    needs = {
        catalog.SPECTRAL_TYPE: is_filtered and settings.spectral_types != "all",
        catalog.V_MAG: wavelength_nm is not None,
        catalog.COLOUR: wavelength_nm not in (None, V_BAND_NM),
    }
    needed = frozenset(quantity for quantity, is_needed in needs.items() if is_needed)
    stars, table = catalog.read_catalog(as_source(settings.catalog), needed)
    notes = list(table.notes)
    listed = None if surveyed is None else stars.named(surveyed, "limits")
    if settings.include is not None:
        included = stars.named(_names(settings.include), "include")
        listed = included if listed is None else listed & included
    if listed is None and settings.exclude_binaries and not stars.binary.any():
        notes.append("The catalogue marks no star as binary, so exclude_binaries removes none.")

    filters = {"excluded by name": stars.named(_names(settings.exclude or ()), "exclude")}
    types = () if settings.spectral_types == "all" else settings.spectral_types
    if listed is not None:  # stars that are named skip the filters on type and companions
        filters["not listed by name"] = ~listed
    if listed is None and types:
        filters[f"not of type {', '.join(types)}"] = ~np.isin(stars.spectral_type, types)
    if listed is None and (classes := settings.luminosity_classes) != "all":
        reason = f"not of luminosity class {', '.join(classes)}"
        filters[reason] = ~np.isin(stars.luminosity_class, classes)
    if listed is None and settings.exclude_binaries:
        filters["binary"] = stars.binary
    filters["without a distance"] = np.isnan(stars.distance)
    if catalog.V_MAG in needed:
        filters["without a V magnitude"] = np.isnan(stars.v_mag)
    if catalog.COLOUR in needed:
        filters["without a B−V colour"] = np.isnan(stars.b_minus_v)
    kept, report = filter_stars(stars, filters)
    return replace(kept, listed_types=types), [report, *notes]


def _names(given: tuple[str, ...] | str) -> list[str]:
    if not isinstance(given, str):
        return list(given)
    lines = (line.strip().strip('"') for line in read_text(Path(given)).split("\n"))
    return [line for line in lines if line and not line.startswith("#")]
