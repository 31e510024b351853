"""From a file to a `Drawing` of strokes and labels, with a folder for each file format."""
