"""The one engine: choose a lattice, transform, check and refine.

Read in this order:

1. `model`: the little that the solver needs to know of a year's claims.
2. `solver`: the exact routes, the refinement, and the checks.
3. `lattice`: the window of amounts, and the passage to and from a transform.
4. The three kinds of model: `individual` (lives that claim at most once), `collective` (a random
   number of claims of random size), and `tower` (those claims under layers with annual terms).

A whole law is checked by halving the step, and by its mean. The few quantiles that a search asks
for are checked by halving alone, and then extrapolated to a step of zero.

An amount is shared between the two lattice points beside it. Where the total is smooth, it is
*sharpened* instead: shared among four points, which allows a far longer step. The weights are in
`collective.transform`.
"""
