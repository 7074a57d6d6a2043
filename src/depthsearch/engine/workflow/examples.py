"""The example configurations, for a user who has no checkout."""

from pathlib import Path

from depthsearch.engine.workflow.locations import PAPER_CONFIG
from depthsearch.errors import InputError

_FOLDER = PAPER_CONFIG.parent
EXAMPLES = {
    "paper" if file == PAPER_CONFIG else file.stem: file for file in sorted(_FOLDER.glob("*.yaml"))
}


def copy_example(name: str, target: Path) -> list[Path]:
    """Copy an example, and beside it the files that it names. Nothing is overwritten."""
    from depthsearch.io.datasets.atomic import write_text

    text = EXAMPLES[name].read_text(encoding="utf-8")
    copies = {target: text}
    for file in sorted(_FOLDER.glob("*/*")):
        if (path := file.relative_to(_FOLDER).as_posix()) in text:
            copies[target.parent / path] = file.read_text(encoding="utf-8")
    for copy, content in copies.items():  # two examples may share a file
        if copy.exists() and (copy.is_dir() or copy.read_bytes() != content.encode()):
            raise InputError(f"{copy}: it exists already. Use another folder.")
    for copy, content in copies.items():
        write_text(copy, content)
    return list(copies)
