"""The audit as one HTML file, which needs no network and prints well."""

import json
from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from exeunt import sfpe
from exeunt.agents.calibration import CALIBRATIONS
from exeunt.auditing.audit import Audit
from exeunt.auditing.findings import SEVERITIES, Finding, listed
from exeunt.auditing.report import plan_sheets
from exeunt.auditing.trials.batch import BUDGET, RUNS
from exeunt.auditing.trials.density_maps import FRUIN_STAIR
from exeunt.fields.raster import cell_for
from exeunt.floorplan.building import Guess
from exeunt.pages.plans import plan_of
from exeunt.pages.rendering import figure_data_url, render
from exeunt.results.caveats import caveats_of, verdict_text
from exeunt.results.result_file import versions
from exeunt.scenario.loading import as_tables
from exeunt.scenario.settings import DEFAULT_DENSITY, Scenario

_HEADLINES = 6
_BUSIEST_DOORS = 15
_PLACES = ("area", "positions", "walkable")


def report_html(audit: Audit, title: str, replay_link: str | None) -> str:
    """Return the report's HTML. `replay_link` is the address of the replay, relative to the report."""
    building, document = audit.building, audit.summary()
    marks, overview = plan_sheets.mark_findings(audit)
    crowd, distances = plan_sheets.crowd_sheets(audit), plan_sheets.distance_sheets(audit)
    shown = {panel.storey for panels in (overview, *(each.panels for each in crowd + distances)) for panel in panels}
    return render(
        "exeunt.auditing.report",
        "report.html.jinja",
        audit=audit,
        document=document,
        caveats=caveats_of(document),
        verdict=verdict_text(document),
        title=title,
        today=date.today(),
        replay_link=replay_link,
        people=audit.trials[0].summary["people"],
        headlines=_headlines(audit.findings),
        marked=_finding_rows(audit.findings, marks),
        plans={number: plan_of(building.storeys, building.stairs, number) for number in sorted(shown)},
        overview=overview,
        crowd_sheets=crowd,
        distance_sheets=distances,
        curve=figure_data_url(_curve_figure(audit)) if np.isfinite(audit.time.mean) else None,
        spent={
            "The last person out": np.mean([trial.last_person for trial in audit.trials], axis=0).tolist(),
            "The average person": np.mean([trial.mean_person for trial in audit.trials], axis=0).tolist(),
        },
        storeys=_storey_rows(audit),
        doors=_door_rows(audit),
        busiest=max(_BUSIEST_DOORS, sum(len(storey.exits) for storey in building.storeys)),
        stairs=_stair_rows(audit),
        sfpe=sfpe,
        loads=_load_rows(audit),
        budget=f"as many as {BUDGET:,} simulated person-seconds allow, from {RUNS[0]} to {RUNS[1]}",
        cell=cell_for((storey.walkable for storey in building.storeys), np.inf, audit.scenario.run.cell_size),
        default_density=DEFAULT_DENSITY,
        adults=round(float(CALIBRATIONS[audit.scenario.run.calibration].speed.quantiles(np.array([0.5]))[0]), 2),
        guesses=_guess_rows(building.guesses),
        groups=_group_rows(audit.given),
        corrections=_corrections(audit.scenario),
        hashes=audit.hashes,
        versions=versions(),
    )


def _headlines(findings: Sequence[Finding]) -> list[tuple[Finding, int]]:
    """Return the worst finding of each kind, with the number of others. The best remedy is always among them."""
    sole = {finding.subject for finding in findings if finding.code == "only-way-out"}
    findings = [finding for finding in findings if not (finding.code == "exit-loss" and finding.subject in sole)]
    kinds = [list(same) for _, same in groupby(findings, lambda finding: (finding.severity, finding.code))]
    serious = [(same[0], len(same) - 1) for same in kinds if same[0].severity != SEVERITIES[-1]]
    remedy = [(same[0], 0) for same in kinds if same[0].code == "widen"]
    return serious[: _HEADLINES - len(remedy)] + remedy


def _finding_rows(
    findings: Sequence[Finding], marks: Sequence[plan_sheets.Mark | None]
) -> list[tuple[Finding, plan_sheets.Mark | None, list[str]]]:
    """Return the rows of findings. One that recurs on like storeys takes one row, with the other storeys' names."""
    rows: dict[Any, tuple[Finding, plan_sheets.Mark | None, list[str]]] = {}
    for finding, mark in zip(findings, marks, strict=True):
        key = finding.code, finding.severity, finding.place or finding.message, finding.value, finding.limit
        if key in rows and finding.storey and finding.storey not in (rows[key][0].storey, *rows[key][2]):
            rows[key][2].append(finding.storey)
        else:
            rows[len(rows) if key in rows else key] = finding, mark, []
    return list(rows.values())


def _mean(rows: Sequence[dict[str, Any]], key: str) -> float | None:
    """Return the mean of `key` over the runs that have a value, or None unless most do."""
    known = [row[key] for row in rows if row[key] is not None]
    return float(np.mean(known)) if 2 * len(known) > len(rows) else None


def _storey_rows(audit: Audit) -> list[dict[str, Any]]:
    rows = []
    for runs in zip(*(trial.summary["storeys"] for trial in audit.trials), strict=True):
        row = {"name": runs[0]["name"], "people": runs[0]["people"]}
        for key in ("cleared", "out"):
            times = np.array([run[key] for run in runs], float)
            row |= {key: times.mean(), f"{key}_p95": np.quantile(times, 0.95)}
        rows.append(row)
    return rows


