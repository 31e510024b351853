"""What CAD does not show, because of a layer that is frozen or switched off."""

from collections.abc import Mapping
from dataclasses import replace

from exeunt.floorplan.drawing import Dimension, Drawing, Label, Stroke
from exeunt.floorplan.recognition.layers.roles import is_door_or_window_layer


def as_shown(drawing: Drawing, stated: Mapping[str, str]) -> Drawing:
    """Return the drawing without its hidden labels and dimensions, and with `hidden_by` set on its hidden strokes.

    A layer to which the user gives any role but "ignore" counts as shown.
    """
    hidden = {layer for layer in drawing.hidden_layers if stated.get(layer, "ignore") == "ignore"}

    def hidden_by(thing: Stroke | Label | Dimension) -> str | None:
        layers = [layer for layer in (*thing.frozen_in, thing.layer) if layer in hidden]
        # A hidden layer of doors may still be read, so any other that hides the stroke comes first.
        return min(layers, key=lambda layer: layer not in stated and is_door_or_window_layer(layer), default=None)

    if not hidden:
        return drawing
    return replace(
        drawing,
        strokes=[replace(each, hidden_by=layer) if (layer := hidden_by(each)) else each for each in drawing.strokes],
        labels=[each for each in drawing.labels if not hidden_by(each)],
        dimensions=[each for each in drawing.dimensions if not hidden_by(each)],
    )
