"""Boor's approximations, which the study shows beside the exact answer."""
