"""Read a finished survey's limits from one file, or from all the files that fit a path.

A path may hold the placeholders {star}, {filter} and {epoch}, whose values then label each file.
"""

import math
from contextlib import suppress
from pathlib import Path

from depthsearch.errors import InputError, joined
from depthsearch.io.tables.cell_values import parse_date
from depthsearch.io.tables.many_files import merge_file_notes
from depthsearch.io.tables.table import cache_until_changed
from depthsearch.method.stars.star_names import name_key
from depthsearch.scenarios.files import OF_LIMITS, matches
from depthsearch.surveys.keys import LimitsFile
from depthsearch.surveys.readers.limits.columns import parse_epochs
from depthsearch.surveys.readers.limits.curves import read_curves
from depthsearch.surveys.readers.limits.maps import read_image, read_map
from depthsearch.surveys.readers.limits.records import EpochLimits, FileLimits, LimitsContext


def load_limits(source: LimitsFile, context: LimitsContext) -> FileLimits:
    """Read the file that the key `limits` names, or combine all the files that fit its path."""
    placeholders = [placeholder for placeholder in OF_LIMITS if placeholder in source.path]
    if not placeholders:
        return _read_file_cached(source, context)
    labels_by_path = matches(source.path, OF_LIMITS)
    if not labels_by_path:
        raise InputError(
            f"{source.path}: no file has this name with anything for {joined(placeholders)}"
        )
    by_path = {
        path: _read_file_cached(source.model_copy(update={"path": path}), context)
        for path in labels_by_path
    }
    example = {limits.is_in_mass: path for path, limits in by_path.items()}
    if len(example) > 1:
        raise InputError(f"{example[True]}: it holds masses, but {example[False]} holds contrasts")

    epoch_labels = sorted({labels.get("epoch", "") for labels in labels_by_path.values()})
    day_of_label = dict(zip(epoch_labels, parse_epochs(epoch_labels).tolist(), strict=True))
    epochs = []
    for path, limits in by_path.items():
        labels = labels_by_path[path]
        if "star" in labels and len({name_key(epoch.star) for epoch in limits.epochs}) > 1:
            raise InputError(f"{path}: it is named for one star, but holds several")
        epochs += [_with_path_labels(epoch, labels, day_of_label) for epoch in limits.epochs]

    first, *others = by_path.values()
    unused_by_all = {
        key: reason
        for key, reason in first.unused_keys.items()
        if all(key in other.unused_keys for other in others)
    }
    notes_by_path = ((path, limits.notes) for path, limits in by_path.items())
    return first._replace(
        epochs=epochs,
        notes=merge_file_notes(Path(source.path).name, notes_by_path),
        unused_keys=unused_by_all,
        unclear_magnitudes=max(limits.unclear_magnitudes for limits in by_path.values()),
    )


def holds_maps(source: LimitsFile) -> bool:
    """Return whether the first file of some limits is a map.

    A file that cannot be read gives False here, and is refused later by `load_limits`.
    """
    with suppress(InputError):
        for path in matches(source.path, OF_LIMITS) if "{" in source.path else [source.path]:
            return read_image(source.model_copy(update={"path": path})) is not None
    return False


def _with_path_labels(
    epoch: EpochLimits, labels: dict[str, str], day_of_label: dict[str, float]
) -> EpochLimits:
    """Give an epoch the star, filter and date that its path's ``labels`` name.

    A date inside the file is kept, unless the path holds a full calendar date.
    """
    label = labels.get("epoch", "")
    day = day_of_label[label] if math.isnan(epoch.day) or parse_date(label) else epoch.day
    star = labels.get("star", epoch.star)
    band = labels.get("filter", epoch.filter)
    return epoch._replace(star=star, filter=band, day=day)


def _read_file(source: LimitsFile, context: LimitsContext) -> FileLimits:
    """Read one file of limits: as a map if it holds an image, and otherwise as a table."""
    if picture := read_image(source):
        return read_map(source, picture, context)
    return read_curves(source, context)


_read_file_cached = cache_until_changed(_read_file, size=1024)
"""`_read_file`, cached until the file changes. The cache is large, for a file for each star."""
