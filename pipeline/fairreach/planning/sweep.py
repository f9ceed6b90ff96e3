"""The paper's Table 2, and the trade-off between cost and fairness."""

from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Literal

import numpy as np

from fairreach.demographics.model import DemographicTable
from fairreach.demographics.table import read_plan_table
from fairreach.errors import InputError, NoPlanError
from fairreach.optimize.check import Outcome, project
from fairreach.optimize.problem import NONE, Problem, totals
from fairreach.planning.notes import table_notes
from fairreach.planning.plan import make_plan
from fairreach.planning.request import MOST_DEMOGRAPHICS, Request
from fairreach.plans import Plan
from fairreach.records import Record
from fairreach.settings import Goal, Grid, Settings

_FRONTIER_STEPS = (0.0, 0.25, 0.5, 0.75)


class SweepCell(Record):
    """The step objective's plan for one k and gamma. Its figures are null if there is no plan."""

    k: int
    gamma: float
    satisfied: int | None = None
    """Demographics with at least gamma of their fair share."""
    cost_per_vote: float | None = None
    """Projected dollars per vote."""
    size_ratio: float | None = None
    """The smallest campaign's size over the whole list's."""
    campaigns: int | None = None
    """How many campaigns the plan uses."""
    left_out: int | None = None
    """How many demographics with voters are in no campaign."""
    optimal: bool = False
    """Whether it is proved that no plan within the limits satisfies more."""
    limit: str | None = None
    """The setting that rules out every plan, if there is no plan."""


class Baseline(Record):
    """A plan that needs no optimizer. It ignores the limits."""

    name: Literal["one_campaign", "campaign_per_demographic"]
    campaigns: int
    satisfied: tuple[int, ...]
    """Demographics satisfied at each of the sweep's gammas, in order."""
    lowest_rho: float
    """The least that any demographic gets of its fair share."""
    cost_per_vote: float
    size_ratio: float


class FrontierPoint(Record):
    """The maximin plan under one cap on the cost per vote."""

    cost_per_vote: float
    lowest_rho: float
    """The least that any demographic gets of its fair share."""
    campaigns: int
    optimal: bool
    """Whether it is proved that no plan at this cost is fairer."""


class Sweep(Record):
    """What more campaigns, a higher gamma or more money would buy."""

    format: Literal[1] = 1
    demographics: int
    """How many demographics could be satisfied: those with voters and a fair share."""
    ks: tuple[int, ...]
    gammas: tuple[float, ...]
    cells: tuple[SweepCell, ...]
    """One for each k and gamma, by k and then by gamma."""
    baselines: tuple[Baseline, ...]
    frontier_k: int
    """The most campaigns of a plan on the frontier."""
    frontier: tuple[FrontierPoint, ...]
    """From the cheapest plan tried to the fairest. Each costs more and is fairer than the last."""
    notes: tuple[str, ...] = ()


def sweep_plans(table_path: str | PathLike[str], settings: Settings | None = None) -> Sweep:
    """Plan for each `sweep_k` and `sweep_gamma`, from a table as for `plan_campaigns`."""
    settings = settings or Settings()
    k = settings.k if settings.k in settings.sweep_k else max(settings.sweep_k)
    goal = settings.model_copy(update={"k": k})
    return make_sweep(read_plan_table(Path(table_path)), goal, settings)


def make_sweep(table: DemographicTable, goal: Goal, grid: Grid) -> Sweep:
    """The goal's limits apply to every cell, and its k to the frontier."""
    if table.phi is None:
        raise InputError("A sweep compares projections, which need rates. Fill in the phi column.")
    goal = goal.model_copy(update={"warn_daily_budget": 0})
    free = Request(table, Goal(min_audience=0))
    free.check(most=MOST_DEMOGRAPHICS)
    problem = free.problem
    ks, gammas = sorted({*grid.sweep_k}), sorted({*grid.sweep_gamma})
    each = np.where(problem.wanted, problem.wanted.cumsum() - 1, NONE)
    together = project(problem, np.zeros(problem.n, np.int64), np.ones(1))
    apart = project(problem, each, (problem.alpha / problem.phi)[problem.wanted])
    return Sweep(
        demographics=int(problem.wanted.sum()),
        ks=tuple(ks),
        gammas=tuple(gammas),
        cells=tuple(_cell(table, goal, k, gamma) for k in ks for gamma in gammas),
        baselines=(
            _baseline("one_campaign", together, gammas),
            _baseline("campaign_per_demographic", apart, gammas),
        ),
        frontier_k=goal.k,
        frontier=_frontier(table, goal, problem),
        notes=tuple(table_notes(Request(table, goal))),
    )


def _cell(table: DemographicTable, goal: Goal, k: int, gamma: float) -> SweepCell:
    try:
        step = goal.model_copy(update={"objective": "step", "k": k, "gamma": gamma})
        plan = make_plan(table, step)
    except NoPlanError as error:
        return SweepCell(k=k, gamma=gamma, limit=error.limit)
    return SweepCell(
        k=k,
        gamma=gamma,
        satisfied=int(plan.value or 0),
        cost_per_vote=plan.cost_per_vote,
        size_ratio=plan.size_ratio,
        campaigns=len(plan.campaigns),
        left_out=len(plan.left_out),
        optimal=plan.optimal,
    )


def _baseline(
    name: Literal["one_campaign", "campaign_per_demographic"], outcome: Outcome, gammas: list[float]
) -> Baseline:
    problem = outcome.problem
    weight = problem.size if problem.size.any() else problem.q
    as_step = (replace(outcome, problem=replace(problem, aim="step", gamma=g)) for g in gammas)
    return Baseline(
        name=name,
        campaigns=len(outcome.shares),
        satisfied=tuple(int(scored.value) for scored in as_step),
        lowest_rho=outcome.lowest_rho,
        cost_per_vote=outcome.cost,
        size_ratio=min(1.0, totals(outcome.campaign, weight).min() / weight.sum()),
    )


def _frontier(table: DemographicTable, goal: Goal, problem: Problem) -> tuple[FrontierPoint, ...]:
    """The fairest plan, and those under caps from one campaign's cost up to that plan's."""

    def fairest(cap: float | None, effort: float) -> list[Plan]:
        update = {"objective": "maximin", "method": "best", "max_cost_per_vote": cap}
        try:
            return [make_plan(table, goal.model_copy(update={**update, "effort": effort}))]
        except NoPlanError:
            return []

    plans = fairest(goal.max_cost_per_vote, goal.effort)
    if plans and (extra := (plans[0].cost_per_vote or 0) - problem.unit_cost) > 0:
        for step in _FRONTIER_STEPS:  # A curve needs no proofs, which take most of the work.
            plans += fairest(problem.unit_cost + step * extra, goal.effort / 5)
    points: list[FrontierPoint] = []
    for plan in sorted(plans, key=lambda plan: plan.cost_per_vote or 0):
        assert plan.cost_per_vote is not None
        assert plan.value is not None
        if not points or plan.value > points[-1].lowest_rho * (1 + 1e-6):
            points.append(
                FrontierPoint(
                    cost_per_vote=plan.cost_per_vote,
                    lowest_rho=plan.value,
                    campaigns=len(plan.campaigns),
                    optimal=plan.optimal,
                )
            )
    return tuple(points)
