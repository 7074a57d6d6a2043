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
    """A dataset in xarray. That is slow to import, and so most jobs use `netcdf.opened`."""
    from depthsearch.io.datasets.labelled import load

    return load(path)


class RunningJob:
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
        return sweep_from_plain(self.settings["configuration"])

    def attributes(self, title: str) -> dict[str, Any]:
        configuration = self.settings["configuration"]
        attrs = provenance.attributes(title, configuration, self.settings["inputs"])
        return attrs | code_attributes() | {"fingerprint": self.fingerprint}

    def scenarios(
        self,
        stage: Stage,
        names: Collection[str] | None = None,
        locate: Callable[[str], str] = str,
    ) -> Iterator[tuple[Index, Arrays]]:
        """Some variables of every scenario in turn, from this job's sources of one stage; or from
        those whose paths ``locate`` makes of that stage's."""
        paths = StagePaths(self.sweep)
        for batch in paths.batches():
            path = locate(paths.path(stage, batch))
            with netcdf.opened(self.folder / path, self.settings["sources"][path]) as stored:
                variables = [name for name in stored.names if not name.startswith("has_")]
                self._variables[stage] |= dict.fromkeys(variables)
                for index, within in paths.members(batch):
                    yield index, stored.read(within, names)

    @contextmanager
    def earlier(self, stages: Sequence[Stage]) -> Iterator[Callable[[Index], Earlier]]:
        """A function that gives a scenario's results. The job has a source for each stage."""
        with ExitStack() as stack:
            sources = {}
            for stage, (path, made) in zip(stages, self.settings["sources"].items(), strict=True):
                sources[stage] = stack.enter_context(netcdf.opened(self.folder / path, made))
            yield lambda index: {
                stage.name: rebuild(stage.result, stored.read(index))
                for stage, stored in sources.items()
            }

    def run_stage(self, stage: Stage) -> None:
        """Store a stage's result for each scenario, starting from those in the job's sources."""
        with self.earlier(stage.starts_from) as earlier:
            self.store(stage.name, self.sweep, run_stages([stage], self.sweep, earlier))

    def store(self, title: str, sweep: Sweep, results: Iterable[tuple[Index, list[Any]]]) -> None:
        """Store the last of each scenario's results."""
        counted = with_progress(results, sweep.size, self.outputs[0])
        arrays = ((index, flatten(each[-1])) for index, each in counted)
        netcdf.write(self.outputs[0], sweep.labels, arrays, lambda: self.attributes(title))

    def gather(self, stage: Stage, path: Path, title: str, added: Sequence[Stage] = ()) -> None:
        """Put every scenario's result of a stage into one dataset, holding one at a time.

        The totals of the ``added`` stages join them.
        """

        def joined(names: Collection[str] | None) -> Iterator[tuple[Index, Arrays]]:
            more = [
                self.scenarios(each, [*totals_of(each.result), *NOTE_VARIABLES]) for each in added
            ]
            for (index, arrays), *others in zip(self.scenarios(stage, names), *more, strict=True):
                yield index, with_totals(arrays, *(own for _, own in others))

        layout = Layout()
        for _, coordinates in joined(COORDINATES):
            layout.names |= self._variables[stage]
            layout.see(coordinates)
        whole = with_progress(joined(None), self.sweep.size, path)
        with replacing(path) as aside:
            netcdf.write_laid_out(aside, self.sweep.labels, layout, whole, self.attributes(title))

    def gather_for_users(
        self, stage: Stage, title: str, shown: Callable[["Dataset"], "Dataset"]
    ) -> None:
        """The same, and then change the dataset into the form that users get."""
        from depthsearch.io.datasets.labelled import load, save

        with TemporaryDirectory() as folder:
            stored = Path(folder, self.outputs[0].name)
            self.gather(stage, stored, title)
            save(self.outputs[0], shown(load(stored)))
