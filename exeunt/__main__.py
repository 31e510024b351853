"""The entry point of `python -m exeunt`."""

from exeunt.cli import main

if __name__ == "__main__":
    main(prog_name="exeunt")