def _door_rows(audit: Audit) -> list[dict[str, Any]]:
    """Return a row for each exit, and then for each door, with the longest queues first."""
    rows = []
    for number, runs in enumerate(zip(*(trial.doors for trial in audit.trials), strict=True)):
        row = runs[0] | {key: _mean(runs, key) for key in ("people", "first", "last", "flow")}
        most, seconds = (np.mean([t.queues[key][number] for t in audit.trials]) for key in ("most", "seconds"))
        rows.append(row | {"most_queuing": most, "wait": seconds / row["people"] if row["people"] else None})
    return sorted(rows, key=lambda row: (row["kind"] != "exit", -round(row["most_queuing"]), -row["people"]))


def _stair_rows(audit: Audit) -> list[dict[str, Any]]:
    rows = []
    stairs = list(zip(*(trial.summary["stairs"] for trial in audit.trials), strict=True))
    for number, runs in enumerate(stairs, -len(stairs)):
        row = runs[0] | {key: _mean(runs, key) for key in ("people", "first", "last", "flow")}
        row["most_queuing"] = np.mean([trial.queues["most"][number] for trial in audit.trials])
        density = float(np.mean([trial.stair_densities[row["name"]] for trial in audit.trials]))
        rows.append(row | {"density": density, "level": "ABCDEF"[np.searchsorted(FRUIN_STAIR, density)]})
    return rows


def _load_rows(audit: Audit) -> list[dict[str, Any]]:
    by_use = defaultdict(list)
    for room, simulated in zip(audit.basis.rooms, audit.simulated_by_room, strict=True):
        if room.people != 0 or simulated:
            by_use[room.storey, room.use].append((room, simulated))
    alike = defaultdict(list)
    for (storey, use), rooms in by_use.items():
        row = {
            "use": use,
            "rooms": listed(list(dict.fromkeys(room.name for room, _ in rooms)), 6),
            "area": sum(room.area for room, _ in rooms),
            "by_code": None if rooms[0][0].people is None else sum(room.people or 0 for room, _ in rooms),
            "simulated": sum(simulated for _, simulated in rooms),
        }
        alike[tuple(row.items())].append(audit.building.storeys[storey].name)
    return [dict(row) | {"storey": listed(names, 3)} for row, names in alike.items()]


def _guess_rows(guesses: Sequence[Guess]) -> list[tuple[str, str, str]]:
    """Return rows of subjects, choice and evidence. Guesses that are alike share a row."""
    subjects = defaultdict(list)
    for guess in guesses:
        kind, _, width = guess.choice.partition(", ") if guess.choice.endswith(" wide") else (guess.choice, "", "")
        subjects[kind, guess.evidence].append(guess.subject + f" ({width.removesuffix(' wide')})" * bool(width))
    return [(", ".join(names), *guess) for guess, names in subjects.items()]


def _curve_figure(audit: Audit) -> Figure:
    figure = Figure(figsize=(8.6, 2.9), layout="constrained")
    curve, spread = figure.subplots(1, 2, width_ratios=(3, 2))
    times = np.array([trial.exit_times for trial in audit.trials])
    out = np.linspace(0, audit.typical.summary["evacuated"], times.shape[1])
    curve.fill_betweenx(out, times.min(axis=0), times.max(axis=0), color="#c6d8ef", linewidth=0, label="All runs")
    curve.plot(times.mean(axis=0), out, color="#1f5bb0", label="Mean")
    if aset := audit.basis.settings.aset:
        curve.axvline(aset, color="#b3261e", linestyle="--", label="Safe time")
    curve.set(xlabel="Time since the alarm, s", ylabel="People out", xlim=0, ylim=0)
    spread.hist(times[:, -1], bins="sturges", color="#c6d8ef", edgecolor="white")
    spread.axvline(audit.time.mean, color="#1f5bb0", label="Mean")
    spread.axvline(audit.p95.mean, color="#1d232b", linestyle=":", label="95th percentile")
    spread.set(xlabel="Evacuation time, s", ylabel="Runs", ylim=(0, 1.25 * spread.get_ylim()[1]))
    spread.locator_params(axis="y", integer=True)
    curve.legend(frameon=False, fontsize=9, loc="upper left")
    spread.legend(fontsize=9, ncols=2, loc="upper center", framealpha=1, edgecolor="white", borderaxespad=0)
    for axes in (curve, spread):
        axes.spines[["top", "right"]].set_visible(False)
    return figure


def _group_rows(scenario: Scenario) -> list[tuple[str, str]]:
    tables = as_tables(scenario)
    groups = zip(scenario.groups(), tables["people"] + tables["sources"], strict=True)
    return [(table.pop("name", where), _in_words(table) or "all by default") for where, table in groups]


def _corrections(scenario: Scenario) -> list[tuple[str, str]]:
    """Return the scenario's tables in words, apart from its people, sources and run, output and audit settings."""
    given = scenario.model_dump(
        mode="json", exclude_defaults=True, exclude={"people", "sources", "run", "output", "audit"}
    )
    tables = [(key, each) for key, value in given.items() for each in (value if isinstance(value, list) else [value])]
    return [(key, _in_words(table) or "on, with its defaults") for key, table in tables]


def _in_words(table: dict[str, Any]) -> str:
    def shown(key: str, value: Any) -> str:
        if key in _PLACES:
            return "(a shape)"
        return Path(value).name if key == "file" else json.dumps(value, ensure_ascii=False)

    return "; ".join(f"{key} = {shown(key, value)}" for key, value in table.items())
