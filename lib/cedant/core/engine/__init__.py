"""The one engine: choose a lattice, transform, check and refine.

Read in this order:

1. `model`: the little that the solver needs to know of a year's claims.
2. `solver`: the exact routes, the refinement, and the checks.
3. `lattice`: the window of amounts, and the passage to and from a transform.
4. The three kinds of model: `individual` (lives that claim at most once), `collective` (a random
   number of claims of random size), and `tower` (those claims under layers with annual terms).
"""
