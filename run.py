"""The `swarmkit` command, run from a checkout."""

from swarmkit_command import main

if __name__ == "__main__":
    main()
