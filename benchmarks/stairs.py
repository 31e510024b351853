"""Stairs beside the SFPE's hydraulic method: flows, merges, and the sample tower."""

import numpy as np

import exeunt
from exeunt import sfpe
from exeunt.agents.calibration import CALIBRATIONS
from exeunt.validation import hydraulics

WIDTHS, SEEDS = (1.0, 1.2, 1.5, 2.0, 2.4), range(5)


def main() -> None:
    design = CALIBRATIONS["design"]
    print(
        "Width; flow down and up, and the SFPE's; the storey's least and greatest share of a merge, and its mean flow"
    )
    for width in WIDTHS:
        down, up = (hydraulics.stair_flow(width, SEEDS, design, is_up=is_up) for is_up in (False, True))
        shares, flows = np.transpose(
            [hydraulics.merge(width, seed, design, door_at_side=seed % 2 == 1) for seed in range(6)]
        )
        print(
            f"  {width:.1f}  {down:.2f} {up:.2f} {sfpe.stair_flow(width):.2f}  "
            f"{shares.min():.0%} {shares.max():.0%} {flows.mean():.2f}"
        )
    print(f"The tower empties in {exeunt.run('sample:tower').evacuation_time:,.0f} s.")
