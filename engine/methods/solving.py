"""`solve` and `compare`: the way in to every method."""

import math
import threading
from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from engine.budget import Budget, StoppedError
from engine.errors import InputError, NoPlanError, NoPlanExistsError, NoPlanFoundError, UnsupportedRuleError
from engine.methods.heuristic.method import run_heuristic
from engine.methods.incumbent import Incumbent, ending_of, none_found
from engine.methods.model.task import Task
from engine.methods.optimiser.cheapest import run_optimal
from engine.methods.optimiser.with_formations import run_with_formations
from engine.plan.plan import Plan
from engine.problem.instance import Instance
from engine.problem.trains import Train, trains_of
from engine.problem.validation import validate
from engine.results import METHODS, Comparison, Method, OnProgress, Progress, Refusal, Run, Settings

T = TypeVar("T")


def solve(
    instance: Instance,
    method: Method = "optimal",
    stop: threading.Event | None = None,
    on_progress: OnProgress | None = None,
    *,
    time_limit: float | None = 60,
    gap: float = 0,
    iterations: int = 20,
    seed: int = 0,
    start: Plan | None = None,
    tidy: bool = True,
    near: Plan | None = None,
    max_changes: int | None = None,
    max_couplings: int | None = None,
) -> Run:
    """Plan `instance` by `method`. Setting `stop`, from any thread, returns the best plan so far.

    `gap` is in percent. `optimal` starts from `start` if that plan is valid for `instance`, and ends by
    cutting unit-km unless `tidy` is off. Of the cheapest plans it gives the one with the fewest changes from `near`,
    which may have faults, and it keeps within `max_changes` and `max_couplings`.
    Raises InputError, NoPlanExistsError or NoPlanFoundError.
    """
    budget = Budget(time_limit, stop)
    if method not in METHODS or method == "given":
        raise InputError(f"There is no method '{method}'. Choose from {', '.join(METHODS)}.")
    if iterations < 1:
        raise InputError(f"The number of iterations must be 1 or more, not {iterations}.")
    if not 0 <= gap < math.inf:
        raise InputError(f"The gap must be 0 percent or more, not {gap}.")
    if min(max_changes or 0, max_couplings or 0) < 0:
        raise InputError("The most changes or couplings cannot be negative.")
    if max_changes is not None and near is None:
        raise InputError("A limit on the changes needs a plan to start from (--near).")
    if method != "optimal" and (near is not None or max_couplings is not None):
        raise InputError(f"Only optimal can plan near a given plan or limit the couplings, not the {method} version.")
    instance = dated(instance, budget)
    settings = Settings(
        None if budget.time_limit == math.inf else time_limit, gap, iterations, seed, max_changes, max_couplings
    )
    incumbent = Incumbent(instance, checked_trains(instance, budget), method, settings, budget, on_progress)
    if method != "optimal":
        return run_heuristic(incumbent, method)
    if near is not None or Task(instance, tuple(incumbent.trains), "fleet", max_couplings=max_couplings).has_formations:
        return run_with_formations(incumbent, start, near, tidy=tidy)
    return run_optimal(incumbent, start, tidy=tidy)


def dated(instance: Instance, budget: Budget, *, allow_unservable: bool = False) -> Instance:
    """A week is validated as it was written, since dating it would lose some faults and repeat others."""
    if any(trip.days for trip in instance.trips):
        _unless_stopped(budget, lambda: validate(instance, allow_unservable=allow_unservable))
    return instance.dated


def checked_trains(instance: Instance, budget: Budget, *, allow_unservable: bool = False) -> list[Train]:
    def prepare() -> list[Train]:
        validate(instance, allow_unservable=allow_unservable)
        return trains_of(instance)

    return _unless_stopped(budget, prepare)


def _unless_stopped(budget: Budget, work: Callable[[], T]) -> T:
    try:
        return budget.unless_stopped(work)
    except StoppedError:
        raise none_found(budget) from None


def compare(
    instance: Instance,
    stop: threading.Event | None = None,
    on_progress: OnProgress | None = None,
    *,
    methods: tuple[Method, ...] = METHODS,
    time_limit: float | None = 60,
    gap: float = 0,
    iterations: int = 20,
    seed: int = 0,
) -> Comparison:
    """Run `methods` in turn within one time limit. A method that has no plan gives its reason instead."""
    budget = Budget(time_limit, stop)
    instance = dated(instance, budget)
    comparison = Comparison(instance=instance, runs=(), seconds=0)
    failure: NoPlanError | UnsupportedRuleError | None = None
    for position, method in enumerate(methods):
        if budget.stopped:
            break
        # The heuristics rarely need their share, and leave what they do not use to those after them.
        share = budget.remaining / (1 if position == len(methods) - 1 else len(methods) - position + 2)
        try:
            if 0 < position < len(methods) - 1 and budget.elapsed > budget.time_limit / 2:
                raise NoPlanFoundError(f"What was left of the time limit went to {methods[-1]}.")
            run = solve(
                instance,
                method,
                stop,
                on_progress,
                time_limit=share,
                gap=gap,
                iterations=iterations,
                seed=seed,
            )
            # The share is not a setting of the planner's, and would show as a difference between the runs.
            limit = None if budget.time_limit == math.inf else time_limit
            run = replace(run, settings=replace(run.settings, time_limit=limit))
            comparison = replace(comparison, runs=(*comparison.runs, run))
        except NoPlanExistsError:
            raise
        except (NoPlanError, UnsupportedRuleError) as error:
            failure = error
            refusal = Refusal(method, str(error), getattr(error, "rule", None))
            comparison = replace(comparison, refusals=(*comparison.refusals, refusal))
        if on_progress:
            on_progress(Progress("Done", 1, budget.elapsed, method, partial=comparison))
    if not comparison.runs:
        raise failure or none_found(budget)
    finished = not budget.stopped and all(run.ending in ("finished", "gap") for run in comparison.runs)
    return replace(comparison, seconds=round(budget.elapsed, 3), ending=ending_of(budget, finished=finished))
