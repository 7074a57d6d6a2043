"""The `depthsearch` command: `init`, `check`, `run`, `archive`, `star` and `compare`.

Each subcommand imports what it needs in its own function, so that the command starts quickly.
"""

import argparse
import gc
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr
from importlib.util import find_spec
from io import TextIOWrapper
from pathlib import Path
from typing import Any

from depthsearch import __version__
from depthsearch.engine.workflow import locations
from depthsearch.errors import InputError, counted, joined
from depthsearch.scenarios.presets import PRESETS

_SNAKEMAKE_OUTPUT_FLAGS = ("--logger", "--verbose", "--debug", "--lint", "--printshellcmds", "-p")
"""Snakemake's flags that ask for its own output, and so turn off the progress bar."""

_INTERRUPTED_STATUS = 130
"""The exit status that shells use for a command that Ctrl-C has stopped."""


def main(arguments: list[str] | None = None) -> None:
    """Run the command with a list of arguments, by default those of the command line.

    Arguments after `--` go to Snakemake. Bad input ends the process with a message and no
    traceback.
    """
    arguments = sys.argv[1:] if arguments is None else arguments
    separator = arguments.index("--") if "--" in arguments else len(arguments)
    parser = build_parser()
    options = parser.parse_args(arguments[:separator])
    snakemake_arguments = arguments[separator + 1 :]
    if snakemake_arguments and options.command != "run":
        parser.error("only `run` takes arguments for Snakemake")
    if isinstance(sys.stdout, TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # not every terminal has × and ι
    try:
        if options.command == "init":
            _write_configuration(options.config, options.preset, options.example, options.source)
        elif options.command in ("star", "compare"):
            _answer_question(options)
        elif options.command == "archive":
            from depthsearch.archive.study import archive_study

            print(archive_study(options.config, options.output))
        elif options.command == "check":
            _check_study(options.config)
        else:
            _run_study(options.config, options.slurm, options.verbose, snakemake_arguments)
    except InputError as error:
        sys.exit(f"error: {error}")
    except BrokenPipeError:  # as from `depthsearch check | head`
        # Python flushes the output as it exits, which would raise the error again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        sys.exit(_INTERRUPTED_STATUS)


class _RunHelp(argparse.Action):
    """The `--help` of `depthsearch run`. It lists the targets, which are slow to import."""

    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> None:
        """Print the help with the names of the targets at its end, and exit."""
        from depthsearch.engine.workflow.declared import TARGETS

        parser.epilog = (
            f"Targets go after --: {joined(TARGETS)}. "
            "With no target, a run makes the usual tables, figures and page."
        )
        parser.print_help()
        parser.exit()


def build_parser() -> argparse.ArgumentParser:
    """Return the parser of the command's own arguments, which are those before any `--`."""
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
        command.add_argument(
            "config", nargs="?", type=Path, help="a YAML file; by default, the paper's sweep"
        )

    archive = commands.add_parser(
        "archive", help="write one zip file from which someone else can rebuild a study"
    )
    archive.add_argument("config", type=Path, help="a YAML file; it is run first if need be")
    archive.add_argument(
        "--output", type=Path, metavar="ZIP", help="the file to write; by default <config>.zip"
    )

    init = commands.add_parser("init", help="write a commented configuration, or an example")
    init.add_argument(
        "config",
        nargs="?",
        type=Path,
        help="the file to write; by default study.yaml, or <example>.yaml",
    )
    origin = init.add_mutually_exclusive_group()
    origin.add_argument("--preset", choices=PRESETS, help="the values to start from")
    origin.add_argument(
        "--example", choices=sorted(locations.EXAMPLES), help="copy an example and its files"
    )
    origin.add_argument(
        "--from",
        dest="source",
        type=Path,
        metavar="FILE",
        help="translate an AYO input file or an EXOSIMS script",
    )

    assignments: dict[str, Any] = {"action": "append", "default": [], "metavar": "KEY=VALUE"}
    star = commands.add_parser(
        "star", help="say whether and why a survey observes a star, and give its exposure times"
    )
    star.add_argument("config", type=Path, help="a YAML file")
    star.add_argument("name", nargs="+", help="any usual name of the star, such as tau Ceti")
    star.add_argument("--set", help="change a key, such as snr=10", **assignments)
    star.add_argument(
        "--planet",
        help="describe a planet to use in place of an Earth twin: radius_earth, sma_au or "
        "phase_deg; or else flux_ratio and separation_arcsec. For a proposal, give "
        "mass_jupiter, and separation_arcsec or separation_au",
        **assignments,
    )

    compare = commands.add_parser(
        "compare", help="say how each difference between two configurations changes the yield"
    )
    compare.add_argument("first", type=Path, help="a YAML file")
    compare.add_argument(
        "second",
        nargs="?",
        type=Path,
        help="another YAML file; by default the first one, altered by --change",
    )
    compare.add_argument("--set", help="change a key in both configurations", **assignments)
    compare.add_argument("--change", help="change a key in the second only", **assignments)
    return parser


def _answer_question(options: argparse.Namespace) -> None:
    """Carry out `depthsearch star` or `depthsearch compare`, given the parsed arguments."""
    from depthsearch.questions import parse_assignments, print_comparison, print_star

    overrides = parse_assignments(options.set, "--set")
    if options.command == "star":
        planet = parse_assignments(options.planet, "--planet")
        print_star(options.config, " ".join(options.name), overrides, planet)
    else:
        changes = parse_assignments(options.change, "--change")
        print_comparison(options.first, options.second, overrides, changes)


def _write_configuration(
    path: Path | None, preset: str | None, example: str | None, source: Path | None
) -> None:
    """Carry out `depthsearch init`: write a new configuration file at `path`.

    The file is a translation of `source` (an AYO or EXOSIMS file), a copy of the named `example`,
    or else a commented template that starts from `preset`.
    """
    from depthsearch.io.datasets.atomic import write_text
    from depthsearch.scenarios.reference import starting_file

    path = path or Path(f"{example or 'study'}.yaml")
    if os.path.lexists(path):
        raise InputError(f"{path}: it exists already. Give another name.")
    written_files = [path]
    if source:
        from depthsearch.importers.study import import_study

        written_files, notes = import_study(source, path)
        for note in notes:
            print(note)
    elif example:
        written_files = _copy_example(example, path)
    else:
        write_text(path, starting_file(preset))
    print(f"Wrote {joined(map(str, written_files))}.")
    print(f"Edit {path}, then pass it to `depthsearch check` and `depthsearch run`.")


def _copy_example(name: str, destination: Path) -> list[Path]:
    """Copy an example's configuration to `destination`, and its input files beside that.

    Returns the paths of the copies. Raises an InputError, and writes nothing, if a different file
    already has one of those paths.
    """
    from depthsearch.io.datasets.atomic import write_text

    configuration = locations.EXAMPLES[name].read_text(encoding="utf-8")
    texts_by_path = {destination: configuration}
    for file in sorted(locations.EXAMPLES_FOLDER.glob("*/*")):
        relative_path = file.relative_to(locations.EXAMPLES_FOLDER).as_posix()
        if relative_path in configuration:
            texts_by_path[destination.parent / relative_path] = file.read_text(encoding="utf-8")
    for path, text in texts_by_path.items():
        # An identical file is allowed, because two examples may share one.
        if path.exists() and (path.is_dir() or path.read_bytes() != text.encode()):
            raise InputError(f"{path}: it exists already. Use another folder.")
    for path, text in texts_by_path.items():
        write_text(path, text)
    return list(texts_by_path)


def _check_study(path: Path | None) -> None:
    """Carry out `depthsearch check` on a configuration file, or on the paper's if it is None."""
    from depthsearch.engine.workflow.declared import PRODUCTS
    from depthsearch.engine.workflow.planning import check_run, describe_run
    from depthsearch.io.configuration import load_sweep
    from depthsearch.jobs.paths import results_folder
    from depthsearch.jobs.product import JobGraph
    from depthsearch.notes import warnings_among
    from depthsearch.own_physics.tabulate import with_functions_tabulated

    sweep = with_functions_tabulated(load_sweep([path or locations.PAPER_CONFIG]))
    graph = JobGraph(sweep, PRODUCTS)
    notes = check_run(graph)
    print(describe_run(graph, notes))
    verdict = "All is in order."
    if warning_count := len(warnings_among(notes)):
        verdict = f"The study can run, but see the {counted(warning_count, 'warning')} above."
    print(f"{verdict} Results would go to {results_folder(sweep.name)}/")


def _run_study(
    path: Path | None, uses_slurm: bool, is_verbose: bool, snakemake_arguments: list[str]
) -> None:
    """Carry out `depthsearch run`: run Snakemake in this process, and exit with its status.

    `path` is the configuration file, or None for the paper's sweep.
    """
    from depthsearch.config.cache import cache_folder
    from depthsearch.engine.workflow.fork_server import start_fork_server
    from depthsearch.engine.workflow.launch import speed_up_imports

    if uses_slurm and not find_spec("snakemake_executor_plugin_slurm"):
        raise InputError("--slurm needs the `slurm` extra: pip install '.[slurm]' in the checkout")
    if path:
        os.environ[locations.CONFIG_VARIABLE] = str(path.absolute())
    os.environ["XDG_CACHE_HOME"] = str(cache_folder())  # Snakemake fails without a usable one
    start_fork_server()  # now, so that it does its imports while Snakemake does its own
    speed_up_imports()

    # Name our profile, or one in the working folder would displace it. The user's arguments come
    # last, and so can name another.
    profiles = locations.ROOT / "profiles"
    arguments = ["--snakefile", str(locations.ROOT / "Snakefile")]
    arguments += ["--workflow-profile", str(profiles / "default")]
    if uses_slurm:
        arguments += ["--profile", str(profiles / "slurm")]
    arguments += snakemake_arguments

    error_stream: Any = sys.stderr
    wants_snakemake_output = is_verbose or any(
        argument.startswith(_SNAKEMAKE_OUTPUT_FLAGS) for argument in snakemake_arguments
    )
    if not wants_snakemake_output:
        from depthsearch.engine.workflow import quiet_log

        arguments = [*quiet_log.register_plugin(), *arguments]
        error_stream = quiet_log.ProfileLineFilter(sys.stderr)

    # Call the entry point of the `snakemake` command, just as that command does.
    sys.argv = ["snakemake", *arguments]
    from snakemake.cli import main as run_snakemake

    with redirect_stderr(error_stream), _exiting_quickly():
        run_snakemake()


@contextmanager
def _exiting_quickly() -> Iterator[None]:
    """After the block, cancel what would delay Python's exit.

    Python would wait a second for the timers of Snakemake's scheduler, and then collect garbage.
    """
    try:
        yield
    finally:
        for thread in threading.enumerate():
            if isinstance(thread, threading.Timer):
                thread.cancel()
        gc.freeze()
