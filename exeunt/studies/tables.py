"""A study's tables, and the document that `exeunt study --json` prints."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from exeunt.exporting.csv_files import write_csv
from exeunt.files import replacing
from exeunt.results.caveats import worst_of
from exeunt.studies.design import Variant
from exeunt.studies.execution import StudyExecution
from exeunt.studies.folder import RUNS_TABLE, StudyFolder, scenario_name
from exeunt.studies.run_identity import run_name
from exeunt.studies.runs import FAILED, FIGURES, OK
from exeunt.studies.summary import Difference, Summary, as_text, caveat_columns


def write_runs(execution: StudyExecution, folder: StudyFolder, *, may_rename: bool = True) -> Path:
    """Write runs.csv, with a row for each ended run in the study's order, and return its path.

    It holds no clock time, so it is the same however the runs were done.
    """
    records = (record for case in execution.cases for _, record in execution.records(case, folder))
    more = list(dict.fromkeys(name for record in records for name in record.get("more", ())))

    def rows() -> Iterator[list[Any]]:
        for number, case in enumerate(execution.cases):
            for seed, record in execution.records(case, folder):
                name = run_name(case.identity or f"invalid{number}", seed)
                figures = [record.get(key) for key in FIGURES] + [record.get("more", {}).get(key) for key in more]
                origin = case.identity and scenario_name(case.identity), record.get("version")
                inputs = *_values_of(case.variant), case.variant.name
                caveats = caveat_columns(record).values()
                yield [name, seed, *inputs, record["status"], *figures, record["reason"], *origin, *caveats]

    header = ["run", "seed", *execution.design.keys, "variant", "status", *FIGURES, *more]
    header += ["reason", "scenario", "version", *caveat_columns({})]
    return _write(folder.path / RUNS_TABLE, header, rows(), may_rename)


def write_summaries(execution: StudyExecution, summary: Summary, folder: Path) -> list[Path]:
    """Write summary.csv, differences.csv and inputs.csv, and return their paths."""
    keys, columns = execution.design.keys, list(summary.variants[0].summary())
    variants = ([v.case.variant.name, *_values_of(v.case.variant), *v.summary().values()] for v in summary.variants)
    differences = (_difference_row(each).values() for each in summary.differences)
    influences = (asdict(each).values() for each in summary.influences)
    return [
        _write(folder / "summary.csv", ["variant", *keys, *columns], variants),
        _write(folder / "differences.csv", ["variant", "baseline", "pairs", "mean", "low", "high"], differences),
        _write(folder / "inputs.csv", ["input", "share", "swing"], influences),
    ]


def document_of(execution: StudyExecution, summary: Summary) -> dict[str, Any]:
    """Return the document that `exeunt study --json` prints, apart from its list of files."""
    return {
        "runs": sum(each.statuses.total() for each in summary.variants),
        "done_now": execution.done_now,
        "ok": sum(each.statuses[OK] for each in summary.variants),
        "failed": sum(each.statuses[FAILED] for each in summary.variants),
        **worst_of([each.caveats for each in summary.variants if each.caveats]),
        "variants": [
            {
                "variant": each.label,
                "name": each.case.variant.name,
                "values": each.case.variant.values,
                **each.summary(),
            }
            for each in summary.variants
        ],
        "differences": list(map(_difference_row, summary.differences)),
        "inputs": list(map(asdict, summary.influences)),
        "faults": [{"variant": label, "reason": reason} for label, reason in summary.reasons.items()],
        "warnings": [
            {"code": code, "message": text, "place": None, "storey": None} for code, text in summary.warnings.items()
        ],
    }


def _difference_row(each: Difference) -> dict[str, Any]:
    return {
        "variant": each.variant.label,
        "baseline": each.baseline.label,
        "pairs": each.pairs,
        **each.seconds.summary(),
    }


def _values_of(variant: Variant) -> list[Any]:
    return [value if type(value) in (int, float) else as_text(value) for value in variant.values.values()]


def _write(path: Path, header: Sequence[str], rows: Iterable[Iterable[Any]], may_rename: bool = True) -> Path:
    with replacing(path, may_rename=may_rename) as draft:
        write_csv(draft.path, header, rows, decimals=None)
    return draft.target
