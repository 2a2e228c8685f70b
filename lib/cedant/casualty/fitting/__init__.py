"""From past claims to a severity and a frequency.

1. `frequency`: the number of claims, and how far years differ.
2. `severity`: each family fitted, and the fits ranked. Their formulas are in `_families` and their
   likelihoods in `_estimators`. `window` cuts a law to the claims that an insurer sees.
3. `diagnostics`: the points of the plots by which a fit is judged.
"""
