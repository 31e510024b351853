"""The speed model, whose two halves are `steering` and `walking`. docs/speed-model.md describes it."""

import numpy as np
from numpy.typing import NDArray

from exeunt.agents.calibration import SpeedRules
from exeunt.agents.models.model import Model
from exeunt.agents.models.speed.steering import steer
from exeunt.agents.models.speed.walking import walk
from exeunt.agents.state.step_context import StepContext


class SpeedModel(Model):
    def __init__(self, rules: SpeedRules) -> None:
        self._rules = rules

    def decide(self, context: StepContext) -> None:
        crowd, scene, lines, clock, reach, threads = context
        steer(crowd, scene.bins, lines, scene.leads_to, self._rules, clock, reach, threads)

    def move(self, context: StepContext, ghosts: NDArray[np.int32], steps: int) -> None:
        crowd, scene, lines, clock, _, threads = context
        walk(crowd, ghosts, lines, scene.leads_to, self._rules, clock, steps, threads)
