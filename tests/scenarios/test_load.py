import json
import re
from pathlib import Path

import numpy as np
import pytest

from depthsearch import InputError, Scenario, load_scenarios, run_scenario
from depthsearch.engine.workflow.planning import describe_run
from depthsearch.io.configuration import load_sweep
from depthsearch.io.datasets.variables import VARIABLES
from depthsearch.jobs.paths import StagePaths
from depthsearch.method.stages import chain_of
from depthsearch.scenarios.keys import SECTION_OF, SECTIONS
from depthsearch.scenarios.load import sweep_from_plain, sweep_to_plain
from depthsearch.scenarios.reference import starting_file
from depthsearch.scenarios.sweep import Sweep
from tests.helpers import check_sweep, graph_of
from tools.write_reference import generated

ROOT = Path(__file__).parents[2]


def test_a_file_lists_only_what_differs_and_its_paths_are_its_own(write, tmp_path):
    text = (
        "stars:\ninstrument:\n  contrast: 1e-9\n  core_throughput: t.fits\nsweep:\n  "
        "coronagraph: [wfirst-hlc, {path: a/b.txt, contrast: c.txt}]\n"
    )
    sweep = load_sweep([write("deep/mine.yaml", text, "utf-16")])
    assert (sweep.name, list(sweep.axes), sweep.base["contrast"]) == ("mine", ["coronagraph"], 1e-9)
    design = sweep.axes["coronagraph"][1]
    paths = (sweep.base["core_throughput"], design.path, design.contrast)
    assert paths == tuple(str(tmp_path / "deep" / name) for name in ("t.fits", "a/b.txt", "c.txt"))
    assert sweep.labels == {"coronagraph": ["wfirst-hlc", "b.txt"]}


def test_overrides_given_as_text_are_coerced(write):
    sweep = load_sweep(
        [write("a.yaml", "survey: {snr: 7}")],
        {"survey": {"kappa": "2"}, "grid": {"sma_bins": "40"}},
    )
    assert (sweep.base["snr"], sweep.base["kappa"], sweep.base["sma_bins"]) == (7, 2, 40)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("survey: {snrr: 5}", "survey: unknown key 'snrr'. Did you mean 'snr'"),
        ("survey: {jitter_mas: 5}", "It belongs under 'instrument'"),
        ("snr: 5", "It belongs under 'survey'"),
        ("surveys: {}", "Did you mean 'survey'"),
        ("survey: 5", "survey: expected a mapping"),
        ("planets: {regions: kopparapu}", "planets.regions: expected a list, in square brackets"),
        ("stars: {known_exozodis: 3}", "stars.known_exozodis: expected a mapping, in braces"),
        ("survey: {snr: .nan}", "survey.snr: input should be a finite number"),
        ("survey: {snr: yes}", "survey.snr: expected a number"),
        ("survey: {snr: [5, 7]}", "survey.snr: input should be a valid number"),
        ("survey: {snr: 5, snr: 6}", "line 1.*'snr' is repeated"),
        ("survey: {contrast_case: Best}", "'best', 'constant_wa'"),
        ("survey:\n\tsnr: 5", "line 2: not valid YAML"),
        ("- 1", "expected a mapping"),
        ("grid: {sma_au: [10, 1]}", "grid.sma_au: values must rise"),
        ("grid: {sma_bins: 1000000}", "less than or equal to 2000"),
        ("grid: {sma_bins: 2000, radius_bins: 2000}", "limit is 400,000"),
        ("planets: {albedo: {values: [0.1, 0.2]}}", "either radius_earth or sma_au"),
        ("{planets: {eccentricity: beta}, grid: {sma_au: [1, 1.01]}}", "at least 0.1% wide"),
        ("planets: {regions: [exoearth]}", "Did you mean 'exo_earth'"),
        ("planets: {regions: [kopparapu, hot_rocky]}", "'hot_rocky' is repeated"),
        ("planets: {occurrence: sag_13}", "sag_13.*Did you mean 'sag13'"),
        ("survey: {yield_region: kopparapu}", "not a single region"),
        ("stars: {catalog: {path: a.csv, colums: {}}}", "Did you mean 'columns'"),
        ("stars: {catalog: [a, b]}", "stars.catalog: expected a name, a path or a mapping"),
        ("sweep: {jiter_mas: [1]}", "Did you mean 'jitter_mas'"),
        ("sweep: {snr: [5, 5.0]}", "sweep.snr: the value 5 is repeated"),
        ("sweep: {snr: []}", "one or more values"),
        ("sweep: {snr: 5}", "sweep.snr: expected a list"),
        ("sweep: {snr: [5, -1]}", "snr: input should be greater than"),
        ("sweep: {iwa_lod: [3, 4, 11]}", "iwa_lod: 11 λ/D is outside"),
        ("batch: [snr]", "'snr' is not a swept key"),
        (
            f"sweep: {{snr: {list(range(1, 400))}, kappa: {list(range(1, 400))}}}",
            "limit is 100,000",
        ),
        (
            "a0: &a0 [1, 1]\n"
            + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(40)),
            "expands to",
        ),
    ],
    ids=lambda value: value[:30],
)
def test_a_bad_configuration_gives_one_line_that_names_the_key(write, text, message):
    with pytest.raises(InputError, match=message) as caught:
        check_sweep(load_sweep([write("bad.yaml", text)]))
    assert "\n" not in str(caught.value)


