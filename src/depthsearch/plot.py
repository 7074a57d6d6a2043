"""Draw the workflow's figures from datasets, onto your own Matplotlib axes.

Choose among a sweep's scenarios first, as in ``plot.depth(summary.sel(diameter_m=7))``.
"""

from collections.abc import Sequence

import pandas as pd
import xarray as xr
from matplotlib.axes import Axes

from depthsearch.errors import InputError, counted, suggest
from depthsearch.io.datasets.labelled import InMemory, checked
from depthsearch.known_planets import figures as known
from depthsearch.known_planets.dataset import one_scenario
from depthsearch.method.figures import maps
from depthsearch.method.figures import targets as stars
from depthsearch.method.reporting.yields import read_yields
from depthsearch.report.captions import axis_title
from depthsearch.report.figures.style import label_log_axes
from depthsearch.scenarios.load import checked_aim
from depthsearch.scheduling.figures import MOST_STARS, draw_timeline
from depthsearch.scheduling.reporting import timeline_of
from depthsearch.summary.figures import distributions, frequencies
from depthsearch.summary.figures import trends as sweeps
from depthsearch.summary.figures.totals import Chances, Totals
from depthsearch.surveys.figures import limit_maps
from depthsearch.surveys.figures.young_stars import draw_mass_limits
from depthsearch.trades.figures import draw_exponents
from depthsearch.trades.tables.sensitivity import HEADINGS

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
    "schedule",
    "sensitivity",
    "targets",
    "trends",
]


def depth(dataset: xr.Dataset, ax: Axes | None = None, *, star: str | None = None) -> Axes:
    """One scenario's depth of search.

    Parameters
    ----------
    dataset : xarray.Dataset
        One scenario, from `run_scenario` or chosen from a sweep. `compute_depth` gives one too.
    ax : matplotlib.axes.Axes, optional
        By default the current axis.
    star : str, optional
        For a map in mass, the one star to show.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> found = ds.run_scenario(preset="wfirst")
    >>> ds.plot.depth(found).get_xlabel()
    'Semi-major axis (AU)'
    """
    if star is not None:
        if star not in (names := _source(dataset, "star_depth").whole("star")):
            raise InputError(f"star: this dataset has no '{star}'.{suggest(star, names)}")
        own = dataset.star_depth.sel(star=star, drop=True).expand_dims("spectral_type")
        dataset = dataset[["mass_bounds", "sma_bounds", *{"is_sma_scaled"} & {*dataset}]]
        dataset = dataset.assign(depth=own)
    source = _source(dataset, "depth")
    return maps.single_map(_or_current(ax), source, "depth")


def detections(dataset: xr.Dataset, ax: Axes | None = None) -> Axes:
    """One scenario's expected detections in each bin.

    Parameters
    ----------
    dataset : xarray.Dataset
        One scenario, from `run_scenario` or chosen from a sweep.
    ax : matplotlib.axes.Axes, optional
        By default the current axis.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> found = ds.run_scenario(preset="wfirst")
    >>> ds.plot.detections(found).get_xlabel()
    'Semi-major axis (AU)'
    """
    source = _source(dataset, "detections")
    return maps.single_map(_or_current(ax), source, "detections")


def targets(dataset: xr.Dataset, ax: Axes | None = None) -> Axes:
    """The observed stars by distance and luminosity, coloured by their yield.

    Parameters
    ----------
    dataset : xarray.Dataset
        From `list_targets`, or one scenario of ``targets.nc``.
    ax : matplotlib.axes.Axes, optional
        By default the current axis.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> stars = ds.list_targets(preset="wfirst")
    >>> ds.plot.targets(stars).get_xlabel()
    'Distance (pc)'
    """
    source = _source(dataset, "target_yield")
    ax = _or_current(ax)
    arrays = source.read(dict.fromkeys(source.axes, 0))
    points = stars.draw_targets(ax, arrays)
    label_log_axes(ax)
    ax.set(xlabel=stars.AXIS_TITLES[0], ylabel=stars.AXIS_TITLES[1])
    ax.figure.colorbar(points, ax=ax, label=stars.yield_title(source, [arrays]))
    return ax


def mass_limits(dataset: xr.Dataset, ax: Axes | None = None) -> Axes:
    """Each star's mass limit against separation.

    Parameters
    ----------
    dataset : xarray.Dataset
        Young stars, from `select_targets` or `run_scenario`.
    ax : matplotlib.axes.Axes, optional
        By default the current axis.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    With the files that ``depthsearch init --example young_stars`` copies:

    >>> scenario = ds.load_scenarios("young_stars.yaml")[0]
    >>> ds.plot.mass_limits(ds.select_targets(scenario)).get_xlabel()
    'Projected separation (AU)'
    """
    source = _source(dataset, "mass_limit")
    return draw_mass_limits(_or_current(ax), source.read(dict.fromkeys(source.axes, 0)))


