"""The building as the simulation sees it: its storeys and stairs laid out in one plane, with their grids."""
