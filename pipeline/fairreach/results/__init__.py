"""Spend and surveys in; rates, an evaluation or a rehearsal out."""

from fairreach.results.evaluate import evaluate_campaigns
from fairreach.results.evaluation import Evaluation
from fairreach.results.learn import LearnedRates, learn_rates
from fairreach.results.rotation import schedule_rotation, solve_rotation
from fairreach.results.simulate import Simulation, simulate_policies

__all__ = [
    "Evaluation",
    "LearnedRates",
    "Simulation",
    "evaluate_campaigns",
    "learn_rates",
    "schedule_rotation",
    "simulate_policies",
    "solve_rotation",
]
