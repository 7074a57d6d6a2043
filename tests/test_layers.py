"""The shape of the package: which folder may import which."""

import ast
import subprocess
import sys

import pytest

from depthsearch.capabilities import CAPABILITIES
from depthsearch.jobs.code import PACKAGE

SHARED = [
    "capabilities",
    "errors",
    "notes",
    "numerics",
    "config",
    "scenarios",
    "io",
    "report",
    "jobs",
]
FOLDERS = [*SHARED, *CAPABILITIES, "importers", "engine", "archive", "api"]


def imports_in(folder):
    """Each import in a folder or module, even within a function, with the file that has it."""
    for file in [*PACKAGE.glob(f"{folder}.py"), *(PACKAGE / folder).rglob("*.py")]:
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from ((file, alias.name) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                yield from ((file, f"{node.module}.{alias.name}") for alias in node.names)


def test_every_folder_has_its_place():
    folders = {file.parent.name for file in PACKAGE.glob("*/__init__.py")}
    assert folders <= set(FOLDERS)


@pytest.mark.parametrize("folder", FOLDERS)
def test_a_folder_imports_only_those_before_it(folder):
    """So the paper's method, the first capability, imports no other."""
    later = tuple(f"depthsearch.{name}." for name in FOLDERS[FOLDERS.index(folder) + 1 :])
    upward = [(file.name, name) for file, name in imports_in(folder) if name.startswith(later)]
    if folder == "scenarios":  # it assembles Scenario from the declarations of keys
        upward = [(file, name) for file, name in upward if name.split(".")[2] != "keys"]
    assert upward == []
    assert CAPABILITIES[0] == "method"


@pytest.mark.parametrize("folder", [name for name in FOLDERS if name != "engine"])
def test_only_the_engine_knows_snakemake(folder):
    assert [name for _, name in imports_in(folder) if name.startswith("snakemake")] == []


@pytest.mark.parametrize(
    "folder",
    ["numerics"]
    + [
        f"method/{name}"
        for name in ["stars", "instruments", "populations", "selection", "depth", "convolution"]
    ],
)
def test_the_methods_science_opens_no_file_and_sees_no_configuration(folder):
    barred = ("pydantic", "yaml", "xarray", "netCDF4", "depthsearch.io", "depthsearch.scenarios")
    assert [name for _, name in imports_in(folder) if name.startswith(barred)] == []


def test_a_default_job_imports_nothing_slow():
    code = """
import sys
import depthsearch.engine.workflow.declared
import depthsearch.engine.workflow.script
from depthsearch.scenarios.sweep import Sweep
from depthsearch.method.stages import chain_of
from depthsearch.jobs.stages import run_stages
list(run_stages(chain_of(Sweep()), Sweep()))
print(*sys.modules)
"""
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert "numpy" in loaded and not loaded & {"xarray", "pandas", "scipy", "astropy", "matplotlib"}
