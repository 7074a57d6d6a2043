"""A configuration keeps its numbers. recorded.json holds what a spread of them gave.

Change a record only when its result was wrong, and say why in the commit.
"""

import json
from pathlib import Path

import numpy as np
import pytest

from depthsearch import run_scenario

RECORDS = json.loads(Path(__file__).with_name("recorded.json").read_text(encoding="utf-8"))


def digest(dataset):
    """Each numeric variable as one number, which changes if its values move or change places."""
    sums = {}
    for name, variable in dataset.variables.items():
        if variable.dtype.kind in "fib":
            values = np.nan_to_num(variable.values.astype(float), nan=-1).ravel()
            sums[name] = float(values @ np.linspace(1, 2, values.size))
    return sums


@pytest.mark.parametrize("name", RECORDS["scenarios"])
def test_a_recorded_scenario_gives_the_same_numbers(name, write, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for file, text in RECORDS["files"].items():
        write(file, text)
    keys, expected = RECORDS["scenarios"][name]["keys"], RECORDS["scenarios"][name]["digest"]
    found = digest(run_scenario(**keys))
    assert {name: found[name] for name in expected} == pytest.approx(expected, rel=1e-6, abs=0)
