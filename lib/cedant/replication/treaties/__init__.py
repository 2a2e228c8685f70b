"""Synthetic benefits, in place of the treaty paper's private data. They are in `_synthetic`."""

from cedant.replication.treaties._synthetic import Statistics, SyntheticBenefits

__all__ = ["Statistics", "SyntheticBenefits"]
