"""Seeded damage to our own samples. EXEUNT_MUTATIONS=2000 tries that many of each kind."""

import os
import signal
import warnings
from contextlib import contextmanager
from pathlib import Path

SAMPLES = Path(__file__).parents[1] / "samples"
PATIENCE = 120
"""Seconds, which is enough to compile the kernels on a slow machine."""


def seeds(usual):
    return range(int(os.environ.get("EXEUNT_MUTATIONS", usual)))


@contextmanager
def promptly_and_in_numbers():
    """Fail on a hang, and on arithmetic that overflows or meets NaN, which would go on to a wrong answer."""

    def give_up(*_):
        raise SystemExit(f"no answer in {PATIENCE} s")  # Not an Exception, which a parser's guard would swallow.

    with warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        if not hasattr(signal, "SIGALRM"):
            yield
            return
        previous = signal.signal(signal.SIGALRM, give_up)
        signal.alarm(PATIENCE)
        try:
            yield
        finally:
            signal.alarm(0)
            signal.signal(signal.SIGALRM, previous)


def with_damaged_lines(lines, random, step=1):
    """Lose, repeat or swap some lines, in whole groups of `step`."""
    lines = list(lines)
    one, other = (random.randrange(len(lines) // step) * step for _ in range(2))
    size = step * random.choice([1, 1, 2, 7])
    match random.randrange(3):
        case 0:
            del lines[one : one + size]
        case 1:
            lines[other:other] = lines[one : one + size]
        case 2:
            lines[one : one + step], lines[other : other + step] = lines[other : other + step], lines[one : one + step]
    return lines


def with_damaged_bytes(data, random):
    data = bytearray(data)
    for _ in range(random.choice([1, 1, 3])):
        at = random.randrange(len(data))
        data[at : at + random.randrange(3)] = random.choice(
            [random.randbytes(1), *(bytes([c]) for c in b"\"',.[]{}=\\\n#-9e\0")]
        )
    return bytes(data)
