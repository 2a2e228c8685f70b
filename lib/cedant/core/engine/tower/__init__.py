"""The law of a cost that depends on the year's losses to each slice of a line's claims.

Read `costs` for what such a cost is, and `_recursion` for the way up the tower, which needs no
grid of several dimensions. It takes each slice's claims from `_slice`, rounds with `_rounding`, and
shares work through `_memory`. `_model` makes it a model for the solver, with the help of `_curves`
and within the bounds of `_effort`. `costing` answers the questions, and `_sampling` the one that
needs simulation.

A number called a judgement or a margin has no derivation. The tests hold the results against
listings of every possible year, plain convolution, and towers that change nothing. A factor such
as 1 - 1e-12 only keeps rounding from carrying an amount across a boundary.
"""
