"""The sheet as a whole: its unit, and which of its drawings are floor plans."""
