"""Which files are moved out of a results folder, and which are left."""

import json

import pytest

from depthsearch.engine.workflow.receipts import (
    log_name,
    recorded_fingerprint,
    set_aside_outdated,
    write_receipt,
)
from depthsearch.io.configuration import load_sweep
from tests.conftest import ROOT
from tests.helpers import graph_of


@pytest.fixture
def folder(write, tmp_path):
    for first, *more in (["a/x.nc"], ["b.png", "b.pdf"], ["c.csv"]):
        for name in (first, *more):
            write(f"study/{name}", name)
        write_receipt(tmp_path / "study", [first, *more], "old")
    write("study/logs/a/x.nc.log", "log")
    return tmp_path / "study"


def files(folder):
    names = (path.relative_to(folder) for path in folder.rglob("*") if path.is_file())
    return {str(path) for path in names if ".receipts" not in path.parts}


def moved(folder):
    return [files(dated) for dated in sorted(folder.with_name("study.outdated").iterdir())]


def test_outdated_files_move_with_their_logs_and_current_ones_stay(folder):
    (message,) = set_aside_outdated(folder, {"c.csv": "old", "b.png": "new"}.get, ["c.csv"])
    assert "Moved 4 files" in message and "study.outdated/" in message
    assert files(folder) == {"c.csv"} and not (folder / "a").exists()
    assert moved(folder) == [{"a/x.nc", "logs/a/x.nc.log", "b.png", "b.pdf"}]
    assert (recorded_fingerprint(folder, "c.csv"), recorded_fingerprint(folder, "b.png")) == (
        "old",
        None,
    )
    assert list(set_aside_outdated(folder, {}.get, [])) and moved(folder)[1] == {"c.csv"}


def test_a_users_files_stay_unless_they_would_be_overwritten(folder, write):
    mine = {"a/copy.nc", "notes.txt", "logs/mine.log", "b.png"}
    for name in (*mine, "c.csv", "d.md"):
        write(f"study/{name}", "mine")
    messages = list(set_aside_outdated(folder, {"c.csv": "old"}.get, ["c.csv", "d.md"]))
    assert files(folder) == mine and "changed by hand: b.png" in messages[1]
    assert moved(folder) == [{"a/x.nc", "logs/a/x.nc.log", "b.pdf", "c.csv", "d.md"}]


@pytest.mark.parametrize("example", ["config", "habitable_worlds", "young_stars"])
def test_no_two_outputs_share_a_log(example):
    outputs = graph_of(load_sweep([ROOT / "config" / f"{example}.yaml"])).jobs
    logs = {log_name(output).casefold() for output in outputs}
    assert {"targets.nc", "targets.csv"} <= outputs.keys()
    assert len(logs) == len(outputs) and not logs & outputs.keys()


def test_logs_without_their_outputs_extension_are_set_aside(folder, write):
    """Version 1.0 named them so. The job for failed.nc left a log but no receipt."""
    for path in (folder / ".receipts").rglob("*.json"):
        receipt = json.loads(path.read_text())
        del receipt["log"]
        path.write_text(json.dumps(receipt))
    (folder / "logs/a/x.nc.log").rename(folder / "logs/a/x.log")
    for name in ("b", "failed", "mine"):
        write(f"study/logs/{name}.log", "log")
    assert list(set_aside_outdated(folder, {"failed.nc": "new"}.get, ["failed.nc"]))
    assert files(folder) == {"logs/mine.log"}
    assert {"logs/a/x.log", "logs/b.log", "logs/failed.log"} <= moved(folder)[0]


def test_the_results_of_version_1_are_known_by_their_logs(write, tmp_path):
    for name in ("figures/trends.png", "figures/trends.pdf", "figures/mine.png"):
        write(f"study/{name}", "")
    write("study/logs/plot_sweep/trends.log", "Wrote results/study/figures/trends.png in 2.99 s.\n")
    assert list(set_aside_outdated(tmp_path / "study", {}.get, []))
    assert files(tmp_path / "study") == {"figures/mine.png"}
