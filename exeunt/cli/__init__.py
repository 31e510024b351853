"""The command line: parsing and printing only."""

from exeunt.cli.commands import main

__all__ = ["main"]
