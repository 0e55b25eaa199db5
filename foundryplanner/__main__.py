"""The `foundryplanner` command. Each solver process imports this module again, so it loads nothing at the top."""

import multiprocessing
import sys


def main() -> int:
    multiprocessing.freeze_support()
    from foundryplanner.cli.main import run

    return run(sys.argv[1:])


if __name__ == "__main__":
    sys.exit(main())
