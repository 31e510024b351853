"""The list of tests, and running them. A new test is a function under `@criterion` and a row of `TESTS`."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from exeunt.errors import ExeuntError, did_you_mean
from exeunt.validation.verification import bottlenecks, corridors, individuals, rooms, routes, stairs
from exeunt.validation.verification.case_runner import CaseRunner, LeftBehindError
from exeunt.validation.verification.verdicts import Check, Verdict

TESTS: dict[str, tuple[str, Check]] = {
    "IMO 1": ("Speed in a corridor", individuals.imo_corridor),
    "IMO 2": ("Speed up a stair", stairs.imo_up),
    "IMO 3": ("Speed down a stair", stairs.imo_down),
    "IMO 4": ("Flow through a door", rooms.door_flow),
    "IMO 5": ("Response times", individuals.response_times),
    "IMO 6": ("Rounding a corner", individuals.imo_corner),
    "IMO 7": ("Spread of speeds", individuals.imo_speeds),
    "IMO 8": ("Counterflow", rooms.counterflow),
    "IMO 9": ("Closing half the doors", rooms.imo_closed_doors),
    "IMO 10": ("Assigned exits", routes.imo_assigned_exits),
    "IMO 11": ("Queue at a stair", stairs.queue_at_the_foot),
    "IMO 12": ("Flow against density", corridors.flow_against_density),
    "RiMEA 1": ("Speed in a corridor", individuals.rimea_corridor),
    "RiMEA 2": ("Speed up a stair", stairs.rimea_up),
    "RiMEA 3": ("Speed down a stair", stairs.rimea_down),
    "RiMEA 4": ("Speed against density", corridors.speed_against_density),
    "RiMEA 5": ("Response times", individuals.response_times),
    "RiMEA 6": ("Rounding a corner", individuals.rimea_corner),
    "RiMEA 7": ("Spread of speeds", individuals.rimea_speeds),
    "RiMEA 8": ("Varying parameters", stairs.varied_parameters),
    "RiMEA 9": ("Closing half the doors", rooms.rimea_closed_doors),
    "RiMEA 10": ("Assigned exits", routes.rimea_assigned_exits),
    "RiMEA 11": ("Avoiding a crowded exit", routes.crowded_exit),
    "RiMEA 12a": ("Goal past a bottleneck", bottlenecks.goal_distance),
    "RiMEA 12b": ("Length of a bottleneck", bottlenecks.bottleneck_length),
    "RiMEA 12c": ("Two bottlenecks in a row", bottlenecks.two_bottlenecks),
    "RiMEA 12d": ("Width of a bottleneck", bottlenecks.bottleneck_width),
    "RiMEA 13": ("Crowd on a stair", stairs.crowd_on_a_stair),
    "RiMEA 14": ("Route over storeys", stairs.route_over_storeys),
    "RiMEA 15": ("Crowd round a wide corner", rooms.wide_corner),
    "RiMEA 16": ("Single file", corridors.single_file),
    "ISO stair flow": ("Width of a stair", stairs.flow_against_width),
    "NIST exit closure": ("An exit that closes", routes.exit_closure),
    "NIST exit familiarity": ("A better-known exit", routes.exit_familiarity),
    "NIST groups": ("Keeping together", routes.keeping_together),
    "NIST social influence": ("Following", routes.social_influence),
}
"""By the test's name in its standard, its title and its check."""


@dataclass(frozen=True)
class Outcome:
    """A test's verdict, with its name, title and criterion."""

    name: str
    title: str
    criterion: str
    verdict: Verdict

    def summary(self) -> dict[str, Any]:
        """Return this test's entry in what `exeunt verify --json` prints."""
        value = self.verdict.value
        is_known = value is not None and np.isfinite(value).all()
        return {
            "name": self.name,
            "title": self.title,
            "criterion": self.criterion,
            "value": np.round(np.array(value), 4).tolist() if is_known else None,
            "passed": self.verdict.passed,
            "detail": self.verdict.detail,
        }


def select(only: Iterable[str]) -> list[str]:
    """Return the full names of these tests in the standards' order, or of all if none is given.

    "RiMEA 12" means 12a to 12d. An unknown name raises `ExeuntError`.
    """
    chosen: set[str] = set()
    for wanted in only:
        folded = " ".join(wanted.casefold().split())
        matches = {name for name in TESTS if folded in (name.casefold(), name.casefold().rstrip("abcd"))}
        if not matches:
            raise ExeuntError(
                f'no test is named "{wanted}".{did_you_mean(wanted, TESTS)} There are: {", ".join(TESTS)}.'
            )
        chosen |= matches
    return [name for name in TESTS if name in chosen or not chosen]


def run_tests(
    names: Sequence[str], cases: CaseRunner, progress: Callable[[str, int, int], None] | None = None
) -> list[Outcome]:
    """Run the named tests and return their outcomes. A check that two standards share is run once.

    Before each test, `progress` is given its name, the number done and the total.
    """
    verdicts: dict[Check, Verdict] = {}
    outcomes = []
    for done, name in enumerate(names):
        if progress:
            progress(name, done, len(names))
        title, check = TESTS[name]
        if check not in verdicts:
            verdicts[check] = _judge(check, cases)
        outcomes.append(Outcome(name, title, check.criterion, verdicts[check]))
    return outcomes


def _judge(check: Check, cases: CaseRunner) -> Verdict:
    try:
        return check.judge(cases)
    except LeftBehindError as error:
        return Verdict(None, False, str(error))
