"""The commands and their options."""

import io
import json
import signal
import sys
import tomllib
import webbrowser
from pathlib import Path
from typing import Any

import click

import exeunt
from exeunt.cli import printing, progress
from exeunt.error_log import crash_message
from exeunt.errors import Interrupted
from exeunt.validation import PAPERS

FAILURE_STATUS = 3
"""The exit status when a command ran to its end, but someone did not get out or a check, run or claim failed."""


class _Commands(click.Group):
    """The command group, which turns errors into short messages and treats SIGTERM as Ctrl-C."""

    def invoke(self, ctx: click.Context) -> Any:
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(errors="replace")  # A console may lack the letters of a room's name.
        # As for Ctrl-C: a run stores what it has, and other commands remove their unfinished files.
        previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
        try:
            return super().invoke(ctx)
        except exeunt.ExeuntError as error:
            raise click.ClickException("\n".join([str(error), *getattr(error, "__notes__", ())])) from None
        except (click.ClickException, click.Abort, click.exceptions.Exit, BrokenPipeError):
            raise
        except Exception as error:
            raise click.ClickException(crash_message(error)) from None
        finally:
            signal.signal(signal.SIGTERM, previous)


def _parse_overrides(_context: click.Context, _option: click.Parameter, settings: tuple[str, ...]) -> dict[str, Any]:
    overrides = {}
    for setting in settings:
        key, equals, text = setting.partition("=")
        if not (key.strip() and equals):
            raise click.BadParameter(f'"{setting}" must be KEY=VALUE, as in run.dt=0.01.')
        try:
            overrides[key.strip()] = tomllib.loads(f"value = {text}")["value"]
        except tomllib.TOMLDecodeError:
            overrides[key.strip()] = text.strip()  # the shell has taken the quotes off a word
    return overrides


_input = click.argument("source", metavar="INPUT")
_set = click.option(
    "--set",
    "overrides",
    metavar="KEY=VALUE",
    multiple=True,
    callback=_parse_overrides,
    help="Override a scenario key, as in run.dt=0.01 or people.0.count=200.",
)
_json = click.option("--json", "as_json", is_flag=True, help="Print one JSON document and nothing else.")
_workers = click.option(
    "--workers", type=click.IntRange(min=1), help="Processes to run in; by default, one for each core."
)
_scheduler = click.option("--scheduler", metavar="ADDRESS", help="Run on the Dask cluster at this address.")


def _echo_json(document: dict[str, Any]) -> None:
    click.echo(json.dumps(document, indent=2, allow_nan=False))


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "show_default": True})
@click.version_option(package_name="exeunt")
def main() -> None:
    """Simulate the evacuation of a building.

    INPUT is a DXF drawing, a TOML scenario, or a sample such as sample:school.
    """


@main.command()
@_input
@click.option("--picture", metavar="FILE", help="Draw the reading into this .png, .svg or .pdf file.")
@_set
@_json
def inspect(source: str, picture: str | None, overrides: dict[str, Any], as_json: bool) -> None:
    """Show what was understood of the building, and what was guessed."""
    reading = exeunt.inspect(source, picture=picture, overrides=overrides)
    if as_json:
        _echo_json(reading)
    else:
        printing.reading(reading)
        printing.written(reading.get("files", ()))
    printing.warnings(reading["warnings"])
    if not as_json:
        printing.verdict(reading)  # Last, so that it is what stays on the screen.


@main.command()
@click.argument("plan")
@click.option("-o", "--output", default="scenario.toml", metavar="FILE", help="The scenario to write.")
@click.option("--force", is_flag=True, help="Replace the scenario if it exists.")
@_json
def init(plan: str, output: str, force: bool, as_json: bool) -> None:
    """Write a scenario that spells out every guess about a drawing."""
    _report_files([exeunt.init(plan, output=output, overwrite=force)], as_json)


@main.command()
@_input
@click.option("-o", "--output", default="run.h5", metavar="FILE", help="The HDF5 result to write.")
@click.option("--seed", type=click.IntRange(min=0), help="Override run.seed.")
@click.option("--threads", type=click.IntRange(min=1), help="At most this many; by default, one for each core.")
@_set
@_json
def run(
    source: str, output: str, seed: int | None, threads: int | None, overrides: dict[str, Any], as_json: bool
) -> None:
    """Evacuate the building once. The exit status is 3 if someone did not get out."""
    try:
        with progress.of_a_run() as report:
            result = exeunt.run(source, output=output, seed=seed, threads=threads, overrides=overrides, progress=report)
    except Interrupted as stop:
        raise click.ClickException(str(stop)) from None
    summary = result.summary()
    if as_json:
        _echo_json(summary)
    else:
        printing.evacuation(summary)
        printing.written([result.path])
    printing.warnings(summary["warnings"])
    if result.trapped or result.inside:
        sys.exit(FAILURE_STATUS)


@main.command()
@click.argument("result", metavar="RUN.h5")
@click.option("-o", "--output", required=True, metavar="PATH", help="A folder for all the usual files, or one file.")
@click.option("--what", metavar="KIND", help="Which picture or table, if the file's name does not say.")
@click.option("--storey", metavar="NAME", help="Only this storey, in plans, films and trajectories.")
@_json
def export(result: str, output: str, what: str | None, storey: str | None, as_json: bool) -> None:
    """Write pictures, tables and films of a result.

    \b
    Pictures (.png, .svg, .pdf): overview, curve, density, paths
    Tables (.csv): people, doors, storeys, stairs, areas, trajectories
    What was measured: a picture such as entropy, or a table such as entropy-curve
    A film (.mp4, which needs ffmpeg, or .gif)
    For PedPy (.txt, .h5): trajectories, a storey at a time
    The building as understood (.dxf): also from a drawing or scenario
    """
    _report_files(exeunt.export(result, output=output, what=what, storey=storey), as_json)


