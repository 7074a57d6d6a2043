"""Draw the workflow's figures from datasets, onto your own Matplotlib axes.

Most functions draw one scenario. Choose it from a sweep first, as in
``plot.depth(summary.sel(diameter_m=7))``.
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
from depthsearch.summary.figures.swept_yields import SweptChances, SweptYields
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
    """Draw one scenario's depth of search.

    A bin's depth is the number of planets detected if every target had one in that bin.

    Parameters
    ----------
    dataset : xarray.Dataset
        One scenario, from `run_scenario` or chosen from a sweep. `compute_depth` gives one too.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default, pyplot's current axes.
    star : str, optional
        For a map in mass, the name of one star to show alone. By default, all stars are summed.

    Returns
    -------
    matplotlib.axes.Axes
        The axes, with a colour map of the depth over semi-major axis (AU) and radius (Earth radii),
        or mass (Jupiter masses) for young stars.

    Examples
    --------
    >>> result = ds.run_scenario(preset="wfirst")
    >>> ds.plot.depth(result).get_xlabel()
    'Semi-major axis (AU)'
    """
    if star is not None:
        if star not in (names := _checked_source(dataset, "star_depth").whole("star")):
            raise InputError(f"star: this dataset has no '{star}'.{suggest(star, names)}")
        star_depth = dataset.star_depth.sel(star=star, drop=True).expand_dims("spectral_type")
        # Make a dataset in which this star is the only spectral type.
        dataset = dataset[["mass_bounds", "sma_bounds", *({"is_sma_scaled"} & {*dataset})]]
        dataset = dataset.assign(depth=star_depth)
    source = _checked_source(dataset, "depth")
    return maps.single_map(_axes_or_current(ax), source, "depth")


def detections(dataset: xr.Dataset, ax: Axes | None = None) -> Axes:
    """Draw one scenario's expected detections in each bin.

    Parameters
    ----------
    dataset : xarray.Dataset
        One scenario, from `run_scenario` or chosen from a sweep.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default, pyplot's current axes.

    Returns
    -------
    matplotlib.axes.Axes
        The axes, with a colour map of the number of planets over semi-major axis (AU) and radius
        (Earth radii), or mass (Jupiter masses) for young stars.

    Examples
    --------
    >>> result = ds.run_scenario(preset="wfirst")
    >>> ds.plot.detections(result).get_xlabel()
    'Semi-major axis (AU)'
    """
    source = _checked_source(dataset, "detections")
    return maps.single_map(_axes_or_current(ax), source, "detections")


def targets(dataset: xr.Dataset, ax: Axes | None = None) -> Axes:
    """Draw the observed stars by distance and luminosity, coloured by their yield.

    Parameters
    ----------
    dataset : xarray.Dataset
        From `list_targets`, or one scenario of ``targets.nc``.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default, pyplot's current axes.

    Returns
    -------
    matplotlib.axes.Axes
        The axes, with a point for each star at its distance (pc) and luminosity (Suns).

    Examples
    --------
    >>> stars = ds.list_targets(preset="wfirst")
    >>> ds.plot.targets(stars).get_xlabel()
    'Distance (pc)'
    """
    source = _checked_source(dataset, "target_yield")
    ax = _axes_or_current(ax)
    arrays = source.read(dict.fromkeys(source.axes, 0))
    points = stars.draw_targets(ax, arrays)
    label_log_axes(ax)
    ax.set(xlabel=stars.AXIS_TITLES[0], ylabel=stars.AXIS_TITLES[1])
    ax.figure.colorbar(points, ax=ax, label=stars.yield_title(source, [arrays]))
    return ax


def mass_limits(dataset: xr.Dataset, ax: Axes | None = None) -> Axes:
    """Draw the least mass that is detected around each young star, against separation.

    Parameters
    ----------
    dataset : xarray.Dataset
        Young stars, from `select_targets` or `run_scenario`.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default, pyplot's current axes.

    Returns
    -------
    matplotlib.axes.Axes
        The axes, with a line for each star: Jupiter masses against projected separation (AU).

    Examples
    --------
    With the files that ``depthsearch init --example young_stars`` copies:

    >>> scenario = ds.load_scenarios("young_stars.yaml")[0]
    >>> ds.plot.mass_limits(ds.select_targets(scenario)).get_xlabel()
    'Projected separation (AU)'
    """
    source = _checked_source(dataset, "mass_limit")
    return draw_mass_limits(_axes_or_current(ax), source.read(dict.fromkeys(source.axes, 0)))


def limit_map(dataset: xr.Dataset, ax: Axes | None = None, *, image: int = 0) -> Axes:
    """Draw one two-dimensional map of detection limits, as it lies on the sky.

    Parameters
    ----------
    dataset : xarray.Dataset
        A finished survey with maps or a one-sided field, from `select_targets`.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default, pyplot's current axes.
    image : int, default 0
        The map's position, from 0, in the dataset's ``image_title``.

    Returns
    -------
    matplotlib.axes.Axes
        The axes, with the limit (a flux ratio or a mass) against offset from the star (arcseconds).

    Examples
    --------
    >>> import numpy as np
    >>> np.save("map.npy", np.full((41, 41), 1e-9))
    >>> limits = {"path": "map.npy", "pixel_scale_mas": 50}
    >>> targets = ds.select_targets(limits=limits, include=["HIP 8102"])
    >>> ds.plot.limit_map(targets).get_xlabel()
    'East of the star (arcsec)'
    """
    source = _checked_source(dataset, "image_limit")
    ax = _axes_or_current(ax)
    arrays = source.read(dict.fromkeys(source.axes, 0))
    if image not in arrays["image"]:
        raise InputError(f"image: give a number from 0 to {len(arrays['image']) - 1}")
    scale = limit_maps.colour_scale(arrays["image_limit"][image])
    drawn = limit_maps.draw_limit_map(ax, arrays, image, scale)
    ax.figure.colorbar(drawn, ax=ax, label=limit_maps.limit_title(arrays))
    ax.set(xlabel=limit_maps.AXIS_TITLES[0], ylabel=limit_maps.AXIS_TITLES[1])
    return ax


def frequency(summary: xr.Dataset, ax: Axes | None = None) -> Axes:
    """Draw the posterior distribution of the number of planets per star.

    There is a curve for each scenario and region for which a number ``detected`` is given.

    Parameters
    ----------
    summary : xarray.Dataset
        A scenario or a sweep that sets ``detected``.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default, pyplot's current axes.

    Returns
    -------
    matplotlib.axes.Axes
        The axes, with the probability density in ln f against f, the number of planets per star.

    Examples
    --------
    >>> result = ds.run_scenario(preset="wfirst", detected=2)
    >>> ds.plot.frequency(result).get_xlabel()
    'Planets per star, f'
    """
    if not {"frequency_limit", "region_frequency_limit"} & checked(summary).keys():
        raise InputError("this figure needs a dataset with 'frequency_limit'; set `detected`")
    return frequencies.draw_posteriors(_axes_or_current(ax), InMemory(summary))


def schedule(dataset: xr.Dataset, ax: Axes | None = None) -> Axes:
    """Draw the scheduled visits on a calendar, over the observing seasons of the best stars.

    Parameters
    ----------
    dataset : xarray.Dataset
        From `depthsearch.schedule`, or one scenario of ``schedule.nc``.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default, pyplot's current axes.

    Returns
    -------
    matplotlib.axes.Axes
        The axes, with dates across, and a row for each of the stars with the greatest yield.

    Examples
    --------
    >>> dated = ds.schedule(preset="wfirst", sun_angle_deg=[54, 126])
    >>> ds.plot.schedule(dated).get_yticklabels()[0].get_text()
    'All stars'
    """
    _checked_source(dataset, "piece_yield")
    return draw_timeline(_axes_or_current(ax), timeline_of(dataset, MOST_STARS))


def known_planet_calendar(dataset: xr.Dataset, ax: Axes | None = None) -> Axes:
    """Draw the probability of imaging each of the best known planets, by date.

    Dates on which the Sun's position prevents an observation are shaded.

    Parameters
    ----------
    dataset : xarray.Dataset
        One scenario of the result of `depthsearch.known_planets`.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default, pyplot's current axes.

    Returns
    -------
    matplotlib.axes.Axes
        The axes, with dates across, and a row for each planet.

    Examples
    --------
    With the file that ``depthsearch init --example roman`` copies:

    >>> result = ds.known_planets(preset="roman", known_planets="roman/known_planets.csv")
    >>> len(ds.plot.known_planet_calendar(result).get_yticks())
    3
    """
    return known.draw_calendar(_axes_or_current(ax), _known_planets_of(dataset))


def known_planet_flux_ratios(dataset: xr.Dataset, ax: Axes | None = None) -> Axes:
    """Draw each known planet on its best date, beside the instrument's limit.

    Parameters
    ----------
    dataset : xarray.Dataset
        One scenario of the result of `depthsearch.known_planets`.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default, pyplot's current axes.

    Returns
    -------
    matplotlib.axes.Axes
        The axes, with planet-to-star flux ratio against separation (arcseconds).

    Examples
    --------
    With the file that ``depthsearch init --example roman`` copies:

    >>> result = ds.known_planets(preset="roman", known_planets="roman/known_planets.csv")
    >>> ds.plot.known_planet_flux_ratios(result).get_xlabel()
    'Median separation on the best date (arcsec)'
    """
    return known.draw_flux_ratios(_axes_or_current(ax), _known_planets_of(dataset))


def _known_planets_of(dataset: xr.Dataset) -> xr.Dataset:
    """Return the known planets of a dataset's only scenario, or raise an `InputError`."""
    first_index = dict.fromkeys(_checked_source(dataset, "best_chance").axes, 0)
    planets = one_scenario(dataset, first_index)
    if not planets.sizes["planet"]:
        raise InputError("this scenario has no known planets")
    return planets


