"""Boor's simulations, and the design of his tables."""

from cedant.replication.casualty._estimates import Estimates
from cedant.replication.casualty._experiment import Experiment
from cedant.replication.casualty._simulation import simulate

__all__ = ["Estimates", "Experiment", "simulate"]
