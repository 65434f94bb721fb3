"""What Why and Spares say of the run that they rest on."""

from textual.binding import Binding

from engine.results import Run
from tuap_tui.formatting import whole
from tuap_tui.state.cases import Case

CHOOSE_BASE_RUN = Binding("b", "screen.choose_base_run", "Base run", tooltip="Choose the run to start from")


def named(run: Run) -> str:
    return f"From the {run.method} run, {whole(run.cost)}"


def caution(case: Case, run: Run) -> str:
    """Empty unless a cheaper plan is known."""
    if (best := case.best) is None or best.cost >= run.cost:
        return ""
    return f"This rests on the {run.method} run, which costs {whole(run.cost - best.cost)} more than the cheapest."
