"""What it costs to try a remedy, in files at the limit of their size."""

import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from unittest.mock import patch

import numpy as np

from benchmarks.measure import Row, seconds
from depthsearch import InputError, select_targets
from depthsearch.io.tables.table import MAX_TABLE_ROWS
from depthsearch.method.readers.curves import MAX_CURVE_ROWS


def remedies() -> Iterator[Row]:
    plx = np.random.default_rng(0).uniform(20, 300, MAX_TABLE_ROWS)
    stars = [f"S{at},{each:.3f},5.1,G2V" for at, each in enumerate(plx)]
    curve = [f"{angle:.5f},21.5" for angle in np.linspace(0.1, 2, MAX_CURVE_ROWS)]
    for what, key, headings, rows in (
        ("catalogue", "catalog", "name,plx,V,spt", stars),
        ("curve", "limits", "sep_arcsec,contrast", curve),
    ):
        with tempfile.TemporaryDirectory() as folder:
            refuse = partial(_refuse, key, Path(folder, "file.csv"), "\n".join([headings, *rows]))
            ratio = seconds(refuse, 3) / _without_trials(refuse)
        name = f"Refusing a {what} of {len(rows):,} rows, with its remedy tried"
        yield Row(name, f"{ratio:.2f}× without", "2×", ratio <= 2)


def _refuse(key: str, path: Path, text: str) -> None:
    path.write_text(text)  # so that it is parsed again
    with suppress(InputError):
        select_targets(**{key: path})


def _without_trials(refuse: Callable[[], None]) -> float:
    with patch("depthsearch.io.tables.advice.Trials.tried", lambda _, problem, _others: problem):
        return seconds(refuse, 3)
