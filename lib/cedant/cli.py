"""The ``cedant`` command."""

import atexit
import gc
import io
import signal
import sys
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer

from cedant import InputError, __version__
from cedant.studies import STUDIES

__all__ = ["main"]

_app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

_Scenario = Annotated[Path, typer.Argument(help="A scenario file.", metavar="SCENARIO.yml")]
_Out = Annotated[Path, typer.Option(help="The folder for the results.", metavar="DIR")]


def _print_version(wanted: bool) -> None:
    if wanted:
        typer.echo(__version__)
        raise typer.Exit


@_app.callback()
def _cedant(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """How much of each risk to keep, worked out from your own files."""


@_app.command("app")
def _serve(
    port: Annotated[int, typer.Option(min=0, max=65535, help="By default, any that is free.")] = 0,
    browser: Annotated[bool, typer.Option(help="Open the page in your browser.")] = True,
) -> None:
    """Open a page on this machine that takes your spreadsheets and makes the report."""
    if not all(map(find_spec, ("voila", "ipywidgets"))):
        raise InputError('The app needs Cedant\'s app extra: install it with pip install ".[app]".')
    from cedant.app.server import serve

    serve(port, open_browser=browser)


@_app.command("new")
def _new(
    study: Annotated[str, typer.Argument(help=f"One of {', '.join(STUDIES)}.")],
    file: Annotated[
        Path | None,
        typer.Option("--from", help="Your own policy list or claims listing.", metavar="FILE"),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(help="The folder; by default the study's name.", metavar="DIR")
    ] = None,
) -> None:
    """Write a commented scenario to start from: for your own file, or with sample data."""
    from cedant.studies.commands.new import copy_example, write_for_file

    folder = out or Path(study)
    scenario, notes = (
        write_for_file(study, file, folder) if file else (copy_example(study, folder), [])
    )
    typer.echo(f"Wrote {scenario}.")
    for note in notes:
        typer.echo(note)
    if file:
        typer.echo(f"Go through it, then try: cedant check {_for_shell(scenario)}")
    else:
        typer.echo(f"Try: cedant run {_for_shell(scenario)} --out {_for_shell(folder / 'results')}")


def _for_shell(path: Path) -> str:
    return f'"{path}"' if " " in str(path) else str(path)


@_app.command("check")
def _check(scenario: _Scenario) -> None:
    """Read a scenario's files, and say what would be used. Nothing is computed or written."""
    from cedant.files import read_scenario
    from cedant.studies.commands.check import describe, read_files

    typer.echo(describe(read_files(read_scenario(scenario), scenario.parent, scenario.name)))


@_app.command("run")
def _run(
    scenario: _Scenario,
    out: _Out,
    report: Annotated[bool, typer.Option(help="Also write the report.")] = True,
) -> None:
    """Run a scenario, and write its results and its report."""
    from cedant.studies.commands.run import ReportError, run_and_save

    try:
        result = run_and_save(scenario, out, report=report)
    except ReportError as error:
        typer.echo(str(error), err=True)
        raise typer.Exit(1) from None
    typer.echo(result.recommendation["headline"])
    for warning in result.warnings:
        typer.echo(f"Warning: {warning}")
    typer.echo(f"Open {out / ('report.html' if report else 'results.xlsx')}")


@_app.command("sweep")
def _sweep(
    scenario: _Scenario,
    vary: Annotated[
        list[str],
        typer.Option(
            help="A key and its values, such as loading=0.1,0.2 or lines.1.count_cv=0,0.1. "
            "Repeat it for a grid.",
            metavar="KEY=VALUES",
        ),
    ],
    out: _Out,
    workers: Annotated[
        int | None, typer.Option(min=1, help="Local processes; by default one for each core.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(help="Run on this Dask cluster instead.", metavar="ADDRESS")
    ] = None,
) -> None:
    """Run a scenario over a grid of values, and compare the recommendations."""
    from cedant.studies.commands.sweep import sweep_and_save

    failures = sweep_and_save(scenario, vary, out, workers=workers, scheduler=scheduler)
    for failure in failures:
        typer.echo(f"Failed: {failure}", err=True)
    typer.echo(f"Open {out / 'sweep.html'}")
    if failures:
        raise typer.Exit(1)


def main() -> None:
    """Run the command line. Bad input ends it with one plain message and status 2."""
    # Being told to stop should tidy up just as Ctrl-C does.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    # On Windows, output sent to a file or a pipe is in a code page that lacks most alphabets.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    # Importing pandas and SciPy makes a great many objects that live to the end. Searching them
    # for garbage, on the way and at exit, would be a large part of a short run.
    gc.set_threshold(10_000)
    atexit.register(gc.freeze)
    # Linux's allocator hands back each freed array, and pays to fetch the pages again, until it has
    # freed one larger block. That block may be up to 32 MB (see M_MMAP_THRESHOLD in mallopt).
    bytes(30 * 2**20)
    try:
        _app()
    except InputError as error:
        typer.echo(str(error), err=True)
        sys.exit(2)
