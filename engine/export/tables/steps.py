"""Each duty as a depot reads it: from where the unit stands before its work to where it stands after."""

from collections.abc import Sequence

from engine.plan.layout import Step, lay_out
from engine.plan.plan import Plan
from engine.problem.instance import Instance


def working_steps(instance: Instance, plan: Plan) -> list[list[Step]]:
    """As `lay_out`, but a cyclic plan's run out of a depot is in the duty that it leads to, not in the night before.

    The night's stand is in both duties.
    """
    duties = lay_out(instance, plan, lead_in=True)
    if not instance.rules.cyclic:
        return duties
    working = []
    for steps in duties:
        carried = [step for step in steps if step.carried]
        own = steps[len(carried) :]
        night = max((n + 1 for n, step in enumerate(own) if step.kind == "trip"), default=0)
        morning = carried[_morning_begins(instance, carried) :]
        evening = own[night:]
        runs = [n for n, step in enumerate(evening) if step.kind == "empty"]
        if runs and _leaves_depot(instance, evening[runs[-1]]):
            evening = evening[: runs[-1]]
        working.append([*morning, *own[:night], *evening])
    return working


def is_run(step: Step) -> bool:
    return step.kind in ("trip", "empty")


def _leaves_depot(instance: Instance, step: Step) -> bool:
    return instance.at(step.origin).depot


def _morning_begins(instance: Instance, night: Sequence[Step]) -> int:
    """The stand in the depot if the night ends with a run out of one, else the last stand."""
    last = max((n for n, step in enumerate(night) if step.kind == "empty"), default=-1)
    if last < 0 or not _leaves_depot(instance, night[last]):
        return last + 1
    return last - 1 if last and not is_run(night[last - 1]) else last
