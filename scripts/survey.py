"""Take each real drawing through every command, as a new user would, and gather the pictures on one page.

python scripts/survey.py [NAME ...]

The exit status is 1 if a command crashed or hung, or if an audit wrote no report of a building with a way out.
"""

import argparse
import json
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from time import perf_counter
from typing import Any

import psutil
from jinja2 import Environment, FileSystemLoader, StrictUndefined

from exeunt.error_log import UNFORESEEN

PROJECT = Path(__file__).resolve().parents[1]
COMMANDS = ("inspect", "init", "run", "view", "export", "audit")
OK, FLAGGED, REFUSED, SKIPPED, CRASHED, HUNG = "ok", "flagged", "refused", "skipped", "CRASHED", "HUNG"
"""Flagged is exit status 3: finished, but someone did not get out or a check failed."""


@dataclass
class Step:
    """How one command ended, with its JSON document and what it wrote to standard error."""

    outcome: str
    seconds: float = 0.0
    document: dict[str, Any] | None = None
    messages: str = ""


@dataclass
class Entry:
    """One drawing's steps, by command."""

    name: str
    steps: dict[str, Step]

    @property
    def has_way_out(self) -> bool:
        reading = self.steps["inspect"].document
        return bool(reading and any(storey["reachable_area"] for storey in reading["storeys"]))

    @property
    def faults(self) -> list[str]:
        faults = [f"{name} {step.outcome}" for name, step in self.steps.items() if step.outcome in (CRASHED, HUNG)]
        if self.has_way_out:
            faults += [f"{name} refused" for name, step in self.steps.items() if step.outcome == REFUSED]
        return faults

    @property
    def verdict(self) -> str:
        """The verdict on the reading, with the codes of its questions."""
        reading = self.steps["inspect"].document or {}
        codes = ", ".join(question["code"] for question in reading.get("questions", ()))
        return str(reading.get("reading", "")) + f": {codes}" * bool(codes)

    @property
    def people_out(self) -> str:
        run = self.steps["run"].document
        if not run:
            return ""
        time = "" if run["evacuation_time"] is None else f" in {run['evacuation_time']:,.0f} s"
        return f"{run['evacuated']:,} of {run['people']:,}{time}"


def run_command(arguments: list[str], folder: Path, timeout: float) -> Step:
    started = perf_counter()
    command = [sys.executable, "-m", "exeunt", *arguments, "--json"]
    with psutil.Popen(command, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        try:
            output, errors = process.communicate(timeout=timeout)
        except subprocess.TimeoutExpired:
            for each in (*process.children(recursive=True), process):
                with suppress(psutil.NoSuchProcess):
                    each.kill()
            return Step(HUNG, perf_counter() - started, messages=process.communicate()[1].decode(errors="replace"))
    messages = errors.decode(errors="replace")
    outcome = {0: OK, 3: FLAGGED, 1: REFUSED}.get(process.returncode, CRASHED)
    if "Traceback (most recent call last)" in messages or UNFORESEEN in messages:
        outcome = CRASHED
    return Step(outcome, perf_counter() - started, json.loads(output) if outcome in (OK, FLAGGED) else None, messages)


def survey(drawing: Path, folder: Path, timeout: float) -> Entry:
    """Run the commands in an empty `folder`. One whose input was not made is skipped."""
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    commands = {
        "inspect": [str(drawing), "--picture", "plan.png"],
        "init": [str(drawing), "-o", "scenario.toml"],
        "run": ["scenario.toml", "-o", "run.h5"],
        "view": ["run.h5", "-o", "replay.html"],
        "export": ["run.h5", "-o", "export"],
        "audit": [str(drawing), "-o", "report.html", "--runs", "2"],
    }
    steps = {
        name: run_command([name, *arguments], folder, timeout) if (folder / arguments[0]).exists() else Step(SKIPPED)
        for name, arguments in commands.items()
    }
    entry = Entry(drawing.stem, steps)
    (folder / "survey.json").write_text(json.dumps(asdict(entry)), encoding="utf-8")
    return entry


def write_page(output: Path) -> Path:
    """With every drawing that has been surveyed into `output`, now or earlier."""
    stored = [json.loads(path.read_text(encoding="utf-8")) for path in sorted(output.glob("*/survey.json"))]
    entries = [Entry(each["name"], {name: Step(**step) for name, step in each["steps"].items()}) for each in stored]

    def files(entry: Entry, pattern: str) -> list[str]:
        return [path.relative_to(output).as_posix() for path in sorted((output / entry.name).rglob(pattern))]

    loader = FileSystemLoader(Path(__file__).parent / "templates")
    template = Environment(loader=loader, autoescape=True, undefined=StrictUndefined).get_template("survey.html.jinja")
    page = output / "index.html"
    page.write_text(template.render(entries=entries, commands=COMMANDS, files=files), encoding="utf-8")
    return page


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("names", nargs="*", metavar="NAME", help="such as market or flat*; by default, all")
    parser.add_argument("--plans", type=Path, default=PROJECT.parent / "shared" / "plans", help="the drawings' folder")
    parser.add_argument("--output", type=Path, default=PROJECT / "demo" / "survey")
    parser.add_argument("--timeout", type=float, default=1200, help="seconds after which a command counts as hung")
    parser.add_argument("--jobs", type=int, default=1, help="drawings at a time; more than one distorts the times")
    options = parser.parse_args()
    drawings = []
    for name in options.names or ["*"]:
        if not (found := sorted(options.plans.resolve().glob(f"{name.removesuffix('.dxf')}.dxf"))):
            parser.error(f"{options.plans} has no drawing {name}.dxf")
        drawings += [path for path in found if path not in drawings]

    print(f"{'':22}{''.join(f'{name:16}' for name in COMMANDS)}{'people out':28}reading", flush=True)
    faults = []
    with ThreadPoolExecutor(options.jobs) as pool:
        for entry in pool.map(lambda path: survey(path, options.output / path.stem, options.timeout), drawings):
            cells = (f"{step.outcome} {step.seconds:.0f} s" if step.seconds else "–" for step in entry.steps.values())
            outcomes = "".join(f"{cell:16}" for cell in cells)
            print(f"{entry.name:22}{outcomes}{entry.people_out:28}{entry.verdict}", flush=True)
            faults += [f"{entry.name}: {fault}" for fault in entry.faults]
    print("\n".join(faults) or "No command crashed or hung, and every building with a way out has its report.")
    print(f"Wrote {write_page(options.output)}")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
