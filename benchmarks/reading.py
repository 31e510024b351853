"""The time to read each drawing in a folder, beside what ezdxf needs to load and explode it."""

import os
import timeit
from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

import ezdxf
import numpy as np
from ezdxf.disassemble import recursive_decompose

import exeunt
from exeunt.agents.domain.domain import Domain
from exeunt.agents.routing.shortest_route import ShortestRoute
from exeunt.floorplan.assembly import assemble
from exeunt.floorplan.building import Building
from exeunt.floorplan.formats.dxf.document import quiet_parser

FOLDER = Path(os.environ.get("EXEUNT_PLANS", "../shared/plans"))


def explode(path: Path) -> None:
    with quiet_parser():
        list(recursive_decompose(ezdxf.readfile(path).blocks["*Model_Space"]))


def read(path: Path) -> Building | None:
    """Read the drawing afresh, with an empty cache."""
    with TemporaryDirectory() as cache, patch.dict(os.environ, EXEUNT_CACHE_DIR=cache):
        try:
            return assemble(exeunt.load(path))
        except exeunt.ExeuntError:
            return None


def solve_fields(building: Building | None) -> None:
    if building:
        domain = Domain(building, 0.1)
        ShortestRoute(domain, frozenset(domain.exits), 0.2, frozenset(), frozenset(range(len(building.stairs))))


def seconds(job: Callable[[], object]) -> float:
    return timeit.timeit(job, "gc.enable()", number=1)


def main() -> None:
    print(f"Median seconds of three for each drawing in {FOLDER}: ezdxf's load and explode, our reading, our fields")
    for path in sorted(FOLDER.glob("*.dxf")):
        jobs = partial(explode, path), partial(read, path), partial(solve_fields, read(path))
        peer, ours, fields = np.median([list(map(seconds, jobs)) for _ in range(3)], axis=0)
        print(f"  {path.stem:24} {peer:6.2f} {ours:6.2f} {fields:6.2f} {ours / peer:5.1f}×")
