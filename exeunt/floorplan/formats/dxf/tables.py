"""A file's layers, line types and blocks, found by name whatever its case or escapes."""

from typing import Any

from ezdxf.document import Drawing as Document

from exeunt.floorplan.drawing import FROZEN, OFF
from exeunt.floorplan.formats.dxf.code_pages import TextDecoder


class Tables:
    """Takes names as the parser gives them. Those that it returns are decoded, and spelt as the tables spell them."""

    def __init__(self, document: Document, decoder: TextDecoder) -> None:
        self.document, self.decoder = document, decoder
        self.hidden_layers: dict[str, str] = {}
        self._layers: dict[str, str] = {}
        self._blocks = {self._key(block.name): block for block in document.blocks}
        self._dashed_types = {
            self._key(linetype.dxf.name)
            for linetype in document.linetypes
            if len(linetype.simplified_line_pattern()) > 1
        }
        self._dashed_layers: set[str] = set()
        for layer in document.layers:
            name = self.layer(layer.dxf.name)
            if layer.is_frozen() or layer.is_off():
                self.hidden_layers[name] = FROZEN if layer.is_frozen() else OFF
            if self._key(layer.dxf.linetype) in self._dashed_types:
                self._dashed_layers.add(name)

    @property
    def layers(self) -> set[str]:
        """Those of the table, and any other that has been asked for."""
        return set(self._layers.values())

    def layer(self, name: str) -> str:
        """The layer's one name. A layer that the table lacks keeps the first spelling met."""
        name = self.decoder.decode(name)
        return self._layers.setdefault(name.lower(), name)

    def block(self, name: str) -> Any:
        """The block's definition, or None."""
        block = self.document.blocks.get(name)
        return self._blocks.get(self._key(name)) if block is None else block

    def block_name(self, name: str) -> str:
        block = self.block(name)
        return self.decoder.decode(name if block is None else block.name)

    def is_dashed(self, linetype: str, layer: str, *, by_block: bool) -> bool:
        """Whether a line of this type is dashed, on this layer and in an insert that is dashed or not."""
        key = self._key(linetype)
        if key == "bylayer":
            return layer in self._dashed_layers
        return by_block if key == "byblock" else key in self._dashed_types

    def _key(self, name: str) -> str:
        return self.decoder.decode(name).lower()
