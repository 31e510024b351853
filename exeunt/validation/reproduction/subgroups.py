"""The experiments of Wu et al. 2024, on vision-driven subgroups."""

from collections.abc import Iterator

import numpy as np
import shapely
from matplotlib.collections import PolyCollection
from scipy.spatial.distance import pdist
from shapely import Point, box

from exeunt.confidence_intervals import difference, mean
from exeunt.results.comparing import differences, tracks_of
from exeunt.results.result import Table
from exeunt.running.recorders.voronoi import voronoi_cells
from exeunt.validation.reproduction.charts import draw_means, draw_people, draw_plan, finish, page
from exeunt.validation.reproduction.claims import Claim, Finding, negative, positive, slope
from exeunt.validation.reproduction.experiment_runner import ExperimentRunner, Trace, figures_of, times_of
from exeunt.validation.verification.case_runner import Tables, line, scenario

_SIZES, _DISTANCES, _SPREADS = (2, 4, 6, 8), (0.5, 1.0, 1.5, 2.0), (0.2, 0.4, 0.6, 0.8)
_BODY = {"speed": 1.0, "radius": 0.2}
_MODEL = {"run": {"model": "heuristic", "max_time": 60}, "subgroups": {"wait": False}}
_STEADY = 30.0
"""Seconds after which a subgroup's formation is taken to have settled."""
_OPEN = scenario(
    box(0, 0, 80, 24), [line("far", 80, 0, 80, 24)], [{"area": box(3, 10.5, 6, 13.5).wkt} | _BODY], **_MODEL
)
_ROOM = scenario(box(0, 0, 5, 5), [line("exit", 5, 1.9, 5, 3.1)], [{"area": box(1, 1, 4, 4).wkt} | _BODY], **_MODEL)
_CRITICAL = "Critical distance d*, m"


def experiments(runner: ExperimentRunner) -> Iterator[Claim]:
    """Run the experiments of Figs. 2–5 and 8–11, save the figures, and yield the claims."""
    yield from _formations(runner)
    yield from _leaving_a_room(runner)
    yield from _heterogeneity(runner)
    _crowded_room(runner)
    yield from _walkway(runner)


def _one_group(size: int, critical: object) -> Tables:
    """Return the changes that make everyone one subgroup of this size and critical distance."""
    return {"people.0.count": size, "subgroups.size": size, "subgroups.critical_distance": critical}


def _member_distance(rows: Table) -> float:
    return float(pdist(np.column_stack([rows["x"], rows["y"]])).mean())


def _formations(runner: ExperimentRunner) -> Iterator[Claim]:
    clouds, cloud_axes = page("Fig. 2. Members about their centre after 30 s, walking to the right", 4, 4, 2.6, 2.6)
    steady, distances = {"run.max_time": _STEADY, "output.fps": 1 / _STEADY, "run.cell_size": 0.16}, []
    for row, size in enumerate(_SIZES):
        for column, critical in enumerate(_DISTANCES):
            changes = _one_group(size, critical) | steady
            ends = [
                t.at(_STEADY) for t in runner.traces(f"open-{size}-{critical}", _OPEN, runner.choose(100, 12), changes)
            ]
            distances.append(list(map(_member_distance, ends)))
            x, y = (np.concatenate([end[axis] - end[axis].mean() for end in ends]) for axis in "xy")
            cloud_axes[row, column].plot(x, y, ".", markersize=3, alpha=0.5)
            cloud_axes[row, column].set(xlim=(-2.5, 2.5), ylim=(-2.5, 2.5), title=f"{size} members, d* = {critical} m")
    runner.save("fig-02-positions", clouds)
    apart = np.reshape(distances, (len(_SIZES), len(_DISTANCES), -1))
    cohesion = 1 / (np.reshape(_SIZES, (-1, 1, 1)) * apart)
    figure, axes = page("Fig. 3. Member distance and spatial cohesion", 1, 2)
    for size, own_apart, own_cohesion in zip(_SIZES, apart, cohesion, strict=True):
        draw_means(axes[0, 0], _DISTANCES, own_apart, f"{size} members", xlabel=_CRITICAL, ylabel="Member distance, m")
        draw_means(axes[0, 1], _DISTANCES, own_cohesion, f"{size} members", xlabel=_CRITICAL, ylabel="Cohesion, 1/m")
    runner.save("fig-03-cohesion", figure)
    yield Claim(
        "Member distance rises with the critical distance",
        "Rises at each size (Figs. 2–3)",
        [positive(f"m per m, {n} members", slope(_DISTANCES, own)) for n, own in zip(_SIZES, apart, strict=True)],
    )
    yield Claim(
        "Spatial cohesion falls with the critical distance",
        "Falls at each size (Fig. 3)",
        [negative(f"1/m per m, {n} members", slope(_DISTANCES, own)) for n, own in zip(_SIZES, cohesion, strict=True)],
    )


