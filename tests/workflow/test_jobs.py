from depthsearch import Scenario
from depthsearch.engine.workflow import planning
from depthsearch.jobs import progress
from depthsearch.scenarios.sweep import Sweep
from tests.helpers import graph_of


def test_resources_follow_the_job_and_double_on_retry():
    small = Sweep()
    large = Sweep(Scenario().replace(sma_bins=1000, radius_bins=300, regions=["kopparapu"]))
    assert planning.memory_mb(large, 1) > 5 * planning.memory_mb(small, 1)
    assert planning.memory_mb(small, 3) == 4 * planning.memory_mb(small, 1)
    once, many = (planning.runtime_minutes(small, scenarios, 1) for scenarios in (1, 10_000))
    assert many > 5 * once and planning.runtime_minutes(small, 1, 2) == 2 * once


def test_long_work_shows_progress(monkeypatch, capsys):
    monkeypatch.setattr(progress, "INTERVAL_SECONDS", 0)
    assert list(progress.with_progress("ab", 2, "out.nc")) == ["a", "b"]
    assert capsys.readouterr().out == "out.nc: 1 of 2 scenarios\nout.nc: 2 of 2 scenarios\n"


def test_no_two_outputs_share_a_path_even_where_case_is_ignored():
    def labelled(path, *labels):
        return [{"path": path, "label": label} for label in labels]

    axes = {
        "catalog": labelled("exocat", "a_b", "a"),
        "coronagraph": labelled("wfirst-hlc", "c", "b_c"),
        "occurrence": labelled("sag13", "Mine", "mine"),
        "snr": [5, 7],
    }
    paths = [path.casefold() for path in graph_of(Sweep.checked(Scenario(), axes)).jobs]
    assert len(set(paths)) == len(paths)
    assert sum(path.startswith("detections/") for path in paths) == 16
    assert sum(path.startswith("figures/depth") for path in paths) == 2 * 4
