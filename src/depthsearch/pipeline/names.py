"""Users' text as parts of paths."""

import hashlib
import re
from typing import Any

from depthsearch.config.sweep import describe


def slug(label: Any) -> str:
    """A label that any file system, shell and scheduler takes. A changed one gains a hash."""
    text = label if isinstance(label, str) else describe(label)
    safe = re.sub(r"[^A-Za-z0-9._+-]+", "-", text)[:40]
    return (
        safe
        if safe == text
        else f"{safe.strip('-')}-{hashlib.sha256(text.encode()).hexdigest()[:6]}"
    )


def folder_name(name: str) -> str:
    """A run's name as one folder. Only what would leave it, or read as a wildcard, is encoded."""
    return re.sub(r"^[.\s]|\s$|[/\\{}%]", lambda found: f"%{ord(found[0]):02X}", name)
