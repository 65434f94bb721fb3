"""What a reader must know before relying on a result. Every export carries these."""

from engine.export.phrases.words import counted, period_name
from engine.plan.measures import units_out_of_place
from engine.plan.plan import Plan
from engine.problem.instance import Instance
from engine.problem.warnings import find_warnings


def cautions(instance: Instance, plan: Plan | None) -> list[str]:
    """That the plan cannot be repeated as it is, and then the warnings about the data."""
    first = out_of_place_sentence(instance, plan) if plan else ""
    return list(filter(None, dict.fromkeys([first, *instance.cautions, *map(str, find_warnings(instance))])))


def out_of_place_sentence(instance: Instance, plan: Plan) -> str:
    """Empty where the plan repeats, or every station ends with the units that it began with."""
    if instance.rules.cyclic or not (count := units_out_of_place(instance, plan)):
        return ""
    period = period_name(instance)
    return (
        f"The {period} ends with {counted(count, 'unit')} out of place for running it again. Moving them back is not "
        f"planned or priced, and a plan that repeats (the rule cyclic) may cost more."
    )
