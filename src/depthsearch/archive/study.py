"""Pack a finished study into one zip file, from which someone else can rebuild it.

The archive holds the configuration with relative paths, every input file, the finished results, and
the versions of the packages. Users' functions are replaced by their tables, and their Python files
are included only for reading. No file in it names a folder of the author's.
"""

import csv
import io
import json
import os
import platform
import shlex
import subprocess
import sys
import zipfile
from contextlib import suppress
from importlib import metadata
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from depthsearch import __version__
from depthsearch.archive.inputs import InputFiles, copy_file
from depthsearch.engine.workflow import receipts
from depthsearch.engine.workflow.declared import PRODUCTS
from depthsearch.engine.workflow.planning import check_run
from depthsearch.errors import InputError, abridge, counted
from depthsearch.io.configuration import load_sweep
from depthsearch.io.datasets.atomic import replacing, write_text
from depthsearch.jobs.paths import results_folder
from depthsearch.jobs.product import JobGraph
from depthsearch.own_physics.tabulate import python_files, with_functions_tabulated
from depthsearch.scenarios.designs import is_designs
from depthsearch.scenarios.load import as_configured

_RESULTS = "original_results"
"""The archive's folder for the author's results. A rebuild writes to `results/`, beside it."""
_MAX_DESIGNS_IN_YAML = 50
"""More designs than this go to a table, since a configuration file has a limit on its size."""
_README = """\
# {name}

This folder holds a study made with depthsearch {version} and Python {python}. To rebuild it, run
these two commands here. If your package index does not have depthsearch, install that version from
its source first.

```sh
pip install -r requirements.txt
depthsearch run {argument}
```

The results go to `results/{name}/`. Compare them with the author's, in `{results}/`. Start with
`index.html` or `table.csv`.

| Path | Content |
|---|---|
| `{configuration}` | The configuration |
| `inputs/` | Any input files, and the tables that were made from the author's functions |
| `inputs/*.py` | Any cost function of a search. The rebuild runs it, so read it first. |
| `functions/` | Any Python files of those functions. They are for reading: the rebuild runs none. |
| `{results}/` | The tables, figures and datasets of the author's run |
| `requirements.txt` | The version of every package that the author used |
"""


def archive_study(configuration: Path, output: Path | None = None) -> str:
    """Write the archive of the study in a configuration file, and return a line for the user.

    The study is run first if its results are missing or outdated. The archive goes to `output`, by
    default beside the configuration.
    """
    output = output or configuration.with_suffix(".zip")
    as_written = load_sweep([configuration])
    sweep = with_functions_tabulated(as_written)
    graph = JobGraph(sweep, PRODUCTS)
    check_run(graph)
    inputs = InputFiles.of(sweep)
    _refuse_to_overwrite(output, configuration.name)
    results = _current_results(graph, configuration)

    with TemporaryDirectory() as temporary:
        folder = Path(temporary)
        inputs.copy_to(folder)
        _write_configuration(folder / configuration.name, inputs.renamed(as_configured(sweep)))
        for number, file in enumerate(python_files(as_written)):
            if file.is_file():  # a function that had no effect was never looked for
                is_taken = (folder / "functions" / file.name).exists()
                copy_file(
                    file, folder / "functions" / (str(number) if is_taken else "") / file.name
                )
        for name in results:
            inputs.copy_result(Path(results_folder(sweep.name), name), folder / _RESULTS / name)
        write_text(folder / "requirements.txt", "".join(f"{pin}\n" for pin in _pinned_packages()))
        versions = {"version": __version__, "python": platform.python_version()}
        names = {"name": sweep.name, "configuration": configuration.name, "results": _RESULTS}
        names["argument"] = shlex.quote(configuration.name)
        write_text(folder / "README.md", _README.format(**names, **versions))
        with (
            replacing(output) as partial,
            zipfile.ZipFile(partial, "w", strict_timestamps=False) as archive,
        ):
            for file in sorted(path for path in folder.rglob("*") if path.is_file()):
                archive.write(file, file.relative_to(folder), zipfile.ZIP_DEFLATED)
    return (
        f"Wrote {output} ({output.stat().st_size / 1e6:.1f} MB), with "
        f"{counted(len(inputs.files), 'input file')} and {counted(len(results), 'result file')}. "
        "Its README.md says how to rebuild the study."
    )


