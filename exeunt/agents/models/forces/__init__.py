"""The models in which bodies have mass and push one another: social force and heuristic."""
