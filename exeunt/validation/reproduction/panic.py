"""The experiments of Xu et al. 2020, on panic and physical strength.

The paper has only pictures of its scenes, so these are our own, with the values of its Table III.
"""

from collections.abc import Iterator
from itertools import product

import numpy as np
import shapely
from matplotlib import colormaps
from scipy.spatial.distance import cdist
from shapely import box

from exeunt.confidence_intervals import difference, mean
from exeunt.results.comparing import differences, tracks_of
from exeunt.results.result import Result, Table
from exeunt.validation.reproduction.charts import draw_map, draw_people, finish, page
from exeunt.validation.reproduction.claims import Claim, Finding, positive
from exeunt.validation.reproduction.experiment_runner import ExperimentRunner, Trace
from exeunt.validation.verification.case_runner import Tables, line, scenario

_WALKERS = {"speed": {"uniform": [0.8, 1.2]}, "radius": 0.3}
_COMMON = {"run": {"max_time": 150, "cell_size": 0.2}, "output": {"fps": 1}, "panic": {"deflection": 180}}
_HAZARD = {"reach": 10, "duration": 20}
_FULL, _NO_STRENGTH, _CONTAGION_ALONE = "With strength", "Without strength", "Contagion alone"
_VARIANTS: dict[str, Tables] = {
    _FULL: {},
    _NO_STRENGTH: {"panic.strength": False},
    _CONTAGION_ALONE: {"panic.strength": False, "panic.weight": 1},
}
_LATE = 37
"""The paper's 185th frame, in seconds of our ticks."""

Runs = dict[tuple[str, str], list[Trace]]
"""By scene and variant, a trace for each seed."""


def experiments(runner: ExperimentRunner) -> Iterator[Claim]:
    """Run each scene in each variant, save Figs. 8, 9 and 13–16, and yield the claims."""
    scenes, seeds = {"room": _room(), "station": _station(), "crossing": _crossing()}, runner.choose(30, 6)
    runs = {
        (scene, variant): runner.traces(f"{scene}-{variant.lower().replace(' ', '-')}", tables, seeds, changes)
        for scene, tables in scenes.items()
        for variant, changes in _VARIANTS.items()
    }
    yield _spreading(runner, runs, list(scenes))
    yield _strength(runner, runs, list(scenes))
    yield _against_contagion_alone(runner, runs, list(scenes))
    yield _vehicles(runner, runs["crossing", _FULL])


def _room() -> Tables:
    crowd, hazards = [{"area": box(0, 0, 25, 25.6).wkt, "count": 100} | _WALKERS], [{"position": [5, 12.8]} | _HAZARD]
    return scenario(box(0, 0, 53.5, 25.6), [line("exit", 53.5, 11.8, 53.5, 13.8)], crowd, hazards=hazards, **_COMMON)


def _station() -> Tables:
    """Return a platform with a hazard at one end, and at the other a stair up to a concourse."""
    ends = {
        "top": {"storey": "concourse", "line": [[80, 4], [80, 8]]},
        "bottom": {"storey": "platform", "line": [[70, 4], [70, 8]]},
    }
    return _COMMON | {
        "storeys": [
            {"name": "platform", "elevation": -5, "walkable": box(0, 0, 70, 12).wkt},
            {"name": "concourse", "elevation": 0, "walkable": box(80, -4, 130, 16).wkt},
        ],
        "stairs": [{"name": "stair", **ends}],
        "exits": [line("exit", 130, 4, 130, 8) | {"storey": "concourse"}],
        "people": [{"storey": "platform", "count": 200} | _WALKERS, {"storey": "concourse", "count": 100} | _WALKERS],
        "hazards": [{"storey": "platform", "position": [10, 6]} | _HAZARD],
    }


def _crossing() -> Tables:
    """Return two crossing streets 24 m wide, with a car that explodes at a corner."""
    streets = box(-110, -12, 110, 12).union(box(-12, -110, 12, 110))
    ends = [
        ("west", -110, -12, -110, 12),
        ("east", 110, -12, 110, 12),
        ("south", -12, -110, 12, -110),
        ("north", -12, 110, 12, 110),
    ]
    walkers = {"area": shapely.intersection(streets, box(-45, -45, 45, 45)).wkt, "count": 300} | _WALKERS
    cars = [
        {"positions": [spot], "population": "vehicle", "speed": 2.0, "exit": exit}
        for spot, exit in (([-4, -4], "east"), ([25, -4], "east"), ([4, 20], "north"), ([-25, 4], "west"))
    ]
    hazards = [{"position": [-9, -9]} | _HAZARD]
    return scenario(streets, [line(*end) for end in ends], [walkers, *cars], hazards=hazards, **_COMMON)


def _people(result: Result) -> Table:
    return result.measures["panic"].tables["people"]


def _curve(trace: Trace, column: str, clock: Table) -> Table:
    """Return one column of panic's curve at the times in `clock`; NaN after the run's end."""
    curve = trace.result.measures["panic"].tables["curve"]
    return np.asarray(np.interp(clock, curve["time"], curve[column], right=np.nan))


def _colours(trace: Trace, time: float) -> Table:
    """Return a colour for each id, from green for calm to red for full panic at `time` seconds."""
    history, panic = trace.result.measures["panic"].tables["history"], np.zeros(len(trace.result.people))
    now = history[np.abs(history["time"] - time) < 0.5]
    panic[now["id"]] = now["panic"]
    return np.asarray(colormaps["RdYlGn_r"](panic))


