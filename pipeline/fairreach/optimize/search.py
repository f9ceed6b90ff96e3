"""The search with HiGHS: relax, look near the relaxation, rule out what cannot win, branch."""

import math
from dataclasses import replace

import numpy as np

from fairreach.optimize.incumbent import PROVED, Incumbent
from fairreach.optimize.problem import Flags
from fairreach.optimize.program import Answer, Work
from fairreach.optimize.slots import SlotProgram, Slots

_WORK = 4e8
_ROUNDS = 6
_MOST_PAIRS = 8000
"""Of slots and demographics, for one unit of effort. A larger program would use all of the work."""


def search(best: Incumbent, effort: float) -> None:
    """Improve the design and its bound until they meet or the work is done."""
    work, slots = Work(_WORK * effort), Slots.of(best.problem, best.most_votes)
    most = _MOST_PAIRS * math.sqrt(effort)
    if slots.allowed.sum() > most:
        _look_around(best, slots, work, most)
        return
    for _ in range(_ROUNDS):
        program = SlotProgram(best.problem, slots)
        relaxed = program.maximize(program.aim, program.worth, work, relax=True)
        best.limit(relaxed.bound)
        if best.done or relaxed.values is None:
            return
        _look_near(best, program, relaxed, work)
        if best.done:
            return
        slots = _narrowed(best, program, relaxed, work)
        if not slots.allowed.any():
            best.limit(-math.inf)
            return
        if not slots.much_smaller_than(program.slots) or work.left < _WORK * effort / 3:
            break
    while not best.done and work.left > 0:
        bound, crowded = _branch(best, slots, work)
        best.limit(bound)
        if not crowded.any():
            break
        slots = slots.divided(crowded)


def break_ties(best: Incumbent, effort: float) -> None:
    """Among step designs that satisfy as many, prefer the one that needs the fewest votes."""
    program = SlotProgram(best.problem, Slots.of(best.problem, 1.0), fewest_votes=True)
    program.add(program.rows(1, best.score), program.aim, program.worth)
    values = program.maximize(program.votes, -1, Work(_WORK * effort / 20)).values
    if values is not None:
        best.offer_campaigns(*program.read(values))


def _look_near(best: Incumbent, program: SlotProgram, relaxed: Answer, work: Work) -> None:
    """Search just the slots that the relaxation or the incumbent uses."""
    assert relaxed.values is not None
    slots, values = program.slots, relaxed.values
    if best.problem.limits.min_share:  # The relaxation sees a least budget only if spend is known.
        spend = float(values[program.spend][0])
        program = SlotProgram(best.problem, replace(slots, spend=(spend, spend * 1.02)))
        pinned = program.maximize(program.aim, program.worth, work, relax=True).values
        values = values if pinned is None else pinned
    used = (values[program.opened] > 1e-3) | _around(best, slots, 0)
    _branch(best, slots.only(used[:, None]).singly(), work.part(1 / 8))


def _look_around(best: Incumbent, slots: Slots, work: Work, most: float) -> None:
    """Where the whole program is too large, move the incumbent's levels a slot at a time."""
    score = -math.inf
    while best.design and best.score > score and not best.done and work.left > 0:
        score, near = best.score, slots.only(_around(best, slots, 1)[:, None])
        if near.allowed.sum() <= most:
            _branch(best, near.singly(), work.part(1 / 3))


def _around(best: Incumbent, slots: Slots, steps: int) -> Flags:
    """The slots within so many steps of the incumbent's levels."""
    near = np.zeros(len(slots.low), dtype=bool)
    if best.design:
        levels = best.design.levels * best.most_votes
        homes = np.searchsorted(slots.low, levels * (1 + 1e-6)) - 1
        near[(homes[:, None] + np.arange(-steps, steps + 1)).clip(0, len(near) - 1)] = True
    return near


def _narrowed(best: Incumbent, program: SlotProgram, relaxed: Answer, work: Work) -> Slots:
    """Drop each placement, and each total spend, with which even the relaxation cannot win."""
    slots = replace(program.slots, votes=best.most_votes)
    if best.problem.limits.min_share and best.design:
        program.add(program.rows(1, best.cutoff), program.aim, program.worth)
        least = -program.maximize(program.spend, -1, work, relax=True).bound * (1 - 1e-6)
        slots = replace(slots, spend=(float(np.clip(least, *slots.spend)), slots.spend[1]))
    loss = np.minimum(relaxed.reduced, 0)
    at_best = relaxed.bound + loss[program.placed] + loss[program.opened][program.slot]
    allowed = slots.allowed.copy()
    allowed[slots.allowed] = at_best >= best.cutoff - 1e-6
    return slots.only(allowed)


def _branch(best: Incumbent, slots: Slots, work: Work) -> tuple[float, Flags]:
    """A bound within these slots, and those in which the best answer put several campaigns."""
    program = SlotProgram(best.problem, slots)
    answer = program.maximize(
        program.aim, program.worth, work, objective_bound=-best.cutoff, mip_abs_gap=PROVED / 10
    )
    if answer.values is None:
        return answer.bound, np.zeros(len(slots.low), dtype=bool)
    best.offer_campaigns(*program.read(answer.values))
    return answer.bound, answer.values[program.opened] > 1.5
