"""Printing for people. Results go to standard output, and warnings to standard error."""

import textwrap
from collections.abc import Iterable, Sequence
from itertools import groupby
from operator import itemgetter
from typing import Any

import click
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from exeunt.files import SAVED_ELSEWHERE
from exeunt.results.caveats import caveats_of, question_text, verdict_text

_MOST_OF_A_KIND, _MOST_QUESTIONS, _MOST_VARIANTS = 3, 5, 30
_USE_COLUMNS = {"width": 2, "people": 0, "first": 1, "last": 1, "flow": 2}
_COLOURS = {"fail": "red", "warning": "yellow", "note": "blue"}
_RESULTS = {True: "passed", False: "FAILED"}


def reading(document: dict[str, Any]) -> None:
    """Print the document of `exeunt inspect`: each storey's rooms, doors, exits and stairs, and the guesses."""
    click.echo(f"Scale: {document['metres_per_unit']:g} m per drawing unit")
    for storey in document["storeys"]:
        x0, y0, x1, y1 = storey["bounds"]
        click.echo(
            f"Storey {storey['name']}: {x1 - x0:,.1f} × {y1 - y0:,.1f} m; {storey['area']:,.0f} m² of floor, "
            f"{storey['reachable_area']:,.0f} m² of it with a way out"
        )
        if storey["seats"]:
            click.echo(f"Fixed seats: {storey['seats']:,}; rows: {len(storey['seat_rows']):,}")
        rows = [[room["name"], f"{room['area']:,.1f}", room["use"] or ""] for room in storey["rooms"]]
        table(["Room", "Area, m²", "Use"], rows, numbers=[1])
        for kind in ("door", "exit"):
            rows = [[door["name"], f"{door['width']:.2f}", *map(_point, door["line"])] for door in storey[f"{kind}s"]]
            table([kind.title(), "Width, m", "From", "To"], rows, numbers=[1])
        rows = [
            [
                end["name"],
                f"{end['width']:.2f}",
                f"{end['leads']} to {end['to']}" if end["to"] else "to no storey",
                *map(_point, end["line"]),
            ]
            for end in storey["stairs"]
        ]
        table(["Stair", "Width, m", "Leads", "From", "To"], rows, numbers=[1])
    openings = {
        door["name"].rpartition("/")[2] for storey in document["storeys"] for door in storey["doors"] + storey["exits"]
    }
    guesses = [list(guess.values()) for guess in document["guesses"] if guess["subject"] not in openings]
    table(["Guessed", "To be", "Evidence"], guesses)


def verdict(document: dict[str, Any]) -> None:
    """Print the verdict on a reading, and each question with the scenario lines of its answers."""
    click.secho(f"\n{verdict_text(document)}", fg="yellow" if document["questions"] else "green", bold=True)
    for number, question in enumerate(document["questions"], 1):
        click.echo(f"\n{click.style(f'{number}.', bold=True)} {question_text(question)}")
        for answer in question["answers"]:
            click.echo(f"   - {answer['meaning']}")
            click.secho(textwrap.indent(answer["lines"].strip("\n"), " " * 7), fg="cyan")
    if any(question["answers"] for question in document["questions"]):
        click.echo("\nPaste the lines of each true answer into the scenario. `exeunt init` writes one for a drawing.")


def caveats(document: dict[str, Any], *, is_worst: bool = False) -> None:
    """Print what must be said beside a time, with the first questions of an unsure reading."""
    for caveat in caveats_of(document, is_worst=is_worst):
        click.secho(caveat, fg="yellow", bold=True)
    for number, question in enumerate(document["questions"][:_MOST_QUESTIONS], 1):
        click.echo(f"  {number}. {question_text(question)}")
    if document["questions"]:
        click.echo("  `exeunt inspect` lists every question, with the scenario lines that answer it.")


