"""Draw the workflow's figures from datasets, onto your own Matplotlib axes.

Each function takes a dataset and optionally ``ax``, and returns the axis. Choose among a sweep's
scenarios first, as in ``plot.depth(summary.sel(diameter_m=7))``.
"""

from collections.abc import Sequence

import pandas as pd
import xarray as xr
from matplotlib.axes import Axes

from depthsearch.config.load import checked_aim
from depthsearch.errors import InputError, counted, suggest
from depthsearch.report.captions import axis_title
from depthsearch.report.plots import distributions, frequencies, limit_maps, maps
from depthsearch.report.plots import known_planets as known
from depthsearch.report.plots import targets as stars
from depthsearch.report.plots import trends as sweeps
from depthsearch.report.plots.sensitivity import draw_exponents
from depthsearch.report.plots.style import label_log_axes
from depthsearch.report.plots.totals import Chances, Totals
from depthsearch.report.plots.young_stars import draw_mass_limits
from depthsearch.report.sensitivity import COLUMNS
from depthsearch.report.yields import read_yields
from depthsearch.store.known_planets import one_scenario
from depthsearch.store.labelled import InMemory

__all__ = [
    "chance",
    "depth",
    "detections",
    "distribution",
    "frequency",
    "heat_map",
    "known_planet_calendar",
    "known_planet_flux_ratios",
    "limit_map",
    "mass_limits",
    "sensitivity",
    "targets",
    "trends",
]


def depth(dataset: xr.Dataset, ax: Axes | None = None, *, star: str | None = None) -> Axes:
    """One scenario's depth of search; or, for a map in mass, that of one ``star``."""
    if star is not None:
        if star not in (names := _source(dataset, "star_depth").whole("star")):
            raise InputError(f"star: this dataset has no '{star}'.{suggest(star, names)}")
        own = dataset.star_depth.sel(star=star, drop=True).expand_dims("spectral_type")
        dataset = dataset[["mass_bounds", "sma_bounds", *{"is_sma_scaled"} & {*dataset}]]
        dataset = dataset.assign(depth=own)
    source = _source(dataset, "depth")
    return maps.single_map(_or_current(ax), source, "depth")


def detections(dataset: xr.Dataset, ax: Axes | None = None) -> Axes:
    """One scenario's expected detections in each bin."""
    source = _source(dataset, "detections")
    return maps.single_map(_or_current(ax), source, "detections")


def targets(dataset: xr.Dataset, ax: Axes | None = None) -> Axes:
    """The stars of ``list_targets``, or of one scenario of ``targets.nc``."""
    source, ax = _source(dataset, "target_yield"), _or_current(ax)
    arrays = source.read(dict.fromkeys(source.axes, 0))
    points = stars.draw_targets(ax, arrays)
    label_log_axes(ax)
    ax.set(xlabel=stars.AXIS_TITLES[0], ylabel=stars.AXIS_TITLES[1])
    ax.figure.colorbar(points, ax=ax, label=stars.yield_title(source, [arrays]))
    return ax


def mass_limits(dataset: xr.Dataset, ax: Axes | None = None) -> Axes:
    """Each star's mass limit against separation, from one scenario's selection."""
    source = _source(dataset, "mass_limit")
    return draw_mass_limits(_or_current(ax), source.read(dict.fromkeys(source.axes, 0)))


def limit_map(dataset: xr.Dataset, ax: Axes | None = None, *, image: int = 0) -> Axes:
    """One map of limits as it lies on the sky. The dataset's ``image_title`` lists the choices."""
    source, ax = _source(dataset, "image_limit"), _or_current(ax)
    arrays = source.read(dict.fromkeys(source.axes, 0))
    if image not in arrays["image"]:
        raise InputError(f"image: give a number from 0 to {len(arrays['image']) - 1}")
    scale = limit_maps.colour_scale(arrays["image_limit"][image])
    drawn = limit_maps.draw_limit_map(ax, arrays, image, scale)
    ax.figure.colorbar(drawn, ax=ax, label=limit_maps.limit_title(arrays))
    ax.set(xlabel=limit_maps.AXIS_TITLES[0], ylabel=limit_maps.AXIS_TITLES[1])
    return ax


def frequency(summary: xr.Dataset, ax: Axes | None = None) -> Axes:
    """The posterior of the planets per star, for each scenario and region that has a count."""
    if not {"frequency_limit", "region_frequency_limit"} & summary.keys():
        raise InputError("this figure needs a dataset with 'frequency_limit'; set `detected`")
    return frequencies.draw_posteriors(_or_current(ax), InMemory(summary))