def limit_map(dataset: xr.Dataset, ax: Axes | None = None, *, image: int = 0) -> Axes:
    """One map of limits, as it lies on the sky.

    Parameters
    ----------
    dataset : xarray.Dataset
        A finished survey with maps or a one-sided field, from `select_targets`.
    ax : matplotlib.axes.Axes, optional
        By default the current axis.
    image : int
        Its place in the dataset's ``image_title``.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import numpy as np
    >>> np.save("map.npy", np.full((41, 41), 1e-9))
    >>> limits = {"path": "map.npy", "pixel_scale_mas": 50}
    >>> targets = ds.select_targets(limits=limits, include=["HIP 8102"])
    >>> ds.plot.limit_map(targets).get_xlabel()
    'East of the star (arcsec)'
    """
    source = _source(dataset, "image_limit")
    ax = _or_current(ax)
    arrays = source.read(dict.fromkeys(source.axes, 0))
    if image not in arrays["image"]:
        raise InputError(f"image: give a number from 0 to {len(arrays['image']) - 1}")
    scale = limit_maps.colour_scale(arrays["image_limit"][image])
    drawn = limit_maps.draw_limit_map(ax, arrays, image, scale)
    ax.figure.colorbar(drawn, ax=ax, label=limit_maps.limit_title(arrays))
    ax.set(xlabel=limit_maps.AXIS_TITLES[0], ylabel=limit_maps.AXIS_TITLES[1])
    return ax


def frequency(summary: xr.Dataset, ax: Axes | None = None) -> Axes:
    """The posterior of the planets per star, for each scenario and region that has a count.

    Parameters
    ----------
    summary : xarray.Dataset
        A scenario or a sweep that sets ``detected``.
    ax : matplotlib.axes.Axes, optional
        By default the current axis.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> found = ds.run_scenario(preset="wfirst", detected=2)
    >>> ds.plot.frequency(found).get_xlabel()
    'Planets per star, f'
    """
    if not {"frequency_limit", "region_frequency_limit"} & checked(summary).keys():
        raise InputError("this figure needs a dataset with 'frequency_limit'; set `detected`")
    return frequencies.draw_posteriors(_or_current(ax), InMemory(summary))


def schedule(dataset: xr.Dataset, ax: Axes | None = None) -> Axes:
    """The visits on the calendar, over the seasons of the best stars.

    Parameters
    ----------
    dataset : xarray.Dataset
        From `depthsearch.schedule`, or one scenario of ``schedule.nc``.
    ax : matplotlib.axes.Axes, optional
        By default the current axis.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> dated = ds.schedule(preset="wfirst", sun_angle_deg=[54, 126])
    >>> ds.plot.schedule(dated).get_yticklabels()[0].get_text()
    'All stars'
    """
    _source(dataset, "piece_yield")
    return draw_timeline(_or_current(ax), timeline_of(dataset, MOST_STARS))


def known_planet_calendar(dataset: xr.Dataset, ax: Axes | None = None) -> Axes:
    """The best known planets' chances by date, with the dates that the Sun bars shaded.

    Parameters
    ----------
    dataset : xarray.Dataset
        One scenario of `known_planets`.
    ax : matplotlib.axes.Axes, optional
        By default the current axis.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    With the file that ``depthsearch init --example roman`` copies:

    >>> found = ds.known_planets(preset="roman", known_planets="roman/known_planets.csv")
    >>> len(ds.plot.known_planet_calendar(found).get_yticks())
    3
    """
    return known.draw_calendar(_or_current(ax), _known(dataset))


def known_planet_flux_ratios(dataset: xr.Dataset, ax: Axes | None = None) -> Axes:
    """Each known planet on its best date, beside the instrument's limit.

    Parameters
    ----------
    dataset : xarray.Dataset
        One scenario of `known_planets`.
    ax : matplotlib.axes.Axes, optional
        By default the current axis.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    With the file that ``depthsearch init --example roman`` copies:

    >>> found = ds.known_planets(preset="roman", known_planets="roman/known_planets.csv")
    >>> ds.plot.known_planet_flux_ratios(found).get_xlabel()
    'Median separation on the best date (arcsec)'
    """
    return known.draw_flux_ratios(_or_current(ax), _known(dataset))


def _known(dataset: xr.Dataset) -> xr.Dataset:
    first = dict.fromkeys(_source(dataset, "best_chance").axes, 0)
    own = one_scenario(dataset, first)
    if not own.sizes["planet"]:
        raise InputError("this scenario has no known planets")
    return own


