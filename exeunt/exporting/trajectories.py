"""Writing a result's trajectories as CSV, or in PedPy's formats."""

from pathlib import Path

import numpy as np

from exeunt.errors import ExeuntError
from exeunt.results.hdf5_writing import NewHdf5File
from exeunt.results.result import Result
from exeunt.results.result_file import create_trajectory, frame_rate, pedpy_geometry, trajectory_blocks


def write_trajectories(result: Result, path: Path, storeys: list[int]) -> None:
    """Write the trajectories on these storeys, in the format that the path's suffix gives.

    A .csv file includes people on stairs. A .txt or .h5 file is for PedPy, and holds one storey's floor only.
    """
    if path.suffix.casefold() == ".csv":
        with path.open("w", encoding="utf-8") as file:
            print("id,frame,x,y,z,storey,stair", file=file)
            for block in trajectory_blocks(result):
                rows = block[np.isin(block["storey"], storeys)][["id", "frame", "x", "y", "z", "storey", "stair"]]
                np.savetxt(file, rows, fmt="%d,%d,%.4f,%.4f,%.2f,%d,%d")
        return
    if len(storeys) > 1:
        raise ExeuntError(
            f"PedPy takes one storey at a time. Name one with --storey: {', '.join(s.name for s in result.storeys)}."
        )
    blocks = (block[(block["storey"] == storeys[0]) & (block["stair"] < 0)] for block in trajectory_blocks(result))
    if path.suffix.casefold() == ".h5":
        with NewHdf5File(path) as archive:
            archive.attrs["wkt_geometry"] = pedpy_geometry(result.storeys[storeys[0]])
            dataset = create_trajectory(archive, frame_rate(result))
            for block in filter(len, blocks):
                dataset.resize(len(dataset) + len(block), axis=0)
                dataset[-len(block) :] = block
                archive.check()
        return
    with path.open("w", encoding="utf-8") as file:
        print(f"# framerate: {frame_rate(result):g}\n# id frame x/m y/m z/m", file=file)
        for block in blocks:
            np.savetxt(file, block[["id", "frame", "x", "y", "z"]], fmt="%d %d %.4f %.4f %.2f")
