"""`cyclic`: each duty is followed by exactly one other, of the same type."""

from collections.abc import Iterator

from engine.plan.checker.subject import Breach, Subject


def breaches(subject: Subject) -> Iterator[Breach]:
    if not subject.instance.rules.cyclic or subject.one_day:
        return
    if not subject.repeats:
        yield Breach("cyclic", (), (), "The plan does not repeat: each duty must follow exactly one other.")
        return
    plan = subject.plan
    for name, duty in zip(plan.unit_names, plan.duties, strict=True):
        if plan.duties[duty.next_duty or 0].unit_type != duty.unit_type:
            yield Breach("cyclic", (), (name,), f"Unit {name} is followed by a duty of another type.")
