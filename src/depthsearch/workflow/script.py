"""A job as its script sees it: its settings and files, and how it reports errors."""

import json
import sys
import time
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext, suppress
from functools import cached_property
from pathlib import Path
from typing import Any

from depthsearch.config.load import sweep_from_plain
from depthsearch.config.sweep import Index, Sweep
from depthsearch.errors import InputError
from depthsearch.pipeline.paths import StagePaths
from depthsearch.pipeline.progress import with_progress
from depthsearch.pipeline.stages import STARTS_FROM, Earlier, run_stages
from depthsearch.stages.results import Result
from depthsearch.store import netcdf, provenance
from depthsearch.store.atomic import remove_leftovers_of
from depthsearch.store.unchanged import unchanged_inputs
from depthsearch.store.variables import Arrays, flatten, rebuild
from depthsearch.workflow.receipts import withdraw_receipt, write_receipt


class RunningJob:
    def __init__(self, settings: dict[str, Any], folder: Path) -> None:
        self.settings, self.folder = settings, folder
        self.fingerprint = provenance.fingerprint(settings)
        self.sources = [folder / path for path in settings["sources"]]
        self.outputs = [folder / path for path in settings["outputs"]]
        self.variables: dict[str, None] = {}
        """The name of every variable in the sources that `scenarios` has opened."""

    @cached_property
    def sweep(self) -> Sweep:
        return sweep_from_plain(self.settings["configuration"])

    @contextmanager
    def working(self) -> Iterator[None]:
        """Give the outputs a receipt if the block ends well and its input files were those of
        the settings. If not, leave neither outputs nor a receipt."""
        names = self.settings["outputs"]
        withdraw_receipt(self.folder, names[0])
        for output in self.outputs:
            remove_leftovers_of(output)  # of an earlier attempt in this run
        try:
            with self._checking_inputs():
                yield
        except BaseException:
            for output in self.outputs:
                with suppress(OSError):
                    output.unlink()
            raise
        write_receipt(self.folder, names, self.fingerprint)

    def _checking_inputs(self) -> AbstractContextManager[None]:
        if "inputs" not in self.settings:  # tables and figures read only stored datasets
            return nullcontext()
        return unchanged_inputs(self.sweep, self.settings["input_keys"], self.settings["inputs"])

    def attributes(self, title: str) -> dict[str, Any]:
        attrs = provenance.attributes(
            title, self.settings["configuration"], self.settings["inputs"]
        )
        return attrs | {"fingerprint": self.fingerprint}

    def scenarios(
        self,
        stage: str,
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
                self.variables |= dict.fromkeys(variables)
                for index, within in paths.members(batch):
                    yield index, stored.read(within, names)

    @contextmanager
    def earlier(self, kinds: Mapping[str, type[Result]]) -> Iterator[Callable[[Index], Earlier]]:
        """A function that gives a scenario's results of some stages, from this job's sources."""
        with ExitStack() as stack:
            sources = {
                path.partition("/")[0]: stack.enter_context(netcdf.opened(self.folder / path, made))
                for path, made in self.settings["sources"].items()
            }
            used = {stage: kinds[stage] for stage in sources}
            yield lambda at: {
                stage: rebuild(used[stage], sources[stage].read(at)) for stage in used
            }

    def run_stage(self, stage: str) -> None:
        """Store a stage's result for each scenario, starting from those in the job's sources."""
        with self.earlier(STARTS_FROM.get(stage, {})) as earlier:
            self.store(stage, self.sweep, run_stages([stage], self.sweep, earlier))

    def store(self, title: str, sweep: Sweep, results: Iterable[tuple[Index, list[Any]]]) -> None:
        """Store the last of each scenario's results."""
        counted = with_progress(results, sweep.size, self.outputs[0])
        arrays = ((index, flatten(each[-1])) for index, each in counted)
        netcdf.write(self.outputs[0], sweep.labels, arrays, lambda: self.attributes(title))


@contextmanager
def this_job() -> Iterator[RunningJob]:
    """The job whose settings file and outputs are the script's arguments."""
    start = time.monotonic()
    settings_file, output = sys.argv[1:3]
    settings = json.loads(Path(settings_file).read_text(encoding="utf-8"))["settings"]
    folder = Path(output.removesuffix(settings["outputs"][0]))
    job = RunningJob(settings, folder)
    try:
        with job.working():
            yield job
    except InputError as error:
        sys.exit(f"error: {error}")
    print(f"Wrote {output} in {time.monotonic() - start:.2f} s.", file=sys.stderr)
