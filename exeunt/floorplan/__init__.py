"""From a drawing to a building: walls, rooms, doors, exits and the room graph."""
