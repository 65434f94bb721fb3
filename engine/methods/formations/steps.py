"""The steps of the search with formations, inside a solver process."""

from engine.errors import UnsupportedRuleError
from engine.methods.model.task import Order
from engine.solver.child import Channel


def run_formation_step(channel: Channel, order: Order) -> None:
    raise UnsupportedRuleError("search", "coupling", "Remove the rule.")
