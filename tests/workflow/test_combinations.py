"""Random keys, designs and goals go through the store to the tables and the page.

They are drawn from the keys' and the products' declarations, so that new ones join unasked. Each
number must be the one that Python gives for its scenario alone.
"""

import csv
import json
import math
import random
import re
from pathlib import Path

import pandas as pd
import pytest
import yaml

import depthsearch as ds
from depthsearch.config.study import STUDIES
from depthsearch.io.configuration import load_sweep
from depthsearch.jobs.steps import TableStep
from depthsearch.method.reporting.columns import OF_A_REGION, OF_A_STEP, region_prefix, step_prefix
from depthsearch.report.columns import names_of
from depthsearch.scenarios.keys import KEYS, NUMERIC, SECTION_OF
from depthsearch.scenarios.numeric import uncertain_names
from depthsearch.scenarios.scenario import study_of
from depthsearch.summary.tables.columns import COLUMNS
from depthsearch.summary.tables.layout import lines_of
from depthsearch.summary.tables.results import read_results
from tests.helpers import check_sweep
from tests.schedule_rules import check_rules
from tests.studies import KINDS, changes, study_files
from tests.workflow.in_process import plan_run, run_job

QUICK, ALL = 15, 180
AWKWARD_REGIONS = ["total", "total", "converged", "near {by}", "region_total"]
AFTER_SELECTION = [
    name for name, key in KEYS.items() if any(use.stage != "count rates" for use in key.uses)
]


def draw_configuration(rng, kind):
    keys = dict(KINDS[kind])
    base = ds.Scenario(**keys)
    others = changes(base)
    others["occurrence"] = rng.choice(["sag13", "kepler_like", "rates.csv", None])
    others["regions"] = [{"name": rng.choice(AWKWARD_REGIONS), "sma_au": [1, 4]}]
    if rng.random() < 0.3:
        others["regions"][0]["detected"] = 1

    # Features meet in the keys that add results. Those of the count rates only move numbers.
    usable = [
        name for name in KEYS if any(study_of(base) in use.studies for use in KEYS[name].uses)
    ]
    features = [name for name in usable if name in AFTER_SELECTION and name not in NUMERIC]
    spreads = [name for name in usable if KEYS[name].is_spread]
    likely = [name for name in ("regions", "occurrence", rng.choice(spreads)) if rng.random() < 0.5]
    drawn = list(dict.fromkeys([*likely, *rng.sample(features, 3), *rng.sample(usable, 3)]))
    rng.shuffle(drawn)

    sweep = {}
    if rng.random() < 0.7:
        numbers = [name for name in drawn if name in NUMERIC and base[name]]
        name = rng.choice(numbers or drawn)
        drawn.remove(name)
        sweep[name] = [keys.pop(name, None) or _plain(base[name]), others[name]]
    if rng.random() < 0.6:
        designs = {"Plain": {}, "Total": {name: others[name] for name in drawn[:2]}}
        if rng.random() < 0.5:
            mark = rng.choice([mark.key for study in STUDIES for mark in study.marks])
            designs["Of another kind"] = {mark: others[mark]}
        sweep[rng.choice(["design", "near_frequency"])] = designs
        drawn = drawn[2:]
    keys |= {name: others[name] for name in drawn}

    configuration = {"preset": keys.pop("preset", None), "sweep": sweep}
    for name, value in keys.items():
        configuration.setdefault(SECTION_OF[name], {})[name] = value
    configuration["batch"] = [axis for axis in sweep if rng.random() < 0.5]
    if rng.random() < 0.6:
        configuration["goal"] = rng.choice([0.2, 1, 3])
        configuration["confidence"] = rng.choice([None, 0.5, [0.1, 0.9]])
    if rng.random() < 0.2:
        configuration["sensitivity"] = [rng.choice([name for name in usable if name in NUMERIC])]
    return configuration


def _plain(value):
    return json.loads(json.dumps(value, default=lambda given: given.model_dump()))


def write_a_study(seed):
    """The first that is drawn and not refused. Any other error fails the test.

    Zeros would agree with anything, so few studies that find nothing are taken.
    """
    rng = random.Random(seed)
    kind = list(KINDS)[seed % len(KINDS)]
    for _ in range(200):
        Path("study.yaml").write_text(
            yaml.safe_dump(draw_configuration(rng, kind), sort_keys=False)
        )
        try:
            sweep = load_sweep(["study.yaml"])
            check_sweep(sweep)
        except ds.InputError:
            continue
        if ds.run_scenario(sweep.scenario({})).total_detections != 0 or rng.random() < 0.15:
            return
    pytest.fail(f"every study of the kind {kind} was refused")


def same(ours, theirs, rel=1e-9):
    ours = math.nan if ours in ("", None) else float(ours)
    return ours == pytest.approx(float(theirs), rel=rel, abs=1e-12, nan_ok=True)


def check_row(row, found, axes):
    """Every column that is a variable of the scenario's own dataset, and each region's."""
    for name in names_of(COLUMNS):
        if name == "count_covers":
            assert row.get(name, "") == (found[name].item() if name in found else "")
        elif name in found and not (name == "sampling_error" and found[name].isnull()):
            assert same(row.get(name), found[name]), name
    for region in found.region.values if "region" in found else ():
        own = found.sel(region=region)
        for name in names_of(OF_A_REGION):
            variable = f"region_{name.removeprefix('occurrence_')}"
            if variable in own:
                assert same(row.get(region_prefix(region, axes) + name), own[variable]), variable
    for step in found.spectrum_step.values if "spectrum_step" in found else ():
        for name in names_of(OF_A_STEP):
            ours = row[step_prefix(step, axes) + name]
            assert same(ours, found[f"step_{name}"].sel(spectrum_step=step)), name
    if "image_days" in found:
        parts = ("image_days", "image_overhead_days", "follow_up_days", "spectrum_days")
        assert same(sum(float(row.get(name) or 0) for name in parts), found.days_used)


