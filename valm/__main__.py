"""`python -m valm` is the `valm` command."""

import sys

from valm.cli.main import program

if __name__ == "__main__":
    sys.exit(program())