def evacuation(summary: dict[str, Any]) -> None:
    """Print a run's summary: who got out and when, the use of exits and stairs, and what was measured."""
    out = f"{summary['evacuated']:,} of {summary['people']:,} people got out"
    time = summary["evacuation_time"]
    click.echo(f"{out}." if time is None else f"{out} in {time:,.1f} s.")
    if summary["trapped"] or summary["inside"]:
        click.echo(f"{summary['trapped']:,} had no way out, and {summary['inside']:,} were still on their way.")
    caveats(summary)
    if len(summary["storeys"]) > 1:
        rows = [
            [s["name"], f"{s['people']:,}", _number(s["cleared"], 1), _number(s["out"], 1)] for s in summary["storeys"]
        ]
        table(["Storey", "People", "Cleared, s", "All out, s"], rows, numbers=[1, 2, 3])
    columns = _USE_COLUMNS | {"most_queuing": 0}
    rows = [[use["name"], *(_number(use[key], places) for key, places in columns.items())] for use in summary["stairs"]]
    table(
        ["Stair", "Width, m", "People", "First, s", "Last, s", "Flow, 1/s", "Most queuing"], rows, numbers=range(1, 7)
    )
    for kind in ("exit", "line"):
        rows = [
            [use["name"], *(_number(use[key], decimals) for key, decimals in _USE_COLUMNS.items())]
            for use in summary[f"{kind}s"]
        ]
        table([kind.title(), "Width, m", "People", "First, s", "Last, s", "Flow, 1/s"], rows, numbers=range(1, 6))
    rows = [[area["name"], _number(area["density"], 2), _number(area["speed"], 2)] for area in summary["areas"]]
    table(["Area", "Mean density, 1/m²", "Mean speed, m/s"], rows, numbers=[1, 2])
    rows = [
        [name, figure.replace("_", " "), _values(value)]
        for name, figures in summary["measures"].items()
        for figure, value in figures.items()
    ]
    table(["Measured", "Figure", "Value"], rows, numbers=[2])


def audit(document: dict[str, Any]) -> None:
    """Print an audit's evacuation time, its checks and the first few findings of each kind."""
    time = document["evacuation_time"]
    if time["mean"] is None:
        click.echo(f"Not everyone gets out, so there is no evacuation time ({time['runs']} runs).")
    else:
        click.echo(
            f"{document['people']:,} people: {time['mean']:,.0f} s on average and {time['p95']:,.0f} s at the 95th "
            f"percentile, over {time['runs']} run{'s' * (time['runs'] > 1)}."
        )
    caveats(document)
    table(
        ["Check", "Clause", "Result"], [[each["check"], each["clause"], each["status"]] for each in document["checks"]]
    )
    for (severity, _), kind in groupby(document["findings"], itemgetter("severity", "code")):
        findings = list(kind)
        for finding in findings[:_MOST_OF_A_KIND]:
            click.echo(f"{click.style(f'{severity.title()}:', fg=_COLOURS[severity])} {_with_place(finding)}")
        if more := findings[_MOST_OF_A_KIND:]:
            click.echo(f"  The report has {len(more)} more of this kind.")


def study(document: dict[str, Any]) -> None:
    """Print a study's evacuation times by variant, the ranking of its inputs, and its files."""
    click.echo(
        f"{document['runs']:,} runs, of which {document['done_now']:,} were done now and {document['failed']:,} failed."
    )
    caveats(document, is_worst=True)
    rows = [
        [
            each["variant"],
            f"{each['runs']:,}",
            *(_number(each[key], 1) for key in ("mean", "mean_low", "mean_high", "p95")),
        ]
        for each in document["variants"][:_MOST_VARIANTS]
    ]
    table(["Variant", "Runs", "Mean, s", "95% from", "to", "95th percentile"], rows, numbers=range(1, 6))
    if more := document["variants"][_MOST_VARIANTS:]:
        click.echo(f"summary.csv has {len(more):,} more.")
    rows = [[each["input"], f"{each['share']:.0%}", _number(each["swing"], 1)] for each in document["inputs"]]
    table(["Input", "Share of the variance", "Best to worst, s"], rows, numbers=[1, 2])
    written(document["files"])


