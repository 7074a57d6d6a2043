"""The steps that give users a stage's lists: one dataset of the sweep, and a CSV file for each."""

from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING

from depthsearch.jobs.code import TABLES
from depthsearch.jobs.product import always
from depthsearch.jobs.running import RunningJob
from depthsearch.jobs.settings import Settings, gathered_settings
from depthsearch.jobs.steps import Dataset, EachScenario, Table
from depthsearch.report.columns import Listing
from depthsearch.report.tables.listings import write_listing
from depthsearch.scenarios.sweep import Sweep

if TYPE_CHECKING:
    import xarray as xr


def for_users(listing: Listing, stored: "xr.Dataset") -> "xr.Dataset":
    """With the names of a list's columns, and real dates."""
    from depthsearch.io.datasets.plain_names import with_plain_names

    return with_plain_names(stored, {name: column.name for name, column in listing.items()})


def listing_steps(step: EachScenario, files: Mapping[str, Listing]) -> tuple[Dataset, Table]:
    """The dataset is named for the stage, and its variables for the first file's columns."""
    stage = step.stage

    def settings(sweep: Sweep) -> Settings:
        return gathered_settings(sweep, stage.keys(sweep.facts))

    def gather(job: RunningJob) -> None:
        job.gather_for_users(stage, stage.name, partial(for_users, next(iter(files.values()))))

    def write(job: RunningJob) -> None:
        for path, listing in zip(job.outputs, files.values(), strict=True):
            write_listing(path, job.sweep.labels, listing, job.scenarios(stage, listing))

    dataset = Dataset(
        f"gather_{stage.name}",
        f"Gather every scenario's {stage.name} into one dataset.",
        files=[f"{stage.name}.nc"],
        sources=[step],
        settings=settings,
        work=gather,
        code=step.code,
        is_default=always,
    )
    table = Table(
        f"write_{stage.name}",
        f"Write every scenario's {stage.name} as CSV.",
        files=list(files),
        columns={file: list(listing.values()) for file, listing in files.items()},
        sources=[step],
        settings=settings,
        work=write,
        code=TABLES.using(*step.code.capabilities),
    )
    return dataset, table
