"""Making the movement model that a scenario names."""

from exeunt.agents.calibration import Calibration
from exeunt.agents.models.ecem import EcemModel
from exeunt.agents.models.forces.dynamics import ForceRules
from exeunt.agents.models.forces.heuristic import HeuristicModel
from exeunt.agents.models.forces.social_force import SocialForceModel
from exeunt.agents.models.model import Model
from exeunt.agents.models.speed.speed_model import SpeedModel
from exeunt.agents.perception.vision import view_cone_of
from exeunt.scenario.movement_models import Ecem, Heuristic, SocialForce
from exeunt.scenario.settings import Scenario


def model_for(scenario: Scenario, calibration: Calibration, people: int) -> Model:
    """Return a new movement model for one run of the scenario, which has `people` occupants."""
    match scenario.run.model:
        case "speed":
            return SpeedModel(calibration.rules)
        case "social-force":
            return SocialForceModel(force_rules(scenario.social_force or SocialForce()), people)
        case "heuristic":
            table = scenario.heuristic or Heuristic()
            return HeuristicModel(force_rules(table), view_cone_of(table.range, table.field_of_view), people)
        case "ecem":
            return EcemModel(scenario.ecem or Ecem())


def force_rules(table: SocialForce | Heuristic) -> ForceRules:
    """Return a force model's table in the form that the kernels take. The heuristic model gets no repulsion."""
    values = {"repulsion": 0.0, "falloff": 1.0} | dict(table)
    return ForceRules(*(float(values[name]) for name in ForceRules._fields))
