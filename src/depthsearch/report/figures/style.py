"""The style, and saving a figure so that the same data give the same file."""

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
HALO: list[Any] = [patheffects.withStroke(linewidth=2, foreground="white")]
"""For text that lies over lines."""
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_STYLE: list[Any] = ["default", Path(__file__).with_name("depthsearch.mplstyle")]
_OPTIONS: dict[str, dict[str, Any]] = {
    ".pdf": {"metadata": {"CreationDate": None, "Producer": None, "Creator": None}},
    ".png": {"metadata": {"Software": None}, "pil_kwargs": {"compress_level": 3}},
}
_FONT_SIZES = (8, 9, 10, 11)


def render(draw: Callable[[], Figure], paths: Iterable[Path]) -> None:
    """Draw a figure in the house style, whatever the user's own, and save it in each format."""
    with matplotlib.style.context(_STYLE):
        figure = draw()
        matplotlib.rcParams["figure.constrained_layout.use"] = False
        _fix_layout(figure)
        for path in paths:
            with replacing(path) as aside:
                figure.savefig(aside, format=path.suffix[1:], **_OPTIONS[path.suffix])


def _fix_layout(figure: Figure) -> None:
    """Once, for all formats. Saving would draw the whole figure once more to find it."""
    if engine := figure.get_layout_engine():
        figure.set_dpi(matplotlib.rcParams["savefig.dpi"])
        engine.execute(figure)
        figure.set_layout_engine(None)


@cache
def rehearse() -> None:
    """Draw a small figure for nothing. Later ones then find the fonts and the writers loaded."""
    with matplotlib.style.context(_STYLE):
        matplotlib.rcParams["figure.constrained_layout.use"] = False
        figure = Figure(figsize=(2, 2))
        axis = figure.subplots()
        figure.colorbar(axis.pcolormesh([[0, 1], [1, 2]], rasterized=True))
        axis.contour([[0, 1], [1, 2]])
        for size in _FONT_SIZES:
            axis.text(0, 0, "λ", fontsize=size)
        for suffix, options in _OPTIONS.items():
            figure.savefig(io.BytesIO(), format=suffix[1:], **options)


def literal(text: str, width: int = 90) -> str:
    """Users' text, wrapped, and never taken as mathematics."""
    return textwrap.fill(text, width, break_on_hyphens=False).replace("$", r"\$")


def listed(parts: Iterable[str], width: int) -> str:
    """Users' texts on one line if they fit, and else a line each."""
    texts = list(parts)
    joined = ", ".join(texts)
    return literal(joined) if len(joined) <= width else "\n".join(literal(t, width) for t in texts)


def power_text(value: float) -> str:
    """A power of ten, without the typesetter of mathematics, which is slow to start."""
    power = round(math.log10(value))
    return f"{value:g}" if abs(power) < 4 else "10" + str(power).translate(_SUPERSCRIPTS)


def fix_ticks(axis: Axes) -> None:
    """Keep only the ticks within its present limits. Each that is spare is still built."""
    for scale in (axis.xaxis, axis.yaxis):
        low, high = scale.get_view_interval()
        ticks = scale.get_majorticklocs()
        is_within = (ticks > low * (1 - 1e-9)) & (ticks < high * (1 + 1e-9))
        scale.set_major_locator(FixedLocator(ticks[is_within].tolist()))


def light_minor_ticks(axis: Axes) -> None:
    """Minor ticks for fixed logarithmic limits, as one line of markers: ticks are slow to draw."""
    axis.minorticks_off()
    pen: dict[str, Any] = {"color": "black", "markersize": 2, "markeredgewidth": 0.6, "ls": ""}
    pen |= {"clip_on": False, "scalex": False, "scaley": False}
    across, up = (
        [
            x
            for x in LogLocator(subs=range(2, 10), numticks=99).tick_values(low, high)
            if low <= x <= high
        ]
        for low, high in (axis.get_xlim(), axis.get_ylim())
    )
    axis.plot(
        across, [0] * len(across), marker=TICKDOWN, transform=axis.get_xaxis_transform(), **pen
    )
    axis.plot([0] * len(up), up, marker=TICKLEFT, transform=axis.get_yaxis_transform(), **pen)


def corner_note(axis: Axes, text: str, top: bool = False) -> None:
    """A few words at the lower right of a panel, or at its upper left."""
    box = {"facecolor": "white", "edgecolor": "none", "alpha": 0.85, "pad": 1.5}
    x, y, side = (0.04, 0.91, "left") if top else (0.97, 0.05, "right")
    axis.text(x, y, text, transform=axis.transAxes, ha=side, fontsize=8, bbox=box)


def plain_log_ticks(scale: Axis, ratio: float) -> None:
    """Label a logarithmic axis, which spans this ratio, with ordinary numbers."""
    marks = (1,) if ratio > 200 else (1, 2, 5)
    scale.set_major_locator(LogLocator(subs=marks) if ratio > 5 else MaxNLocator(5))
    scale.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    scale.set_minor_formatter(NullFormatter())


def label_log_axes(axis: Axes) -> None:
    """Plain ticks on both axes, for their present limits."""
    for scale, (low, high) in ((axis.xaxis, axis.get_xlim()), (axis.yaxis, axis.get_ylim())):
        plain_log_ticks(scale, high / low)


def date_axis(axis: Axes) -> None:
    """Dates across, for its present limits."""
    from matplotlib import dates

    first, last = axis.get_xlim()
    axis.tick_params(direction="out", top=False, right=False)
    axis.xaxis.set_major_locator(locator := dates.AutoDateLocator(minticks=3, maxticks=8))
    axis.xaxis.set_major_formatter(
        dates.ConciseDateFormatter(locator, show_offset=last - first < 380)
    )
