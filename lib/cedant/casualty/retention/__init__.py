"""What a retention costs, and the search for the cheapest.

1. `economics`: what capital costs.
2. `costs`: the cost of given retentions. Its `Costs` is what asks the engine for a quantile.
3. `search`: the minima of that cost along one path, such as one line's retention.
   `valleys` has its arithmetic, which knows nothing of insurance.
4. `optimum` and `joint`: the best retention for one line, and for several.
5. `allocation`: each line's share of the capital.

A retention passes from `optimum` or `joint` to `search`, and so to `costs`. On the way it is
``retentions``, an array with one amount for each line: infinite for no reinsurance. Within a search
it is also a ``position``, which `search.SearchPath.at` turns into that array.

`costs` gives it to `cedant.casualty.model.portfolio.parts_of`, which makes each line a ``Part``
with its retention as the ``cap``. `cedant.core.engine.collective.law` takes those, and returns the
quantile of their total.
"""
