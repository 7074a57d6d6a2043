"""A key's value as short text, and as a file would hold it."""

import re
from pathlib import PurePath
from typing import Any

from pydantic import BaseModel

from depthsearch.config.survey_values import Filters, PowerLaw, Subsample
from depthsearch.config.values import (
    AlbedoTable,
    Bands,
    Box,
    Design,
    DustLevels,
    KnownDust,
    Source,
    SpectrumStep,
)
from depthsearch.errors import abridge
from depthsearch.scenarios.designs import WholeDesign


def describe(value: Any) -> str:
    """A value as short text."""
    match value:
        case None | ():
            return "none"
        case bool():
            return str(value).lower()
        case float():
            return repr(value).removesuffix(".0")
        case ((str(), str()), *_):
            return abridge((" to ".join(window) for window in value), 3)
        case tuple():
            return ", ".join(map(describe, value))
        case WholeDesign():
            return value.label
        case Box() | SpectrumStep():
            return value.name
        case AlbedoTable():
            return f"{describe(value.values)} by {'radius' if value.radius_earth else 'orbit'}"
        case Bands(label=None, wavelength_nm=(only,)):
            return f"{describe(only)} nm"
        case Bands(wavelength_nm=each):
            return value.label or f"{describe(min(each))} to {describe(max(each))} nm"
        case DustLevels():
            return value.label or f"{describe(value.values)} zodis"
        case KnownDust():
            return (
                abridge(f"{name} {describe(level)}" for name, level in value.root.items()) or "none"
            )
        case Design(label=None, path="constant", contrast=contrast) if contrast:
            return f"contrast {describe(contrast)}"
        case Filters():
            return " and ".join(value.root) or "none"
        case Subsample():
            return value.label or _describe_subsample(value)
        case PowerLaw(beta=None):
            return value.label or f"α = {describe(value.alpha)}, peak {describe(value.peak_au)} au"
        case PowerLaw():
            return value.label or f"α = {describe(value.alpha)}, β = {describe(value.beta)}"
        case Source():
            return value.label or describe(value.path)
    return re.sub(r"_?\{\w+\}(mas)?", "", PurePath(str(value)).name) or str(value)


def _describe_subsample(cuts: Subsample) -> str:
    ranges = {"pc": cuts.distance_pc, "Myr": cuts.age_myr, "Suns": cuts.mass_sun}
    parts = [f"{ends[0]:g} to {ends[1]:g} {unit}" for unit, ends in ranges.items() if ends]
    return ", ".join([*(cuts.spectral_types or ()), *parts]) or "all"


def plain(value: Any) -> Any:
    """A value as YAML or JSON would hold it."""
    if isinstance(value, BaseModel):
        return value.model_dump(mode="json", exclude_defaults=True)
    return [plain(item) for item in value] if isinstance(value, tuple) else value


def labels_of(values: tuple[Any, ...]) -> list[Any]:
    """An axis as coordinates: numbers if all its values are, and else distinct texts."""
    if all(type(value) in (int, float) for value in values):
        return list(values)
    texts = [describe(value) for value in values]
    if len(set(texts)) == len(texts):
        return texts
    return [f"{text} ({place})" for place, text in enumerate(texts, 1)]
