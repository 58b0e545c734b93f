"""The `swarmkit` command, run from a checkout."""

from swarmkit.app.cli import main

if __name__ == "__main__":
    main()
