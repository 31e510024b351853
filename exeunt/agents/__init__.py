"""The crowd as arrays: placement, routes, perception, movement and the step loop."""
