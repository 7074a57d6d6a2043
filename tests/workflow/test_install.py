"""Installed outside the checkout, the command runs the same workflow."""

import re
import shutil
import subprocess
import sys

import pandas as pd
import pytest

from depthsearch import run_scenario
from tests.conftest import ROOT

pytestmark = pytest.mark.install


def call(*words, cwd=ROOT):
    done = subprocess.run(list(map(str, words)), cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def environment(tmp_path_factory):
    """A new environment. The first install brings in the declared dependencies and no others."""
    folder = tmp_path_factory.mktemp("environment")
    call(sys.executable, "-m", "venv", folder)
    yield folder / "bin"
    shutil.rmtree(folder)


@pytest.mark.parametrize("origin", ["wheel", "git"])
def test_init_check_and_run(environment, tmp_path, origin):
    source = f"git+{ROOT.as_uri()}"
    if origin == "wheel":
        call(sys.executable, "-m", "build", "--outdir", tmp_path / "dist")
        (source,) = tmp_path.glob("dist/*.whl")
    call(environment / "pip", "uninstall", "--yes", "depthsearch", cwd=tmp_path)
    call(environment / "pip", "install", "--constraint", ROOT / "envs/constraints.txt", source)
    command = environment / "depthsearch"
    call(command, "init", cwd=tmp_path)
    assert "6 scenarios" in call(command, "check", "study.yaml", cwd=tmp_path)
    assert "18 scenarios" in call(command, "check", cwd=tmp_path)
    call(command, "init", "--example", "young_stars", cwd=tmp_path)
    assert "All is in order" in call(command, "check", "young_stars.yaml", cwd=tmp_path)
    call(command, "run", "study.yaml", cwd=tmp_path)
    table = pd.read_csv(tmp_path / "results/study/table.csv")
    assert table.total_detections[0] == pytest.approx(run_scenario().total_detections.item(), 1e-12)
    assert (tmp_path / "results/study/figures/depth.pdf").exists()


def test_make_installs_the_test_tools_only_for_tests():
    def installs(target):
        commands = call("make", "--dry-run", "--always-make", target)
        return " ".join(re.findall("pip install.*", commands))

    for target in ("run", "paper"):
        assert "envs/requirements.txt" in installs(target) and "[dev" not in installs(target)
    for target in ("test", "test-slow", "test-install", "lint"):
        assert "[dev]" in installs(target)
    pinned = re.findall(r"(?m)^[\w-]+", (ROOT / "envs/requirements.txt").read_text())
    assert "snakemake" in pinned
    assert not {"pytest", "playwright", "mypy", "ruff", "pyarrow"} & set(pinned)
