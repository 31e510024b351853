"""A file's layers, line types and blocks, found by name whatever its case or escapes."""

from typing import Any

from ezdxf.document import Drawing as Document

from exeunt.floorplan.drawing import FROZEN, OFF
from exeunt.floorplan.formats.dxf.code_pages import TextDecoder


class Tables:
    """Looks up layers, line types and blocks by the parser's raw names.

    The names that it returns are decoded, and spelt as the file's tables spell them.
    """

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
        """The names of the layers in the layer table, and of any others that were looked up."""
        return set(self._layers.values())

    def layer(self, name: str) -> str:
        """Return a layer's canonical name. A layer missing from the table keeps the first spelling met."""
        name = self.decoder.decode(name)
        return self._layers.setdefault(name.lower(), name)

    def block(self, name: str) -> Any:
        """Return the block's definition, or None."""
        block = self.document.blocks.get(name)
        return self._blocks.get(self._key(name)) if block is None else block

    def block_name(self, name: str) -> str:
        """Return a block's decoded name, spelt as in its definition if it has one."""
        block = self.block(name)
        return self.decoder.decode(name if block is None else block.name)

    def is_dashed(self, linetype: str, layer: str, *, by_block: bool) -> bool:
        """Return whether a line of this type on this layer is dashed. `by_block` says whether its insert is."""
        key = self._key(linetype)
        if key == "bylayer":
            return layer in self._dashed_layers
        return by_block if key == "byblock" else key in self._dashed_types

    def _key(self, name: str) -> str:
        return self.decoder.decode(name).lower()