def trends(summary: xr.Dataset, ax: Axes | None = None, *, x: str | None = None) -> Axes:
    """Draw the expected count, and its 5 to 95% band, against a swept key.

    If a second key is swept, there is a curve for each of its values.

    Parameters
    ----------
    summary : xarray.Dataset
        A sweep of up to two keys, from `run_sweep`.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default, pyplot's current axes.
    x : str, optional
        The swept key on the horizontal axis. By default, one is chosen from the sweep.

    Returns
    -------
    matplotlib.axes.Axes
        The axes, with the expected number of planets against ``x``, in that key's unit.

    Examples
    --------
    >>> summary = ds.run_sweep(preset="wfirst", sweep={"diameter_m": [2.4, 4]}, progress=False)
    >>> ds.plot.trends(summary).get_xlabel()
    'Diameter (m)'
    """
    totals = SweptYields(_checked_source(summary, "total_detections", 2))
    return _draw_curves(_with_key_across(totals, 1, x), _axes_or_current(ax), None)


def chance(
    summary: xr.Dataset,
    ax: Axes | None = None,
    *,
    x: str | None = None,
    goal: float | None = None,
    confidence: float | Sequence[float] | None = None,
) -> Axes:
    """Draw the probability of reaching the goal against a swept key, and mark the confidence.

    Parameters
    ----------
    summary : xarray.Dataset
        A sweep of up to two keys, from `run_sweep`.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default, pyplot's current axes.
    x : str, optional
        The swept key on the horizontal axis. By default, one is chosen from the sweep.
    goal : float, optional
        The number of planets to reach. By default, the goal that the dataset records.
    confidence : float or list of float, optional
        The probabilities to mark, between 0 and 1. By default, those that the summary records.

    Returns
    -------
    matplotlib.axes.Axes
        The axes, with the probability of reaching the goal against ``x``, in that key's unit.

    Examples
    --------
    >>> summary = ds.run_sweep(preset="wfirst", sweep={"diameter_m": [2.4, 4]}, progress=False)
    >>> ds.plot.chance(summary, goal=10).get_xlabel()
    'Diameter (m)'
    """
    source = _checked_source(summary, "total_detections", 2)
    yields = read_yields(source, *checked_aim(goal, confidence))
    if not yields.goal:
        raise InputError("goal: this sweep has no goal, so give one, as in goal=10")
    return _draw_curves(
        _with_key_across(SweptChances(source, yields), 1, x),
        _axes_or_current(ax),
        sweeps.FULL_CHANCE,
    )