def test_key_names_are_unique_and_are_no_variables():
    assert len(SECTION_OF) == sum(len(section.model_fields) for section in SECTIONS.values())
    assert not SECTION_OF.keys() & VARIABLES.keys()


def test_the_starting_file_holds_the_defaults(write):
    assert len(load_scenarios(write("a.yaml", starting_file()))) == 6
    uncommented = re.sub(r"(?m)^( *)# (\w+: )", r"\1\2", starting_file())
    assert load_sweep([write("b.yaml", uncommented)]).base == Scenario()


@pytest.mark.parametrize("path", sorted(ROOT.glob("config/*.yaml")), ids=lambda path: path.stem)
def test_configurations_survive_the_trip_to_a_job(path, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # paths within the working folder would come back relative
    sweep = load_sweep([path])
    back = sweep_from_plain(json.loads(json.dumps(sweep_to_plain(sweep, SECTION_OF))))
    assert [back.scenario(point) for point in back.indices()] == load_scenarios(path)


def test_generated_files_are_current():
    for path, text in generated().items():
        assert path.read_text(encoding="utf-8") == text, "run python -m tools.write_reference"


def test_conda_and_pip_pins_agree():
    pins = set((ROOT / "envs/constraints.txt").read_text().split())
    for name in ("requirements.txt", "environment.yaml"):
        own = re.findall(r"[\w-]+==[\w.]+", (ROOT / "envs" / name).read_text())
        assert len(own) > 50 and set(own) <= pins


def test_jobs_are_shared_and_a_batch_is_suggested(write):
    text = (
        "sweep: "
        "{allocation: [fixed, max_yield], occurrence: [sag13, kepler_like], kappa: [1.5, 2, 3]}"
    )
    paths = StagePaths(load_sweep([write("a.yaml", text)]))
    assert [len(paths.paths(stage)) for stage in chain_of(paths.sweep)] == [5, 5, 8]
    assert "batch" not in describe_run(graph_of(paths.sweep), [])
    text = f"sweep: {{snr: {list(range(1, 21))}, kappa: {list(range(2, 12))}, albedo: [0.1, 0.2]}}"
    assert "1,200 jobs" in (told := describe_run(graph_of(load_sweep([write("b.yaml", text)])), []))
    assert "batch: [snr" in told


def test_check_reads_few_of_many_scenarios_and_still_finds_a_fault_in_a_corner(write, monkeypatch):
    """The table ends at 0.5″, which is under 9 λ/D only for a small mirror in red light."""
    write("c.csv", "r_arcsec,contrast\n0.01,1e-9\n0.5,1e-9\n")
    axes = {"diameter_m": (2.4, 8, 50), "wavelength_nm": (400, 600, 50), "jitter_mas": (0, 1, 40)}

    def sweep():
        lists = {key: np.linspace(*span).tolist() for key, span in axes.items()}
        keys = {"instrument": {"contrast": "c.csv", "owa_lod": 9}, "sweep": lists}
        return load_sweep([write("big.yaml", json.dumps(keys))])

    read, scenario = [], Sweep.scenario
    monkeypatch.setattr(Sweep, "scenario", lambda *call: read.append(1) or scenario(*call))
    assert sweep().size == 100_000 and check_sweep(sweep()) and len(read) < 200
    axes["wavelength_nm"] = (400, 650, 50)
    with pytest.raises(InputError, match="owa_lod: 9"):
        check_sweep(sweep())


def test_numbers_are_yaml_1_2_and_names_stay_as_typed(write):
    text = (
        "name:\xa01.10\nstars:\n\xa0 exclude_binaries: no\n  include: [007, no, 1e3]\n"
        "sweep: {total_days: [030, 090, 0o17, 0x10, 1e2, .5], seed: [010]}"
    )
    sweep = load_sweep([write("a.yaml", text)])
    assert (sweep.name, sweep.base["include"]) == ("1.10", ("007", "no", "1e3"))
    assert sweep.axes == {"total_days": (30, 90, 15, 16, 100, 0.5), "seed": (10,)}
    assert sweep.base["exclude_binaries"] is False
    with pytest.raises(InputError, match=r"total_days: .*valid number.*1:30"):
        load_sweep([write("b.yaml", "survey: {total_days: 1:30}")])


def test_check_says_what_was_read_and_that_a_file_is_empty(write):
    assert "a.yaml is empty" in check_sweep(load_sweep([write("a.yaml", "# nothing\n")]))[0].text
    write("c.csv", "sep (mas),delta\n200,20\n900,22.5\n")
    sweep = load_sweep([write("b.yaml", "survey: {limits: c.csv}")])
    assert (
        "Read c.csv: comma-separated (CSV) text, 2 rows\n"
        "    separation from column 'sep (mas)', in mas (from its heading): 200 to 900, which is "
        "0.2 to 0.9 in arcsec\n"
        "    contrast from column 'delta', in dmag (by convention): 20 to 22.5, which is 1e-09 to "
        "1e-08 in ratio\n"
    ) in describe_run(graph_of(sweep), check_sweep(sweep))
    assert "column 'delta', in dmag" in run_scenario(sweep.base).notes.item()
