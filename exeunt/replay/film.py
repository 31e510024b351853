"""A run as an MP4 or GIF film."""

import math
import shutil
import subprocess
import warnings
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain
from pathlib import Path
from tempfile import TemporaryFile

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import EllipseCollection
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.figure import Figure
from PIL import Image

from exeunt.errors import ExeuntError
from exeunt.files import replacing
from exeunt.floorplan.lookup import storeys_named
from exeunt.pictures.results import floor_panels, page_size
from exeunt.replay.tracks import Tracks, tracks_of
from exeunt.results.result import Result, Table

FILMS = {".mp4": (20, 40.0, 1600), ".gif": (10, 20.0, 900)}
"""For each suffix: the frames a second, the longest duration in seconds, and the pixels of the longer side."""

_SPEEDS = LinearSegmentedColormap.from_list("speed", ["#b3261e", "#e8820c", "#2a9d8f", "#1f4fa8"])
_LEAST_PIXELS = 2.5


def write_film(result: Result, path: Path, storey: str | None) -> Path:
    """Write a film of a run, sped up to fit, and return its path, which differs from `path` if that was locked."""
    fps, longest, pixels = FILMS[path.suffix.casefold()]
    storeys, is_gif = storeys_named(result.storeys, [storey or "*"], "--storey"), path.suffix.casefold() == ".gif"
    if not (is_gif or shutil.which("ffmpeg")):
        raise ExeuntError(
            f"{path}: an MP4 needs the program ffmpeg, which is not on the PATH. Install it, or write a .gif."
        )
    speedup = math.ceil(result.timing["simulated"] / longest) or 1
    with replacing(path) as draft, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        frames = _frames(result, tracks_of(result), storeys, fps, speedup, pixels)
        first = next(frames)
        if is_gif:
            first.save(draft.path, save_all=True, append_images=frames, duration=1000 // fps, loop=0)
        else:
            _encode(chain([first], frames), first.size, fps, draft.path, path)
    return draft.target


def _frames(
    result: Result, tracks: Tracks, storeys: list[int], fps: int, speedup: int, pixels: int
) -> Iterator[Image.Image]:
    size = page_size(result, storeys)
    figure = Figure(figsize=size, dpi=pixels / max(size), layout="constrained")
    canvas, plans = FigureCanvasAgg(figure), floor_panels(figure, result, storeys, " ")
    dots = {}
    for number, axes in plans.items():
        dots[number] = EllipseCollection(
            [], [], 0, units="xy", offsets=np.empty((0, 2)), offset_transform=axes.transData, animated=True
        )
        dots[number].set(cmap=_SPEEDS, norm=Normalize(0, 1.5))
        axes.add_collection(dots[number], autolim=False)
    shrink = min(1.0, 3.5 / size[1])
    figure.colorbar(
        dots[storeys[0]], ax=list(plans.values()), label="Speed, m/s", extend="max", shrink=shrink, pad=0.02
    )
    heading = figure.suptitle("0 s", fontsize=1.2 * max(size), animated=True)
    canvas.draw()
    backdrop = canvas.copy_from_bbox(figure.bbox)
    remark = f", at {speedup} times real speed" * (speedup > 1) + f"; one in {tracks.one_in} is shown" * (
        tracks.one_in > 1
    )
    remark += "" if result.complete else " (incomplete)"
    order = np.argsort(tracks.rows["frame"], kind="stable")
    starts = np.searchsorted(tracks.rows["frame"][order], np.arange(tracks.rows["frame"].max() + 3))
    for time in np.append(np.arange(0, result.timing["simulated"], speedup / fps), result.timing["simulated"]):
        frame = min(int(time / tracks.interval + 1e-9), len(starts) - 2)
        rows = _between(tracks, order[starts[frame] : starts[frame + 1]], time / tracks.interval - frame)
        rows = rows[~(result.people["exit_time"][rows["id"]] <= time)]
        canvas.restore_region(backdrop)
        for number, axes in plans.items():
            here = rows[rows["storey"] == number]
            least = _LEAST_PIXELS / axes.transData.get_matrix()[0, 0]
            across = np.maximum(2 * result.people["radius"][here["id"]], least)
            dots[number].set(offsets=np.column_stack([here["x"], here["y"]]), array=here["speed"])
            dots[number].set(widths=across, heights=across)
            axes.draw_artist(dots[number])
        out = np.count_nonzero(result.people["exit_time"] <= time)
        heading.set_text(f"{time:,.0f} s: {out:,} of {len(result.people):,} out{remark}")
        figure.draw_artist(heading)
        yield Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")


def _between(tracks: Tracks, indices: Table, share: float) -> Table:
    """Return the rows at `indices`, each moved `share` of the way to that person's next position."""
    rows, following = tracks.rows[indices], tracks.rows.take(indices + 1, mode="clip")
    goes_on = (following["id"] == rows["id"]) & (following["storey"] == rows["storey"])
    for axis in "xy":
        rows[axis] += goes_on * share * (following[axis] - rows[axis])
    return np.asarray(rows)


def _encode(frames: Iterator[Image.Image], size: tuple[int, int], fps: int, draft: Path, path: Path) -> None:
    """Pipe the frames through ffmpeg into `draft`. `path` is the name to give in an error."""
    source = ["-f", "rawvideo", "-pix_fmt", "rgb24", "-s", "{}x{}".format(*size), "-r", str(fps), "-i", "-"]
    # Players want an even size, and this format of colour.
    target = [
        "-vf",
        "crop=trunc(iw/2)*2:trunc(ih/2)*2",
        "-pix_fmt",
        "yuv420p",
        "-preset",
        "veryfast",
        "-y",
        f"file:{draft.resolve()}",
    ]
    with TemporaryFile() as log:
        with (
            suppress(BrokenPipeError),
            subprocess.Popen(["ffmpeg", "-v", "error", *source, *target], stdin=subprocess.PIPE, stderr=log) as ffmpeg,
        ):
            assert ffmpeg.stdin
            for frame in frames:
                ffmpeg.stdin.write(frame.tobytes())
        if ffmpeg.wait():
            log.seek(0)
            raise ExeuntError(f"{path}: ffmpeg failed ({log.read().decode(errors='replace').strip()}). Try a .gif.")