def known_planet_calendar(dataset: xr.Dataset, ax: Axes | None = None) -> Axes:
    """The best known planets' chances by date, with the dates that the Sun bars shaded."""
    return known.draw_calendar(_or_current(ax), _known(dataset))


def known_planet_flux_ratios(dataset: xr.Dataset, ax: Axes | None = None) -> Axes:
    """Each known planet on its best date, beside the instrument's limit."""
    return known.draw_flux_ratios(_or_current(ax), _known(dataset))


def _known(dataset: xr.Dataset) -> xr.Dataset:
    first = dict.fromkeys(_source(dataset, "best_chance").axes, 0)
    own = one_scenario(dataset, first)
    if not own.sizes["planet"]:
        raise InputError("this scenario has no known planets")
    return own


def trends(summary: xr.Dataset, ax: Axes | None = None, *, x: str | None = None) -> Axes:
    """The yield and its 5 to 95% band against the swept key ``x``, for each value of another."""
    totals = Totals(_source(summary, "total_detections", 2))
    return _curves(_arranged(totals, 1, x), _or_current(ax), None)


def chance(
    summary: xr.Dataset,
    ax: Axes | None = None,
    *,
    x: str | None = None,
    goal: float | None = None,
    confidence: float | Sequence[float] | None = None,
) -> Axes:
    """The chance of the goal against the swept key ``x``, with the confidence marked.

    The goal and the confidence are by default the sweep's own.
    """
    source = _source(summary, "total_detections", 2)
    yields = read_yields(source, *checked_aim(goal, confidence))
    if not yields.goal:
        raise InputError("goal: this sweep has none, so give one")
    return _curves(_arranged(Chances(source, yields), 1, x), _or_current(ax), sweeps.FULL_CHANCE)


def distribution(dataset: xr.Dataset, ax: Axes | None = None, *, goal: float | None = None) -> Axes:
    """The probability of each count in one scenario, with the goal and the sources of spread."""
    source, ax = _source(dataset, "count_probability"), _or_current(ax)
    yields = read_yields(source, *checked_aim(goal, None))
    distributions.draw_distribution(ax, source, yields, dict.fromkeys(source.axes, 0))
    across, up = distributions.axis_titles(yields)
    ax.set(xlabel=across, ylabel=up, title=distributions.spread_title(yields))
    return ax


def heat_map(summary: xr.Dataset, ax: Axes | None = None, *, x: str | None = None) -> Axes:
    """The yield over two swept keys, with a line where it meets the goal."""
    totals = _arranged(Totals(_source(summary, "total_detections", 2)), 2, x)
    ax = _or_current(ax)
    image = sweeps.draw_heat_map(ax, totals, {})
    sweeps.mark_goal(ax.figure.colorbar(image, ax=ax, label=totals.title), totals)
    ax.set(xlabel=axis_title(totals.keys[0]), ylabel=axis_title(totals.keys[1]))
    return ax


def sensitivity(table: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """The exponents that the function ``sensitivity`` gives, or those of ``sensitivity.csv``."""
    if tuple(getattr(table, "columns", ()))[-len(COLUMNS) :] != COLUMNS:
        raise InputError(f"this figure needs a table that ends with {', '.join(COLUMNS)}")
    return draw_exponents(_or_current(ax), list(table.columns), table.values.tolist())


def _source(dataset: xr.Dataset, needed: str, most_keys: int = 0) -> InMemory:
    if needed not in dataset:
        raise InputError(f"this figure needs a dataset with '{needed}'")
    source = InMemory(dataset)
    varied = [key for key, labels in source.axes.items() if len(labels) > 1]
    if spare := varied[most_keys:]:
        choice = ", ".join(f"{key}=..." for key in spare)
        raise InputError(f"this dataset holds too many scenarios; choose with .sel({choice})")
    return source


def _curves(totals: Totals, ax: Axes, top: float | None) -> Axes:
    if legend := sweeps.draw_curves(ax, totals, {}):
        ax.legend(**legend)
    ax.set(xlabel=axis_title(totals.keys[0]), ylabel=totals.title, ylim=(0, top))
    ax.set_title(sweeps.caption_of(totals), fontsize="medium")
    return ax


def _arranged(totals: Totals, fewest_keys: int, across: str | None) -> Totals:
    if len(totals.keys) < fewest_keys:
        needed = counted(fewest_keys, "swept key")
        raise InputError(f"this figure needs {needed}, and has {len(totals.keys)}")
    if across and across not in totals.keys:
        raise InputError(f"x: '{across}' is not a swept key ({', '.join(totals.keys)})")
    totals.keys.sort(key=lambda key: key != across)
    return totals


def _or_current(ax: Axes | None) -> Axes:
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.gca()
