"""The speed model, whose two halves are `steering` and `walking`. docs/models/speed-model.md describes it."""

import numpy as np
from numpy.typing import NDArray

from exeunt.agents.calibration import SpeedRules
from exeunt.agents.models.model import Model
from exeunt.agents.models.speed.steering import steer
from exeunt.agents.models.speed.walking import walk
from exeunt.agents.state.step_context import StepContext


class SpeedModel(Model):
    """People choose a heading at each decision, and walk as fast as the gap ahead allows at each step."""

    def __init__(self, rules: SpeedRules) -> None:
        self._rules = rules

    def decide(self, context: StepContext) -> None:
        """Set each body's heading, time gap and neighbours."""
        crowd, scene, lines, clock, reach, threads = context
        steer(crowd, scene.bins, lines, scene.leads_to, self._rules, clock, reach, threads)

    def move(self, context: StepContext, ghosts: NDArray[np.int32], steps: int) -> None:
        """Take `steps` time steps along the chosen headings, without overlapping people or walls."""
        crowd, scene, lines, clock, _, threads = context
        walk(crowd, ghosts, lines, scene.leads_to, self._rules, clock, steps, threads)
