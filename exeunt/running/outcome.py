"""From a finished simulation to its tables and warnings. Everyone is out, trapped or inside."""

import numpy as np

from exeunt.agents.simulation import STALL_TIME, Simulation
from exeunt.agents.stepping.building_coordinates import surface_map_of, trace_frame
from exeunt.errors import Notice
from exeunt.results.result import CROSSINGS, INSIDE, INTERRUPTED, OUT, PEOPLE, REFUGE, STAIR_WALKS, TRAPPED, Table
from exeunt.results.result_file import TRAJECTORY


def people_table(simulation: Simulation) -> Table:
    """Return the `PEOPLE` table: a row for each person, with their status, exit and exit time."""
    occupants, left = simulation.people, simulation.still_inside()
    people = np.zeros(len(occupants), PEOPLE)
    for column in ("id", "group", "population", "exit", "exit_time", "entry_time", "premovement", "speed", "radius"):
        people[column] = occupants[column]
    for column in ("storey", "alarm", "speed_down", "speed_up"):
        people[column] = occupants[column]
    people["start_x"], people["start_y"] = occupants["x"], occupants["y"]
    people["entry_time"][simulation.source_queue.waiting["id"]] = np.nan
    people["status"] = np.where(np.isnan(occupants["exit_time"]), INSIDE, OUT)
    people["status"][_trapped(simulation, left)["id"]] = TRAPPED
    people["status"][left["id"][left["at_refuge"]]] = REFUGE
    return people


def crossing_table(simulation: Simulation) -> Table:
    """Return each person's first crossing of each door, however often they were jostled back, and their exit."""
    occupants, events = simulation.people, np.concatenate(simulation.crossings)
    events = events[events["gate"] < len(simulation.domain.counted)]
    at_exit = events["gate"] < len(simulation.domain.exits)
    who = occupants[events["id"]]
    events = events[~at_exit | ((events["time"] == who["exit_time"]) & (events["gate"] == who["exit"]))]
    events = events[np.lexsort((events["gate"], events["id"], events["time"]))]
    _, first = np.unique(
        events["id"].astype(np.int64) * len(simulation.domain.gates) + events["gate"], return_index=True
    )
    return np.array(events[np.sort(first)][["id", "gate", "time", "to_side"]], CROSSINGS)


def stair_walk_table(simulation: Simulation) -> Table:
    """Return a row for each time that someone stepped onto a stair, in order of person and time."""
    seams, events = simulation.domain.seams, np.concatenate(simulation.crossings)
    events = events[events["gate"] >= seams.start]
    events = events[np.lexsort((events["time"], events["id"]))]
    # Whoever is jostled to and fro over a line has crossed it if their last step over it led off their floor.
    is_last = np.append((np.diff(events["id"]) != 0) | (np.diff(events["gate"]) != 0), True)[: len(events)]
    events = events[is_last & (events["to_side"] < 0)]
    onto = np.flatnonzero((events["gate"] - seams.start) % 2 == 0)
    following = np.minimum(onto + 1, len(events) - 1)
    has_left = (following > onto) & (events["id"][following] == events["id"][onto])
    walks = np.zeros(len(onto), STAIR_WALKS)
    walks["id"], walks["start"] = events["id"][onto], events["time"][onto]
    walks["stair"], walks["up"] = np.divmod((events["gate"][onto] - seams.start) // 2, 2)
    walks["end"] = np.where(has_left, events["time"][following], np.nan)
    return walks


def outcome_notices(simulation: Simulation) -> list[Notice]:
    """Return the notices of how a run ended: interrupted, or with people left inside or diverted."""
    left = simulation.still_inside()
    trapped = _trapped(simulation, left)
    late, at_refuge = left[~np.isin(left["id"], trapped["id"]) & ~left["at_refuge"]], left[left["at_refuge"]]
    notices = []
    if simulation.was_cut_short:
        message = f"This result is incomplete: the run was interrupted after {simulation.now:,.1f} s. Run it again."
        notices.append(Notice(INTERRUPTED, message))
    if len(at_refuge):
        message = f"{len(at_refuge):,} cannot use stairs, and wait at a refuge. They count as trapped."
        notices.append(Notice("at-refuge", message, *_place(simulation, at_refuge[:1])))
    if len(trapped):
        message = (
            f"{len(trapped):,} had no way out: no open exit is joined to their place by gaps wide enough for them. "
            "`exeunt inspect --picture` shows the doors and exits."
        )
        notices.append(Notice("trapped", message, *_place(simulation, trapped[:1])))
    if len(late) and not simulation.was_cut_short:
        front = late[[late["distance_left"].argmin()]]
        if simulation.is_stuck:
            code, message = "stall", f"{len(late):,} are stuck: none got any further for {STALL_TIME:.0f} s."
        else:
            code = "time-limit"
            message = f"{len(late):,} were still inside after {simulation.now:,.0f} s. Raise run.max_time."
        notices.append(Notice(code, message, *_place(simulation, front)))
    notices += _blocked_way_notices(simulation)
    if outside := len(simulation.source_queue.waiting):
        notices.append(Notice("never-entered", f"{outside:,} from sources had not yet come in. They count as inside."))
    out = simulation.people[simulation.people["exit"] >= 0]
    taken = zip(*np.unique(out[["exit_preference", "exit"]], return_counts=True), strict=True)
    if diverted := sum(
        n
        for (exit_preference, exit), n in taken
        if exit not in (simulation.exit_preferences[exit_preference].exits or {exit})
    ):
        message = f"{diverted:,} left by an exit that was not theirs: their own was shut or out of their reach."
        notices.append(Notice("diverted", message))
    walks, stairs = stair_walk_table(simulation), simulation.domain.building.stairs
    pairs = np.column_stack([simulation.people["exit_preference"][walks["id"]], walks["stair"]])
    for exit_preference, stair in np.unique(pairs, axis=0).tolist():
        if (own := simulation.exit_preferences[exit_preference].stair) not in (None, stairs[stair].name):
            message = f'Some who were sent down "{own}" took another stair: it was shut, or did not lead them out.'
            notices += [Notice("diverted", message)] * (Notice("diverted", message) not in notices)
    return notices


def _blocked_way_notices(simulation: Simulation) -> list[Notice]:
    """Return a notice of the person who stood in the way for longest, if there was no room to pass anyone."""
    bodies, seconds = simulation.standing.blockers()
    if not len(bodies):
        return []
    person, others = simulation.people[bodies["id"][0]], f" So did {len(bodies) - 1:,} more." * (len(bodies) > 1)
    population = person["population"].decode(errors="replace")
    message = (
        f"Person {person['id']} ({population}) was not walking, had no room to step aside, and "
        f"blocked the way for {seconds[0]:,.0f} s.{others} Check where they stand and when they set off."
    )
    return [Notice("way-blocked", message, *_place(simulation, bodies[:1]))]


def _trapped(simulation: Simulation, left: Table) -> Table:
    """Return the bodies in `left` that have no way out. While a door is yet to open, there are none."""
    return left.compress(np.isinf(left["distance_left"]) & (not simulation.may_yet_open))


def _place(simulation: Simulation, body: Table) -> tuple[tuple[float, float], str]:
    """Return a body's position on the plan, in metres, and the name of its storey."""
    [place] = rows = np.empty(1, TRAJECTORY)
    trace_frame(body, surface_map_of(simulation.domain), 0, simulation.now, 0.0, rows)
    storey = simulation.domain.building.storeys[place["storey"]]
    return (round(float(place["x"]), 2), round(float(place["y"]), 2)), storey.name
