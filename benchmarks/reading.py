"""The time to read each drawing in a folder, beside what ezdxf needs to load and explode it."""

import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from time import perf_counter

import ezdxf
from ezdxf.disassemble import recursive_decompose

import exeunt
from exeunt.floorplan.assembly import assemble
from exeunt.floorplan.dxf.document import quiet_parser

FOLDER = Path(os.environ.get("EXEUNT_PLANS", "../shared/plans"))


def explode(path: Path) -> None:
    with quiet_parser():
        list(recursive_decompose(ezdxf.readfile(path).blocks["*Model_Space"]))


def read(path: Path) -> None:
    with suppress(exeunt.ExeuntError):
        assemble(exeunt.load(path))


def seconds(job: Callable[[Path], None], path: Path) -> float:
    started = perf_counter()
    job(path)
    return perf_counter() - started


def main() -> None:
    print(f"Seconds for ezdxf to load and explode each drawing in {FOLDER}, and for us to read it; the best of two:")
    for path in sorted(FOLDER.glob("*.dxf")):
        peer, ours = (min(seconds(job, path), seconds(job, path)) for job in (explode, read))
        print(f"  {path.stem:24} {peer:6.2f} {ours:6.2f} {ours / peer:5.1f}×")
