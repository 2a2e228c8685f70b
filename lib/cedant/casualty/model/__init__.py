"""Lines of business, the shocks they share, and the law of their claims.

Read in this order:

1. `severity`: the size of one claim.
2. `line`: a year of such claims, and a shock that several lines share.
3. `portfolio`: a company's lines beneath their retentions, handed to the engine as parts.
"""
