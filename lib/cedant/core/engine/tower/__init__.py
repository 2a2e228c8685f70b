"""The law of a cost that depends on the year's losses to each slice of a line's claims.

Read `costs` for what such a cost is, and `_recursion` for the way up the tower that needs no grid
of several dimensions. It takes each slice's claims from `_slice`, and rounds with `_rounding`.
 `_model` turns its
transform into a distribution function for the solver, with the help of `_curves`. `costing`
answers the questions, and `_sampling` the one that needs simulation.
"""
