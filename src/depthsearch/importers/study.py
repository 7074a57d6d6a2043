"""Read another tool's input file, and write the equivalent configuration."""

import os
from pathlib import Path

from depthsearch.config.encoding import read_text
from depthsearch.errors import InputError
from depthsearch.importers.ayo import translate_ayo
from depthsearch.importers.exosims import translate_exosims
from depthsearch.importers.plausibility import check_physics
from depthsearch.importers.translation import printable
from depthsearch.io.datasets.atomic import write_text
from depthsearch.notes import Note

_MAX_BYTES = 1_000_000
"""Size of the largest file that is imported."""


def import_study(source: Path, target: Path) -> tuple[list[Path], list[Note]]:
    """Translate the AYO or EXOSIMS file ``source`` into the configuration ``target``.

    Returns the paths of the files that were written, and the warnings. Nothing is overwritten.
    """
    text = read_text(source, _MAX_BYTES)
    is_json = source.suffix.lower() == ".json" or text.lstrip().startswith(("{", "["))
    translate = translate_exosims if is_json else translate_ayo
    try:
        translation = translate(text, source, target)
    except InputError as error:
        raise InputError(printable(f"{source}: {error}")) from None
    check_physics(translation)

    files = {target: translation.text(), **translation.extra_files}
    for path in filter(os.path.lexists, files):
        raise InputError(f"{path}: it exists already. Give the configuration another name.")
    for path in reversed(files):  # so that no configuration lacks its files
        write_text(path, files[path])
    return list(files), translation.warnings
