"""Still pictures of buildings and results, drawn with matplotlib."""
