"""What a row means: a policy, a claim, a mortality rate or a quote.

Each kind of record is read on its own:

- `policies` reads a policy list, and takes its rates from `mortality`. `_rates` has the columns
  that those two share.
- `claims` reads a claims listing.
- `quotes` reads a broker's sheet of layers.
"""
