"""A finished survey's limits, from one file or from all that fit a path."""

import math
from contextlib import suppress
from pathlib import Path

from depthsearch.config.survey_values import LimitsFile
from depthsearch.errors import InputError, joined
from depthsearch.io.tables.cache import until_changed
from depthsearch.io.tables.dates import iso_day
from depthsearch.io.tables.many import merged_notes
from depthsearch.method.stars.star_names import name_key
from depthsearch.scenarios.files import OF_LIMITS, matches
from depthsearch.surveys.readers.limits.curves import read_curves
from depthsearch.surveys.readers.limits.epochs import days_of
from depthsearch.surveys.readers.limits.maps import picture_in, read_map
from depthsearch.surveys.readers.limits.observed import Limits, Observed, Setting


def load_limits(source: LimitsFile, given: Setting) -> Limits:
    if not (placeholders := [each for each in OF_LIMITS if each in source.path]):
        return _read(source, given)
    if not (files := matches(source.path, OF_LIMITS)):
        raise InputError(
            f"{source.path}: no file has this name with anything for {joined(placeholders)}"
        )
    read = {path: _read(source.model_copy(update={"path": path}), given) for path in files}
    kinds = {own.is_in_mass: path for path, own in read.items()}
    if len(kinds) > 1:
        raise InputError(f"{kinds[True]}: it holds masses, but {kinds[False]} holds contrasts")
    labels = sorted({parts.get("epoch", "") for parts in files.values()})
    days = dict(zip(labels, days_of(labels).tolist(), strict=True))
    observed = []
    for path, own in read.items():
        if "star" in files[path] and len({name_key(each.star) for each in own.observed}) > 1:
            raise InputError(f"{path}: it is named for one star, but holds several")
        observed += [_as_named(each, files[path], days) for each in own.observed]
    first, *others = read.values()
    unused = {
        k: why for k, why in first.unused_keys.items() if all(k in o.unused_keys for o in others)
    }
    notes = merged_notes(Path(source.path).name, ((path, own.notes) for path, own in read.items()))
    unclear = max(own.unclear_magnitudes for own in read.values())
    return first._replace(
        observed=observed, notes=notes, unused_keys=unused, unclear_magnitudes=unclear
    )


def holds_maps(source: LimitsFile) -> bool:
    """Whether its first file is a map. One that cannot be read is refused later."""
    with suppress(InputError):
        for path in matches(source.path, OF_LIMITS) if "{" in source.path else [source.path]:
            return picture_in(source.model_copy(update={"path": path})) is not None
    return False


def _as_named(observed: Observed, parts: dict[str, str], days: dict[str, float]) -> Observed:
    """With what its path says. A file's own date yields only to a whole one in the path."""
    label = parts.get("epoch", "")
    day = days[label] if math.isnan(observed.day) or iso_day(label) else observed.day
    star = parts.get("star", observed.star)
    band = parts.get("filter", observed.filter)
    return observed._replace(star=star, filter=band, day=day)


def _read_file(source: LimitsFile, given: Setting) -> Limits:
    if picture := picture_in(source):
        return read_map(source, picture, given)
    return read_curves(source, given)


_read = until_changed(_read_file, size=1024)
