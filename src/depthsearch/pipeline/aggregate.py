"""Gather every scenario's detections into one dataset, holding one scenario at a time."""

from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any

from depthsearch.config.sweep import Point
from depthsearch.pipeline.job import Progress
from depthsearch.pipeline.plan import Plan
from depthsearch.store import netcdf
from depthsearch.store.atomic import replacing
from depthsearch.store.layout import Layout
from depthsearch.store.provenance import fingerprint
from depthsearch.store.variables import COORDINATES, Record


def aggregate(plan: Plan, path: Path, attrs: dict[str, Any]) -> None:
    layout, progress = Layout(), Progress(path, plan.sweep.size)

    def records(names: Collection[str] | None) -> Iterator[tuple[Point, Record]]:
        for job in plan.fan_out():
            case = plan.case("detections", job)
            expected = fingerprint(plan.order("detections", case))
            with netcdf.opened(Path(plan.path("detections", case)), expected) as stored:
                layout.names |= dict.fromkeys(n for n in stored.names if not n.startswith("has_"))
                for point in plan.sweep.points(plan.sweep.batch):
                    yield job | point, stored.read(point, names)
                    if names is None:
                        progress.advance()

    for _, coordinates in records(COORDINATES):
        layout.see(coordinates)
    with replacing(path) as aside:
        netcdf.write_laid_out(aside, plan.sweep.labels, layout, records(None), attrs)
