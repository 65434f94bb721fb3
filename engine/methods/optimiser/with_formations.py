"""The method `optimal` under coupling and depot rules, or near a given plan."""

from collections.abc import Callable

from engine.errors import UnsupportedRuleError
from engine.methods.incumbent import Incumbent
from engine.plan.plan import Plan
from engine.results import Run


def run_with_formations(
    incumbent: Incumbent,
    start: Plan | None,
    near: Plan | None,
    *,
    tidy: bool,
    first_pass: Callable[..., None] | None = None,
) -> Run:
    raise UnsupportedRuleError("search", "coupling", "Remove the rule.")
