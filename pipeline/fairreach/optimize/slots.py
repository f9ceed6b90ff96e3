"""Any aim under any limits, as a mixed-integer program.

The levels at which some demographic's gain bends, or its floor is met, cut the line into slots.
Within a slot everything is linear in the level, so a campaign there is a blend of the same
campaign at the slot's two ends. That needs no big-M links, and its relaxation is nearly tight.
"""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from fairreach.optimize.problem import NONE, TOLERANCE, Flags, Floats, Ints, Problem
from fairreach.optimize.program import Program

_WIDEST_SLOT = 3.0


@dataclass(frozen=True, eq=False)
class Slots:
    """Where a better design may still lie."""

    low: Floats
    high: Floats
    room: Ints
    """The most campaigns in each slot. A slot that holds several only bounds what they can do."""
    allowed: Flags
    """Whether each slot (row) may hold each demographic (column)."""
    votes: float
    """The most votes: 1, except that maximin fixes rho at 1 and asks for the fewest votes."""
    spend: tuple[float, float]

    @classmethod
    def of(cls, problem: Problem, votes: float) -> Self:
        limits = problem.limits
        least = problem.beta * (1 if problem.aim == "maximin" else limits.floor)
        cuts = np.unique(np.append(least, least if problem.aim == "cost" else problem.need))
        tied = problem.cap < math.inf or limits.min_share > 0
        if tied or problem.aim == "cost":  # Then it can pay to give more than anyone needs.
            cuts = np.unique(np.append(cuts, votes / problem.w.min()))
        if tied or problem.aim not in ("maximin", "step"):
            cuts = _filled(cuts)
            low, high = cuts, np.append(cuts[1:], cuts[-1])
        else:
            low = high = cuts
        allowed = (low[:, None] >= least) & (low[:, None] * problem.w <= votes * (1 + TOLERANCE))
        # Otherwise campaigns at one level merge, and all levels but one lie at cuts.
        room = problem.k if tied or limits.contiguous else 1
        prices = problem.q / problem.w
        spend = (0.0, votes * min(problem.cap, float(prices.max())))
        return cls(low, high, np.full(len(low), room), allowed, votes, spend).only(allowed)

    def only(self, allowed: Flags) -> Self:
        allowed = self.allowed & allowed
        return self._taken(np.flatnonzero(allowed.any(axis=1)), allowed)

    def divided(self, crowded: Flags) -> Self:
        """Turn each crowded slot into slots for one campaign, which are exact."""
        each = np.repeat(np.arange(len(crowded)), np.where(crowded, self.room, 1))
        return replace(self, room=np.where(crowded, 1, self.room))._taken(each, self.allowed)

    def singly(self) -> Self:
        return replace(self, room=np.ones_like(self.room))

    def much_smaller_than(self, before: Self) -> bool:
        fewer = self.allowed.sum() < 0.8 * before.allowed.sum()
        return bool(fewer) or self.spend[0] > 1.03 * before.spend[0]

    def _taken(self, slots: Ints, allowed: Flags) -> Self:
        low, high, room = self.low[slots], self.high[slots], self.room[slots]
        return replace(self, low=low, high=high, room=room, allowed=allowed[slots])


def _filled(cuts: Floats) -> Floats:
    """Add cuts in wide gaps, where blends would be loose and badly scaled."""
    above = cuts[cuts > 0]
    steps = np.ceil(np.log(above[1:] / above[:-1]) / math.log(_WIDEST_SLOT)).astype(int)
    gaps = zip(above[:-1], above[1:], steps, strict=True)
    added = [np.geomspace(a, b, count + 1)[1:-1] for a, b, count in gaps if count > 1]
    return np.unique(np.concatenate([cuts, *added]))