def trends(summary: xr.Dataset, ax: Axes | None = None, *, x: str | None = None) -> Axes:
    """The yield and its 5 to 95% band against the swept key ``x``, for each value of another.

    Parameters
    ----------
    summary : xarray.Dataset
        A sweep of up to two keys, from `run_sweep`.
    ax : matplotlib.axes.Axes, optional
        By default the current axis.
    x : str, optional
        The swept key that goes across.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> summary = ds.run_sweep(preset="wfirst", sweep={"diameter_m": [2.4, 4]}, progress=False)
    >>> ds.plot.trends(summary).get_xlabel()
    'Diameter (m)'
    """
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

    Parameters
    ----------
    summary : xarray.Dataset
        A sweep of up to two keys, from `run_sweep`.
    ax : matplotlib.axes.Axes, optional
        By default the current axis.
    x : str, optional
        The swept key that goes across.
    goal : float, optional
        The number of planets to mark. By default the sweep's own.
    confidence : float or list of float, optional
        The chances to mark. By default the sweep's own.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> summary = ds.run_sweep(preset="wfirst", sweep={"diameter_m": [2.4, 4]}, progress=False)
    >>> ds.plot.chance(summary, goal=10).get_xlabel()
    'Diameter (m)'
    """
    source = _source(summary, "total_detections", 2)
    yields = read_yields(source, *checked_aim(goal, confidence))
    if not yields.goal:
        raise InputError("goal: this sweep has none, so give one")
    return _curves(_arranged(Chances(source, yields), 1, x), _or_current(ax), sweeps.FULL_CHANCE)


def distribution(dataset: xr.Dataset, ax: Axes | None = None, *, goal: float | None = None) -> Axes:
    """The probability of each count in one scenario, with the goal and the sources of spread.

    Parameters
    ----------
    dataset : xarray.Dataset
        One scenario, from `run_scenario` or chosen from a sweep.
    ax : matplotlib.axes.Axes, optional
        By default the current axis.
    goal : float, optional
        The number of planets to mark. By default the sweep's own.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> found = ds.run_scenario(preset="wfirst")
    >>> ds.plot.distribution(found, goal=5).get_xlabel()
    'Number of detections'
    """
    source = _source(dataset, "count_probability")
    ax = _or_current(ax)
    yields = read_yields(source, *checked_aim(goal, None))
    distributions.draw_distribution(ax, source, yields, dict.fromkeys(source.axes, 0))
    across, up = distributions.axis_titles(yields)
    ax.set(xlabel=across, ylabel=up, title=distributions.spread_title(yields))
    return ax


def heat_map(summary: xr.Dataset, ax: Axes | None = None, *, x: str | None = None) -> Axes:
    """The yield over two swept keys, with a line where it meets the goal.

    Parameters
    ----------
    summary : xarray.Dataset
        A sweep of two keys, from `run_sweep`.
    ax : matplotlib.axes.Axes, optional
        By default the current axis.
    x : str, optional
        The swept key that goes across.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> axes = {"diameter_m": [2.4, 4], "snr": [5, 7]}
    >>> summary = ds.run_sweep(preset="wfirst", sweep=axes, progress=False)
    >>> ds.plot.heat_map(summary, x="snr").get_xlabel()
    'SNR'
    """
    totals = _arranged(Totals(_source(summary, "total_detections", 2)), 2, x)
    ax = _or_current(ax)
    image = sweeps.draw_heat_map(ax, totals, {})
    sweeps.mark_goal(ax.figure.colorbar(image, ax=ax, label=totals.title), totals)
    ax.set(xlabel=axis_title(totals.keys[0]), ylabel=axis_title(totals.keys[1]))
    return ax


def sensitivity(table: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """The keys' exponents, as bars.

    Parameters
    ----------
    table : pandas.DataFrame
        From the function `sensitivity`, or ``sensitivity.csv`` as pandas reads it.
    ax : matplotlib.axes.Axes, optional
        By default the current axis.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> table = ds.sensitivity(allocation="max_metric", keys=["snr", "albedo"], progress=False)
    >>> ds.plot.sensitivity(table).get_xlabel()
    'Exponent, d ln(count) / d ln(key)'
    """
    if tuple(getattr(table, "columns", ()))[-len(HEADINGS) :] != HEADINGS:
        raise InputError(f"this figure needs a table that ends with {', '.join(HEADINGS)}")
    return draw_exponents(_or_current(ax), list(table.columns), table.values.tolist())


def _source(dataset: xr.Dataset, needed: str, most_keys: int = 0) -> InMemory:
    if needed not in checked(dataset):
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
    if isinstance(ax, Axes):
        return ax
    if ax is not None:
        raise InputError(f"ax: expected one Matplotlib axis; got {type(ax).__name__}")
    from matplotlib import pyplot

    return pyplot.gca()
