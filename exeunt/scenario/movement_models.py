"""The keys of the movement models other than the speed model.

Defaults are their papers'; see docs/models/other-models.md.
"""

from typing import Annotated, Literal

from pydantic import Field

from exeunt.scenario.values import Degrees, NotNegative, Number, Positive, Range, Share, Table

Mass = Annotated[Number, Field(ge=20, le=200)]
"""A body's mass in kilograms."""
Relaxation = Annotated[Number, Field(ge=0.05, le=5)]
"""The time constant with which velocity approaches the desired one, in seconds."""
Stiffness = Annotated[NotNegative, Field(le=1e6)]
"""The contact force for each metre of overlap, in N/m."""


class SocialForce(Table):
    """`[social_force]`: the social force model's parameters, in SI units."""

    mass: Mass = 80.0
    relaxation: Relaxation = 0.5
    repulsion: Annotated[NotNegative, Field(le=1e4)] = 2000.0
    falloff: Annotated[Number, Field(ge=0.02, le=0.2)] = 0.08
    stiffness: Stiffness = 1.2e5
    friction: NotNegative = 2.4e5


class Heuristic(Table):
    """`[heuristic]`: the vision-based heuristic model's parameters, in SI units and degrees."""

    mass: Mass = 60.0
    relaxation: Relaxation = 0.5
    stiffness: Stiffness = 5e3
    friction: NotNegative = 0.0
    range: Range = 10.0
    field_of_view: Degrees = 180.0


class Ecem(Table):
    """`[ecem]`: the entropy-based model's parameters. Distances are in metres and angles in degrees."""

    range: Range = 5.0
    field_of_view: Degrees = 200.0
    ease: Annotated[Positive, Field(le=2.5)] = 2.0
    exit_weight: Positive = 0.3
    avoidance_weight: NotNegative = 0.2
    cohesion_weight: NotNegative = 0.2
    smoothing: Share | None = None
    """A fixed share of the last heading, in place of half the entropy in view."""


ModelName = Literal["speed", "social-force", "heuristic", "ecem"]