class SlotProgram(Program):
    """`opened` counts each slot's campaigns, and `placed` puts a demographic in a slot."""

    def __init__(self, problem: Problem, slots: Slots, *, fewest_votes: bool = False) -> None:
        super().__init__()
        self.problem, self.slots = problem, slots
        self.slot, self.member = np.nonzero(slots.allowed)
        self.opened = self.variables(len(slots.low), 0, slots.room, whole=True)
        self.placed = self.variables(len(self.slot), whole=True)
        fewest = fewest_votes or problem.aim == "maximin"
        exactly_one = problem.aim == "cost" or (problem.limits.min_share > 0 and not fewest)
        self.votes = self.variables(1, float(exactly_one), slots.votes * (1 + TOLERANCE / 2))
        self.spend = self.variables(1, *slots.spend)
        self._assign()
        self._blend()
        self._count()
        self._limit_audiences()
        self._limit_budgets()
        self.aim, self.worth = self._aim()

    def read(self, values: Floats) -> tuple[Ints, Flags]:
        """Each demographic's slot, and whether the step objective counts it there."""
        chosen = values[self.placed] > 0.5
        campaign = np.full(self.problem.n, NONE)
        campaign[self.member[chosen]] = self.slot[chosen]
        return campaign, self.problem.gain(np.append(self.slots.low, 0)[campaign]) > 0

    def _assign(self) -> None:
        problem = self.problem
        needed = problem.wanted & (problem.aim == "maximin" or problem.limits.floor > 0)
        self.add(self.rows(problem.n, needed, 1)[self.member], self.placed)
        self.add(self.rows(1, 1, problem.k), self.opened)

    def _blend(self) -> None:
        """`lift` is how far up its slot a campaign is, and `lifted` the same for its members."""
        slot, width = self.slot, self.slots.high - self.slots.low
        self.wide = wide = np.flatnonzero(width[slot] > 0)
        lift = self.variables(len(width), 0, self.slots.room * (width > 0))
        self.lifted = lifted = self.variables(len(wide))
        at_low = self.rows(len(slot), high=0)
        self.add(at_low, [self.placed, self.opened[slot], lift[slot]], [[1], [-1], [1]])
        self.add(at_low[wide], lifted, -1)
        self.add(self.rows(len(wide), high=0), [lifted, lift[slot[wide]]], [[1], [-1]])
        self.add(self.rows(len(wide), high=0), [lifted, self.placed[wide]], [[1], [-1]])
        # A demographic's level is the sum of `height` × `part` over its parts.
        self.part = np.append(self.placed, lifted)
        self.height = np.append(self.slots.low[slot], width[slot[wide]])
        self.part_slot = np.append(slot, slot[wide])
        self.part_member = np.append(self.member, self.member[wide])

    def _count(self) -> None:
        for total, weight in (self.votes, self.problem.w), (self.spend, self.problem.q):
            row = self.rows(1, 0, 0)
            self.add(row, self.part, self.height * weight[self.part_member])
            self.add(row, total, -1)

    def _limit_audiences(self) -> None:
        problem, slots = self.problem, self.slots
        least = problem.limits.min_audience
        if least > problem.size.min():
            rows = self.rows(len(slots.low), 0)
            self.add(rows[self.slot], self.placed, np.minimum(1, problem.size[self.member] / least))
            self.add(rows, self.opened, -1)
        if not problem.limits.contiguous:
            return
        pair = np.full(slots.allowed.shape, NONE)
        pair[slots.allowed] = self.placed
        for chain in problem.chains:  # A campaign may start only one run of ages.
            starts = self.rows(len(slots.low), high=0)
            self.add(starts, self.opened, -1)
            for younger, band in zip([None, *chain], chain, strict=False):
                g = np.flatnonzero(slots.allowed[:, band])
                if younger is None:
                    self.add(starts[g], pair[g, band])
                    continue
                start, rows = self.variables(len(g)), self.rows(len(g), 0)
                self.add(rows, [start, pair[g, band]], [[1], [-1]])
                follows = slots.allowed[g, younger]
                self.add(rows[follows], pair[g[follows], younger])
                self.add(starts[g], start)

    def _limit_budgets(self) -> None:
        problem, share = self.problem, self.problem.limits.min_share
        if problem.cap < math.inf:
            self.add(self.rows(1, high=0), [self.spend, self.votes], [[1 / problem.cap], [-1]])
        if not share:
            return
        spent = self.height * problem.q[self.part_member] / share
        least, most = self.slots.spend
        rows = self.rows(len(self.opened), 0)
        self.add(rows[self.part_slot], self.part, spent)
        self.add(rows, self.opened, -least)
        used = self.variables(len(self.opened), whole=True)
        rows = self.rows(len(used), high=0)
        self.add(rows, self.opened)
        self.add(rows, used, -self.slots.room)
        rows = self.rows(len(used), -most)
        self.add(rows[self.part_slot], self.part, spent)
        self.add(rows, used, -most)
        self.add(rows, self.spend, -1)

    def _aim(self) -> tuple[Ints, Floats]:
        problem, slots = self.problem, self.slots
        if problem.aim in ("maximin", "cost"):
            return (self.votes if problem.aim == "maximin" else self.spend), -np.ones(1)
        low = problem.gain(slots.low[:, None])[slots.allowed]
        if problem.aim == "step":
            return self.placed, low
        high = problem.gain(slots.high[:, None])[slots.allowed]
        return self.part, np.append(low, (high - low)[self.wide])
