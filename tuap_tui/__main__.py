"""`python -m tuap_tui`."""

import sys

from tuap_tui.cli import main

if __name__ == "__main__":
    sys.exit(main())