def _refuse_to_overwrite(output: Path, configuration_name: str) -> None:
    """Raise an InputError if `output` exists, and is not an earlier archive of the same study."""
    if not os.path.lexists(output):
        return
    with suppress(OSError, zipfile.BadZipFile), zipfile.ZipFile(output) as archive:
        if {configuration_name, f"{_RESULTS}/table.csv"} <= set(archive.namelist()):
            return
    raise InputError(
        f"{output}: it exists, and is not an archive of this study. Name another with --output."
    )


def _current_results(graph: JobGraph, configuration: Path) -> list[str]:
    """Return the names of the results of the present configuration, after running it if need be.

    They include those of optional targets, such as `paper`, that have been made. Raises an
    InputError if one has been edited, since the archive could not rebuild that.
    """
    folder = Path(results_folder(graph.sweep.name))

    def current() -> list[str]:
        return [
            name
            for name, job in graph.jobs.items()
            if (folder / name).is_file()
            and receipts.recorded_fingerprint(folder, job.outputs[0]) == job.fingerprint
        ]

    needed = set(graph.default_outputs())
    if not needed <= set(current()):
        print("The results are missing or outdated, so the study is run first.", flush=True)
        run = subprocess.run(
            [sys.executable, "-m", "depthsearch", "run", str(configuration.absolute())]
        )
        if run.returncode or not needed <= set(current()):
            raise InputError(
                f"{configuration}: nothing was archived. "
                + (
                    "The run failed."
                    if run.returncode
                    else "An input changed meanwhile, or a function's values are random."
                )
            )
    names = current()
    first_outputs = {graph.jobs[name].outputs[0] for name in names}
    if edited := [
        n for first in sorted(first_outputs) for n in receipts.edited_outputs(folder, first)
    ]:
        raise InputError(
            f"{folder}: {abridge(edited)} changed after the run, so a rebuild would differ. Move "
            "the edited files away, and archive again."
        )
    return names


def _write_configuration(path: Path, configuration: dict[str, Any]) -> None:
    """Write a configuration as YAML. A long list of designs goes to a table beside it."""
    for axis, designs in configuration.get("sweep", {}).items():
        if is_designs(designs) and len(designs) > _MAX_DESIGNS_IN_YAML:
            table_name = f"{axis}_designs.csv"  # beside the configuration, so that paths hold
            write_text(path.with_name(table_name), _designs_as_csv(designs))
            configuration["sweep"][axis] = f"./{table_name}"
    text = yaml.safe_dump(
        configuration, sort_keys=False, allow_unicode=True, default_flow_style=None
    )
    write_text(path, text)


def _designs_as_csv(designs: dict[str, dict[str, Any]]) -> str:
    """Return labelled designs as a table. A cell that is not text is written as JSON."""
    keys = dict.fromkeys(key for design in designs.values() for key in design)
    text = io.StringIO()
    writer = csv.DictWriter(text, ["label", *keys], lineterminator="\n")
    writer.writeheader()
    for label, design in designs.items():
        cells = {k: v if isinstance(v, str) else json.dumps(v) for k, v in design.items()}
        writer.writerow({"label": label} | cells)
    return text.getvalue()


def _pinned_packages() -> list[str]:
    """Return `name==version` for depthsearch, and for all that it needs and that is installed."""
    pins = {"depthsearch": f"depthsearch=={__version__}"}
    # The extra `formats` has the readers of the rarer kinds of file.
    waiting = [("depthsearch", extra) for extra in ("", "formats")]
    seen = set(waiting)
    while waiting:
        name, extra = waiting.pop()
        for requirement in map(Requirement, metadata.requires(name) or ()):
            if requirement.marker and not requirement.marker.evaluate({"extra": extra}):
                continue
            with suppress(metadata.PackageNotFoundError):
                needed = canonicalize_name(requirement.name)
                pins.setdefault(needed, f"{needed}=={metadata.version(needed)}")
                unseen = {(str(needed), extra) for extra in ("", *requirement.extras)} - seen
                seen |= unseen
                waiting += unseen
    return sorted(pins.values())
