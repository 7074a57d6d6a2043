"""A finished survey's stars and limits, as a selection."""

from dataclasses import replace
from itertools import islice

import numpy as np

from depthsearch.method.depth.visibility import Curves
from depthsearch.method.selection.merit import TypicalPlanet
from depthsearch.method.selection.selection import as_selection
from depthsearch.surveys.limits import FinishedSurvey, Observation, SkyLimit
from depthsearch.surveys.results import FinishedSelection, LimitImages
from depthsearch.surveys.sky_geometry import field_share

_MAX_IMAGES, _IMAGE_SIDE = 12, 160


def take_finished_survey(survey: FinishedSurvey, planet: TypicalPlanet) -> FinishedSelection:
    """Every star is a target already, and has no time."""
    stars, (separation, by_band) = survey.stars, survey.curves
    limit, ends = np.fmin.reduce(by_band), separation
    if separation.ndim > 1:
        ends = np.column_stack([separation[:, 0], np.nanmax(separation, axis=1)])
    metrics = planet.metrics(stars, ends, np.nanmin(limit, axis=1))
    days, everyone = np.full(len(stars), np.nan), np.ones(len(stars), dtype=bool)
    curves, share = Curves(stars.distance, separation, limit), field_share(survey.field_deg)
    result = as_selection(stars, days, everyone, curves, metrics, days)
    return FinishedSelection(
        **vars(replace(result, totals=replace(result.totals, days_used=np.nan))),
        field_share=share if share < 1 else None,
        needs_limits=bool(survey.needs_sky.any()) or None,
        images=_images(survey),
    )


def _images(survey: FinishedSurvey) -> LimitImages | None:
    """The first few maps or one-sided fields, as depth will see them."""
    is_shared = len(survey.looks) < len(survey.stars)
    uneven = (
        (_title(survey, "Every star" if is_shared else name, looks, at), look)
        for star, (name, looks) in enumerate(zip(survey.stars.name, survey.looks, strict=False))
        if survey.is_uneven(star)
        for at, look in enumerate(looks)
    )
    titles, reaches, images = [], [], []
    for title, look in islice(uneven, _MAX_IMAGES):
        limit = SkyLimit(look, survey.field_deg)
        offsets = limit.outer * np.linspace(-1, 1, 2 * _IMAGE_SIDE + 1, dtype=np.float32)[1::2]
        west, north = np.meshgrid(offsets.astype(np.float32), offsets.astype(np.float32))
        titles.append(title)
        reaches.append(limit.outer)
        images.append(np.nan_to_num(limit.at(north, -west), posinf=np.nan))
    if not images:
        return None
    names = np.array(titles, dtype=object)
    return LimitImages(np.arange(len(images)), names, np.array(reaches), np.array(images))


def _title(survey: FinishedSurvey, star: str, looks: list[Observation], at: int) -> str:
    parts = [star]
    if survey.bands > 1:
        parts.append(survey.models[looks[at].band].band)
    in_band = [place for place, look in enumerate(looks) if look.band == looks[at].band]
    if len(in_band) > 1:
        parts.append(f"epoch {in_band.index(at) + 1}")
    return ", ".join(parts)
