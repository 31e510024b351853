"""Progress, on standard error: a bar on a terminal, and a line every few seconds in a log."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from datetime import timedelta
from time import monotonic

import click
from rich.console import Console
from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

_SECONDS_BETWEEN_LINES = 5.0


@contextmanager
def of_a_run() -> Iterator[Callable[[float, int, int], None]]:
    """Yield a callback that shows one run's progress, given the simulated seconds, the people out and their total."""
    with _bar() as show:
        yield lambda seconds, out, people: show(f"{seconds:,.0f} s: {out:,} of {people:,} out", out, people)


@contextmanager
def of_a_batch() -> Iterator[Callable[[str, int, int], None]]:
    """Yield a callback that shows a batch's progress, given the stage, the runs done and their total.

    The time left is judged from the end of the first run, as that one also waits for the workers to start.
    """
    firsts: dict[str, tuple[int, float]] = {}
    seen: set[str] = set()
    with _bar() as show:

        def report(stage: str, done: int, total: int) -> None:
            first, since = firsts.setdefault(stage, (done, monotonic())) if stage in seen else (done, 0.0)
            seen.add(stage)
            left = ""
            if first + 1 < done < total:
                left = f", {timedelta(seconds=round((monotonic() - since) * (total - done) / (done - first)))} left"
            show(f"{stage}: {done:,} of {total:,}{left}", done, total)

        yield report


@contextmanager
def _bar() -> Iterator[Callable[[str, int, int], None]]:
    console = Console(stderr=True)
    columns = SpinnerColumn(), TextColumn("{task.description}", markup=False), BarColumn(), TimeElapsedColumn()
    bar = Progress(*columns, console=console, transient=True)
    with bar if console.is_terminal else nullcontext():
        task = bar.add_task("Preparing", total=None)
        next_line = monotonic()

        def show(text: str, done: int, total: int) -> None:
            nonlocal next_line
            bar.update(task, description=text, completed=done, total=total)
            if not console.is_terminal and monotonic() >= next_line:
                click.echo(text, err=True)
                next_line = monotonic() + _SECONDS_BETWEEN_LINES

        yield show
