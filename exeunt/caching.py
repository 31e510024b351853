"""Where things are kept that are slow to make and safe to delete."""

import os
from pathlib import Path

import platformdirs


def cache_root() -> Path:
    """Return the cache folder: EXEUNT_CACHE_DIR if it is set, or else the user's own."""
    return Path(os.environ.get("EXEUNT_CACHE_DIR") or platformdirs.user_cache_dir("exeunt"))