def _leaving_a_room(runner: ExperimentRunner) -> Iterator[Claim]:
    seeds = runner.choose(100, 30)
    times = np.array(
        [[times_of(runner.runs(f"room-{n}-{d}", _ROOM, seeds, _one_group(n, d))) for d in _DISTANCES] for n in _SIZES]
    )
    figure, axes = page("Fig. 4. Evacuation time of one subgroup from a room", 1, len(_SIZES), 3.0)
    for panel, size, own in zip(axes[0], _SIZES, times, strict=True):
        panel.boxplot(own.T, tick_labels=list(map(str, _DISTANCES)), showmeans=True)
        finish(panel, title=f"{size} members", xlabel=_CRITICAL, ylabel="Evacuation time, s")
    runner.save("fig-04-evacuation-time", figure)
    yield Claim(
        "Evacuation time rises with the critical distance",
        "Rises at each size (Fig. 4)",
        [positive(f"s per m, {n} members", slope(_DISTANCES, own)) for n, own in zip(_SIZES, times, strict=True)],
    )
    yield Claim(
        "Evacuation time rises with the size of the subgroup",
        "Rises at each critical distance (Fig. 4)",
        [positive(f"s per member, d* = {d}", slope(_SIZES, times[:, n])) for n, d in enumerate(_DISTANCES)],
    )


def _heterogeneity(runner: ExperimentRunner) -> Iterator[Claim]:
    def speeds_at(size: int, spread: float) -> Table:
        changes = _one_group(size, {"uniform": [1.2 - spread, 1.2 + spread]})
        return figures_of(
            runner.runs(f"mixed-{size}-{spread}", _ROOM, runner.choose(100, 30), changes), "subgroups", "speed"
        )

    speeds = np.array([[speeds_at(size, spread) for spread in _SPREADS] for size in _SIZES])
    figure, axes = page("Fig. 5. Mean speed of a subgroup whose critical distances differ", 1, len(_SIZES), 3.0)
    for panel, size, own in zip(axes[0], _SIZES, speeds, strict=True):
        panel.violinplot(own.T, _SPREADS, widths=0.15, showmedians=True)
        finish(panel, title=f"{size} members", xlabel="Heterogeneity σ, m", ylabel="Speed, m/s")
    runner.save("fig-05-heterogeneity", figure)
    scatter = np.abs(speeds - speeds.mean(axis=-1, keepdims=True)).swapaxes(0, 1)
    yield Claim(
        "Heterogeneity widens the spread of subgroup speeds",
        "Broader with σ (Fig. 5)",
        [positive("mean deviation, m/s per m of σ", slope(_SPREADS, scatter))],
    )
    yield Claim(
        "Larger subgroups are slightly slower",
        "Falls slightly with size (Fig. 5)",
        [negative("m/s per member", slope(_SIZES, speeds))],
    )


def _crowded_room(runner: ExperimentRunner) -> None:
    """Draw Fig. 8. The paper's laboratory data is not public, so this shows the measures and claims nothing."""
    crowd = {"people.0.count": 40, "people.0.radius": {"uniform": [0.162, 0.189]}}
    [alone] = runner.traces("crowd-alone", _ROOM, 1, crowd | {"subgroups.size": 1})
    heading = "Fig. 8. Voronoi density with 30 of 40 left, and the errors against the same people without subgroups"
    figure, axes = page(heading, 1, len(_SIZES), 3.4, 3.8)
    for panel, size in zip(axes[0], _SIZES, strict=True):
        [trace] = runner.traces(f"crowd-{size}", _ROOM, 1, crowd | {"subgroups.size": size})
        errors = differences(*(tracks_of(each.rows, each.fps) for each in (trace, alone)))
        errors_text = f"MSE-ET {errors['evacuation_time_error']:.2f} s², AHD-MT {errors['hausdorff_distance']:.2f} m"
        draw_plan(panel, trace.result, f"{size} members\n{errors_text}")
        left = trace.at(np.sort(trace.result.people["exit_time"])[9])
        cells = voronoi_cells(np.column_stack([left["x"], left["y"]]), trace.result.storeys[0].walkable)
        patches = PolyCollection(
            [cell.exterior.coords for cell in cells], cmap="YlOrRd", edgecolor="grey", clim=(0, 10)
        )
        patches.set_array(1 / shapely.area(cells))
        panel.add_collection(patches)
        panel.plot(left["x"], left["y"], "k.", markersize=3)
    figure.colorbar(patches, ax=axes[0], label="Persons per m²", shrink=0.7)
    runner.save("fig-08-voronoi", figure)


