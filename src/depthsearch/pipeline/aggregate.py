"""Gather every scenario's detections into one dataset, holding one scenario at a time."""

from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any, Protocol

from depthsearch.config.sweep import Index, Sweep
from depthsearch.pipeline.progress import with_progress
from depthsearch.store import netcdf
from depthsearch.store.atomic import replacing
from depthsearch.store.layout import Layout
from depthsearch.store.variables import COORDINATES, Arrays


class StoredSweep(Protocol):
    """A sweep whose scenarios can be read back from the datasets of its stages."""

    variables: dict[str, None]
    """The name of every variable in the datasets that `scenarios` has opened."""

    @property
    def sweep(self) -> Sweep: ...

    def scenarios(
        self, stage: str, names: Collection[str] | None = None
    ) -> Iterator[tuple[Index, Arrays]]: ...


def aggregate(stored: StoredSweep, path: Path, attrs: dict[str, Any], stage: str = "") -> None:
    """By default from the last stage of the survey."""
    sweep, layout, stage = stored.sweep, Layout(), stage or stored.sweep.stages[-1]
    for _, coordinates in stored.scenarios(stage, COORDINATES):
        layout.names |= stored.variables
        layout.see(coordinates)
    whole = with_progress(stored.scenarios(stage), sweep.size, path)
    with replacing(path) as aside:
        netcdf.write_laid_out(aside, sweep.labels, layout, whole, attrs)
