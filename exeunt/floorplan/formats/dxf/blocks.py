"""Counting what a drawing's blocks expand to, from the block table alone."""

from collections.abc import Collection

from ezdxf.entities.insert import Insert

from exeunt.errors import ExeuntError
from exeunt.floorplan.formats.dxf.tables import Tables
from exeunt.limits import MOST_ENTITIES, MOST_NESTING


class BlockCounter:
    """Counts the entities that blocks expand to, and refuses blocks that are circular, too deep or too large.

    Blocks that are never inserted are not counted.
    """

    def __init__(self, tables: Tables) -> None:
        self._tables = tables
        self._sizes: dict[str, int] = {}
        self._depths: dict[str, int] = {}
        self._total_entities = 0

    def check(self, name: str, within: tuple[str, ...] = ()) -> str:
        """Count a block and those nested in it, raise if a limit is exceeded, and return the block's lower-case name.

        `within` names the layout and the blocks that lead to this one.
        """
        block, name = self._tables.block(name), self._tables.decoder.decode(name)
        key, chain = name.lower(), (*within, name)
        if key in (outer := [each.lower() for each in within]):
            raise ExeuntError(
                f'block "{name}" contains itself ({" > ".join(chain[outer.index(key) :])}), so it has no end. Repair '
                "the drawing with your CAD program's AUDIT command, or delete that block, and export again."
            )
        if len(within) + self._depths.get(key, 0) > MOST_NESTING:
            raise ExeuntError(
                f'the blocks in "{chain[1]}" are nested over the limit of {MOST_NESTING} deep. Explode that block '
                "and export again."
            )
        if key not in self._sizes:
            self._count(key, block or (), chain)
        return key

    def _count(self, key: str, entities: Collection[object], chain: tuple[str, ...]) -> None:
        size, depth = len(entities), 0
        for insert in entities:
            if isinstance(insert, Insert) and insert.dxf.hasattr("name") and not insert.dxf.invisible:
                inner = self.check(insert.dxf.name, chain)
                copies = abs(insert.dxf.row_count * insert.dxf.column_count) if insert.mcount > 1 else 1
                size += copies * (1 + len(insert.attribs) + self._sizes[inner]) - 1
                depth = max(depth, 1 + self._depths[inner])
        self._sizes[key], self._depths[key] = size, depth
        self._total_entities += size
        if self._total_entities > MOST_ENTITIES:
            raise ExeuntError(
                f'the blocks expand to over the limit of {MOST_ENTITIES:,} entities, with {size:,} in "{chain[-1]}". '
                "Delete large arrays and detailed symbols, or export one floor plan alone."
            )
