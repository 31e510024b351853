"""The functions that `exeunt` exports. Each imports its machinery when called, so that start-up stays quick."""

import os
import tomllib
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

from exeunt.errors import ExeuntError, SettingError, did_you_mean
from exeunt.files import replacing, save_text
from exeunt.limits import MOST_AUDIT_RUNS
from exeunt.results.result import Result
from exeunt.scenario.loading import as_tables, check_scenario, path_of, read_scenario
from exeunt.scenario.settings import Scenario
from exeunt.validation import PAPERS

File = str | os.PathLike[str]
Source = File | Scenario | Mapping[str, Any]
"""Anything that `load` accepts."""


def load(source: Source, *, overrides: Mapping[str, Any] | None = None) -> Scenario:
    """Return a checked scenario, from a TOML file, a DXF drawing, a stored result, a sample or plain tables.

    `overrides` sets keys by their dotted names, as in `{"people.0.count": 200}`.
    """
    if isinstance(source, Scenario | Mapping):
        tables = as_tables(source) if isinstance(source, Scenario) else source
        return check_scenario(tables, overrides or {}, folder=Path(), label="scenario")
    path = path_of(source)
    if path.suffix.casefold() == ".h5":
        return check_scenario(
            tomllib.loads(open_result(path).scenario), overrides or {}, folder=Path(), label=str(path)
        )
    return read_scenario(path, overrides or {})


def inspect(
    source: Source, *, picture: File | None = None, overrides: Mapping[str, Any] | None = None
) -> dict[str, Any]:
    """Return what was understood of the building and what was guessed, as `exeunt inspect --json` prints it.

    `picture` is a .png, .svg or .pdf file to draw it into.
    """
    from exeunt.floorplan.assembly import assemble
    from exeunt.inspecting.description import describe, unreachable_floor

    scenario = load(source, overrides=overrides)
    with _errors_naming(source):
        building = assemble(scenario)
    unreachable = unreachable_floor(building)
    if picture is None:
        return describe(building, unreachable)
    from exeunt.pictures.plan import plan_figure
    from exeunt.pictures.saving import save_figure

    saved = save_figure(plan_figure(building, unreachable), Path(picture))
    return describe(building, unreachable) | {"files": [str(saved)]}


def init(plan: File, *, output: File = "scenario.toml", overwrite: bool = False) -> Path:
    """Write a commented scenario that spells out every guess about a drawing, and return its path."""
    from exeunt.floorplan.assembly import assemble
    from exeunt.inspecting.starter_scenario import starter_scenario

    target, scenario = Path(output), load(plan)
    drawing = scenario.plan.file if scenario.plan else None
    if drawing is None:
        raise ExeuntError(f"{plan}: has no drawing to make guesses about. Give a DXF file.")
    _refuse_to_overwrite(target, drawing)
    if target.exists() and not overwrite:
        raise ExeuntError(
            f"{target}: exists, and may hold your corrections. Give another name, or --force to replace it."
        )
    return save_text(target, starter_scenario(assemble(load(drawing)), drawing, target))


def run(
    source: Source,
    *,
    output: File | None = None,
    seed: int | None = None,
    threads: int | None = None,
    overrides: Mapping[str, Any] | None = None,
    progress: Callable[[float, int, int], None] | None = None,
) -> Result:
    """Evacuate a building once. With `output`, the result and its trajectories stream into that HDF5 file.

    `progress` is called each simulated second with the time, the number of people out and the number in all.
    The result does not depend on `threads`, which is by default as many as there are cores.
    """
    scenario = load(source, overrides={**(overrides or {}), **({} if seed is None else {"run.seed": seed})})
    if threads is not None and threads < 1:
        raise ExeuntError(f"threads must be at least 1, not {threads}.")
    target = None if output is None else Path(output)
    _refuse_to_overwrite(
        target, *scenario.drawings(), None if isinstance(source, Scenario | Mapping) else path_of(source)
    )
    from exeunt.running.evacuation import Evacuation

    with _errors_naming(source):
        return Evacuation(scenario).run(output=target, threads=threads, progress=progress)


def open_result(path: File) -> Result:
    """Return the result that `run` stored in this HDF5 file."""
    from exeunt.results.result_file import read_result

    return read_result(Path(path))


