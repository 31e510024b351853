"""The choices that make one reading of a drawing: the user's, which hold, and the importer's, which are tried."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from shapely import Geometry, LineString


@dataclass(frozen=True)
class Corrections:
    """What a scenario says of inside and outside, in metres. It is read as if it were drawn."""

    doors: tuple[LineString, ...] = ()
    """The lines of typed doors and exits."""
    walls: tuple[Geometry, ...] = ()
    indoors: tuple[Geometry, ...] = ()
    """Areas that are floor, and points in spaces that are."""

    @property
    def key(self) -> str:
        """A text that is the same only for the same corrections."""
        return repr([[shape.wkb_hex for shape in shapes] for shapes in (self.doors, self.walls, self.indoors)])

    def __bool__(self) -> bool:
        return bool(self.doors or self.walls or self.indoors)


@dataclass(frozen=True)
class Options:
    """What a scenario says of its drawing."""

    metres_per_unit: float | None = None
    layers: Mapping[str, str] = field(default_factory=dict)
    """Maps globs of layer names to roles."""
    region: tuple[float, float, float, float] | None = None
    """The part of the sheet to read as one plan, as (x0, y0, x1, y1) in metres."""
    furniture: bool = True
    """Whether large furniture blocks."""


@dataclass(frozen=True)
class Proposal:
    """One way to read a drawing. The default goes by names, and by the likeliest unit."""

    scale: float | None = None
    roles: frozenset[tuple[str, str]] = frozenset()
    """Pairs of a layer and a role that overrule its name."""
    shown: frozenset[str] = frozenset()
    """The hidden layers that are read."""
    opens_symbols: bool = False
    """Whether door symbols of no known kind are left out of the walls, so that the gaps behind them are doors."""
    has_single_lines: bool = False
    """Whether walls are single lines, though most lines come in pairs."""
    closes_wide_holes: bool = False
    """Whether a space behind a wide hole in the outer wall may be indoors."""

    def with_roles(self, roles: Mapping[str, str]) -> "Proposal":
        """Return a copy that also gives these layers these roles."""
        return replace(self, roles=frozenset((dict(self.roles) | dict(roles)).items()))
