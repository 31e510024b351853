"""Telling storeys from further drawings of the same storey, such as its electrical plan."""

from exeunt.floorplan.recognition.sheet.plans import DrawnPlan

ALIKE = 0.25
"""Two plans whose areas differ by a smaller share may show the same storey."""


def is_copy(plan: DrawnPlan, others: list[DrawnPlan], *, has_stairs: bool) -> bool:
    """Return whether a plan shows the same storey as one of `others`.

    It does if it is as large and has the same level in its title, or has no level and no stair to another storey.
    """
    level = plan.title.level if plan.title else None
    for other in others:
        areas = [each.hull.area if each.hull else 0.0 for each in (plan, other)]
        other_level = other.title.level if other.title else None
        is_same_level = level == other_level if None not in (level, other_level) else not has_stairs
        if is_same_level and abs(areas[0] - areas[1]) < ALIKE * max(areas):
            return True
    return False
