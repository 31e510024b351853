"""Errors against laboratory crowds, beside JuPedSim's at its defaults. It also draws docs/evidence/validation.png."""

import os
from pathlib import Path

import jupedsim
import numpy as np
import shapely
from matplotlib.figure import Figure

import exeunt
from exeunt import sfpe
from exeunt.agents.calibration import CALIBRATIONS
from exeunt.results.result import steady_flow
from exeunt.validation import hydraulics
from exeunt.validation.experiments import Experiment, Measures, corridor_speed, load_experiments

FOLDER = Path(os.environ.get("EXEUNT_EXPERIMENTS", "../shared/experiments"))
SEEDS, PEER_SEEDS = range(10), range(3)
DOOR_WIDTHS, DENSITIES = (0.7, 0.8, 1.0, 1.2, 1.6, 2.0, 3.0), (0.5, 1.0, 1.5, 2.0, 3.0, 4.0)


def jupedsim_flow(experiment: Experiment, seed: int) -> float:
    """Its collision-free speed model with every default, among people of its default size placed as ours are."""
    description = experiment.description
    simulation = jupedsim.Simulation(
        model=jupedsim.CollisionFreeSpeedModel(), geometry=description["walkable_area_wkt"]
    )
    stage = simulation.add_exit_stage(shapely.from_wkt(description["groups"][0]["goal_area_wkt"]))
    journey = simulation.add_journey(jupedsim.JourneyDescription([stage]))
    placed = exeunt.run(experiment.scenario(), seed=seed, overrides={"people.0.radius": 0.201, "run.max_time": 0.05})
    for x, y in placed.people[["start_x", "start_y"]].tolist():
        simulation.add_agent(
            jupedsim.CollisionFreeSpeedModelAgentParameters(position=(x, y), journey_id=journey, stage_id=stage)
        )
    line = shapely.from_wkt(description["measurement_line_wkt"])
    before, crossed = {}, {}
    while simulation.agent_count() and simulation.elapsed_time() < 400:
        for agent in simulation.agents():
            step = shapely.LineString([before.get(agent.id, agent.position), agent.position])
            if agent.id not in crossed and step.intersects(line):
                crossed[agent.id] = simulation.elapsed_time()
            before[agent.id] = agent.position
        simulation.iterate(20)
    return steady_flow(np.sort(list(crossed.values()))) or 0.0


def draw(ours: dict[Experiment, Measures], peer: dict[Experiment, float], doors: list, states: list) -> Figure:
    figure = Figure(figsize=(10, 3.8), layout="constrained")
    flows, speeds = figure.subplots(1, 2)
    widths = [experiment.description["setup"]["bottleneck_width_m"] for experiment in peer]
    flows.plot(widths, [experiment.measured.flow for experiment in peer], "k*", markersize=10, label="Laboratory")
    flows.plot(widths, [ours[experiment].flow for experiment in peer], "C0o-", label="Exeunt, measured")
    flows.plot(widths, list(peer.values()), "C2s-", label="JuPedSim, defaults")
    flows.plot(DOOR_WIDTHS, doors, "C1o-", label="Exeunt, design (doors)")
    flows.plot(DOOR_WIDTHS, [sfpe.door_flow(width) for width in DOOR_WIDTHS], "k--", label="SFPE (doors)")
    flows.set(xlabel="Width, m", ylabel="Flow, persons a second", ylim=0, title="Bottlenecks")
    corridors = [experiment for experiment in ours if experiment.kind == "corridor_one_way"]
    real = np.array([experiment.measured.areas["corridor"] for experiment in corridors])
    speeds.plot(*real.T, "k*", markersize=10, label="Laboratory")
    speeds.plot(*np.array(sorted(ours[run].areas["corridor"] for run in corridors)).T, "C0o-", label="Exeunt, measured")
    speeds.plot(*np.array(states).T, "C1o-", label="Exeunt, design")
    densities = np.linspace(0.2, 4.2, 50)
    speeds.plot(densities, [hydraulics.weidmann_speed(density) for density in densities], "k--", label="Weidmann")
    speeds.set(xlabel="Density, persons per m²", ylabel="Speed, m/s", ylim=0, title="One-way corridors")
    for axes in (flows, speeds):
        axes.legend(frameon=False)
        axes.spines[["top", "right"]].set_visible(False)
    return figure


def main() -> None:
    experiments = load_experiments(FOLDER)
    ours = {experiment: experiment.replay(SEEDS) for experiment in experiments}
    long = [experiment for experiment in experiments if experiment.is_long_bottleneck]
    peer = {run: float(np.mean([jupedsim_flow(run, seed) for seed in PEER_SEEDS])) for run in long}
    print("Flow in persons a second: laboratory, ours, our error, JuPedSim's error; people left inside")
    for run, measures in ours.items():
        real = run.measured.flow
        peer_error = f"{peer[run] / real - 1:+5.0%}" if run in peer else "     "
        errors = f"{measures.flow / real - 1:+6.1%} {peer_error}"
        print(f"  {run.name:44} {real:5.2f} {measures.flow:5.2f} {errors} {measures.left_inside}")
    print("One-way corridors: our density and speed, and the error against the measured curve")
    for density, speed in (ours[run].areas["corridor"] for run in experiments if run.kind == "corridor_one_way"):
        print(f"  {density:.2f} {speed:.2f} {speed - corridor_speed(experiments, density):+.2f}")
    design = CALIBRATIONS["design"]
    doors = [hydraulics.door_flow(width, SEEDS, design) for width in DOOR_WIDTHS]
    print("Design doors: width, our flow, SFPE's")
    for width, flow in zip(DOOR_WIDTHS, doors, strict=True):
        print(f"  {width:.1f} {flow:.2f} {sfpe.door_flow(width):.2f}")
    states = [hydraulics.corridor_state(density, range(3), design) for density in DENSITIES]
    print("Design corridors: density, our speed, Weidmann's")
    for density, speed in states:
        print(f"  {density:.2f} {speed:.2f} {hydraulics.weidmann_speed(density):.2f}")
    draw(ours, peer, doors, states).savefig("docs/evidence/validation.png", dpi=110)
