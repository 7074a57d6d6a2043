"""Hashes of the package's own code, so that editing a file reruns the jobs that it could change.

A step declares a `Code`: the capabilities that it uses, and whether it draws or writes for people.
Within a capability, a file's name gives its role. `tables`, `figures`, `page` and `reporting`
(as modules or as folders) present results, and every other file counts as science.
"""

import hashlib
from functools import cache
from pathlib import Path
from typing import NamedTuple

from depthsearch.capabilities import CAPABILITIES
from depthsearch.config.study import STUDIES

PACKAGE = Path(__file__).parents[1]

_PRESENTATION = frozenset(["tables", "figures", "page", "reporting"])
_USED_BY_EVERY_JOB = ("*.py", "numerics", "config", "scenarios", "io", "jobs", "data")
_NOT_USED_BY_JOBS = ("__main__.py", "cli.py", "questions.py", "plot.py")
_SUFFIXES = (".py", ".json", ".csv", ".mplstyle", ".html", ".js", ".css")
_STUDY_CAPABILITIES = frozenset(study.inputs_class.split(".")[1] for study in STUDIES)
"""The capabilities that implement a kind of study. Any stage may run their code."""


class Code(NamedTuple):
    """The source files that a job depends on, besides the shared folders and the kinds of study."""

    capabilities: frozenset[str] = frozenset()
    """The capabilities whose science it uses."""
    roles: frozenset[str] = frozenset()
    """The presentation files that it uses, in those capabilities and in `report/`."""

    def using(self, *capabilities: str) -> "Code":
        """The same code, with that of some more capabilities."""
        return self._replace(capabilities=self.capabilities.union(capabilities))


SCIENCE = Code()
"""For a step that computes or gathers results."""
TABLES = Code(roles=frozenset(["tables", "reporting"]))
"""For a step that writes tables."""
FIGURES = Code(roles=TABLES.roles | {"figures"})
"""For a step that draws figures, whose captions and numbers may come from the tables' code."""
PAGE = Code(roles=TABLES.roles | {"page"})
"""For the step that writes the page."""


@cache
def source_files(code: Code) -> frozenset[Path]:
    """Every file of the package that a job with this `Code` depends on."""
    files = {file for pattern in _USED_BY_EVERY_JOB for file in _files_in(pattern)}
    files -= {PACKAGE / name for name in _NOT_USED_BY_JOBS}
    folders = {*code.capabilities, *_STUDY_CAPABILITIES, *(["report"] if code.roles else [])}
    for folder in folders:
        for file in _files_in(folder):
            role = file.relative_to(PACKAGE / folder).parts[0].removesuffix(".py")
            if role in code.roles or role not in _PRESENTATION:
                files.add(file)
    return frozenset(files)


@cache
def code_version(code: Code) -> str:
    """A short hash of the names and contents of the files that a job depends on."""
    digest = hashlib.sha256()
    for file in sorted(map(str, source_files(code))):
        digest.update(_hash_of_file(file))
    return digest.hexdigest()[:12]


@cache
def _files_in(pattern: str) -> list[Path]:
    """The source and data files that match a pattern in the package, or lie under a match."""
    matches = list(PACKAGE.glob(pattern))
    paths = [*matches, *(path for match in matches for path in match.rglob("*.*"))]
    # The built-in catalogue is left out, since the jobs that read it hash it as an input file.
    return [path for path in paths if path.suffix in _SUFFIXES and path.name != "exocat.csv"]


@cache
def _hash_of_file(file: str) -> bytes:
    """The SHA-256 of a file's path within the package, and of its content."""
    name = file.removeprefix(str(PACKAGE))
    return hashlib.sha256(name.encode() + Path(file).read_bytes()).digest()


def code_attributes() -> dict[str, str]:
    """The attribute in which a dataset records the version of all the science code."""
    return {"code_hash": code_version(SCIENCE.using(*CAPABILITIES))}
