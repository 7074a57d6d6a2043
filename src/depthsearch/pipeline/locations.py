"""Where the workflow's files are, in a checkout and in an installed package alike."""

import hashlib
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).parents[1]
ROOT = PACKAGE / "bundle" if (PACKAGE / "bundle").is_dir() else PACKAGE.parents[1]
PAPER_CONFIG = ROOT / "config" / "config.yaml"
CONFIG_VARIABLE = "DEPTHSEARCH_CONFIG"
"""How `depthsearch run` names its file, which Snakemake could not read in every encoding."""

SCIENCE = ("kernels", "model", "inputs", "stages", "store", "paper/as_published.py")


@cache
def code_version(*parts: str) -> str:
    """A hash of some of the package's folders and files, so that editing them reruns their jobs."""
    digest = hashlib.sha256()
    for part in (PACKAGE / name for name in parts):
        for file in sorted(part.glob("*.*")) if part.is_dir() else [part]:
            if file.suffix in (".py", ".mplstyle"):
                digest.update(file.read_bytes())
    return digest.hexdigest()[:12]
