"""Finding doorways and measuring their widths, from swings, leaves, symbols and gaps."""