@main.command()
@click.argument("result", metavar="RUN.h5")
@click.option("-o", "--output", metavar="FILE", help="The page to write; by default, beside the result.")
@click.option("--no-open", is_flag=True, help="Only write the page, as --json also does.")
@_json
def view(result: str, output: str | None, no_open: bool, as_json: bool) -> None:
    """Write a page that replays a result, and open it in a browser."""
    page = exeunt.view(result, output=output)
    _report_files([page], as_json)
    if not (no_open or as_json):
        webbrowser.open(page.resolve().as_uri())


@main.command()
@_input
@click.option("-o", "--output", default="report.html", metavar="FILE", help="The report. A replay is put beside it.")
@click.option("--runs", type=click.IntRange(min=1), help="How many seeds; by default 50, or fewer in a large building.")
@click.option("--code", metavar="CODE", help="ibc (the default), adb, or a file of your own.")
@click.option("--aset", type=float, metavar="SECONDS", help="The available safe time, from the alarm.")
@_workers
@_scheduler
@_set
@_json
def audit(
    source: str, code: str | None, aset: float | None, overrides: dict[str, Any], as_json: bool, **options: Any
) -> None:
    """Run the building many times, check it against a code, and write a report.

    The exit status is 3 if a check fails or someone does not get out.
    """
    given = {"audit.code": code and (str(Path(code).resolve()) if Path(code).suffix else code), "audit.aset": aset}
    overrides |= {key: value for key, value in given.items() if value is not None}
    with progress.of_a_batch() as report:
        document = exeunt.audit(source, overrides=overrides, progress=report, **options)
    if as_json:
        _echo_json(document)
    else:
        printing.audit(document)
        printing.written(document["files"])
    if any(finding["severity"] == "fail" or finding["code"] == "at-refuge" for finding in document["findings"]):
        sys.exit(FAILURE_STATUS)


@main.command()
@click.argument("source", metavar="STUDY.toml")
@click.option("-o", "--output", metavar="DIR", help="The folder for its runs and tables.")
@click.option("--dry-run", is_flag=True, help="Only check every variant, and count the runs.")
@_workers
@_scheduler
@_set
@_json
def study(source: str, dry_run: bool, as_json: bool, **options: Any) -> None:
    """Run a scenario over seeds and variants. The same command goes on with a study that was cut short.

    The exit status is 3 if a run failed or someone did not get out.
    """
    if not (dry_run or options["output"]):
        raise click.UsageError("Missing option '-o' / '--output'.")
    try:
        with progress.of_a_batch() as report:
            document = exeunt.study(source, dry_run=dry_run, progress=report, **options)
    except KeyboardInterrupt:
        raise click.ClickException("stopped. The finished runs are stored, and the same command goes on.") from None
    if as_json:
        _echo_json(document)
    else:
        (printing.dry_run if dry_run else printing.study)(document)
    printing.faults(document["faults"])
    printing.warnings(document.get("warnings", ()))
    if document["faults"] if dry_run else document["ok"] < document["runs"]:
        sys.exit(1 if dry_run else FAILURE_STATUS)


@main.command()
@click.option("--only", metavar="NAME", multiple=True, help='Run just this test, as in "IMO 4". May be repeated.')
@click.option("-o", "--output", metavar="FILE", help="Write an HTML report with plots.")
@_workers
@_scheduler
@_json
def verify(only: tuple[str, ...], output: str | None, as_json: bool, **options: Any) -> None:
    """Run the IMO, RiMEA and NIST verification tests. The exit status is 3 if one fails."""
    document = exeunt.verify(only=only, report=output, progress=printing.step, **options)
    if as_json:
        _echo_json(document)
    else:
        printing.verification(document["tests"])
        printing.written(document.get("files", ()))
    if any(test["passed"] is False for test in document["tests"]):
        sys.exit(FAILURE_STATUS)


@main.command()
@click.argument("paper", type=click.Choice(PAPERS))
@click.option("-o", "--output", metavar="DIR", help="For the figures and scenarios; reproduced-PAPER by default.")
@click.option("--quick", is_flag=True, help="Fewer seeds and cases: a few minutes at most, with wider intervals.")
@_workers
@_scheduler
@_json
def reproduce(paper: str, output: str | None, as_json: bool, **options: Any) -> None:
    """Rerun a paper's experiments and judge its claims. The exit status is 3 if one does not hold."""
    document = exeunt.reproduce(paper, output=output or f"reproduced-{paper}", progress=printing.running, **options)
    if as_json:
        _echo_json(document)
    else:
        printing.reproduction(document["claims"])
        printing.written(document["files"])
    if not all(claim["holds"] for claim in document["claims"]):
        sys.exit(FAILURE_STATUS)


def _report_files(paths: list[Any], as_json: bool) -> None:
    if as_json:
        _echo_json({"files": [str(path) for path in paths]})
    else:
        printing.written(paths)
