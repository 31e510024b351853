"""JuPedSim, given the same room, exits and people as one of our runs."""

from time import perf_counter

import jupedsim
import numpy as np
import shapely

import exeunt

DEFAULT_DT = 0.01
_PASSAGE, _RUN_OUT = 2.0, 1.5
"""Its exits are areas. Each lies at the end of a passage, as far beyond the line as our people walk on."""


def jupedsim_timing(scenario: dict, seconds: float, *, social_force: bool = False) -> dict[str, float]:
    """`stepping` and `agent_steps` of its collision-free speed model, or of its social force model."""
    room = shapely.from_wkt(scenario["plan"]["walkable"])
    lines = np.array([shapely.LineString(door["line"]) for door in scenario["exits"]])
    passages = shapely.difference(shapely.buffer(lines, _PASSAGE, cap_style="flat"), room)
    ends = shapely.difference(passages, shapely.buffer(lines, _RUN_OUT, cap_style="square"))
    model = jupedsim.SocialForceModel() if social_force else jupedsim.CollisionFreeSpeedModel()
    agent = (
        jupedsim.SocialForceModelAgentParameters if social_force else jupedsim.CollisionFreeSpeedModelAgentParameters
    )
    simulation = jupedsim.Simulation(model=model, geometry=shapely.union_all([room, *passages]), dt=DEFAULT_DT)
    stages = [simulation.add_exit_stage(end) for end in ends]
    journeys = [simulation.add_journey(jupedsim.JourneyDescription([stage])) for stage in stages]
    for person in exeunt.run(scenario, overrides={"run.max_time": 0.05}).people:
        place = person["start_x"], person["start_y"]
        nearest = shapely.distance(lines, shapely.Point(place)).argmin()
        simulation.add_agent(
            agent(
                position=place,
                desired_speed=person["speed"],
                radius=person["radius"],
                journey_id=journeys[nearest],
                stage_id=stages[nearest],
            )
        )
    agent_steps, started = 0, perf_counter()
    for _ in range(round(seconds / DEFAULT_DT)):
        agent_steps += simulation.agent_count()
        simulation.iterate()
    return {"stepping": perf_counter() - started, "agent_steps": agent_steps}
