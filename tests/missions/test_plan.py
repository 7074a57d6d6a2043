"""Which rows of a plan are scored."""

import pytest

from depthsearch import run_scenario
from tests.helpers import given

VISITS = [("HIP 8102", 0), ("HIP 8102", 50), ("HIP 19849", 0), ("HIP 19849", 9), ("HIP 15510", 0)]


@pytest.mark.parametrize("is_first", [True, False])
@pytest.mark.parametrize(
    ("column", "cells"), [("exozodis", [3, 3, 1, 1, 10]), ("detected", [0, 1, 0, 0, 1])]
)
def test_a_plans_own_column_drops_no_visit(column, cells, is_first, write):
    rows = [("star,day,integration_days", column)]
    rows += [
        (f"{star},{day},1", str(cell)) for (star, day), cell in zip(VISITS, cells, strict=True)
    ]
    text = "\n".join(",".join(row[::-1] if is_first else row) for row in rows)
    inputs = given(preset="hwo", plan=write("plan.csv", text))
    assert inputs.plan.star.size == 5
    assert f"plan.csv: column '{column}' is named like a key" in "".join(map(str, inputs.notes))


def test_a_sweeps_visits_are_chosen_by_keys_that_a_plan_does_not_otherwise_use(write):
    text = "total_days,star,visit,day,integration_days,remark\n5,HIP 8102,1,0,4,a\n"
    text += "9,HIP 8102,1,0,4,b\n9,HIP 8102,2,30,3,c\n"
    inputs = given(preset="hwo", plan=write("visits.csv", text), total_days=9)
    assert inputs.plan.integration_days.tolist() == [4, 3]
    assert "total_days = 9 is scored, which leaves out 1 row of 3" in "".join(
        map(str, inputs.notes)
    )
    assert "total_days" not in inputs.unused_keys() and "max_visits" in inputs.unused_keys()


def test_a_plan_takes_dates(write):
    plans = (
        "day\nHIP 8102,2,0\nHIP 8102,2,230.5\n",
        "date\nHIP 8102,2,2031-02-10\nHIP 8102,2,2031-09-28T12:00\n",
    )
    first, second = (run_scenario(plan=write("p.csv", f"name,integration_days,{p}")) for p in plans)
    assert first.depth.equals(second.depth) and second.visit_day.values.tolist() == [0, 230.5]
