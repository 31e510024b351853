"""The list of behaviours, in the order in which they adjust a person's intent, and making them for a run."""

from collections.abc import Callable
from typing import Any
from zlib import crc32

import numpy as np

from exeunt.agents.behaviours.behaviour import Behaviour, Setup
from exeunt.agents.behaviours.contagion import ContagionBehaviour
from exeunt.agents.behaviours.panic.fatigue import FatigueBehaviour
from exeunt.agents.behaviours.panic.panic_behaviour import PanicBehaviour
from exeunt.agents.behaviours.seeking import SeekingBehaviour
from exeunt.agents.behaviours.subgroups import SubgroupBehaviour
from exeunt.agents.behaviours.wayfinding.wayfinding_behaviour import WayfindingBehaviour
from exeunt.agents.domain.domain import Domain
from exeunt.agents.routing.exit_choice import Router
from exeunt.fields.lines import Records
from exeunt.scenario.settings import Scenario

BehaviourFactory = Callable[[Any, Setup], Behaviour]
"""Makes a behaviour from its table in the scenario."""

BEHAVIOURS: dict[str, BehaviourFactory] = {
    "wayfinding": WayfindingBehaviour,
    "contagion": ContagionBehaviour,
    "panic": PanicBehaviour,
    "subgroups": SubgroupBehaviour,
    "seeking": SeekingBehaviour,
    "fatigue": FatigueBehaviour,
}
"""By the name of the behaviour's table in the scenario."""
_MADE_FIRST = ("subgroups", "seeking", "fatigue")
"""Made before the others, which need to know who belongs together and how hard each has worked."""


def behaviours_for(scenario: Scenario, domain: Domain, people: Records, router: Router) -> dict[str, Behaviour]:
    """Return the behaviours that the scenario switches on, by name, in the order in which they act."""
    tables = scenario.behaviours()
    made: dict[str, Behaviour] = {}
    for name in dict.fromkeys(name for name in (*_MADE_FIRST, *tables) if name in tables):
        chosen = np.isin(people["group"], scenario.groups_with(tables[name]))
        random = np.random.default_rng([scenario.run.seed, 0, crc32(name.encode())])
        made[name] = BEHAVIOURS[name](tables[name], Setup(scenario, domain, router, people, chosen, random, made))
    return {name: made[name] for name in BEHAVIOURS if name in made}