def export(result: Result | Source, *, output: File, what: str | None = None, storey: str | None = None) -> list[Path]:
    """Write pictures or tables of a result, and return their paths. A folder gets all the usual ones.

    `what` is overview, curve, density or paths for a .png, .svg or .pdf file, and people, doors, areas or
    trajectories for a .csv file. Without it, the file's name decides, as in "density.png".
    An .mp4 or .gif file gets a film. `storey` limits plans, films and trajectories to the one of that name.
    A .dxf file gets the building as it was understood, for which a drawing or scenario will do in place of a result.
    """
    from exeunt.exporting.export import export_building, export_result
    from exeunt.replay.film import FILMS, write_film

    target = Path(output)
    if isinstance(result, Scenario | Mapping) or (
        not isinstance(result, Result) and path_of(result).suffix.casefold() in (".dxf", ".toml")
    ):
        from exeunt.floorplan.assembly import assemble

        if target.suffix.casefold() != ".dxf":
            raise ExeuntError(
                f"{target}: a drawing or scenario exports only as a .dxf file. For the rest, run it first."
            )
        scenario = load(result)
        _refuse_to_overwrite(target, *scenario.drawings())
        with _errors_naming(result):
            return export_building(assemble(scenario).storeys, target, storey)
    result = result if isinstance(result, Result) else open_result(result)
    _refuse_to_overwrite(target, result.path, *load(tomllib.loads(result.scenario)).drawings())
    if target.suffix.casefold() in FILMS and not target.is_dir():
        if what is not None:
            raise ExeuntError(f"{target}: a film shows the run itself, not {what}. Leave out --what.")
        return [write_film(result, target, storey)]
    return export_result(result, target, what, storey)


def view(result: Result | File, *, output: File | None = None) -> Path:
    """Write a page that replays a stored result, and return its path. By default it lies beside the result."""
    from exeunt.replay.page import replay_html

    result = result if isinstance(result, Result) else open_result(result)
    page = replay_html(result, result.path.name if result.path else "")
    target = Path(output) if output else Path(result.path or "").with_suffix(".html")
    return save_text(_html_path(target), page)


def audit(
    source: Source,
    *,
    output: File | None = None,
    runs: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    overrides: Mapping[str, Any] | None = None,
    progress: Callable[[str, int, int], None] | None = None,
) -> dict[str, Any]:
    """Run a building many times, check it against a code, and return what `exeunt audit --json` prints.

    `output` is the HTML report; the replay of the typical run is written beside it. Without `runs`, a budget decides.
    The runs go to `workers` processes, by default one for each core, or to the Dask `scheduler` at that address.
    `progress` is called with what is going on, the runs of it that are done, and their number.
    """
    scenario = load(source, overrides=overrides)
    if runs is not None and not 1 <= runs <= MOST_AUDIT_RUNS:
        raise ExeuntError(
            f"runs must be at least 1 and at most {MOST_AUDIT_RUNS:,}, not {runs:,}. For more, use a study."
        )
    title = _title_of(source, scenario)
    with ExitStack() as stack, _errors_naming(source):
        from exeunt.running.batches.cluster import open_runner

        page = None if output is None else _html_path(Path(output))
        # Opened first, so that a path that cannot be written fails before the long wait.
        report = page and stack.enter_context(replacing(page))
        runner = stack.enter_context(open_runner(workers, scheduler))
        from exeunt.auditing.audit import audit_of
        from exeunt.auditing.report.page import report_html
        from exeunt.auditing.trials.finished_runs import kept_on_failure

        with kept_on_failure(page) as finished:
            found = audit_of(scenario, runner, runs, progress or (lambda *_: None), title if page else None, finished)
            document = found.summary()
            if report:
                replay = save_text(report.target.with_stem(f"{report.target.stem}-replay"), found.replay or "")
                report.path.write_text(report_html(found, title, replay.name), encoding="utf-8")
    return document | {"files": [str(report.target), str(replay)] if report else []}


def study(
    source: File,
    *,
    output: File | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    dry_run: bool = False,
    overrides: Mapping[str, Any] | None = None,
    progress: Callable[[str, int, int], None] | None = None,
) -> dict[str, Any]:
    """Do the runs of a study that the folder `output` lacks, and return what `exeunt study --json` prints.

    `dry_run` only checks each variant and counts the runs. The other arguments are as for `audit`.
    """
    from exeunt.studies.design import read_design

    design = read_design(path_of(source), overrides or {})
    from exeunt.running.batches.cluster import open_runner
    from exeunt.studies.execution import StudyExecution
    from exeunt.studies.folder import read_folder
    from exeunt.studies.study import run_study

    if dry_run:
        with read_folder(None if output is None else Path(output)) as folder:
            return StudyExecution(design).dry_run(folder)
    if output is None:
        raise ExeuntError("a study needs a folder for its runs. Give one with -o, or as output.")
    runner = partial(open_runner, workers, scheduler, isolated=True)
    return run_study(StudyExecution(design), Path(output), runner, progress or (lambda *_: None))


