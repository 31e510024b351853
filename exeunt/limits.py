"""The most that Exeunt takes on. Each limit lies above any real building. See docs/reference/limits.md."""

# Files
MOST_TOML_BYTES = 50_000_000
MOST_DRAWING_BYTES = 500_000_000

# Drawings
MOST_ENTITIES = 2_000_000
"""Entities in a drawing's file, and again once its blocks are expanded."""
MOST_NESTING = 50
"""Levels of blocks within blocks."""
MOST_POINTS = 30_000_000
"""Points in a drawing, with blocks expanded and curves flattened."""
MOST_INK = 3_000_000
"""Metres of line that could be part of a building."""
WIDEST_PLAN = 5_000
"""Metres across a plan."""

# Scenarios
LARGEST_NUMBER = 1_000_000_000
"""The largest value of any setting but a seed, and of any coordinate in metres."""
LONGEST_SHAPE = 20_000
"""Metres across a typed line or polygon."""
MOST_STOREYS = 500
MOST_CELLS = 150_000_000
"""Cells in the grid of one storey."""
MOST_CELLS_IN_ALL = 1_000_000_000
"""Cells in the grids of all storeys and stairs together."""
MOST_PEOPLE = 2_000_000
MOST_SEATS = 200_000
"""Seats in one `[[seats]]` table."""
LARGEST_SUBGROUP = 100
MOST_EXIT_SETS = 200
"""Different sets of exits that people may be familiar with or sent to."""
MOST_NEWS = 62
"""Hazards and blocked doors together. What someone knows of them is a bit for each."""
LONGEST_RUN = 1_000_000
"""Simulated seconds."""

# Batches
MOST_AUDIT_RUNS = 10_000
MOST_VARIANTS = 100_000
MOST_STUDY_RUNS = 10_000_000
MOST_WORKERS = 1_024