def distribution(dataset: xr.Dataset, ax: Axes | None = None, *, goal: float | None = None) -> Axes:
    """Draw the probability of each count in one scenario, and mark the goal.

    The title names the sources of spread that the distribution includes.

    Parameters
    ----------
    dataset : xarray.Dataset
        One scenario, from `run_scenario` or chosen from a sweep.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default, pyplot's current axes.
    goal : float, optional
        The number of planets to reach. By default, the goal that the dataset records.

    Returns
    -------
    matplotlib.axes.Axes
        The axes, with probability against the number of planets.

    Examples
    --------
    >>> result = ds.run_scenario(preset="wfirst")
    >>> ds.plot.distribution(result, goal=5).get_xlabel()
    'Number of detections'
    """
    source = _checked_source(dataset, "count_probability")
    ax = _axes_or_current(ax)
    yields = read_yields(source, *checked_aim(goal, None))
    distributions.draw_distribution(ax, source, yields, dict.fromkeys(source.axes, 0))
    x_title, y_title = distributions.axis_titles(yields)
    ax.set(xlabel=x_title, ylabel=y_title, title=distributions.spread_title(yields))
    return ax


def heat_map(summary: xr.Dataset, ax: Axes | None = None, *, x: str | None = None) -> Axes:
    """Draw the expected count over two swept keys, with a line where the count meets the goal.

    Parameters
    ----------
    summary : xarray.Dataset
        A sweep of two keys, from `run_sweep`.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default, pyplot's current axes.
    x : str, optional
        The swept key on the horizontal axis. By default, one is chosen from the sweep.

    Returns
    -------
    matplotlib.axes.Axes
        The axes, with a colour map of the expected number of planets.

    Examples
    --------
    >>> axes = {"diameter_m": [2.4, 4], "snr": [5, 7]}
    >>> summary = ds.run_sweep(preset="wfirst", sweep=axes, progress=False)
    >>> ds.plot.heat_map(summary, x="snr").get_xlabel()
    'SNR'
    """
    totals = _with_key_across(SweptYields(_checked_source(summary, "total_detections", 2)), 2, x)
    ax = _axes_or_current(ax)
    image = sweeps.draw_heat_map(ax, totals, {})
    sweeps.mark_goal(ax.figure.colorbar(image, ax=ax, label=totals.title), totals)
    ax.set(xlabel=axis_title(totals.keys[0]), ylabel=axis_title(totals.keys[1]))
    return ax


