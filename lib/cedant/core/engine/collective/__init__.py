"""The collective risk model: a random number of claims of random size.

Here a line of business is a *part* of the total, and its retention is that part's *cap*. Its
*scale* is the random factor on the size of its claims, and a *score* is the number of standard
deviations by which the log of the scale exceeds its mean.

Read in this order:

1. `survival`: the size of a claim. `part`: one line of them, with its count, scale and cap.
2. `law`: what callers ask for, which is the whole law or a few quantiles.
   `by_cap` gives one quantile beneath many caps at once.
3. `model`: the parts as a model for the solver, with its window and first step.
4. `transform`: one part on a lattice, at a given scale.
5. `quadrature`: the average over the scales. `grids` chooses them, with the kernel in
   `_smoothing`. Few claims of listed amounts are averaged by `_stretches`, along a `_path`.
6. `_atoms`: the years in which every claim is at its cap. `_jumps`: where the density jumps as a
   listed amount reaches the cap. `_restore` takes both off the lattice and puts them back exactly.
   `_ripples`: the lengths at which claims of nearly round amounts make a total uneven.
   `_lumps`: the same for few listed claims under a scale.
7. `_convolved`: unscaled listed claims, added to a law that was found for the scaled ones.
8. `cumulants`: the closed-form moments against which a whole law's mean is checked.
"""
