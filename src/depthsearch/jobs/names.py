"""Users' text as parts of paths."""

import hashlib
import re
from collections import Counter
from collections.abc import Sequence
from typing import Any

from depthsearch.errors import InputError
from depthsearch.scenarios.labels import describe

_MAX_NAME_BYTES = 240


def slugs(labels: Sequence[Any]) -> list[str]:
    """Labels that any file system, shell and scheduler takes, and that differ in more than case.

    A label gains a hash if it had to be changed, or if only its case sets it apart.
    """
    texts = [label if isinstance(label, str) else describe(label) for label in labels]
    uses = Counter(text.casefold() for text in texts)

    def slug(text: str) -> str:
        safe = re.sub(r"[^A-Za-z0-9._+-]+", "-", text)[:40]
        if safe == text and uses[text.casefold()] == 1:
            return safe
        return f"{safe.strip('-')}-{hashlib.sha256(text.encode()).hexdigest()[:6]}"

    return list(map(slug, texts))


def results_folder(name: str) -> str:
    """A run's folder. What would leave it, or what Snakemake would expand, is %-encoded."""
    unsafe = r"^[.\s]|\s$|[/\\{}%]|<(?=[a-z][a-z0-9_]*>)"
    folder = re.sub(unsafe, lambda found: f"%{ord(found[0]):02X}", name)
    if len(folder.encode()) > _MAX_NAME_BYTES:
        raise InputError(f"name: it is too long for a folder, at over {_MAX_NAME_BYTES} bytes")
    return f"results/{folder}"
