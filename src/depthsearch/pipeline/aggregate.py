"""Gather every scenario's detections into one dataset, holding one scenario at a time."""

from depthsearch.pipeline.progress import with_progress
from depthsearch.store import netcdf
from depthsearch.store.atomic import replacing
from depthsearch.store.layout import Layout
from depthsearch.store.variables import COORDINATES
from depthsearch.workflow.script import RunningJob


def aggregate(job: RunningJob) -> None:
    sweep, layout = job.sweep, Layout()
    for _, coordinates in job.scenarios("detections", COORDINATES):
        layout.names |= job.variables
        layout.see(coordinates)
    whole = with_progress(job.scenarios("detections"), sweep.size, job.outputs[0])
    with replacing(job.outputs[0]) as aside:
        netcdf.write_laid_out(aside, sweep.labels, layout, whole, job.attributes("summary"))
