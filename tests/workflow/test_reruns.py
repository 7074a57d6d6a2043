"""The real workflow: what it makes, and what it makes again."""

import json
import shutil

import pandas as pd
import pytest
import xarray as xr

from depthsearch import run_scenario
from tests.conftest import total

AGGREGATION = {"summary.nc", "table.csv"}
STAGES = ("selection", "depth", "detections")


@pytest.mark.slow
def test_only_what_depends_on_a_change_runs_again(project):
    project.configure(sweep={"jitter_mas": [0.4, 0.8]})
    output = project.run()
    assert "Total detections" in output and "Results are in results/study/" in output
    table = pd.read_csv(project.results() / "table.csv", float_precision="round_trip")
    assert list(table.columns[:4]) == [
        "jitter_mas",
        "total_detections",
        "total_targets",
        "days_used",
    ]
    assert table.total_detections[1] == pytest.approx(
        run_scenario(jitter_mas=0.8).total_detections.item(), 1e-12
    )
    assert project.remade() == set()

    sweep = {"jitter_mas": [0.4, 0.6, 0.8]}
    project.configure(sweep=sweep)
    assert project.remade() == AGGREGATION | {f"{stage}/jitter_mas=0.6.nc" for stage in STAGES}
    project.configure(sweep=sweep, planets={"occurrence": "sag13"})
    assert {file.split("/")[0] for file in project.remade()} == AGGREGATION | {"detections"}
    project.configure(sweep=sweep | {"occurrence": ["sag13", "kepler_like"]})
    assert {file.split("/")[0] for file in project.remade()} == AGGREGATION | {"detections"}

    with xr.open_dataset(project.results() / "summary.nc") as summary:
        assert summary.detections.dims == (
            "jitter_mas",
            "occurrence",
            "spectral_type",
            "radius",
            "sma",
        )
        assert summary.depth.encoding["zlib"] and summary.depth.encoding["chunksizes"] == (
            1,
            1,
            3,
            30,
            100,
        )
        assert summary.format_version == 1 and "exocat" in json.loads(summary.input_hashes)
        assert all(values.attrs["long_name"] for values in summary.variables.values())
        assert (summary.sma.units, summary.sma.bounds, summary.jitter_mas.units) == (
            "au",
            "sma_bounds",
            "mas",
        )


@pytest.mark.slow
def test_a_files_content_counts_and_its_date_and_folder_do_not(project, write):
    def table(jitter, contrast):
        write(
            f"c_{jitter}.csv",
            (
                f"r_lod,contrast,throughput,area_lod2,occ_trans\n3,{contrast},0.02,1,0.2\n9,"
                f"{contrast},0.02,1,0.2\n"
            ),
        )

    table(1, 1e-9)
    table(2, 2e-9)
    project.configure(
        instrument={"coronagraph": "c_{jitter_mas}.csv"}, sweep={"jitter_mas": [1, 2]}
    )
    project.run()
    table(1, 1e-9)
    table(2, 3e-9)
    assert project.remade() == AGGREGATION | {f"{stage}/jitter_mas=2.nc" for stage in STAGES}
    project.folder = project.folder.rename(project.folder.with_name("moved"))
    assert project.remade() == set()


@pytest.mark.slow
def test_the_folder_holds_only_the_present_configuration_even_without_snakemakes_records(project):
    project.configure(sweep={"jitter_mas": [0.4, 0.8]}, batch=["jitter_mas"], grid={"sma_bins": 9})
    project.run("study.yaml", "table", "results/study/figures/trends.png")
    mine = project.results() / "figures" / "mine.png"
    shutil.copy(project.results() / "figures" / "trends.png", mine)
    first = project.stamps()
    project.configure(instrument={"jitter_mas": 0.8})
    project.run("study.yaml", "table", "--dry-run")
    assert project.stamps() == first

    assert "to results/study.outdated/" in project.run()
    present = {f"{stage}/all.nc" for stage in STAGES} | AGGREGATION
    assert set(project.stamps()) == present | {"figures/mine.png"}
    kept = {path.split("/", 1)[1]: time for path, time in project.stamps("study.outdated").items()}
    assert kept | {"figures/mine.png": first["figures/mine.png"]} == first

    shutil.rmtree(project.folder / ".snakemake")
    assert project.remade() == set()
    shutil.rmtree(project.folder / ".snakemake")
    project.configure(sweep={"jitter_mas": [0.4, 0.8]}, batch=["jitter_mas"], grid={"sma_bins": 9})
    project.run()
    assert project.detections() == [total(jitter_mas=j, sma_bins=9) for j in (0.4, 0.8)]


