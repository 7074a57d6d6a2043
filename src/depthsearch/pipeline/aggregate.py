"""Gather every scenario's detections into one dataset, holding one scenario at a time."""

from collections.abc import Collection, Iterator

from depthsearch.config.sweep import Index
from depthsearch.pipeline.jobs import StagePaths
from depthsearch.pipeline.progress import with_progress
from depthsearch.pipeline.script import RunningJob
from depthsearch.store import netcdf
from depthsearch.store.atomic import replacing
from depthsearch.store.layout import Layout
from depthsearch.store.variables import COORDINATES, Arrays


def aggregate(job: RunningJob) -> None:
    sweep, layout, paths = job.sweep, Layout(), StagePaths(job.sweep)

    def scenarios(names: Collection[str] | None) -> Iterator[tuple[Index, Arrays]]:
        for outer in sweep.indices(paths.unbatched):
            path = paths.path("detections", outer)
            with netcdf.opened(job.folder / path, job.settings["sources"][path]) as stored:
                layout.names |= dict.fromkeys(n for n in stored.names if not n.startswith("has_"))
                for inner in sweep.indices(sweep.batch):
                    yield outer | inner, stored.read(inner, names)

    for _, coordinates in scenarios(COORDINATES):
        layout.see(coordinates)
    whole = with_progress(scenarios(None), sweep.size, job.outputs[0])
    with replacing(job.outputs[0]) as aside:
        netcdf.write_laid_out(aside, sweep.labels, layout, whole, job.attributes("summary"))
