"""The shape of the package: what may import what, and what is public."""

import re
import subprocess
import sys

import pytest

import depthsearch
from depthsearch.engine.workflow.locations import PACKAGE, ROOT

LAYERS = [
    *("kernels", "model", "stages", "config", "tables", "inputs", "store", "importers"),
    *("report", "paper", "pipeline", "products", "workflow", "api"),
]


@pytest.mark.parametrize("layer", LAYERS)
def test_nothing_imports_upward_or_imports_snakemake(layer):
    text = "".join(file.read_text(encoding="utf-8") for file in (PACKAGE / layer).rglob("*.py"))
    imported = set(re.findall(r"^\s*(?:from|import) (?:depthsearch\.)?(\w+)", text, re.MULTILINE))
    assert not imported & {"snakemake", *LAYERS[LAYERS.index(layer) + 1 :]}
    if layer in LAYERS[:3]:
        assert not imported & {"pydantic", "yaml", "xarray", "netCDF4"}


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


def test_the_released_names_are_all_there():
    released = (
        "InputError Scenario c_g c_k compute_depth convolve_occurrence densities "
        "load_scenarios open_dataset run_scenario select_targets"
    )
    assert all(
        getattr(depthsearch, name) and name in depthsearch.__all__ for name in released.split()
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    "page",
    [f"docs/{name}.md" for name in ("python", "roman", "trade-studies", "flown-missions")]
    + ["README.md"],
)
def test_the_docs_python_runs(page, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "roman").symlink_to(ROOT / "config" / "roman")
    monkeypatch.setenv("MPLBACKEND", "agg")
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)
    exec("\n".join(blocks), {})
    assert re.search(r"\d\.\d", capsys.readouterr().out)
