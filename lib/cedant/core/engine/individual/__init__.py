"""The individual risk model: lives that each claim at most once in the year.

Read the files in this order. The chapter "How the exact engine works" shows why each is needed.

1. `lives` ranks a list by size once, and builds the model at any retention.
2. `model` is what the solver refines: a mixture of kinds of year.
3. `year` gives the law in one kind of year, in which the lives are independent.
4. `series` has the transform of all the lives with low rates at once.
5. `risks` multiplies in the others, one at a time.
6. `lumps` tells a smooth law, for which a long step will do, from one that needs a short step.
7. `mortality_factor` turns an uncertain level of mortality into kinds of year.
8. `_bins` gathers a long list onto fewer amounts.
9. `growth` answers another question: one quantile of the claims at every size of portfolio.
"""