def _spreading(runner: ExperimentRunner, runs: Runs, scenes: list[str]) -> Claim:
    figure, axes = page("Fig. 15. Panic in the room", 2, 2, 5.0, 2.9)
    for panel, time in zip(axes.flat, (3, 6, 11, 24), strict=True):
        _, image = draw_map(panel, runs["room", _FULL][0].result, "panic", time, 1.0)
    figure.colorbar(image, ax=axes, label="Panic", shrink=0.6)
    runner.save("fig-15-heat-maps", figure)
    figure, axes = page("Fig. 13. Panic on the two levels of the station", 3, 2, 5.5, 2.3)
    for row, time in zip(axes, (4, 12, 32), strict=True):
        for storey, panel in enumerate(row):
            _, image = draw_map(panel, runs["station", _FULL][0].result, "panic", time, 1.0, storey)
    figure.colorbar(image, ax=axes, label="Panic", shrink=0.6)
    runner.save("fig-13-station", figure)

    def caught(trace: Trace) -> float:
        people = _people(trace.result)
        return float(np.isfinite(people["onset"][~people["met_hazard"]]).mean())

    return Claim(
        "Panic spreads beyond the hazard's reach",
        "The panicked area grows by contagion (Figs. 13, 15)",
        [
            positive(
                f"share infected of those never in its reach, {scene}", mean(list(map(caught, runs[scene, _FULL])))
            )
            for scene in scenes
        ],
    )


def _strength(runner: ExperimentRunner, runs: Runs, scenes: list[str]) -> Claim:
    figure, axes = page("Fig. 8. Mean speed and panic, and how far the tracks are from those with strength", 2, 3, 4.6)
    clock, findings = np.arange(_LATE + 1), []
    for column, scene in enumerate(scenes):
        speeds, full = {}, runs[scene, _FULL][0]
        for variant in _VARIANTS:
            traces, label = runs[scene, variant], variant
            if variant != _FULL:
                errors = differences(*(tracks_of(each.rows, each.fps) for each in (full, traces[0])))
                label += f": {errors['spatial_distance']:.1f} m, entropy {errors['entropy_metric'] or np.nan:,.0f}"
            speeds[variant] = np.array([_curve(trace, "speed", clock) for trace in traces])
            axes[0, column].plot(clock, speeds[variant].mean(axis=0), label=label)
            axes[1, column].plot(
                clock, np.mean([_curve(trace, "panic", clock) for trace in traces], axis=0), label=variant
            )
        finish(axes[0, column], title=scene.capitalize(), xlabel="Time, s", ylabel="Mean speed, m/s")
        finish(axes[1, column], xlabel="Time, s", ylabel="Mean panic")
        change = mean((speeds[_FULL] - speeds[_NO_STRENGTH]).mean(axis=1))
        findings.append(Finding(f"m/s, with less without, {scene}", change, change.low > 0 or change.high < 0))
    runner.save("fig-08-speed", figure)
    return Claim("Mean speed over time differs with and without physical strength", "It differs (Fig. 8)", findings)


def _against_contagion_alone(runner: ExperimentRunner, runs: Runs, scenes: list[str]) -> Claim:
    figure, axes = page("Fig. 16. Panic at the crossing", 2, 2, 4.5, 4.5)
    for panel, (wanted, variant) in zip(axes.flat, product((7, _LATE), (_FULL, _CONTAGION_ALONE)), strict=True):
        time, image = draw_map(panel, runs["crossing", variant][0].result, "panic", wanted, 1.0)
        panel.set(title=f"{variant}, {time:.0f} s", xlim=(-45 - time, 45 + time), ylim=(-45 - time, 45 + time))
    figure.colorbar(image, ax=axes, label="Panic", shrink=0.6)
    runner.save("fig-16-against-contagion", figure)

    def late(scene: str, variant: str) -> Table:
        return np.array([_curve(trace, "panic", np.array(_LATE)) for trace in runs[scene, variant]])

    return Claim(
        "People are more panicked than with contagion alone",
        "More panicked at frame 185 (Fig. 16)",
        [
            positive(f"more mean panic, {scene}", difference(late(scene, _FULL), late(scene, _CONTAGION_ALONE)))
            for scene in scenes
        ],
    )


def _vehicles(runner: ExperimentRunner, traces: list[Trace]) -> Claim:
    figure, axes = page(
        "Figs. 9 and 14. People and vehicles at the crossing, from calm (green) to panic (red)", 1, 3, 5, 5
    )
    for panel, time in zip(axes[0], (1, 6, 15), strict=True):
        draw_people(panel, traces[0], time, _colours(traces[0], time))
        panel.plot(-9, -9, "kx", zorder=5)
        panel.set(xlim=(-55, 55), ylim=(-55, 55))
    runner.save("fig-14-vehicles", figure)
    cars = np.flatnonzero(traces[0].result.people["population"] == b"vehicle")

    def least_gap(trace: Trace) -> float:
        gaps = []
        for frame in np.unique(trace.rows["frame"][np.isin(trace.rows["id"], cars)]):
            now = trace.at(frame / trace.fps)
            points, radii = np.column_stack([now["x"], now["y"]]), trace.result.people["radius"][now["id"]]
            is_car = np.isin(now["id"], cars)
            gaps.append(
                (cdist(points[is_car], points[~is_car]) - radii[is_car, None] - radii[~is_car]).min(initial=np.inf)
            )
        return float(min(gaps))

    def gain(trace: Trace) -> float:
        return float(np.mean([trace.rows["speed"][trace.rows["id"] == car].max() for car in cars])) - 2.0

    gaps = list(map(least_gap, traces))
    return Claim(
        "Vehicles, as large agents, catch panic and speed up, and keep clear of people",
        "They speed up, and avoid people (Figs. 9, 14)",
        [
            positive("their highest panic", mean([_people(trace.result)["peak"][cars].mean() for trace in traces])),
            positive("m/s above their calm speed", mean(list(map(gain, traces)))),
            Finding("least gap to a person, m", mean(gaps), min(gaps) > -1e-3),
        ],
    )
