"""A job as its work sees it: its settings, the datasets that it reads and the files to write."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import cached_property
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any

from depthsearch.io.datasets import netcdf, provenance
from depthsearch.io.datasets.atomic import replacing
from depthsearch.io.datasets.layout import Layout
from depthsearch.io.datasets.variables import (
    COORDINATES,
    NOTE_VARIABLES,
    Arrays,
    flatten,
    rebuild,
    totals_of,
    with_totals,
)
from depthsearch.jobs.code import code_attributes
from depthsearch.jobs.paths import StagePaths
from depthsearch.jobs.progress import with_progress
from depthsearch.jobs.settings import Settings
from depthsearch.jobs.stages import Earlier, Stage, run_stages
from depthsearch.scenarios.load import sweep_from_plain
from depthsearch.scenarios.sweep import Index, Sweep

if TYPE_CHECKING:
    from xarray import Dataset


def load_whole(path: Path) -> "Dataset":
    """Load a stored dataset into xarray. That is slow to import, so most jobs use
    `netcdf.opened`.
    """
    from depthsearch.io.datasets.labelled import load

    return load(path)


class RunningJob:
    """A job while it runs. ``sources`` are the datasets that it reads, and ``outputs``
    its files.
    """

    def __init__(self, settings: Settings, folder: Path) -> None:
        self.settings = settings
        self.folder = folder
        self.fingerprint = provenance.fingerprint(settings)
        self.sources = [folder / path for path in settings["sources"]]
        self.outputs = [folder / path for path in settings["outputs"]]
        self._variables: dict[Stage, dict[str, None]] = defaultdict(dict)
        """By stage, the name of every variable in the sources that `scenarios` has opened."""

    @cached_property
    def sweep(self) -> Sweep:
        """The scenarios that the job works through, as its settings record them."""
        return sweep_from_plain(self.settings["configuration"])

    def attributes(self, title: str) -> dict[str, Any]:
        """The global attributes of a dataset that this job writes: its title and how it
        was made.
        """
        configuration = self.settings["configuration"]
        attrs = provenance.attributes(title, configuration, self.settings["inputs"])
        return attrs | code_attributes() | {"fingerprint": self.fingerprint}

    def scenarios(
        self,
        stage: Stage,
        names: Collection[str] | None = None,
        locate: Callable[[str], str] = str,
    ) -> Iterator[tuple[Index, Arrays]]:
        """Yield each scenario's index and its stored variables from one stage, by default all of
        them.

        The stage's datasets must be among the job's sources. ``locate`` turns the path of such a
        dataset into that of another with the same scenarios, to read instead.
        """
        paths = StagePaths(self.sweep)
        for batch in paths.batches():
            path = locate(paths.path(stage, batch))
            with netcdf.opened(self.folder / path, self.settings["sources"][path]) as stored:
                variables = [name for name in stored.names if not name.startswith("has_")]
                self._variables[stage] |= dict.fromkeys(variables)
                for index, index_in_batch in paths.members(batch):
                    yield index, stored.read(index_in_batch, names)

    @contextmanager
    def earlier(self, stages: Sequence[Stage]) -> Iterator[Callable[[Index], Earlier]]:
        """Open the job's sources, one for each stage, as a function from a scenario's index to its
        results.
        """
        with ExitStack() as stack:
            sources = {}
            for stage, (path, fingerprint) in zip(
                stages, self.settings["sources"].items(), strict=True
            ):
                sources[stage] = stack.enter_context(netcdf.opened(self.folder / path, fingerprint))
            yield lambda index: {
                stage.name: rebuild(stage.result, stored.read(index))
                for stage, stored in sources.items()
            }

    def run_stage(self, stage: Stage) -> None:
        """Run a stage for each scenario, starting from the results in the job's sources, and store
        it.
        """
        with self.earlier(stage.starts_from) as earlier:
            self.store(stage.name, self.sweep, run_stages([stage], self.sweep, earlier))

    def store(self, title: str, sweep: Sweep, results: Iterable[tuple[Index, list[Any]]]) -> None:
        """Write the job's first output. ``results`` gives each scenario's index and list of
        results, of which the last is stored.
        """
        counted = with_progress(results, sweep.size, self.outputs[0])
        arrays = ((index, flatten(of_scenario[-1])) for index, of_scenario in counted)
        netcdf.write(self.outputs[0], sweep.labels, arrays, lambda: self.attributes(title))

    def gather(
        self,
        stage: Stage,
        path: Path,
        title: str,
        added: Sequence[Stage] = (),
        finish: Callable[[Arrays], Arrays] = dict,
        along: netcdf.AlongAxes | None = None,
    ) -> None:
        """Write every scenario's result of a stage into one dataset, holding one scenario at a
        time.

        The totals and notes of the ``added`` stages are written with them. ``finish`` may change
        each scenario's variables, and ``along`` gives further coordinates.
        """

        def joined(names: Collection[str] | None) -> Iterator[tuple[Index, Arrays]]:
            more = [
                self.scenarios(added_stage, [*totals_of(added_stage.result), *NOTE_VARIABLES])
                for added_stage in added
            ]
            for (index, arrays), *others in zip(self.scenarios(stage, names), *more, strict=True):
                yield index, finish(with_totals(arrays, *(totals for _, totals in others)))

        # A first pass reads only the coordinates, to find the shape that fits every scenario.
        layout = Layout()
        for _, coordinates in joined(COORDINATES):
            layout.names |= self._variables[stage]
            layout.see(coordinates)
        all_arrays = with_progress(joined(None), self.sweep.size, path)
        with replacing(path) as aside:
            netcdf.write_laid_out(
                aside, self.sweep.labels, layout, all_arrays, self.attributes(title), along
            )

    def gather_for_users(
        self, stage: Stage, title: str, shown: Callable[["Dataset"], "Dataset"]
    ) -> None:
        """Gather a stage's results into the job's first output, in the form that ``shown`` gives
        them.
        """
        from depthsearch.io.datasets.labelled import load, save

        with TemporaryDirectory() as folder:
            stored = Path(folder, self.outputs[0].name)
            self.gather(stage, stored, title)
            save(self.outputs[0], shown(load(stored)))
