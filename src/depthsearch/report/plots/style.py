"""The style, and saving a figure so that the same data give the same file."""

import textwrap
from collections.abc import Callable, Iterable
from pathlib import Path

import matplotlib.style
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from depthsearch.store.atomic import replacing

PAGE_WIDTH = 7.0
_UNDATED = {
    ".pdf": {"CreationDate": None, "Producer": None, "Creator": None},
    ".png": {"Software": None},
}


def render(draw: Callable[[], Figure], paths: Iterable[Path]) -> None:
    """Draw a figure in the house style, whatever the user's own, and save it in each format."""
    with matplotlib.style.context(["default", Path(__file__).with_name("depthsearch.mplstyle")]):
        figure = draw()
        for path in paths:
            with replacing(path) as aside:
                figure.savefig(aside, format=path.suffix[1:], metadata=_UNDATED[path.suffix])
            figure.set_layout_engine("none")  # keep the first layout for the other formats


def literal(text: str, width: int = 90) -> str:
    """Users' text, wrapped, and never taken as mathematics."""
    return textwrap.fill(text, width, break_on_hyphens=False).replace("$", r"\$")


def listed(parts: Iterable[str], width: int) -> str:
    """Users' texts on one line if they fit, and else a line each."""
    texts = list(parts)
    joined = ", ".join(texts)
    return literal(joined) if len(joined) <= width else "\n".join(literal(t, width) for t in texts)


def plain_log_ticks(scale: Axis, ratio: float) -> None:
    """Label a logarithmic axis, which spans this ratio, with ordinary numbers."""
    marks = (1,) if ratio > 200 else (1, 2, 5)
    scale.set_major_locator(LogLocator(subs=marks) if ratio > 5 else MaxNLocator(5))
    scale.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    scale.set_minor_formatter(NullFormatter())
