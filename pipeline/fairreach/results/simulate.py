"""Rehearsing a whole campaign under four policies, to see what a budget buys."""

import math
import warnings
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import Literal, Self, get_args

import numpy as np

from fairreach.demographics.model import DemographicTable
from fairreach.demographics.table import read_plan_table
from fairreach.errors import FairreachWarning, InputError, NoPlanError
from fairreach.planning import make_plan
from fairreach.plans import Plan
from fairreach.progress import Progress, silent
from fairreach.records import Record
from fairreach.results.arrays import Flags, Floats
from fairreach.results.catch_up import plan_catching_up
from fairreach.results.fit import fit_rates
from fairreach.results.platform import Delivery, Platform
from fairreach.settings import Rehearsal, Settings

Policy = Literal["one_campaign", "fixed_plan", "paper_heuristic", "catching_up"]
Campaigns = list[tuple[Flags, float]]
"""Each campaign's audience and dollars a day."""

_MOST_ROUNDS = 50_000


class Spread(Record):
    """A figure over the trials. Eight trials in ten fall from low to high."""

    low: float
    median: float
    high: float

    @classmethod
    def of(cls, values: Floats) -> Self:
        low, median, high = np.quantile(values, [0.1, 0.5, 0.9]).tolist()
        return cls(low=low, median=median, high=high)


class PolicyOutcome(Record):
    """How one policy's votes stood on the last day."""

    policy: Policy
    """`fixed_plan` is told the true rates. The last two start with a pilot and learn them."""
    distance: Spread
    """The part of the votes that would have to change group to mirror the population."""
    lowest_rho: Spread
    """The worst-served demographic's share of votes over its share of the population."""
    votes: Spread
    cost_per_vote: float | None
    """The dollars spent over the median votes; null if that is no votes."""
    plans_kept: int
    """How often, over all trials, no new plan met the limits, so that the last one went on."""


class Simulation(Record):
    """The result of `simulate`."""

    format: Literal[1] = 1
    days: int
    replan_every: int
    trials: int
    seed: int
    specificity: float
    q_spread: float
    learn_q: bool
    spend: float
    """Dollars that each policy spends on the lists in one trial."""
    policies: tuple[PolicyOutcome, ...]


def simulate_policies(
    table_path: str | PathLike[str],
    settings: Settings | None = None,
    *,
    progress: Progress = silent,
) -> Simulation:
    """Rehearse four policies on a made-up platform whose true rates are the table's."""
    settings = settings or Settings()
    table = read_plan_table(Path(table_path))
    if table.phi is None:
        raise InputError(
            f"{table_path} has no rates, and a rehearsal takes them as the truth. "
            "Fill its phi column with your best guess of votes per dollar."
        )
    if table.population_share is not None:
        # A rehearsal starts from no votes, so it has nothing to make up for yet.
        table = replace(table, alpha=table.population_share, population_share=None)
    if settings.trials * math.ceil(settings.days / settings.replan_every) > _MOST_ROUNDS:
        raise InputError(
            f"That is more than {_MOST_ROUNDS:,} rounds of planning. "
            "Lower --trials, or raise --replan-every."
        )
    with warnings.catch_warnings():
        # Advice on plans that nobody will run would come thousands of times.
        warnings.simplefilter("ignore", FairreachWarning)
        return _simulate(table, settings, progress)


def _simulate(table: DemographicTable, settings: Settings, progress: Progress) -> Simulation:
    fixed = _campaigns(make_plan(table, settings), table)
    pilot = _campaigns(make_plan(replace(table, phi=None), settings), table)
    daily = sum(dollars for _, dollars in fixed)
    openings = dict(
        zip(get_args(Policy), ([(table.q > 0, daily)], fixed, pilot, pilot), strict=True)
    )
    trials: dict[Policy, list[_Trial]] = {policy: [] for policy in openings}
    for number in range(settings.trials):
        for policy, campaigns in openings.items():
            platform = Platform.draw(table, settings, (settings.seed, number))
            trials[policy].append(_Trial(policy, table, settings, campaigns).play(platform))
        progress("Rehearsing", number + 1, settings.trials)
    spend = round(daily * settings.days, 2)
    return Simulation(
        **settings.model_dump(include={*Rehearsal.model_fields, "seed", "learn_q"}),
        spend=spend,
        policies=tuple(_outcome(played, table.alpha, spend) for played in trials.values()),
    )


def _campaigns(plan: Plan, table: DemographicTable) -> Campaigns:
    return [(np.isin(table.ids, c.demographics), c.daily_budget) for c in plan.campaigns]


@dataclass
class _Trial:
    """One policy from the first day to the last. It learns only from its deliveries."""

    policy: Policy
    table: DemographicTable
    settings: Settings
    campaigns: Campaigns
    deliveries: list[Delivery] = field(default_factory=list)
    plans_kept: int = 0

    @property
    def votes(self) -> Floats:
        return sum(
            (d.own_votes + d.stray_votes for d in self.deliveries), np.zeros_like(self.table.q)
        )

    def play(self, platform: Platform) -> Self:
        learns = self.policy in ("paper_heuristic", "catching_up")
        period = self.settings.replan_every if learns else self.settings.days
        for days_left in range(self.settings.days, 0, -period):
            if self.deliveries:
                self._replan(days_left)
            days = min(period, days_left)
            self.deliveries += [
                platform.deliver(who, daily * days) for who, daily in self.campaigns
            ]
        return self

    def _replan(self, days_left: int) -> None:
        ours = self.policy == "catching_up"
        fit = fit_rates(
            self.table.demographics,
            [delivery.outlay for delivery in self.deliveries],
            np.array([delivery.own_votes for delivery in self.deliveries]).sum(axis=0),
            "best" if ours else "paper",
            learn_q_from=self.table.q if ours and self.settings.learn_q else None,
        )
        q = self.table.q if fit.q_factor is None else self.table.q * fit.q_factor
        # The paper's formula has no answer for a group that has had no ads: assume the worst seen.
        phi = np.nan_to_num(fit.phi, nan=np.nanmin(fit.phi))
        learned = replace(self.table, q=q, phi=phi)
        try:
            if ours:
                plan = plan_catching_up(learned, self.votes, days_left, self.settings)
            else:
                plan = make_plan(learned, self.settings)
        except NoPlanError:
            self.plans_kept += 1
        else:
            self.campaigns = _campaigns(plan, self.table)


def _outcome(trials: list[_Trial], alpha: Floats, spend: float) -> PolicyOutcome:
    votes = np.array([trial.votes for trial in trials])
    totals = votes.sum(axis=1)
    shares = votes / np.maximum(1, totals)[:, None]
    median = float(np.median(totals))
    return PolicyOutcome(
        policy=trials[0].policy,
        # The shortfall equals the variation distance, and is 1 when nobody voted at all.
        distance=Spread.of(np.maximum(0, alpha - shares).sum(axis=1)),
        lowest_rho=Spread.of((shares[:, alpha > 0] / alpha[alpha > 0]).min(axis=1)),
        votes=Spread.of(totals),
        cost_per_vote=spend / median if median else None,
        plans_kept=sum(trial.plans_kept for trial in trials),
    )
