"""Spend and surveys in; rates, an evaluation or a rehearsal out."""
