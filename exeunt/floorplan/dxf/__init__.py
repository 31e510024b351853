"""From an architect's DXF file to a `Building`. `reader` lists the steps."""

from exeunt.floorplan.dxf.reader import read_plan
from exeunt.floorplan.dxf.roles import ROLES

__all__ = ["ROLES", "read_plan"]
