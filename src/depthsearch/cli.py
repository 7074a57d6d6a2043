"""The ``depthsearch`` command."""

import argparse
import gc
import os
import re
import sys
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, redirect_stderr
from importlib.util import find_spec
from io import StringIO, TextIOWrapper
from pathlib import Path
from typing import Any

from depthsearch import __version__
from depthsearch.engine.workflow import locations
from depthsearch.engine.workflow.examples import EXAMPLES, copy_example
from depthsearch.errors import InputError, joined
from depthsearch.scenarios.presets import PRESETS

_OWN_OUTPUT = ("--logger", "--verbose", "--debug", "--lint", "--printshellcmds", "-p")
"""Snakemake's flags that ask for its own output."""


def main(arguments: list[str] | None = None) -> None:
    words = sys.argv[1:] if arguments is None else arguments
    cut = words.index("--") if "--" in words else len(words)
    parser = _parser()
    options = parser.parse_args(words[:cut])
    for_snakemake = words[cut + 1 :]
    if for_snakemake and options.command != "run":
        parser.error("only `run` takes arguments for Snakemake")
    if isinstance(sys.stdout, TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # not every terminal has × and ι
    try:
        if options.command == "init":
            _init(options.config, options.preset, options.example, options.source)
        elif options.command in ("star", "compare"):
            _ask(options)
        elif options.command == "check":
            _check(options.config)
        else:
            _run(options.config, options.slurm, options.verbose, for_snakemake)
    except InputError as error:
        sys.exit(f"error: {error}")
    except BrokenPipeError:  # as from `depthsearch check | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        sys.exit(130)


class _RunHelp(argparse.Action):
    """Names the targets. They are slow to import, and so only this help does."""

    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> None:
        from depthsearch.engine.workflow.declared import TARGETS

        parser.epilog = f"Targets go after --: {joined(TARGETS)}. A plain run makes the usual ones."
        parser.print_help()
        parser.exit()


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="depthsearch", description="How many planets will an imaging survey find?"
    )
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(dest="command", required=True)
    run = commands.add_parser(
        "run",
        help="run a sweep, with results in ./results/",
        usage="depthsearch run [--slurm] [--verbose] [config] [-- Snakemake's arguments]",
        add_help=False,
    )
    run.add_argument("-h", "--help", action=_RunHelp, nargs=0, help="show this help and exit")
    run.add_argument("--slurm", action="store_true", help="submit jobs to a SLURM cluster")
    run.add_argument("--verbose", action="store_true", help="show Snakemake's own output")
    check = commands.add_parser(
        "check", help="read a configuration and its files; say what would run"
    )
    for command in (run, check):
        command.add_argument("config", nargs="?", type=Path, help="by default, the paper's sweep")
    init = commands.add_parser("init", help="write a commented configuration, or an example")
    init.add_argument("config", nargs="?", type=Path, help="study.yaml, or the example's name")
    start = init.add_mutually_exclusive_group()
    start.add_argument("--preset", choices=PRESETS, help="the values to start from")
    start.add_argument("--example", choices=sorted(EXAMPLES), help="copy an example and its files")
    start.add_argument(
        "--from",
        dest="source",
        type=Path,
        metavar="FILE",
        help="translate an AYO input file or an EXOSIMS script",
    )

    pairs: dict[str, Any] = {"action": "append", "default": [], "metavar": "KEY=VALUE"}
    star = commands.add_parser("star", help="say what a survey does with a star, and how long")
    star.add_argument("config", type=Path)
    star.add_argument("name", nargs="+", help="any usual name, such as tau Ceti")
    star.add_argument("--set", help="change a key, such as snr=10", **pairs)
    star.add_argument(
        "--planet",
        help="in place of an Earth twin: radius_earth, sma_au or phase_deg; or else flux_ratio and "
        "separation_arcsec",
        **pairs,
    )
    compare = commands.add_parser(
        "compare", help="say what each key that differs does to the count"
    )
    compare.add_argument("first", type=Path)
    compare.add_argument("second", nargs="?", type=Path, help="by default the first, with --change")
    compare.add_argument("--set", help="change a key in both", **pairs)
    compare.add_argument("--change", help="change a key in the second", **pairs)
    return parser


