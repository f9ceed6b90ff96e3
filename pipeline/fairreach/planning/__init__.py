"""From a table of demographics and a goal to a plan with whole-cent budgets."""

from fairreach.planning.names import keep_names
from fairreach.planning.plan import make_plan, plan_campaigns
from fairreach.planning.sweep import Sweep, make_sweep, sweep_plans

__all__ = ["Sweep", "keep_names", "make_plan", "make_sweep", "plan_campaigns", "sweep_plans"]
