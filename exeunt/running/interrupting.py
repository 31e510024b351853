"""Ctrl-C during a recorded run: it stops between two steps, and what it has so far is stored."""

import signal
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from exeunt.agents.simulation import Simulation


@contextmanager
def stopping_between_steps(simulation: Simulation) -> Iterator[None]:
    """Make signals that would raise KeyboardInterrupt ask the run to stop instead. A program's own handlers stay."""

    def ask_to_stop(*_: object) -> None:
        if not simulation.has_begun:
            raise KeyboardInterrupt
        simulation.must_stop = True

    with ExitStack() as stack:
        for number in (signal.SIGINT, signal.SIGTERM) if threading.current_thread() is threading.main_thread() else ():
            if signal.getsignal(number) is signal.default_int_handler:
                stack.callback(signal.signal, number, signal.signal(number, ask_to_stop))
        yield


def place_for_incomplete(output: Path) -> Path:
    """Return the path for an interrupted run's result: `output`, or one with "-incomplete" if that file exists."""
    return output.with_stem(f"{output.stem}-incomplete") if output.exists() else output