def verify(
    *,
    only: Iterable[str] = (),
    report: File | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[str, int, int], None] | None = None,
) -> dict[str, Any]:
    """Run the IMO, RiMEA and NIST verification tests, and return what `exeunt verify --json` prints.

    `only` names the tests to run, as in `["IMO 4"]`. `report` is an HTML file to write, with plots.
    `progress` is called before each test with its name, the number done and the number in all.
    `workers` and `scheduler` are as for `audit`.
    """
    from exeunt.running.batches.cluster import open_runner
    from exeunt.validation.verification.case_runner import CaseRunner
    from exeunt.validation.verification.report import report_html
    from exeunt.validation.verification.suite import run_tests, select

    names = select([only] if isinstance(only, str) else only)
    with ExitStack() as stack:
        # Opened first, so that a path that cannot be written fails before the long wait.
        draft = None if report is None else stack.enter_context(replacing(Path(report)))
        outcomes = run_tests(names, CaseRunner(runner=stack.enter_context(open_runner(workers, scheduler))), progress)
        if draft:
            draft.path.write_text(report_html(outcomes), encoding="utf-8")
    return {"tests": [outcome.summary() for outcome in outcomes]} | ({"files": [str(draft.target)]} if draft else {})


def reproduce(
    paper: str,
    *,
    output: File | None = None,
    quick: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[str], None] | None = None,
) -> dict[str, Any]:
    """Rerun a paper's experiments, and return what `exeunt reproduce --json` prints.

    `output` is a folder for the figures and the scenarios. `quick` takes fewer seeds and cases.
    `progress` is called with the name of each scenario as it begins. `workers` and `scheduler` are as for `audit`.
    """
    from exeunt.running.batches.cluster import open_runner
    from exeunt.validation.reproduction.experiment_runner import ExperimentRunner

    if paper not in PAPERS:
        raise ExeuntError(f'no paper is called "{paper}".{did_you_mean(paper, PAPERS)} There are: {", ".join(PAPERS)}.')
    experiments = import_module(f"exeunt.validation.reproduction.{paper}").experiments
    with open_runner(workers, scheduler) as runner:
        experiment_runner = ExperimentRunner(quick, None if output is None else Path(output), progress, runner=runner)
        claims = [claim.summary() for claim in experiments(experiment_runner)]
    return {"paper": paper, "quick": quick, "claims": claims, "files": [str(path) for path in experiment_runner.files]}


def compare(one: Result | File, other: Result | File) -> dict[str, float | None]:
    """Return four measures of how far two sets of trajectories of the same people differ (see docs/guide/results.md).

    Each is a stored result, or a .txt file in PedPy's format, such as that of an experiment.
    """
    from exeunt.results.comparing import differences, read_text_tracks, tracks_in

    def tracks(source: Result | File) -> Any:
        if not isinstance(source, Result) and Path(source).suffix.casefold() == ".txt":
            return read_text_tracks(Path(source))
        return tracks_in(source if isinstance(source, Result) else open_result(source))

    return differences(tracks(one), tracks(other))


def _title_of(source: Source, scenario: Scenario) -> str:
    names = (
        [path.name for path in scenario.drawings()]
        if isinstance(source, Scenario | Mapping)
        else [path_of(source).name]
    )
    return names[0] if names else "a scenario"


def _html_path(path: Path) -> Path:
    """Return the path, or raise if it does not name an HTML file."""
    if path.suffix.casefold() not in (".html", ".htm"):
        raise ExeuntError(f"{path}: a page's name must end in .html.")
    return path


def _refuse_to_overwrite(output: Path | None, *inputs: Path | None) -> None:
    """Raise if writing `output` would overwrite one of the inputs."""
    if output and output.exists() and any(path and path.exists() and output.samefile(path) for path in inputs):
        raise ExeuntError(f"{output}: this is an input, which writing would destroy. Give the output another name.")


@contextmanager
def _errors_naming(source: Source) -> Iterator[None]:
    """Put the name of the scenario's file in front of the message of a `SettingError`."""
    try:
        yield
    except SettingError as error:
        if isinstance(source, Scenario | Mapping):
            raise
        raise ExeuntError(f"{source}: {error}") from None
