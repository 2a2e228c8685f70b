"""The volatility study's answer and its caveats, in plain words."""

from dataclasses import dataclass

import pandas as pd

from cedant.core.formats import amount, percent
from cedant.studies.wording import down_to_figures


@dataclass(frozen=True)
class Answer:
    """The recommendation, under the exact law at `current_share`.

    Without the company's size, `largest_share` is the `closing_share`, which suits every size,
    and the figures from `lives` on are None.
    """

    current_share: float
    has_zone: bool
    enters_at: int | None
    grows_out_at: int | None
    closing_share: float
    largest_share: float
    lives: int | None = None
    in_danger_zone: bool | None = None
    volatility_var: float | None = None
    capital: float | None = None
    add_on: float | None = None

    @property
    def within_ends(self) -> bool:
        """Whether the company's size lies between the first and last sizes that fall short."""
        if self.lives is None or self.enters_at is None or self.grows_out_at is None:
            return False
        return self.enters_at <= self.lives < self.grows_out_at


def verdict(answer: Answer, confidence: float) -> tuple[str, str]:
    """The headline and the reason."""
    sentences = [_position(answer, confidence), _cure(answer), _outlook(answer), _closing(answer)]
    return _headline(answer), " ".join(filter(None, sentences))


def position_warnings(answer: Answer, by_method: pd.DataFrame) -> list[str]:
    """Doubts about the company's position, given its row under each method."""
    found = []
    if answer.within_ends and not answer.in_danger_zone:
        found.append(
            "The company is safe only narrowly: its size lies between the zone's ends. "
            "A few lives more or fewer could put it in the zone."
        )
    if answer.in_danger_zone and not answer.within_ends:
        found.append(
            "The company falls short although its size is outside the zone's ends. The verdict "
            "rests on its own lives, and the ends on lives drawn at random from them."
        )
    if by_method["in_danger_zone"].nunique() > 1:
        found.append(
            "An approximation disagrees with the exact law on whether the company is in the zone. "
            "The recommendation follows the exact law."
        )
    if (answer.volatility_var or 0) < 0:
        found.append(
            "Claims are so rare that their quantile is below their mean, so value at risk misses "
            "the risk. A single claim could still exceed the capital."
        )
    return found


def _headline(answer: Answer) -> str:
    keeping = f"keeping {percent(answer.current_share)}"
    if answer.add_on:
        return f"The company is in the danger zone: capital is {amount(answer.add_on)} short."
    if not answer.has_zone:
        return f"There is no danger zone when {keeping}."
    if answer.lives is None:
        return f"When {keeping}, the danger zone runs {_ends(answer)}."
    return "The company is outside the danger zone."


def _position(answer: Answer, confidence: float) -> str:
    level = f"{percent(confidence)} confidence"
    if answer.volatility_var is None or answer.capital is None:
        if not answer.has_zone:
            return f"The capital is enough for chance variation in claims, at {level}."
        return f"There the capital is too little for chance variation in claims, at {level}."
    return (
        f"With {_lives(answer.lives)} and {percent(answer.current_share)} kept, a bad year's "
        f"claims exceed their mean by {amount(max(answer.volatility_var, 0))}, at {level}. "
        f"The rule requires capital of {amount(answer.capital)}."
    )


def _cure(answer: Answer) -> str:
    if not answer.add_on:
        return ""
    if answer.largest_share == 0:
        return f"An add-on of {amount(answer.add_on)} cures it."
    return (
        f"Either hold an add-on of {amount(answer.add_on)}, or keep at most "
        f"{_rounded_down(answer.largest_share)} under a quota share."
    )


def _outlook(answer: Answer) -> str:
    if not answer.has_zone:
        return "" if answer.in_danger_zone else "No size of portfolio falls short."
    if answer.lives is None:
        return "Set `lives` to place a company in it."
    keeping = f"Keeping {percent(answer.current_share)}"
    if answer.within_ends:
        return f"{keeping}, it grows out of the zone for good at {_lives(answer.grows_out_at)}."
    if answer.in_danger_zone:
        return f"{keeping}, the zone runs {_ends(answer)}."
    where = "has yet to reach" if answer.lives < (answer.enters_at or 0) else "has outgrown"
    return f"{keeping}, it {where} the zone, which runs {_ends(answer)}."


def _closing(answer: Answer) -> str:
    if answer.closing_share == 1:
        return ""
    if answer.closing_share == 0:
        return "With no minimum capital, a quota share cannot help: it cuts risk and capital alike."
    return f"A share of {_rounded_down(answer.closing_share)} or less is safe at every size."


def _ends(answer: Answer) -> str:
    assert answer.grows_out_at is not None
    return f"from {answer.enters_at:,} to {_lives(answer.grows_out_at - 1)}"


def _lives(count: int | None) -> str:
    return "1 life" if count == 1 else f"{count:,} lives"


def _rounded_down(share: float) -> str:
    """To three figures, so that the share as written is still safe."""
    return f"{down_to_figures(100 * share, 3):f}%"
