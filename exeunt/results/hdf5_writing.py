"""Writing HDF5 files on a disk that may fill up."""

import io
from pathlib import Path
from typing import Any

import h5py


class _FailSafeFile(io.FileIO):
    """A file that hides failed writes from HDF5, which would crash the process.

    After a failure, writes are held in memory until HDF5 has closed the file.
    """

    def __init__(self, path: Path) -> None:
        super().__init__(path, "w+")
        self.failure: OSError | None = None
        self._held: list[tuple[int, bytes]] = []

    def write(self, data: Any) -> int:
        start, rest = self.tell(), memoryview(data).cast("B")
        size = len(rest)
        try:
            while len(rest) and not self.failure:
                rest = rest[super().write(rest) :]
        except OSError as error:
            self.failure = error
        if self.failure:
            self._held.append((start, bytes(data)))
        return size

    def readinto(self, buffer: Any) -> int:
        start, target = self.tell(), memoryview(buffer).cast("B")
        super().readinto(target)
        for offset, data in self._held:
            first, last = max(offset, start), min(offset + len(data), start + len(target))
            if first < last:
                target[first - start : last - start] = data[first - offset : last - offset]
        return len(target)

    def truncate(self, size: int | None = None) -> int:
        try:
            return super().truncate(size)
        except OSError as error:
            self.failure = error
            return size or 0


class NewHdf5File(h5py.File):  # type: ignore[misc]
    """An HDF5 file to write in a `with` block, which raises at its end if a write has failed."""

    def __init__(self, path: Path) -> None:
        self._raw_file = _FailSafeFile(path)
        super().__init__(self._raw_file, "w")

    def check(self) -> None:
        """Raise OSError if a write has failed. A long job calls this as it goes."""
        if self._raw_file.failure:
            raise OSError(*self._raw_file.failure.args)

    def __exit__(self, *_: object) -> None:
        with self._raw_file:
            self.close()
        self.check()
