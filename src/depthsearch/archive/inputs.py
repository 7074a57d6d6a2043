"""Place a study's input files in its archive, and take the author's paths out of everything."""

import html
import json
import re
import shutil
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import xarray as xr
import yaml

from depthsearch.config.values import plain
from depthsearch.io.datasets.atomic import replacing, write_text
from depthsearch.io.datasets.provenance import ANY_JITTER, NUDGED_JITTER, input_files, input_path
from depthsearch.scenarios.files import BUILT_IN, JITTER, OF_LIMITS, paths_in
from depthsearch.scenarios.keys import KEYS
from depthsearch.scenarios.load import portable
from depthsearch.scenarios.made_tables import is_recorded_name
from depthsearch.scenarios.sweep import Sweep

_PLACEHOLDER = re.compile("|".join(map(re.escape, [JITTER, *OF_LIMITS])))
_ATTRIBUTES_WITH_PATHS = ("configuration", "input_hashes")
_PAGES_CONFIGURATION = re.compile(r'(?<=<pre id="configuration">).*?(?=</pre>)', re.DOTALL)


@dataclass(frozen=True)
class InputFiles:
    """A study's input files, and where each goes in the archive.

    The author's paths are spelt as datasets record them. Each file keeps its own name, since tables
    and notes quote that.
    """

    new_paths: dict[str, str]
    """The archive's path for each file, and for each folder or pattern in the configuration."""
    files: dict[str, str]
    """For each file in the archive, the author's path."""

    @classmethod
    def of(cls, sweep: Sweep) -> "InputFiles":
        """Find a sweep's input files. Those of different folders go to different subfolders."""
        configured = dict.fromkeys(
            portable(path)
            for key in BUILT_IN
            for value in sweep.values(key)
            for path in paths_in(key, plain(value))
        )
        marks = [NUDGED_JITTER] * bool(sweep.sensitivity) + [ANY_JITTER] * bool(sweep.search)
        read = input_files(sweep, [*KEYS, *marks])
        if sweep.search and sweep.search.cost_file:  # a search has to run its cost function
            read.append(portable(sweep.search.cost_file))
            configured[read[-1]] = None
        subfolders: dict[str, str] = {}
        new_paths = {}
        files = {}
        for path in configured:
            # The files that a folder or a pattern stands for all start with this.
            start = _PLACEHOLDER.split(path)[0]
            folder = "table:" if is_recorded_name(path) else start[: start.rfind("/") + 1]
            subfolder = f"folder_{len(subfolders) + 1}/" if subfolders else ""
            new_folder = subfolders.setdefault(folder, f"./inputs/{subfolder}")
            new_paths[path] = new_folder + path.removeprefix(folder)
            for file in (file for file in read if file.startswith(start)):
                new_path = new_folder + file.removeprefix(folder)
                new_paths.setdefault(file, new_path)
                files[new_path] = file
        if sweep.search and sweep.search.cost_file:
            reference = portable(str(sweep.search.cost))
            new_paths[reference] = new_paths[read[-1]] + reference.removeprefix(read[-1])
        # optimum.yaml names the same files from within the results folder.
        new_paths |= {
            f"../.{path}": f".{new_path}"
            for path, new_path in new_paths.items()
            if sweep.search and path.startswith("./")
        }
        return cls(new_paths, files)

    def copy_to(self, archive_folder: Path) -> None:
        """Copy every input file into the folder that will be zipped."""
        for new_path, path in self.files.items():
            copy_file(input_path(path), archive_folder / new_path)

    def renamed(self, data: Any) -> Any:
        """Return plain data with each of the author's paths replaced by the archive's."""
        if isinstance(data, dict):
            return {self.renamed(name): self.renamed(item) for name, item in data.items()}
        if isinstance(data, list | tuple):
            return list(map(self.renamed, data))
        return self.new_paths.get(data, data) if isinstance(data, str) else data

    def copy_result(self, source: Path, destination: Path) -> None:
        """Copy one of a run's outputs, with the archive's paths in any configuration."""
        if self.new_paths and source.suffix == ".nc":
            # A new file is written, because one that is edited in place keeps its old bytes.
            with xr.open_dataset(source, engine="netcdf4", decode_cf=False) as dataset:
                attrs = {
                    name: json.dumps(self.renamed(json.loads(dataset.attrs[name])))
                    for name in dataset.attrs.keys() & _ATTRIBUTES_WITH_PATHS
                }
                with replacing(destination) as partial:
                    dataset.assign_attrs(attrs).to_netcdf(partial, engine="netcdf4")
        elif source.suffix == ".yaml":
            write_text(destination, self._renamed_yaml(source.read_text("utf-8")))
        elif source.suffix == ".html":
            page = _PAGES_CONFIGURATION.sub(
                lambda shown: html.escape(self._renamed_yaml(html.unescape(shown[0]))),
                source.read_text("utf-8"),
            )
            write_text(destination, page)
        else:
            copy_file(source, destination)

    def _renamed_yaml(self, text: str) -> str:
        """Return a configuration in YAML with the archive's paths."""
        return yaml.safe_dump(
            self.renamed(yaml.safe_load(text)), sort_keys=False, allow_unicode=True
        )


def copy_file(source: Path, destination: Path) -> None:
    """Copy a file's content, making the folders above the copy."""
    with replacing(destination) as partial:
        shutil.copyfile(source, partial)
