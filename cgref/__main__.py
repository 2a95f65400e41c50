"""`python -m cgref` is the `cgref` command."""

import sys

from cgref.cli import main

if __name__ == "__main__":
    sys.exit(main())