@pytest.mark.slow
def test_results_are_identical_with_and_without_a_batch(project):
    """The swept keys change the stars, the grid and the regions, and one value finds no target."""
    sweep = {"kappa": [1.5, 0.9], "sma_bins": [20, 30], "regions": [[], ["cold_jovian"]]}
    summaries = []
    for name, batch in {"apart": [], "some": ["kappa"], "all": list(sweep)}.items():
        output = project.run(
            project.configure(name, sweep=sweep, batch=batch), "all" if name == "all" else "table"
        )
        assert "No targets" in output
        summaries.append(xr.load_dataset(project.results(name) / "summary.nc"))
    assert summaries[0].equals(summaries[1]) and summaries[0].equals(summaries[2])
    assert (summaries[0].total_detections.sel(kappa=1.5) > 6).all()
    assert xr.load_dataset(project.results("all") / "selection/all.nc").selected.dims == (
        "kappa",
        "star",
    )


@pytest.mark.slow
def test_awkward_names_stay_text(project, write):
    folder, name = 'it\'s a "dir" $(touch x) {a}', "=a b/c 'd' \"e\" $x_1^2$ {f} `touch x` é <b>"
    write(f"{folder}/r&d 100%.csv", "R_min,R_max,a_min,a_max,rate\n1,20,0.5,20,1\n")
    values = ["sag13", {"path": f"{folder}/r&d 100%.csv", "label": name + r" \frac{"}]
    config = {
        "name": name,
        "planets": {"regions": [{"name": name, "radius_earth": [2, 9]}]},
        "sweep": {"occurrence": values},
    }
    write("my 'study'.yaml", json.dumps(config))
    project.run("my 'study'.yaml", "all")
    (results,) = (project.folder / "results").iterdir()
    table = pd.read_csv(results / "table.csv")
    assert table.occurrence[1] == f"'{name} \\frac{{" and f"'{name}_detections" in table
    assert len(list(results.glob("figures/*.png"))) == 7 and not list(project.folder.rglob("x"))


@pytest.mark.slow
def test_bad_input_stops_before_any_job_and_touches_nothing(project, write):
    project.configure()
    project.run()
    before = project.stamps()
    write("stars.csv", "name,distance_pc,V,type\nA,nonsense,5,G\nB,more,5,G\n")
    project.configure(stars={"catalog": "stars.csv"})
    for words in (
        ("run", "study.yaml"),
        ("check", "study.yaml"),
        ("run", "--", "--configfile", "study.yaml"),
    ):
        output = project.command(*words, fails=True)
        assert output.count("error: ") == 1 and "stars.csv, line 2: 'nonsense'" in output
    project.configure()
    assert "needs the paper's sweep" in project.run("study.yaml", "paper", fails=True)
    assert project.stamps() == before


@pytest.mark.slow
def test_init_and_check(project):
    project.command("init")
    assert "exists already" in project.command("init", fails=True)
    output = project.command("check", "study.yaml")
    assert "6 scenarios" in output and "18 jobs" in output and "Kept 1,403" in output
    assert "18 jobs" in project.command("check", "study.yaml", env={"PYTHONIOENCODING": "ascii"})
    assert not (project.folder / "results").exists()


@pytest.mark.slow
def test_an_unused_key_is_named_even_if_nothing_has_to_run(project):
    project.run(project.configure(preset="wfirst"))
    config = project.configure(preset="wfirst", spectra={"spectrum_snr": 9})
    warning = "Warning: spectrum_snr has no effect"
    output = project.run(config)
    assert output.count(warning) == 1 and "up to date" in output
    assert warning in project.command("check", config)
