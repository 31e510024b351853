"""What our HTML pages share: their style, and plans and maps that need no other file."""
