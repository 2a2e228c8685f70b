"""The first and last sizes at which capital falls short, when safe sizes lie between them.

The quantile of claims and the money that meets it both rise with size. So if the money at the
bottom of a block of sizes meets the quantile at its top, every size in the block is safe.
"""

import math
from dataclasses import dataclass
from functools import cached_property

from cedant.core import InputError
from cedant.core.engine.individual.growth import Growth

# Beyond about this, a float cannot tell one number of lives from the next.
MOST_LIVES = 1e15
# A twentieth of the tolerance of the engine.
_CLOSING_TOLERANCE = 1e-6


@dataclass(frozen=True)
class Search:
    """Claims, the `charge` for each life and every `minimum` are gross of reinsurance."""

    growth: Growth
    charge: float

    def ends(self, minimum: float) -> tuple[int | None, int | None]:
        """C and A, or two Nones if capital never falls short."""
        last = self._nearest_short(range(self._outgrown, 0, -1), minimum)
        if last is None:
            return None, None
        return self._nearest_short(range(1, last), minimum) or last, last

    @cached_property
    def closing_minimum(self) -> float:
        """The least minimum capital at which no size falls short, rounded up."""
        if not (last := self._outgrown):
            return 0.0
        # Up to the charge at the last short size, the minimum changes nothing there.
        low = high = self.charge * last
        while (short := self._nearest_short(range(last, 0, -1), high)) is not None:
            low, high, last = high, 2 * high, short
        while high - low > _CLOSING_TOLERANCE * high:
            middle = (low + high) / 2
            if (short := self._nearest_short(range(last, 0, -1), middle)) is None:
                high = middle
            else:
                low, last = middle, short
        return high

    @cached_property
    def _outgrown(self) -> int:
        """The last size at which the charge alone falls short, or 0 if it never does."""
        bound = self.growth.safe_from(self.charge)
        if not bound < MOST_LIVES:
            raise InputError(
                f"Deaths are so rare that the danger zone could pass {MOST_LIVES:,.0f} lives. "
                "Check q and the mortality shock."
            )
        return self._nearest_short(range(math.ceil(bound), 0, -1), minimum=0) or 0

    def _nearest_short(self, sizes: range, minimum: float) -> int | None:
        """The first of `sizes` that falls short. They may run up or down."""
        stride = 1
        while sizes:
            block = sizes[:stride]
            low, high = sorted((block[0], block[-1]))
            money = low * self.growth.mean + max(low * self.charge, minimum)
            if not self.growth.exceeds(high, money):
                sizes, stride = sizes[stride:], stride + stride // 4 + 1
            elif low == high:
                return low
            else:
                stride = len(block) // 2
        return None
