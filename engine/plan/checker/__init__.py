"""Checks a plan against the instance, with a module for each rule. It shares no logic with the methods, on purpose."""

from engine.plan.checker.checking import check_plan, find_breaches, require_valid
from engine.plan.checker.replan import check_replan
from engine.plan.checker.subject import Breach

__all__ = ["Breach", "check_plan", "check_replan", "find_breaches", "require_valid"]
