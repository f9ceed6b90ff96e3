"""The optimizer's way in: the best design within the limits, or the paper's."""

from dataclasses import dataclass

import numpy as np

from fairreach.optimize import paper
from fairreach.optimize.check import Outcome, project
from fairreach.optimize.problem import Design, Problem
from fairreach.optimize.runs import maximin
from fairreach.optimize.step import step


@dataclass(frozen=True)
class Solution:
    outcome: Outcome
    bound: float


def solve(problem: Problem, effort: float = 1.0) -> Solution:
    found = solve_as_published(problem)
    if found.outcome.broken:
        design = maximin(problem, min_audience=problem.limits.min_audience)
        return Solution(_checked(problem, design), found.bound)
    return found


def solve_as_published(problem: Problem, f: paper.Monotone | None = None) -> Solution:
    if f or problem.aim == "linear":
        design, bound = paper.monotone(problem, f or (lambda r: np.minimum(1, r / problem.gamma)))
    elif problem.aim == "tvd":
        design, bound = paper.variation(problem, problem.k)
    else:
        design = maximin(problem) if problem.aim == "maximin" else step(problem, problem.gamma)
        bound = design.score(problem)
    return Solution(_checked(problem, design), bound)


def _checked(problem: Problem, design: Design) -> Outcome:
    return project(problem, design.campaign, design.shares(problem))
