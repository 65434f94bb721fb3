"""The `tuap-tui` command."""

import sys
import time
from collections.abc import Sequence


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command line, by default the process's own, and return its exit status."""
    started = time.monotonic()
    try:
        # Imported once the clock runs, since start-up counts towards --time-limit.
        from tuap_tui.cli.dispatch import dispatch

        return dispatch(list(sys.argv[1:] if arguments is None else arguments), started)
    except KeyboardInterrupt:
        return 130