def _ask(options: argparse.Namespace) -> None:
    from depthsearch.questions import print_comparison, print_star, settings_in

    keys = settings_in(options.set, "--set")
    if options.command == "star":
        planet = settings_in(options.planet, "--planet")
        print_star(options.config, " ".join(options.name), keys, planet)
    else:
        changes = settings_in(options.change, "--change")
        print_comparison(options.first, options.second, keys, changes)


def _init(path: Path | None, preset: str | None, example: str | None, source: Path | None) -> None:
    from depthsearch.io.datasets.atomic import write_text
    from depthsearch.scenarios.reference import starting_file

    path = path or Path(f"{example or 'study'}.yaml")
    if os.path.lexists(path):
        raise InputError(f"{path}: it exists already. Give another name.")
    written = [path]
    if source:
        from depthsearch.importers.study import import_study

        written, warnings = import_study(source, path)
        print(*warnings, sep="\n", end="\n" if warnings else "")
    elif example:
        written = copy_example(example, path)
    else:
        write_text(path, starting_file(preset))
    print(f"Wrote {joined(map(str, written))}.")
    print(f"Edit {path}, then pass it to `depthsearch check` and `depthsearch run`.")


def _check(path: Path | None) -> None:
    from depthsearch.capabilities import PRODUCTS
    from depthsearch.engine.workflow.overview import check, overview
    from depthsearch.io.configuration import load_sweep
    from depthsearch.jobs.jobs import JobGraph
    from depthsearch.jobs.names import results_folder

    sweep = load_sweep([path or locations.PAPER_CONFIG])
    graph = JobGraph(sweep, PRODUCTS)
    print(overview(graph, check(graph)))
    print(f"All is in order. Results would go to {results_folder(sweep.name)}/")


def _run(path: Path | None, slurm: bool, verbose: bool, for_snakemake: list[str]) -> None:
    from depthsearch.engine.workflow import warm
    from depthsearch.engine.workflow.launch import speed_up_imports

    if slurm and not find_spec("snakemake_executor_plugin_slurm"):
        raise InputError("--slurm needs the `slurm` extra: pip install '.[slurm]' in the checkout")
    if path:
        os.environ[locations.CONFIG_VARIABLE] = str(path.absolute())
    warm.start()  # now, so that it does its imports while Snakemake does
    speed_up_imports()
    # Name our profile, or one in the working folder would displace it. The user's words come
    # last, and so can name another.
    profiles = locations.ROOT / "profiles"
    words = [
        "--snakefile",
        locations.ROOT / "Snakefile",
        "--workflow-profile",
        profiles / "default",
    ]
    words += ["--profile", profiles / "slurm"] if slurm else []
    hushed: AbstractContextManager[object] = nullcontext()
    if not verbose and not any(word.startswith(_OWN_OUTPUT) for word in for_snakemake):
        from depthsearch.engine.workflow import quiet_log

        words = [*quiet_log.register(), *words]
        hushed = _without_profile_line()
    sys.argv = ["snakemake", *map(str, words), *for_snakemake]
    from snakemake.cli import main as snakemake

    with hushed, _ending_at_once():
        snakemake()


@contextmanager
def _ending_at_once() -> Iterator[None]:
    """Python would wait a second for the timers of Snakemake's scheduler, and collect garbage."""
    try:
        yield
    finally:
        for thread in threading.enumerate():
            if isinstance(thread, threading.Timer):
                thread.cancel()
        gc.freeze()


@contextmanager
def _without_profile_line() -> Iterator[None]:
    """Snakemake names its profiles as it parses its arguments, before any logger exists."""
    from snakemake import cli

    parse = cli.parse_args

    def parse_quietly(arguments: Any) -> Any:
        said = StringIO()
        try:
            with redirect_stderr(said):
                return parse(arguments)
        finally:
            sys.stderr.write(re.sub(r"(?m)^Using .*profiles? .*\n", "", said.getvalue()))

    cli.parse_args = parse_quietly
    try:
        yield
    finally:
        cli.parse_args = parse