def dry_run(document: dict[str, Any]) -> None:
    """Print the numbers of variants and runs that `exeunt study --dry-run` found."""
    most = f", and up to {document['most_runs']:,} in the end" * (document["most_runs"] > document["runs"])
    click.echo(
        f"{document['variants']:,} variants and {document['runs']:,} runs{most}. {document['missing']:,} are to do."
    )
    click.echo(f"{len(document['faults']):,} variants cannot run." if document["faults"] else "Every variant can run.")
    caveats(document | {"floor_left_empty": None})


def faults(by_variant: Sequence[dict[str, str]]) -> None:
    """Print to standard error why each variant failed or left someone behind."""
    for fault in by_variant[:_MOST_VARIANTS]:
        click.echo(f"{click.style(fault['variant'], fg='red')}: {fault['reason']}", err=True)


def verification(tests: Sequence[dict[str, Any]]) -> None:
    """Print a row for each verification test, and how many passed."""
    rows = [
        [test["name"], f"{test['criterion']}\n{test['detail']}\n", _values(test["value"]), _RESULTS[test["passed"]]]
        for test in tests
    ]
    table(["Test", "Criterion and detail", "Value", "Result"], rows)
    results = [test["passed"] for test in tests]
    failed = ", ".join(test["name"] for test in tests if test["passed"] is False)
    click.echo(f"{results.count(True)} passed, {results.count(False)} failed.")
    if failed:
        click.echo(f"Failed: {failed}")


def reproduction(claims: Sequence[dict[str, Any]]) -> None:
    """Print each claim of a paper, with our figures and whether it holds."""
    for claim in claims:
        verdict = click.style("holds", fg="green") if claim["holds"] else click.style("FAILS", fg="red")
        click.echo(f"{verdict}  {claim['claim']}\n       Paper: {claim['paper']}")
        for finding, text in zip(claim["findings"], claim["ours"].split("; "), strict=True):
            click.echo(f"       Ours{' ' if finding['holds'] else '!'}: {text}")
    held = sum(claim["holds"] for claim in claims)
    click.echo(f"\n{held} of {len(claims)} claims hold. Brackets are 95% intervals; ! marks one that falls short.")


def running(name: str) -> None:
    """Print to standard error the name of the scenario that is starting."""
    click.echo(f"Running {name}", err=True)


def step(name: str, done: int, total: int) -> None:
    """Print a line such as "[3/20] IMO 4" to standard error."""
    click.echo(f"[{done + 1}/{total}] {name}", err=True)


def table(header: Sequence[str], rows: Sequence[Sequence[str]], numbers: Iterable[int] = ()) -> None:
    """Print a table, unless it has no rows. `numbers` are the indices of the columns to align right."""
    if not rows:
        return
    grid = Table(box=box.SIMPLE_HEAD, pad_edge=False)
    for index, title in enumerate(header):
        grid.add_column(title, justify="right" if index in numbers else "left", overflow="fold")
    for row in rows:
        grid.add_row(*map(Text, row))  # as Text, so that brackets in a name are not read as markup
    Console().print(grid)


def warnings(notices: Iterable[dict[str, Any]]) -> None:
    """Print each notice to standard error, with its place."""
    for notice in notices:
        if notice["code"] == SAVED_ELSEWHERE:  # It was logged as it happened.
            continue
        click.echo(f"{click.style('Warning:', fg='yellow')} {_with_place(notice)}", err=True)


def written(paths: Iterable[object]) -> None:
    """Print the path of each file that was written."""
    for path in paths:
        click.echo(f"Wrote {path}")


def _with_place(notice: dict[str, Any]) -> str:
    """Return a message with its place. One that ends in lines to paste has said where it is."""
    is_plain = notice["place"] and "\n" not in notice["message"]
    return f"{notice['message']} At {_point(notice['place'])}." if is_plain else str(notice["message"])


def _point(point: Sequence[float]) -> str:
    return f"({point[0]:.2f}, {point[1]:.2f})"


def _values(value: float | list[float] | None) -> str:
    if value is None:
        return "–"
    return "\n".join(
        f"{number:,.0f}" if abs(number) >= 1000 else f"{round(number, 3):.4g}"
        for number in (value if isinstance(value, list) else [value])
    )


def _number(value: float | None, decimals: int) -> str:
    return "–" if value is None else f"{value:,.{decimals}f}"
