"""Prices for a run that was found under rules which the flow model leaves out."""

from engine.budget import Budget
from engine.methods.incumbent import Incumbent
from engine.methods.model.flow import Model
from engine.methods.model.prices import prices_of
from engine.methods.model.task import Task
from engine.plan.certificate_prices import Prices
from engine.problem.rules.depots import with_runs_through_depots
from engine.solver.child import Channel
from engine.solver.highs import Relaxation
from engine.solver.processes import Pool


def certify(incumbent: Incumbent, pool: Pool, budget: Budget) -> None:
    """Gives `incumbent` the prices of the LP without the coupling, stabling and service rules, if time allows."""
    task = Task(with_runs_through_depots(incumbent.instance), tuple(incumbent.trains), "fleet")
    for message in pool.stream(budget, _send_prices, task):
        if isinstance(message, Prices):
            incumbent.prices = message


def _send_prices(channel: Channel, task: Task) -> None:
    model = Model(task)
    relaxation = Relaxation(model.matrix)
    if relaxation.solve().values is not None:
        channel.send(prices_of(model, relaxation.row_prices()))
