"""The house style: saving figures reproducibly, and helpers for their text and ticks."""

import io
import math
import textwrap
from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path
from typing import Any

import matplotlib.style
from matplotlib import patheffects
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.markers import TICKDOWN, TICKLEFT
from matplotlib.ticker import FixedLocator, FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from depthsearch.io.datasets.atomic import replacing

PAGE_WIDTH = 7.0
"""The width of a full-width figure, in inches."""
HALO: list[Any] = [patheffects.withStroke(linewidth=2, foreground="white")]
"""A white outline that keeps text readable where it lies over lines."""
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_STYLE: list[Any] = ["default", Path(__file__).with_name("depthsearch.mplstyle")]
_SAVE_OPTIONS: dict[str, dict[str, Any]] = {
    ".pdf": {"metadata": {"CreationDate": None, "Producer": None, "Creator": None}},
    ".png": {"metadata": {"Software": None}, "pil_kwargs": {"compress_level": 3}},
}
"""Arguments of savefig by suffix. Dates and versions are left out, so files are reproducible."""
_FONT_SIZES = (8, 9, 10, 11)
"""The font sizes, in points, that `rehearse` loads."""


def render(draw: Callable[[], Figure], paths: Iterable[Path]) -> None:
    """Call ``draw`` in the house style, ignoring the user's own, and save its figure to ``paths``.

    Each path's suffix, .png or .pdf, gives the format.
    """
    with matplotlib.style.context(_STYLE):
        figure = draw()
        matplotlib.rcParams["figure.constrained_layout.use"] = False
        _fix_layout(figure)
        for path in paths:
            with replacing(path) as temporary:
                figure.savefig(temporary, format=path.suffix[1:], **_SAVE_OPTIONS[path.suffix])


def _fix_layout(figure: Figure) -> None:
    """Compute a figure's layout once and freeze it. Otherwise each save draws the figure twice."""
    if engine := figure.get_layout_engine():
        figure.set_dpi(matplotlib.rcParams["savefig.dpi"])
        engine.execute(figure)
        figure.set_layout_engine(None)


@cache
def rehearse() -> None:
    """Draw and discard a small figure, so that later ones find the fonts and writers loaded."""
    with matplotlib.style.context(_STYLE):
        matplotlib.rcParams["figure.constrained_layout.use"] = False
        figure = Figure(figsize=(2, 2))
        axis = figure.subplots()
        figure.colorbar(axis.pcolormesh([[0, 1], [1, 2]], rasterized=True))
        axis.contour([[0, 1], [1, 2]])
        for size in _FONT_SIZES:
            axis.text(0, 0, "λ", fontsize=size)
        for suffix, options in _SAVE_OPTIONS.items():
            figure.savefig(io.BytesIO(), format=suffix[1:], **options)


def literal(text: str, width: int = 90) -> str:
    """Wrap users' text to ``width`` characters, and escape "$" so it is not read as mathematics."""
    return textwrap.fill(text, width, break_on_hyphens=False).replace("$", r"\$")


def listed(parts: Iterable[str], width: int) -> str:
    """Join users' texts with commas if they fit in ``width`` characters, or else by newlines."""
    texts = list(parts)
    joined = ", ".join(texts)
    return (
        literal(joined)
        if len(joined) <= width
        else "\n".join(literal(text, width) for text in texts)
    )


def power_text(value: float) -> str:
    """A power of ten as text, such as "0.01" or "10⁻⁵", avoiding Matplotlib's slow mathtext."""
    power = round(math.log10(value))
    return f"{value:g}" if abs(power) < 4 else "10" + str(power).translate(_SUPERSCRIPTS)


def fix_ticks(axis: Axes) -> None:
    """Freeze a panel's major ticks at those within its limits, since unseen ticks cost time."""
    for scale in (axis.xaxis, axis.yaxis):
        low, high = scale.get_view_interval()
        ticks = scale.get_majorticklocs()
        is_within = (ticks > low * (1 - 1e-9)) & (ticks < high * (1 + 1e-9))
        scale.set_major_locator(FixedLocator(ticks[is_within].tolist()))


def light_minor_ticks(axis: Axes) -> None:
    """Draw a log-log panel's minor ticks as markers, which is much faster than real ticks.

    The panel's limits must already be final.
    """
    axis.minorticks_off()
    style: dict[str, Any] = {"color": "black", "markersize": 2, "markeredgewidth": 0.6, "ls": ""}
    style |= {"clip_on": False, "scalex": False, "scaley": False}
    x_ticks, y_ticks = (
        [
            x
            for x in LogLocator(subs=range(2, 10), numticks=99).tick_values(low, high)
            if low <= x <= high
        ]
        for low, high in (axis.get_xlim(), axis.get_ylim())
    )
    axis.plot(
        x_ticks, [0] * len(x_ticks), marker=TICKDOWN, transform=axis.get_xaxis_transform(), **style
    )
    axis.plot(
        [0] * len(y_ticks), y_ticks, marker=TICKLEFT, transform=axis.get_yaxis_transform(), **style
    )


def corner_note(axis: Axes, text: str, top: bool = False) -> None:
    """Write a few words at the lower right of a panel, or with ``top`` at its upper left."""
    box = {"facecolor": "white", "edgecolor": "none", "alpha": 0.85, "pad": 1.5}
    x, y, side = (0.04, 0.91, "left") if top else (0.97, 0.05, "right")
    axis.text(x, y, text, transform=axis.transAxes, ha=side, fontsize=8, bbox=box)


def plain_log_ticks(scale: Axis, ratio: float) -> None:
    """Label a logarithmic x or y axis with ordinary numbers, such as 0.1, 1 and 10.

    ``ratio`` is the axis's upper limit over its lower limit. Narrower axes get closer ticks.
    """
    multiples = (1,) if ratio > 200 else (1, 2, 5)
    scale.set_major_locator(LogLocator(subs=multiples) if ratio > 5 else MaxNLocator(5))
    scale.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    scale.set_minor_formatter(NullFormatter())


def label_log_axes(axis: Axes) -> None:
    """Label both logarithmic axes of a panel with ordinary numbers, for its present limits."""
    for scale, (low, high) in ((axis.xaxis, axis.get_xlim()), (axis.yaxis, axis.get_ylim())):
        plain_log_ticks(scale, high / low)


def date_axis(axis: Axes) -> None:
    """Label a panel's x axis with dates. Its values must be Matplotlib's days since 1970."""
    from matplotlib import dates

    first, last = axis.get_xlim()
    axis.tick_params(direction="out", top=False, right=False)
    axis.xaxis.set_major_locator(locator := dates.AutoDateLocator(minticks=3, maxticks=8))
    # The limits are in days. Beyond about a year, the ticks name the years themselves.
    axis.xaxis.set_major_formatter(
        dates.ConciseDateFormatter(locator, show_offset=last - first < 380)
    )
