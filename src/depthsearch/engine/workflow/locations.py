"""Paths of the Snakefile, profiles and examples, in a checkout or in an installed package."""

from pathlib import Path

PACKAGE = Path(__file__).parents[2]
"""The folder of the `depthsearch` package."""

ROOT = PACKAGE / "bundle" if (PACKAGE / "bundle").is_dir() else PACKAGE.parents[1]
"""The folder that holds the Snakefile: a wheel's `bundle/`, or else the top of the checkout."""

EXAMPLES_FOLDER = ROOT / "config"
"""The folder of example configurations. Their input files are in its subfolders."""

PAPER_CONFIG = EXAMPLES_FOLDER / "config.yaml"
"""The configuration of the paper's sweep, which runs when the user names no configuration."""

EXAMPLES = {
    "paper" if file == PAPER_CONFIG else file.stem: file
    for file in sorted(EXAMPLES_FOLDER.glob("*.yaml"))
}
"""Each example's configuration file, by the name that `depthsearch init --example` takes."""

CONFIG_VARIABLE = "DEPTHSEARCH_CONFIG"
"""The environment variable in which `depthsearch run` passes its configuration file's path.

Snakemake's `--configfile` is not used, because Snakemake cannot read a file in every encoding.
"""
