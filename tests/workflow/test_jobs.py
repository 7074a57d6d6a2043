from pathlib import Path

from depthsearch import Scenario
from depthsearch.config.sweep import Sweep
from depthsearch.pipeline import job, resources
from depthsearch.pipeline.plan import Plan


def test_resources_follow_the_job_and_double_on_retry():
    small = Plan(Sweep())
    large = Plan(Sweep(Scenario().replace(sma_bins=1000, radius_bins=300, regions=["kopparapu"])))
    assert resources.memory_mb(large, 1) > 5 * resources.memory_mb(small, 1)
    assert resources.memory_mb(small, 3) == 4 * resources.memory_mb(small, 1)
    once, many = (resources.runtime_minutes(small, scenarios, 1) for scenarios in (1, 10_000))
    assert many > 5 * once and resources.runtime_minutes(small, 1, 2) == 2 * once


def test_a_long_job_shows_progress(monkeypatch, capsys):
    monkeypatch.setattr(job, "_PROGRESS_SECONDS", 0)
    order = {"configuration": {"sweep": {"snr": [5, 7]}}}
    assert len(list(job.Job(order, [], [Path("out.nc")]).scenarios())) == 2
    assert capsys.readouterr().out == "out.nc: 1 of 2 scenarios\nout.nc: 2 of 2 scenarios\n"