def _walkway(runner: ExperimentRunner) -> Iterator[Claim]:
    walkway, ends = box(0, 0, 20, 4), [line("east", 20, 0, 20, 4), line("west", 0, 0, 0, 4)]
    four = {"count": 4, "exit": "east"} | _BODY
    close = four | {"area": box(1, 1.25, 2.5, 2.75).wkt}
    facing = {"area": box(17.5, 1.25, 19, 2.75).wkt, "exit": "west"}
    situations = {
        "09-scattered": scenario(walkway, ends, [four | {"area": box(0.5, 0, 6.5, 4).wkt}], **_MODEL),
        "10-obstacle": scenario(walkway.difference(Point(8, 2).buffer(0.5, quad_segs=8)), ends, [close], **_MODEL),
        "11-oncoming": scenario(walkway, ends, [close, four | facing], **_MODEL),
    }
    runs = {}
    for name, tables in situations.items():
        figure, axes = page(f"Fig. {int(name[:2])}. Four people in a walkway: {name[3:]}", 2, 3, 5.0, 1.7)
        for row, (label, size) in enumerate((("Subgroup", 4), ("Moussaïd's model", 1))):
            changes = {"subgroups.size": size, "subgroups.critical_distance": 0.5}
            traces = runs[name[3:], size] = runner.traces(f"{name[3:]}-{size}", tables, runner.choose(100, 20), changes)
            colours = np.array([f"C{group}" for group in traces[0].result.people["group"]])
            for panel, time in zip(axes[row], (1, 7, 13), strict=True):
                draw_people(panel, traces[0], time, colours, label, tail=time)
        runner.save(f"fig-{name}", figure)

    def apart(situation: str, size: int, x: float) -> Table:
        return np.array([_member_distance(_when_first_at(trace, x)) for trace in runs[situation, size]])

    def tighter_than_alone(situation: str) -> Finding:
        ours, alone = apart(situation, 4, 19), apart(situation, 1, 19)
        return negative("member distance at the end, less that without the pull, m", difference(ours, alone))

    yield Claim(
        "Scattered members gather",
        "They gather, and do not in Moussaïd's model (Fig. 9)",
        [
            negative("change in member distance, m", mean(apart("scattered", 4, 19) - apart("scattered", 4, 0))),
            tighter_than_alone("scattered"),
        ],
    )
    splits = np.array([_passes_both_sides(trace) for trace in runs["obstacle", 4]])
    yield Claim(
        "A subgroup splits around an obstacle and merges again",
        "It splits, then merges; in Moussaïd's model it stays apart (Fig. 10)",
        [
            positive("share of runs that split", mean(splits)),
            negative(
                "their change in member distance after it, m",
                mean((apart("obstacle", 4, 19) - apart("obstacle", 4, 8.5))[splits]),
            ),
            tighter_than_alone("obstacle"),
        ],
    )
    out = mean([trace.result.evacuated / 8 for trace in runs["oncoming", 4]])
    yield Claim(
        "A subgroup gets past an oncoming one, and stays together",
        "They pass and gather again (Fig. 11)",
        [Finding("share who reach the far end", out, out.mean == 1), tighter_than_alone("oncoming")],
    )


def _when_first_at(trace: Trace, x: float) -> Table:
    """Return the rows of the four who go east, when the first of them reaches `x` metres, or else at the end."""
    rows = trace.rows[trace.rows["id"] < 4]
    return np.asarray(rows[rows["frame"] == rows["frame"][rows["x"] >= x].min(initial=rows["frame"].max())])


def _passes_both_sides(trace: Trace) -> bool:
    beside = trace.rows["y"][np.abs(trace.rows["x"] - 8) < 0.3]
    return bool((beside < 2).any() and (beside > 2).any())