def read_rows(path):
    with path.open(encoding="utf-8") as file:
        reader = csv.DictReader(file)
        assert len(set(reader.fieldnames)) == len(reader.fieldnames), reader.fieldnames
        return list(reader)


@pytest.mark.parametrize(
    "seed",
    [
        pytest.param(n, marks=[pytest.mark.slow, pytest.mark.combination] if n >= QUICK else [])
        for n in range(ALL)
    ],
)
def test_tables_and_the_page_give_what_python_gives(seed, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    study_files(tmp_path)
    write_a_study(seed)
    print(Path("study.yaml").read_text())
    run = plan_run("study.yaml")
    tables = [step for step in run.graph.default_steps if isinstance(step, TableStep)]
    for output in [*(step.files[0] for step in tables), "index.html"]:
        run_job(run, output)

    html = (run.folder / "index.html").read_text(encoding="utf-8")
    page = json.loads(re.search(r'id="data">(.*?)</script>', html, re.DOTALL)[1])
    markdown = (run.folder / "table.md").read_text(encoding="utf-8")
    rows = read_rows(run.folder / "table.csv")
    totals = {name: texts for _, lines in page["totals"] for name, _, _, texts in lines}
    scenarios = ds.load_scenarios("study.yaml")
    assert len(rows) == len(scenarios)
    for at, (row, scenario) in enumerate(zip(rows, scenarios, strict=True)):
        found = ds.run_scenario(scenario)
        check_row(row, found, run.sweep.axes)
        assert same(page["counts"][at], found.get("count_mean", math.nan), rel=1e-4)
        assert totals["total_targets"][at] == str(found.total_targets.item())
        if found.total_detections > 0:
            printed = totals["total_detections"][at]
            assert same(printed, found.total_detections, rel=0.05) and printed in markdown
        is_listed = found.selected | (found.get("star_known", 0) > 0)
        assert len(page["targets"]["lists"][at]) == is_listed.sum()
        check_calendar(run, at, scenario, found)

    results = read_results(run.folder / "summary.nc")
    in_markdown = [column for lines in lines_of(results).values() for column in lines.values()]
    assert set(totals) == {
        column.name for column in in_markdown if any(map(column.text, results.rows.values()))
    }
    for step in tables:
        for file, columns in step.columns.items():
            check_headings(run.folder / file, columns, run.sweep)
    check_other_tables(run)


def check_calendar(run, at, scenario, found):
    """One scenario's lists agree with its totals, and keep the calendar's rules."""

    def listed(file):
        table = pd.read_csv(run.folder / file)
        for axis, place in list(run.sweep.indices())[at].items():
            label = run.sweep.labels[axis][place]
            cells = pd.read_csv(run.folder / file, dtype=str, keep_default_na=False)[axis]
            table = table[(cells == str(label))[table.index]]
        return table

    if found.get("scheduled_days", 0) > 0:
        pieces = listed("schedule.csv")
        check_rules(pieces, scenario)
        assert pieces.duration_days.sum() <= found.scheduled_days + 1e-6
    if "flown_mean" in found:
        missions = listed("missions.csv")
        assert len(missions) == scenario["simulated_missions"]
        assert same(missions.spectra.fillna(missions.confirmed).mean(), found.flown_mean)
        check_rules(listed("mission_log.csv"), scenario)
    if "programme_detections" in found:
        assert same(listed("programme.csv").chance.sum(), found.programme_detections)


def check_headings(path, columns, sweep):
    """Each is declared, or is that of a key, a region or a step, and none is repeated."""
    headings = path.read_text(encoding="utf-8").partition("\n")[0]
    (headings,) = csv.reader([headings])
    declared = {*names_of(columns), *(column.if_swept for column in columns), *sweep.axes}
    declared |= {f"variance_share_{key}" for key in uncertain_names(sweep)}
    endings = tuple(f"_{name}" for name in names_of([*OF_A_REGION, *OF_A_STEP]))
    assert len(set(headings)) == len(headings)
    assert all(name in declared or name.endswith(endings) for name in headings), headings


def check_other_tables(run):
    def stored(name):
        return pd.read_csv(run.folder / name)

    summary = ds.run_sweep("study.yaml", progress=False)
    assert same(stored("targets.csv").detections.sum(), summary.total_detections.sum(), rel=1e-4)
    for name in {"spectra", "image_days", "follow_up_days"} & set(stored("targets.csv")):
        total = summary["total_spectra" if name == "spectra" else name]
        assert same(stored("targets.csv")[name].sum(), total.sum(), rel=1e-4), name
    if "requirements.csv" in run.jobs:
        ours, theirs = stored("requirements.csv"), ds.requirements(summary)
        assert list(ours.bound) == list(theirs.bound)
        assert all(map(same, ours.value, theirs.value))
    if "sensitivity.csv" in run.jobs:
        ours, theirs = stored("sensitivity.csv"), ds.sensitivity("study.yaml", progress=False)
        assert len(ours) == len(theirs) and all(map(same, ours.exponent, theirs.exponent))
    if "known_planets.csv" in run.jobs:
        theirs = ds.known_planets("study.yaml", progress=False)
        assert same(stored("known_planets.csv").best_chance.sum(), theirs.best_chance.sum(), 1e-4)
