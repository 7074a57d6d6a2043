"""Requirements where the count is jagged, or the sweep holds more than numbers."""

import pytest

from depthsearch import requirements, run_sweep
from depthsearch.io.datasets.labelled import InMemory
from depthsearch.summary.tables.results import results_of
from depthsearch.trades.tables.requirements import requirement_blocks


def test_a_jagged_count_is_explained():
    keys = {"preset": "wfirst", "jitter_mas": 0.46, "post_processing": 54, "goal": 5}
    summary = run_sweep(**keys, sweep={"total_days": [250, 300, 350, 400]}, progress=False)
    results = results_of(InMemory(summary))
    ((_, lines),) = requirement_blocks(results.yields)[0].groups
    assert lines[""] == ["always met from 376 days; on and off from 289 days to 376 days"]
    for note in (next(iter(results.notes)), *requirements(summary).attrs["notes"]):
        assert "more than once along total_days" in str(note) and "`allocation: max_yield`" in str(
            note
        )


@pytest.mark.parametrize("values", [[5, 10, None], [None, 10, 5]])
def test_a_null_leaves_the_numbers_their_requirement(values):
    def needed(distances):
        sweep = {"max_distance_pc": distances}
        return requirements(run_sweep(preset="wfirst", sweep=sweep, goal=3, progress=False))

    with_null, without = needed(values), needed([5, 10])
    assert with_null.bound.item() == "at_least" and with_null.value.item() == without.value.item()
