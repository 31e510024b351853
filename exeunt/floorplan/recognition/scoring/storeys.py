"""Whether the plans that were taken for storeys are storeys, and none was passed over."""

from exeunt.floorplan.recognition.layers.roles import roles_by_name
from exeunt.floorplan.recognition.reading import Reading
from exeunt.floorplan.recognition.scoring.score import Score


def check(reading: Reading, score: Score) -> None:
    """Ask about plans that were stacked with no title to say so, that were left out, or that CAD does not show."""
    levels = [each.plan.title.level if each.plan.title else None for each in reading.storeys]
    known = [level for level in levels if level is not None]
    for number, (each, level) in enumerate(zip(reading.storeys, levels, strict=True) if len(levels) > 1 else ()):
        score.storey = each.storey.name
        is_placed = known.count(level) == 1 if level is not None else each.plan.title and len(known) > len(levels) / 2
        if not is_placed and (number or known):
            score.charge("storeys", 0.05)
            message = (
                "Is this plan another storey of the same building? No title gives its level, so it was stacked by its "
                "place on the sheet."
            )
            score.ask("storeys", message, each.storey.outline.envelope, 0.6)
    score.storey = None
    for plan in reading.left_out:
        score.ask("plan-left-out", "Is this drawing part of the building? It was left out.", plan.hull, 0.2)
    for layer in sorted(reading.proposal.shown - {layer for layer, role in reading.proposal.roles if role == "stairs"}):
        message = f'Do the walls on layer "{layer}" stand? It is hidden, but the drawing makes more sense with it.'
        score.ask("hidden-walls", message, None, 0.05, layer)
    for layer in sorted(layer for layer, role in reading.proposal.roles if role == "stairs"):
        if not roles_by_name(layer) and layer not in reading.proposal.shown:
            continue
        message = f'Are the treads on layer "{layer}" stairs? It would be left out, but there is no other way out.'
        score.ask("guessed-stairs", message, None, 0.1, layer)
