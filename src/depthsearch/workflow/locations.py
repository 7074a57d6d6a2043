"""Where the workflow's files are, in a checkout and in an installed package alike."""

import hashlib
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).parents[1]
ROOT = PACKAGE / "bundle" if (PACKAGE / "bundle").is_dir() else PACKAGE.parents[1]
PAPER_CONFIG = ROOT / "config" / "config.yaml"
CONFIG_VARIABLE = "DEPTHSEARCH_CONFIG"
"""How `depthsearch run` names its file, which Snakemake could not read in every encoding."""

_SCIENCE = (
    *("kernels", "model", "stages/**", "tables/**", "inputs/**", "store"),
    *("data/*.json", "data/star_names.csv", "config/sensitivity.py"),
    *("pipeline/stages.py", "pipeline/selection.py", "pipeline/distribution.py"),
    *("pipeline/known_planets.py", "pipeline/sensitivity.py"),
)
_CODE = {
    "science": (*_SCIENCE, "paper/*published*.py"),
    "studies": (*_SCIENCE, "paper", "densities.py"),
    "tables": (
        "report",
        "report/tables",
        "paper/printed*.py",
        "paper/findings.py",
        "config/keys",
    ),
    "page": ("report/page/*.*",),
    "figures": (
        "report",
        "report/plots",
        "report/plots/*.mplstyle",
        "paper/plots",
        "config/keys",
    ),
}


@cache
def code_version(*kinds: str) -> str:
    """A hash of the code that does some kinds of work, so that editing it reruns their jobs."""
    digest = hashlib.sha256()
    for kind in kinds:
        for part in _CODE[kind]:
            pattern = part if "." in part else f"{part}/*.py"
            for file in sorted(PACKAGE.glob(pattern)):
                digest.update(file.read_bytes())
    return digest.hexdigest()[:12]
