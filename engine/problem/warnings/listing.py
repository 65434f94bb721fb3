"""The first few cases of a warning."""

from collections.abc import Sequence

EXAMPLES = 5


def listing(cases: Sequence[str]) -> str:
    more = f"; and {len(cases) - EXAMPLES:,} more" if len(cases) > EXAMPLES else ""
    return "; ".join(cases[:EXAMPLES]) + more
