import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

from depthsearch import known_planets, open_dataset, plot
from tests.known_planet_files import archive

ODD = '=<b>$x^$</b> & "b", _%'


@pytest.mark.slow
@pytest.mark.parametrize("batch", [[], ["sun_angle_deg", "known_planets"]])
def test_a_sweep_gives_what_python_gives(project, write, batch):
    file = write("known.csv", archive({"pl_name": "A c", "pl_orbsmax": 0.1}, {"pl_name": ODD}))
    sweep = {
        "known_planets": ["known.csv", None],
        "sun_angle_deg": [[54, 126], [0, 45]],
        "total_days": [5, 10],
    }
    project.configure(preset="roman", survey={"date_step_days": 60}, sweep=sweep, batch=batch)
    project.run("study.yaml", "known_planets", "page")
    results = project.results()
    assert len(list(results.glob("known_planets/**/*.nc"))) == (1 if batch else 3)

    alone = known_planets(preset="roman", known_planets=file, date_step_days=60)
    stored = open_dataset(results / "known_planets.nc")
    np.testing.assert_allclose(stored.chance[0, 0, 1].sel(planet=alone.planet), alone.chance)
    best, dates = (pd.read_csv(results / f"known_planet{end}.csv") for end in ("s", "_dates"))
    assert list(best)[:5] == [*sweep, "planet", "star"]
    assert best.planet[:2].tolist() == [f"'{ODD}", "A c"]
    assert best.best_chance[0] == pytest.approx(alone.best_chance.max().item(), rel=1e-4)
    assert len(best) == 8 and len(dates) == 80 and dates.date[1] == "2027-03-02"
    assert "<b>$x" not in (results / "index.html").read_text(encoding="utf-8")
    assert "kept 2 of 2 planets" in (results / "index.html").read_text(encoding="utf-8")
    assert len(list(results.glob("figures/known_planet_calendar*.png"))) == 4


def test_the_target_needs_the_key(project):
    message = project.run(project.configure(), "known_planets", fails=True)
    assert "the target `known_planets` needs that key" in message


def test_figures_take_names_as_text(write):
    found = known_planets(preset="roman", known_planets=write("k.csv", archive({"pl_name": ODD})))
    calendar, ratios = Figure().subplots(2)
    plot.known_planet_calendar(found, calendar)
    plot.known_planet_flux_ratios(found, ratios)
    calendar.figure.draw_without_rendering()
    shown = ODD.replace("$", r"\$")
    assert calendar.get_yticklabels()[0].get_text() == f"{shown} †"
    assert [text.get_text() for text in ratios.texts] == [shown]
