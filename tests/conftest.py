import csv
import os
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from depthsearch import run_scenario

ROOT = Path(__file__).parents[1]


@pytest.fixture(scope="session")
def inputs():
    """Other people's real files, which the project may not hold."""
    folder = ROOT.parent / "shared" / "inputs"
    if not folder.is_dir():
        pytest.skip("needs the third-party input files in ../shared/inputs")
    return folder


@pytest.fixture(scope="session")
def reference(inputs):
    """Tables of results from other codes, which lie beside those files."""
    return inputs.parent / "reference"


@pytest.fixture
def write(tmp_path):
    """Write a file, and give its path as text."""

    def write(name, content, encoding="utf-8"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return str(path)

    return write


def with_hook(folder):
    """An environment in which every Python process loads the folder's `sitecustomize.py`."""
    paths = [str(folder), os.environ.get("PYTHONPATH")]
    return {"PYTHONPATH": os.pathsep.join(filter(None, paths))}


class Project:
    """A user's folder, in which the real command runs the real workflow."""

    def __init__(self, folder):
        self.folder = folder

    def configure(self, name="study", **sections):
        (self.folder / f"{name}.yaml").write_text(yaml.safe_dump(sections, sort_keys=False))
        return f"{name}.yaml"

    def start(self, *words, program="depthsearch", **options):
        return subprocess.Popen(
            [sys.executable, "-m", program, *map(str, words)],
            cwd=self.folder,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            env=os.environ | {"PYTHONDONTWRITEBYTECODE": ""} | options.pop("env", {}),
            **options,
        )

    def command(self, *words, fails=False, **options):
        process = self.start(*words, **options)
        output = process.communicate(timeout=1200)[0]
        assert (process.returncode != 0) == fails, output
        assert "Traceback" not in output, output
        return output

    def run(self, config="study.yaml", *targets, **options):
        return self.command("run", config, "--", *(targets or ["table"]), **options)

    def results(self, name="study"):
        return self.folder / "results" / name

    def detections(self, name="study"):
        with (self.results(name) / "table.csv").open() as table:
            return [float(row["total_detections"]) for row in csv.DictReader(table)]

    def stamps(self, name="study"):
        """When each result was written."""
        root = self.results(name)
        files = (f for f in root.rglob("*") if f.suffix in (".nc", ".csv", ".png", ".pdf"))
        return {str(file.relative_to(root)): file.stat().st_mtime_ns for file in files}

    def remade(self, *arguments, name="study"):
        """Run, and give the results that were written."""
        before = self.stamps(name)
        self.run(f"{name}.yaml", *arguments)
        return {file for file, time in self.stamps(name).items() if before.get(file) != time}


@pytest.fixture
def project(tmp_path):
    return Project(tmp_path)


def total(**keys):
    """What Python gives for these keys, to compare a workflow's result with."""
    return pytest.approx(run_scenario(**keys).total_detections.item(), rel=1e-12)
