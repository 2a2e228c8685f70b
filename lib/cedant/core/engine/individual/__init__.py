"""The individual risk model: lives that each claim at most once in the year.

Read the files in this order. The chapter "How the exact engine works" shows why each is needed.

1. `lives` ranks a list by size once, and builds the model at any retention.
2. `model` is what the solver refines: a mixture of kinds of year, each of independent lives.
3. `series` gives the transform of all the lives with low rates at once.
4. `risks` multiplies in the others, one at a time.
5. `mortality_factor` turns an uncertain level of mortality into kinds of year.
6. `_bins` gathers a long list onto fewer amounts.
7. `growth` answers another question: the tail of the claims at every size of portfolio.
"""
