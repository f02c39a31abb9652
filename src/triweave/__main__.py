"""``python -m triweave``."""

import sys

from triweave.cli import main

if __name__ == "__main__":
    sys.exit(main())
