"""`python -m lejagrid` is the `lejagrid` command."""

from lejagrid.cli import main

if __name__ == "__main__":
    main()
