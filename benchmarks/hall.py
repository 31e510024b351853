"""Agent-steps a second: 10,000 people at 1 per m² in a square hall with a 4 m exit."""

from statistics import median
from time import perf_counter

import jupedsim
import shapely

import exeunt

SIDE, PEOPLE, DT, SECONDS, REPEATS = 100.0, 10_000, 0.01, 10.0, 3
HALL = {
    "plan": {"walkable": shapely.box(0, 0, SIDE, SIDE).wkt},
    "exits": [{"line": [[SIDE, SIDE / 2 - 2], [SIDE, SIDE / 2 + 2]]}],
    "people": [{"count": PEOPLE}],
    "run": {"dt": DT, "max_time": SECONDS},
}


def exeunt_rate(threads: int, dt: float) -> float:
    timings = [exeunt.run(HALL, threads=threads, overrides={"run.dt": dt}).timing for _ in range(REPEATS)]
    return median(timing["agent_steps"] / timing["stepping"] for timing in timings)


def jupedsim_rate(*, social_force: bool = False, seconds: float = SECONDS) -> float:
    """Its collision-free speed model or its social force model, with the same people in the same places."""
    model = jupedsim.SocialForceModel() if social_force else jupedsim.CollisionFreeSpeedModel()
    agent = (
        jupedsim.SocialForceModelAgentParameters if social_force else jupedsim.CollisionFreeSpeedModelAgentParameters
    )
    passage = shapely.box(SIDE, SIDE / 2 - 2, SIDE + 2, SIDE / 2 + 2)
    geometry = shapely.box(0, 0, SIDE, SIDE).union(passage)
    simulation = jupedsim.Simulation(model=model, geometry=geometry, dt=DT)
    stage = simulation.add_exit_stage(passage.intersection(shapely.box(SIDE + 1.5, 0, SIDE + 2, SIDE)))
    journey = simulation.add_journey(jupedsim.JourneyDescription([stage]))
    for person in exeunt.run(HALL, overrides={"run.max_time": DT}).people:
        simulation.add_agent(
            agent(
                position=(person["start_x"], person["start_y"]),
                desired_speed=person["speed"],
                radius=person["radius"],
                journey_id=journey,
                stage_id=stage,
            )
        )
    agent_steps, started = 0, perf_counter()
    for _ in range(round(seconds / DT)):
        agent_steps += simulation.agent_count()
        simulation.iterate()
    return agent_steps / (perf_counter() - started)


def main() -> None:
    print(f"Hall of {PEOPLE:,}, first {SECONDS:g} s. Million agent-steps a second, and the ratio to JuPedSim:")
    peer = jupedsim_rate()
    print(f"  JuPedSim, dt = {DT}            {peer / 1e6:6.2f}")
    for dt in (DT, 0.05):
        for threads in (1, 2):
            rate = exeunt_rate(threads, dt)
            print(f"  Exeunt, dt = {dt}, threads = {threads} {rate / 1e6:6.2f} {rate / peer:6.1f}×")
