"""The optimizer's way in: the best design within the limits, or the paper's."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fairreach.optimize import paper, starts, subsets
from fairreach.optimize.check import Limit, Outcome, project
from fairreach.optimize.exhaust import exhaust
from fairreach.optimize.incumbent import LOWEST_RHO, Incumbent
from fairreach.optimize.problem import NONE, TOLERANCE, Design, Problem
from fairreach.optimize.runs import maximin
from fairreach.optimize.search import search
from fairreach.optimize.step import step

_TIE_ROUNDS = 6


@dataclass(frozen=True)
class Solution:
    outcome: Outcome
    """Worked out afresh from the budgets."""
    bound: float
    """No plan within the limits has a better value."""


@dataclass
class UnreachableError(Exception):
    """No design was found that meets the floor and the cost cap."""

    floor: float | None
    """The highest floor that would work, if one would."""
    cost: float | None
    """The lowest cap that would work, if one would."""
    proved: bool
    pressing: Sequence[Limit]
    """The other limits that the fairest design breaks."""
    both: bool = False
    """Whether the floor and the cap must both change."""


def solve(problem: Problem, effort: float = 1.0) -> Solution:
    """The limits must allow one campaign for everyone, the floor and the cost cap aside."""
    if share := problem.limits.min_share:
        problem = replace(problem, k=min(problem.k, int(1 / share + TOLERANCE)))
    best = _fairest(problem, effort) if problem.aim == "maximin" else _best(problem, effort)
    design = best.design
    if problem.aim == "maximin" and best.score < problem.limits.floor * (1 - TOLERANCE):
        design = _within_reach(problem, effort, best)
    if design is None:  # Someone must be left out, so all designs, if there are any, tie at 0.
        _within_reach(problem, effort)
        design = _best(replace(problem, aim="linear"), effort).design
    assert design is not None
    outcome = _checked(problem, design)
    if outcome.broken:
        raise AssertionError(f"the solver broke a limit: {outcome.broken}")
    bound = max(best.bound, design.score(problem))
    return Solution(outcome, max(0.0, 1 - bound) if problem.aim == "tvd" else bound)


def solve_as_published(problem: Problem, f: paper.Monotone | None = None) -> Solution:
    """The paper's procedures know nothing of limits: see the outcome's `broken`."""
    if f or problem.aim == "linear":
        design, bound = paper.monotone(problem, f or paper.linear(problem.gamma))
    elif problem.aim == "tvd":
        design, bound = paper.variation(problem, problem.k)
    else:
        design = step(problem, problem.gamma)
        bound = round(design.score(problem))
    return Solution(_checked(problem, design), bound)


def _checked(problem: Problem, design: Design) -> Outcome:
    outcome = project(problem, design.campaign, design.shares(problem))
    claimed = design.level * problem.w
    if not np.allclose(outcome.votes, claimed, rtol=1e-8, atol=0):
        raise AssertionError("the budgets do not give the votes that the solver expects")
    return outcome


def _fairest(problem: Problem, effort: float, enough: float = math.inf) -> Incumbent:
    """Maximin within all limits but the floor. It has no design if all of them score 0."""
    return _best(replace(problem.but(floor=0), aim="maximin"), effort, enough)


def _best(problem: Problem, effort: float, enough: float = math.inf) -> Incumbent:
    designs, bound = starts.without_limits(problem)
    best = Incumbent(problem, bound, enough)
    best.offer(designs[0])
    if best.done and best.design:
        return best
    for design in [*designs, *starts.for_limits(problem)]:
        best.offer(design)
        best.offer_campaigns(design.campaign, problem.gain(design.level) > 0)
    if best.design is None and problem.aim == "maximin":
        _reach_everyone(best, effort)
    elif best.design is None and problem.aim != "cost":
        best.offer(_within_reach(problem, effort))
    small = problem.n <= subsets.MOST
    if small and not best.done:
        exhaust(best, effort)
    if not best.done:
        search(best, effort)
    if small and problem.aim == "step" and best.score:
        _break_ties(best, effort)
    if problem.aim not in ("maximin", "cost"):
        _take_in_the_left_out(best)
    return best


def _reach_everyone(best: Incumbent, effort: float) -> None:
    """Only a cost cap leaves maximin with no start. The cheapest design is one, if any is."""
    problem = best.problem
    free = replace(problem.but(max_cost=math.inf, floor=LOWEST_RHO), aim="cost")
    cheapest = _best(free, effort, -problem.cap)
    if cheapest.design:
        best.offer(cheapest.design)
        best.offer_campaigns(cheapest.design.campaign)
    if -cheapest.bound > problem.cap * (1 + TOLERANCE):
        best.limit(-math.inf)


def _break_ties(best: Incumbent, effort: float) -> None:
    """Raise gamma past the lowest satisfied rho for as long as the count can be kept."""
    problem = best.problem
    if best.score == problem.wanted.sum():
        best.offer(_fairest(problem, effort).design)
        return
    for _ in range(_TIE_ROUNDS):
        assert best.design is not None
        higher = replace(problem, gamma=best.design.lowest_satisfied(problem) * (1 + 1e-6))
        rival = Incumbent(higher, best.score)
        rival.score = best.score - 1
        exhaust(rival, effort / 20)
        if rival.design is None:
            return
        best.offer(rival.design)


def _take_in_the_left_out(best: Incumbent) -> None:
    """Give each demographic that is left out a campaign, if that makes the design no worse."""
    problem = best.problem
    assert best.design is not None
    for i in np.flatnonzero(problem.wanted & (best.design.campaign == NONE))[: subsets.MOST]:
        campaign = best.design.campaign.copy()
        campaign[i] = best.design.levels.argmin()
        best.offer_campaigns(campaign, problem.gain(best.design.level) > 0)


def _within_reach(problem: Problem, effort: float, fairest: Incumbent | None = None) -> Design:
    """Any design within the limits, or else the values of the limits that would allow one.

    Each value comes from a search that ignores that very limit. So if it is typed back, the same
    search runs again and finds the same design.
    """
    limits, proved, floor, cost = problem.limits, True, None, None
    if limits.floor:
        fairest = fairest or _fairest(problem, effort, limits.floor)
        if fairest.design and fairest.score >= limits.floor * (1 - TOLERANCE):
            return fairest.design
        floor, proved = fairest.score or None, fairest.bound < limits.floor
    if limits.max_cost < math.inf:
        cheapest = _best(replace(problem.but(max_cost=math.inf), aim="cost"), effort, -problem.cap)
        if cheapest.design:
            cost = -cheapest.score * problem.unit_cost
            if cost <= limits.max_cost * (1 + TOLERANCE):
                return cheapest.design
            proved = (proved and limits.floor > 0) or -cheapest.bound > problem.cap
    if both := floor is None and cost is None:
        fairest = _fairest(problem.but(max_cost=math.inf), effort)
        assert fairest.design is not None
        floor, cost = fairest.score, _checked(problem, fairest.design).cost
    broken = _checked(problem, maximin(problem)).broken
    pressing = [limit for limit in broken if limit not in ("floor", "max_cost_per_vote")]
    raise UnreachableError(floor, cost, proved, pressing, both)
