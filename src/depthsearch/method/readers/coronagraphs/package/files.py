"""Find a package's five files in a folder or a zip, and unpack those that are compressed."""

import gzip
import re
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path, PurePosixPath
from typing import IO, NamedTuple

from depthsearch.errors import InputError, abridge, joined

MAX_UNPACKED_BYTES = 4_000_000_000
PARTS = (
    "offax_psf",
    "offax_psf_offset_list",
    "stellar_intens",
    "stellar_intens_diam_list",
    "sky_trans",
)
_FILE_NAME = re.compile(rf"(?i)({'|'.join(PARTS)})(?:_?(\d+))?\.(?:fits?|fts)(?:\.gz)?")
_GZIP_START = b"\x1f\x8b"


class PackageFile(NamedTuple):
    name: str
    """What messages call it."""
    path: Path
    """Where it can be read, unpacked."""


def is_package(path: str) -> bool:
    place = Path(path)
    return place.is_dir() or (place.suffix.lower() == ".zip" and place.is_file())


def part_of(name: str) -> str | None:
    """Which of the PARTS a file's name makes it."""
    found = _FILE_NAME.fullmatch(PurePosixPath(name).name)
    return found[1].lower() if found else None


def _number_of(name: str) -> int:
    """With a reference star, the files of starlight are numbered. The first is the target's."""
    found = _FILE_NAME.fullmatch(PurePosixPath(name).name)
    return int(found[2]) if found and found[2] else -1


def files_on_disk(path: str) -> list[str]:
    """The files whose bytes are a package: its zip, or those in its folder."""
    if not Path(path).is_dir():
        return [path]
    return [str(Path(path, name)) for name in _nearest(_in_folder(Path(path)))]


def _in_folder(folder: Path) -> list[str]:
    found = [*folder.glob("*"), *folder.glob("*/*")]
    return [file.relative_to(folder).as_posix() for file in found if file.is_file()]


def _nearest(names: list[str]) -> list[str]:
    """The package's files among some names: those in the highest folder that has any."""
    ours = sorted(name for name in names if part_of(name) and "__MACOSX" not in name)
    depth = min((name.count("/") for name in ours), default=0)
    return [name for name in ours if name.count("/") == depth]


def _by_part(package: str, names: list[str]) -> dict[str, str]:
    ours = _nearest(names)
    folders = sorted({str(PurePosixPath(name).parent) for name in ours})
    if len(folders) > 1:
        raise InputError(f"{package}: it holds several packages ({abridge(folders)}). Give one.")
    if missing := [f"{part}.fits" for part in PARTS if part not in map(part_of, ours)]:
        raise InputError(f"{package}: a yield input package needs {joined(missing)}, not found")
    by_part = {}
    for part in PARTS:
        first, *others = sorted((name for name in ours if part_of(name) == part), key=_number_of)
        if others and _number_of(others[0]) == _number_of(first):
            raise InputError(f"{package}: it has both {first} and {others[0]}. Keep one.")
        by_part[part] = first
    return by_part


@contextmanager
def unpacked(package: str) -> Iterator[dict[str, PackageFile]]:
    """A package's files by part. What is compressed is unpacked into a temporary folder, under a
    name of ours."""
    with ExitStack() as stack:
        unpacker = _Unpacker(package, Path(stack.enter_context(tempfile.TemporaryDirectory())))
        archive = None
        with _naming_damage(package):
            if not Path(package).is_dir():
                archive = stack.enter_context(zipfile.ZipFile(package))
            names = archive.namelist() if archive else _in_folder(Path(package))
        chosen = _by_part(package, [name.replace("\\", "/") for name in names])
        as_stored = {name.replace("\\", "/"): name for name in names}
        if archive:
            unpacker.allow(sum(archive.getinfo(as_stored[n]).file_size for n in chosen.values()))
        files = {}
        for part, name in chosen.items():
            path = Path(package, name.lstrip("/"))
            with _naming_damage(str(path)):
                if archive:
                    with archive.open(as_stored[name]) as member:
                        files[part] = PackageFile(str(path), unpacker.copy(member, part))
                else:
                    files[part] = PackageFile(str(path), unpacker.take(path, part))
        yield files


class _Unpacker:
    """Counts bytes as they are unpacked, since a compressed file need not state its size."""

    def __init__(self, package: str, folder: Path) -> None:
        self._package, self._folder, self._bytes = package, folder, 0

    def allow(self, more: int) -> None:
        if self._bytes + more > MAX_UNPACKED_BYTES:
            limit = f"{MAX_UNPACKED_BYTES / 1e9:g} GB"
            raise InputError(f"{self._package}: unpacked, it is over the limit of {limit}")

    def _count(self, more: int) -> None:
        self.allow(more)
        self._bytes += more

    def take(self, path: Path, part: str) -> Path:
        with path.open("rb") as file:
            if _is_gzipped(file):
                return self.copy(file, part)
        self._count(path.stat().st_size)
        return path

    def copy(self, file: IO[bytes], part: str) -> Path:
        source = gzip.GzipFile(fileobj=file) if _is_gzipped(file) else file
        with (path := self._folder / part).open("wb") as target:
            while block := source.read(1 << 22):
                self._count(len(block))
                target.write(block)
        return path


def _is_gzipped(file: IO[bytes]) -> bool:
    start = file.read(len(_GZIP_START))
    file.seek(0)
    return start == _GZIP_START


@contextmanager
def _naming_damage(name: str) -> Iterator[None]:
    try:
        yield
    except (OSError, EOFError, RuntimeError, zlib.error, zipfile.BadZipFile) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{name}: cannot be read: {cause}") from None
