"""Hashes of the package's own code, so that editing it reruns the jobs that it could change."""

import hashlib
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).parents[1]

Code = tuple[str, ...]
"""Patterns of files in the package. A job also depends on the module of its product."""
SCIENCE: Code = (
    "**/*.py",
    "data/*.json",
    "data/star_names.csv",
)
TABLES: Code = ("**/*.py", "*/page/*.*")
FIGURES: Code = ("**/*.py", "report/figures/*.mplstyle")


def code_attributes() -> dict[str, str]:
    """What a dataset records of the code that made its numbers."""
    return {"code_hash": code_version((*SCIENCE, "products/flight.py"))}


@cache
def code_version(code: Code) -> str:
    digest = hashlib.sha256()
    for pattern in code:
        digest.update(_hash_of(pattern))
    return digest.hexdigest()[:12]


@cache
def _hash_of(pattern: str) -> bytes:
    digest = hashlib.sha256()
    for file in sorted(PACKAGE.glob(pattern)):
        digest.update(file.read_bytes())
    return digest.digest()