def sensitivity(table: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """Draw each key's exponent, d ln(count)/d ln(key), as a bar.

    Parameters
    ----------
    table : pandas.DataFrame
        The result of `depthsearch.sensitivity`, or ``sensitivity.csv`` as pandas reads it.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default, pyplot's current axes.

    Returns
    -------
    matplotlib.axes.Axes
        The axes, with a bar for each key, the greatest at the top. With several scenarios, a bar
        is their median.

    Examples
    --------
    >>> table = ds.sensitivity(allocation="max_metric", keys=["snr", "albedo"], progress=False)
    >>> ds.plot.sensitivity(table).get_xlabel()
    'Exponent, d ln(count) / d ln(key)'
    """
    if tuple(getattr(table, "columns", ()))[-len(HEADINGS) :] != HEADINGS:
        raise InputError(f"this figure needs a table that ends with {', '.join(HEADINGS)}")
    return draw_exponents(_axes_or_current(ax), list(table.columns), table.values.tolist())


def _checked_source(dataset: xr.Dataset, needed: str, max_swept_keys: int = 0) -> InMemory:
    """Wrap a user's dataset for the drawing code, or raise an `InputError` if it cannot be drawn.

    The dataset must hold the variable ``needed``, and vary at most ``max_swept_keys`` keys.
    """
    if needed not in checked(dataset):
        raise InputError(f"this figure needs a dataset with '{needed}'")
    source = InMemory(dataset)
    varied = [key for key, labels in source.axes.items() if len(labels) > 1]
    if extra_keys := varied[max_swept_keys:]:
        choice = ", ".join(f"{key}=..." for key in extra_keys)
        raise InputError(f"this dataset holds too many scenarios; choose with .sel({choice})")
    return source


def _draw_curves(totals: SweptYields, ax: Axes, top: float | None) -> Axes:
    """Draw and label the curves of ``totals``, with a vertical axis from 0 to any ``top``."""
    if legend := sweeps.draw_curves(ax, totals, {}):
        ax.legend(**legend)
    ax.set(xlabel=axis_title(totals.keys[0]), ylabel=totals.title, ylim=(0, top))
    ax.set_title(sweeps.caption_of(totals), fontsize="medium")
    return ax


def _with_key_across(totals: SweptYields, min_swept_keys: int, across: str | None) -> SweptYields:
    """Move the swept key ``across``, if given, to the horizontal axis of ``totals``, in place.

    Raises an `InputError` if that key is not swept, or fewer than ``min_swept_keys`` keys are.
    """
    if len(totals.keys) < min_swept_keys:
        needed = counted(min_swept_keys, "swept key")
        raise InputError(f"this figure needs {needed}, and has {len(totals.keys)}")
    if across and across not in totals.keys:
        raise InputError(f"x: '{across}' is not a swept key ({', '.join(totals.keys)})")
    totals.keys.sort(key=lambda key: key != across)
    return totals


def _axes_or_current(ax: Axes | None) -> Axes:
    """Return ``ax``, or pyplot's current axes if it is None."""
    if isinstance(ax, Axes):
        return ax
    if ax is not None:
        raise InputError(f"ax: expected one Matplotlib Axes; got {type(ax).__name__}")
    from matplotlib import pyplot  # slow to import, and not needed if the caller gives axes

    return pyplot.gca()
