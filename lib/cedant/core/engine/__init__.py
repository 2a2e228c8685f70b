"""The one engine: choose a lattice, transform, check and refine."""
