"""From a finished simulation to its tables and warnings. Everyone is out, trapped or inside."""

import numpy as np

from exeunt.agents.simulation import STALL_TIME, Simulation
from exeunt.errors import Notice
from exeunt.results.result import CROSSINGS, INSIDE, OUT, PEOPLE, TRAPPED, Table


def people_table(simulation: Simulation) -> Table:
    roster, left = simulation.people, simulation.still_inside()
    people = np.zeros(len(roster), PEOPLE)
    for column in ("id", "group", "population", "exit", "exit_time", "entry_time", "premovement", "speed", "radius"):
        people[column] = roster[column]
    people["start_x"], people["start_y"] = roster["x"], roster["y"]
    people["entry_time"][simulation.entrances.waiting["id"]] = np.nan
    people["status"] = np.where(np.isnan(roster["exit_time"]), INSIDE, OUT)
    people["status"][_trapped(simulation, left)["id"]] = TRAPPED
    return people


def crossing_table(simulation: Simulation) -> Table:
    """Each person's first crossing of each door, however often they were jostled back, and the exit they left by."""
    roster, events = simulation.people, np.concatenate(simulation.crossings)
    at_exit = events["gate"] < len(simulation.site.storey.exits)
    who = roster[events["id"]]
    events = events[~at_exit | ((events["time"] == who["exit_time"]) & (events["gate"] == who["exit"]))]
    events = events[np.lexsort((events["gate"], events["id"], events["time"]))]
    _, first = np.unique(events["id"].astype(np.int64) * len(simulation.site.gates) + events["gate"], return_index=True)
    return np.array(events[np.sort(first)], CROSSINGS)


def outcome_notices(simulation: Simulation) -> list[Notice]:
    left = simulation.still_inside()
    trapped = _trapped(simulation, left)
    late = left[~np.isin(left["id"], trapped["id"])]
    notices = []
    if len(trapped):
        message = (
            f"{len(trapped):,} had no way out: no open exit is joined to their place by gaps wide enough for them. "
            "`exeunt inspect --picture` shows the doors and exits."
        )
        notices.append(Notice("trapped", message, _place(simulation, trapped[0])))
    if len(late):
        front = late[late["remaining"].argmin()]
        if simulation.is_stuck:
            code, message = "stall", f"{len(late):,} are stuck: none got any further for {STALL_TIME:.0f} s."
        else:
            code = "time-limit"
            message = f"{len(late):,} were still inside after {simulation.now:,.0f} s. Raise run.max_time."
        notices.append(Notice(code, message, _place(simulation, front)))
    if outside := len(simulation.entrances.waiting):
        notices.append(Notice("never-entered", f"{outside:,} from sources had not yet come in. They count as inside."))
    out = simulation.people[simulation.people["exit"] >= 0]
    taken = zip(*np.unique(out[["wish", "exit"]], return_counts=True), strict=True)
    if diverted := sum(n for (wish, exit), n in taken if exit not in (simulation.wishes[wish] or {exit})):
        message = f"{diverted:,} left by an exit that was not theirs: their own was shut or out of their reach."
        notices.append(Notice("diverted", message))
    return notices


def _trapped(simulation: Simulation, left: Table) -> Table:
    """While a door is yet to open, nobody can be said to have no way out."""
    return left.compress(np.isinf(left["remaining"]) & (not simulation.may_yet_open))


def _place(simulation: Simulation, body: Table) -> tuple[float, float]:
    x, y = simulation.site.origin
    return round(float(body["x"] + x), 2), round(float(body["y"] + y), 2)
