"""What a retention costs, and the search for the cheapest.

1. `economics`: what capital costs.
2. `costs`: the cost of given retentions. Its `Costs` is what asks the engine for a quantile.
3. `search`: the minima of that cost along one path, such as one line's retention.
   `valleys` has its arithmetic, which knows nothing of insurance.
4. `optimum` and `joint`: the best retention for one line, and for several.
5. `allocation`: each line's share of the capital.

A retention takes this way to the engine. Until the last step it is ``retentions``, an array with
one amount for each line, which is infinite for no reinsurance.

- `optimal_retention` asks `SearchPath.minima` for the valleys, and then finds the bottom of each
  again in short steps, with `SearchPath.bottom`. That is the retention which it reports.
- `SearchPath.at` turns each ``position`` on its path into ``retentions``.
- `Costs.total` costs those, from their moments and their quantile.
- `parts_of`, in `cedant.casualty.model.portfolio`, makes each line a ``Part`` whose ``cap`` is its
  retention. `law.quantile`, in `cedant.core.engine.collective`, returns the quantile of the parts.

One line with many claims, as in the example, starts by a quicker way: `Costs.learn_together` gets
the quantiles at some twenty retentions from one lattice, in the engine's `collective.by_cap`.
"""
