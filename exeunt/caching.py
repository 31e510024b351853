"""Where things are kept that are slow to make and safe to delete."""

import os
from pathlib import Path

import platformdirs


def cache_root() -> Path:
    """Return the cache folder: EXEUNT_CACHE_DIR if it is set, or else the user's own."""
    return Path(os.environ.get("EXEUNT_CACHE_DIR") or platformdirs.user_cache_dir("exeunt"))


def keep_within(folder: Path, pattern: str, most_bytes: int) -> None:
    """Delete the least recently used of a folder's matching files until the rest fit in `most_bytes`."""
    files = sorted((stat.st_mtime, stat.st_size, each) for each in folder.glob(pattern) if (stat := each.stat()))
    excess = sum(size for _, size, _ in files) - most_bytes
    for _, size, oldest in files:
        if excess <= 0:
            break
        oldest.unlink(missing_ok=True)
        excess -= size
