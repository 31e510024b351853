"""Readings of drawings, kept on disk from one command to the next.

A file is named after the drawing's bytes, the scenario's say in it, and the importer's own code and libraries, so no
change to any of them can find an old reading.
"""

import hashlib
import pickle
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path

from exeunt import limits
from exeunt.caching import cache_root, keep_within
from exeunt.errors import ExeuntError
from exeunt.files import replacing
from exeunt.floorplan.building import Building

MOST_BYTES = 300_000_000
"""The most disk space that cached readings may take."""


def cached_reading(key: str, read: Callable[[], Building]) -> Building:
    """Return the building that was read under this key before, or else `read` it. Errors are not kept."""
    path = cache_root() / "readings" / f"{hashlib.sha256(_importer() + key.encode()).hexdigest()}.reading"
    # The folder is the user's own, and holds compiled code too. The compression's checksum catches a damaged file.
    with suppress(OSError, zlib.error):
        building: Building = pickle.loads(zlib.decompress(path.read_bytes()))
        with suppress(OSError):
            path.touch()
        return building
    building = read()
    with suppress(OSError, ExeuntError):
        with replacing(path, may_rename=False) as draft:
            draft.path.write_bytes(zlib.compress(pickle.dumps(building), 1))
        keep_within(path.parent, "*.reading", MOST_BYTES)
    return building


@cache
def _importer() -> bytes:
    folder = Path(__file__).parent
    sources = [
        *sorted(folder.rglob("*.py")),
        *sorted(folder.rglob("*.toml")),
        Path(limits.__file__),
        folder.parent / "errors.py",
    ]
    digest = hashlib.sha256(" ".join(map(version, ("ezdxf", "shapely", "numpy", "scipy"))).encode())
    for source in sources:
        digest.update(source.read_bytes())
    return digest.digest()
