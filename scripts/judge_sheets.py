"""Generate sheets with known truth, read each with no options, and judge the readings.

python scripts/judge_sheets.py FIRST LAST [--keep DIR] [--workers N] [--style FIELD=VALUE ...]

The exit status is 1 if a wrong reading is trusted, or if under 90% of the readings are right.
"""

import argparse
import os
import sys
import traceback
from collections import Counter
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import asdict, dataclass
from functools import partial
from math import sqrt
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory

# The generator is among the tests, which are not installed.
sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

import exeunt
from exeunt.errors import ExeuntError
from exeunt.floorplan.assembly import assemble
from tests.sheets import judge, make_sheet

LEAST_RIGHT = 0.9
Fields = dict[str, str | bool]


@dataclass(frozen=True)
class Outcome:
    """How one sheet was read. `reading` is the building's verdict, or else "refused" or "crashed"."""

    seed: int
    style: Fields
    reading: str
    questions: Sequence[str]
    faults: Sequence[str]

    def __str__(self) -> str:
        more = [f"and {len(self.faults) - 4} more"] if len(self.faults) > 4 else []
        faults = "; ".join([*self.faults[:4], *more]) or "right"
        return f"{self.seed:5} {self.reading:8} [{', '.join(self.questions)}] {faults}"


def read_and_judge(seed: int, folder: Path, forced: Fields) -> Outcome:
    sheet = make_sheet(seed, **forced)
    path, style = folder / f"sheet-{seed}.dxf", asdict(sheet.style)
    sheet.document.saveas(path)
    try:
        building = assemble(exeunt.load(path))
    except ExeuntError as error:
        return Outcome(seed, style, "refused", [], [f"refused: {' '.join(str(error).split())}"])
    except Exception as error:
        place = traceback.extract_tb(error.__traceback__)[-1]
        return Outcome(
            seed, style, "crashed", [], [f"crashed: {error!r} at {Path(place.filename).name}:{place.lineno}"]
        )
    questions = [question.code for question in building.questions]
    return Outcome(seed, style, building.reading, questions, judge(building, sheet.truth))


def outcomes_of(seeds: range, folder: Path, forced: Fields, workers: int) -> Iterator[Outcome]:
    task = partial(read_and_judge, folder=folder, forced=forced)
    if workers == 1:
        yield from map(task, seeds)
        return
    with ProcessPoolExecutor(workers, get_context("spawn")) as pool:
        yield from pool.map(task, seeds)


def worst_styles(outcomes: list[Outcome]) -> list[str]:
    """Return the style values whose sheets are wrong more often than the rest, by the most standard errors first."""
    seen = Counter(pair for outcome in outcomes for pair in outcome.style.items())
    wrong = Counter(pair for outcome in outcomes if outcome.faults for pair in outcome.style.items())
    rate = sum(bool(outcome.faults) for outcome in outcomes) / len(outcomes)
    excess = {
        pair: (wrong[pair] - rate * count) / sqrt(count * (1 - count / len(outcomes)))
        for pair, count in seen.items()
        if count < len(outcomes) and wrong[pair] > max(1, rate * count)
    }
    worst = sorted(excess, key=excess.__getitem__, reverse=True)[:10]
    return [f"{name}={value}: {wrong[name, value]} of {seen[name, value]}" for name, value in worst]


def style_field(text: str) -> tuple[str, str | bool]:
    name, _, value = text.partition("=")
    return name, {"True": True, "False": False}.get(value, value)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("first", type=int, metavar="FIRST", help="the first seed")
    parser.add_argument("last", type=int, metavar="LAST", help="the last seed, which is included")
    parser.add_argument("--keep", type=Path, metavar="DIR", help="save each sheet here, as sheet-SEED.dxf")
    parser.add_argument("--workers", type=int, default=1, metavar="N", help="sheets at a time")
    parser.add_argument("--style", type=style_field, nargs="+", default=[], metavar="FIELD=VALUE", help="force these")
    options = parser.parse_args()
    if options.last < options.first or options.workers < 1:
        parser.error("LAST must be at least FIRST, and --workers at least 1")
    try:
        make_sheet(options.first, **dict(options.style))
    except ValueError as error:
        parser.error(str(error))

    outcomes = []
    with TemporaryDirectory() as scratch:
        # A cached reading could be that of an earlier importer.
        os.environ["EXEUNT_CACHE_DIR"] = scratch
        folder = options.keep or Path(scratch)
        folder.mkdir(parents=True, exist_ok=True)
        for outcome in outcomes_of(
            range(options.first, options.last + 1), folder, dict(options.style), options.workers
        ):
            outcomes.append(outcome)
            if outcome.faults or outcome.reading != "trusted":
                print(outcome, flush=True)

    readings = Counter(outcome.reading for outcome in outcomes)
    right = sum(not outcome.faults for outcome in outcomes)
    misleading = sum(bool(outcome.faults) and outcome.reading == "trusted" for outcome in outcomes)
    print(
        f"\n{len(outcomes)} sheets: {right} right ({right / len(outcomes):.0%}), {readings['trusted']} trusted, "
        f"{misleading} wrong and trusted, {readings['refused']} refused, {readings['crashed']} crashed"
    )
    kinds = Counter(kind for outcome in outcomes for kind in sorted({each.split(":")[0] for each in outcome.faults}))
    if kinds:
        print("Sheets by fault:", ", ".join(f"{kind} {count}" for kind, count in kinds.most_common()))
    if worst := worst_styles(outcomes):
        print("Styles most often wrong:", *worst, sep="\n  ")
    return 1 if misleading or right < LEAST_RIGHT * len(outcomes) else 0


if __name__ == "__main__":
    sys.exit(main())
