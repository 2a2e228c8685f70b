"""What a retention costs, and the search for the cheapest.

1. `economics`: what capital costs.
2. `costs`: the cost of given retentions. Its `Costs` is what asks the engine for a quantile.
3. `search`: the minima of that cost along one path, such as one line's retention.
   `valleys` has its arithmetic, which knows nothing of insurance.
4. `optimum` and `joint`: the best retention for one line, and for several.
5. `allocation`: each line's share of the capital.

A retention takes this way to the engine. Until the last step it is ``retentions``, an array with
one amount for each line, which is infinite for no reinsurance.

- `optimal_retention` asks `SearchPath.minima` for the cheapest.
- `SearchPath.at` turns each ``position`` on its path into ``retentions``.
- `Costs.total` costs those, from their moments and their quantile.
- `parts_of`, in `cedant.casualty.model.portfolio`, makes each line a ``Part`` whose ``cap`` is its
  retention. `law.quantile`, in `cedant.core.engine.collective`, returns the quantile of the parts.

`Costs.learn_together` is a short cut for the last two steps, which takes many retentions at once.
"""
