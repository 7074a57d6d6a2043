"""Where the workflow's files are, in a checkout and in an installed package alike."""

from pathlib import Path

PACKAGE = Path(__file__).parents[2]
ROOT = PACKAGE / "bundle" if (PACKAGE / "bundle").is_dir() else PACKAGE.parents[2]
PAPER_CONFIG = ROOT / "config" / "config.yaml"
CONFIG_VARIABLE = "DEPTHSEARCH_CONFIG"
"""How `depthsearch run` names its file, which Snakemake could not read in every encoding."""
