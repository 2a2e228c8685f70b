"""From past claims to a severity and a frequency.

1. `frequency`: the number of claims, and how far years differ.
2. `severity`: each family fitted, and the fits ranked. The likelihoods are in `_estimators`, and
   `window` cuts a fitted law to the claims that an insurer sees.
3. `diagnostics`: the points of the plots by which a fit is judged.
"""
