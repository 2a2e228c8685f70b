"""Boor's normal approximation to the best retention, which the study shows beside the exact one.

1. `taylor`: the mean and variance of net claims, in closed form.
2. `normal_cost`: what one line's retention costs if claims are normal, and where that is least.
3. `retentions`: the answer, for one line and for several.
"""
