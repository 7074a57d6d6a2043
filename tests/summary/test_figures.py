"""What a reader sees: scales that show differences, an outline, and labels that do not collide."""

from itertools import combinations

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text

from depthsearch import plot, run_scenario, run_sweep
from depthsearch.io.datasets.labelled import InMemory
from depthsearch.method.figures import maps
from depthsearch.report.figures.style import render
from depthsearch.report.layout import colour_range
from depthsearch.summary.figures import trends


@pytest.fixture(scope="module")
def summary():
    keys = {"preset": "hwo", "max_visits": 1, "spectrum_nm": None, "allocation": "max_metric"}
    keys |= {"max_distance_pc": 9, "sma_bins": 30, "radius_bins": 16, "detection": "mean_limit"}
    sweep = {"exozodis": [1, 10, 100], "diameter_m": [2, 3, 4, 6]}
    return run_sweep(**keys, sweep=sweep, progress=False)


def drawn(draw, tmp_path):
    figures = []
    render(lambda: figures.append(draw()) or figures[0], [tmp_path / "figure.png"])
    return figures[0]


def labels_in(figure):
    """Every text that is drawn, with its box."""
    renderer, texts = FigureCanvasAgg(figure).get_renderer(), []
    draw_text = renderer.draw_text
    renderer.draw_text = lambda *args, mtext=None, **more: (
        texts.append(mtext) or draw_text(*args, mtext=mtext, **more)
    )
    figure.draw(renderer)
    haloed = [text for text in figure.findobj(Text) if text.get_path_effects()]
    return [(t.get_text(), t.get_window_extent(renderer)) for t in {*filter(None, texts), *haloed}]


@pytest.mark.parametrize("kind", ["depth", "detections"])
def test_twelve_maps_are_titled_once_and_no_labels_collide(summary, kind, tmp_path):
    keys = ["exozodis", "diameter_m"]
    labels = labels_in(drawn(lambda: maps.sweep_maps(InMemory(summary), kind, {}, keys), tmp_path))
    texts = [text for text, _ in labels]
    assert texts.count("diameter = 3 m") == texts.count("exozodis = 10") == 1 < len(texts) - 30
    assert not [(a, b) for (a, box), (b, other) in combinations(labels, 2) if box.overlaps(other)]


def test_twice_the_depth_is_plainly_another_colour(summary):
    axis = plot.depth(summary.isel(exozodis=0, diameter_m=-1), Figure().subplots())
    mesh, peak = axis.collections[0], summary.depth[0, -1].sum("spectral_type").max().item()
    assert mesh.norm(peak) - mesh.norm(peak / 2) > 0.3
    (outline,) = axis.lines
    corners = [(0.95, 0.8 / 0.95**0.5), (1.67, 0.8 / 1.67**0.5), (1.67, 1.4), (0.95, 1.4)]
    np.testing.assert_allclose(outline.get_xydata()[:4], corners)


def test_a_region_without_bounds_ends_with_the_map():
    found = run_scenario(regions=[{"name": "big", "radius_earth": [6, 99]}], yield_region="big")
    (outline,) = plot.depth(found, Figure().subplots()).lines
    np.testing.assert_allclose(outline.get_xydata()[[0, 2]], [(0.1, 6), (100, 22.6)])


def test_the_scale_follows_the_spread_of_the_values():
    assert colour_range([np.linspace(0.5, 2, 9)]) == (0, 2)
    assert colour_range([np.geomspace(1e-9, 10, 999)]) == (0.01, 10)
    assert colour_range([np.zeros(3)]) == (0, 1)


@pytest.mark.parametrize("values", [[5, 10], [5, 10, None]])
def test_a_trend_over_numbers_is_a_line(values, tmp_path):
    found = run_sweep(sweep={"max_distance_pc": values}, progress=False)
    (axis,) = drawn(lambda: trends.curves(InMemory(found)), tmp_path).axes
    (line,) = (line for line in axis.lines if line.get_linestyle() == "-")
    assert not axis.patches and list(line.get_ydata()) == list(found.total_detections[:2])
