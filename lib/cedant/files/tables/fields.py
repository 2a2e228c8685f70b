"""A field is a column that a reader wants, known by the headers under which people keep it."""

import re
import unicodedata
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Literal

ID_WORDS = "id,no,nr,num,number,ref,reference"
ENDED = (
    r"(?i)lapse|surrender|cancel|terminat|expir|matured|death|dead|deceased|^claim|void|ceased"
    r"|inactive|not.?(in.?force|taken)"
)
"""A pattern for the status of a policy that is no longer in force."""
_MONEY = (
    r"usd|eur|euros?|gbp|chf|aud|nzd|cad|dkk|nok|sek|zar|jpy|inr|pln|czk|dollars|pounds|us|nz"
    r"|in|1?0+s?|k|m|mn|thousands?|millions?"
)
_UNIT_WORDS = {
    "amount": _MONEY,
    "number": r"in|years|yrs|per|mille|permille|1|1?000|cent|percent|pct",
}


@dataclass(frozen=True)
class Field:
    """A column that a reader wants.

    `headers` are its usual wordings besides its name, and `weak_headers` count only when none
    of those is there; both are separated by commas. An `amount` is a number that is totalled.
    An `id` is text with few repeats.
    A field that is `sole` may go under any header when the file has no other column to offer.
    One that is `uniform` is not read, but rows that differ in it may not belong together.
    A `required` field may be missing if one of the fields in `or_else` is there.
    If a field has no column, any spare one in whose words the pattern `resembles` is found is
    warned of in its place, and never read. An unused column gets no warning if every row has the
    same one of the `neutral` numbers, or if there is a pattern `telling` and no cell has it.
    """

    name: str
    kind: Literal["amount", "number", "text", "id", "date"]
    headers: str = ""
    weak_headers: str = ""
    required: bool = False
    sole: bool = False
    uniform: bool = False
    or_else: tuple[str, ...] = ()
    resembles: str = ""
    neutral: tuple[float, ...] = ()
    telling: str = ""

    @property
    def numeric(self) -> bool:
        """Whether its cells are numbers."""
        return self.kind in ("amount", "number")

    @cached_property
    def wordings(self) -> dict[str, int]:
        """Each wording as `spelling` gives it, with its strength."""
        weak, usual = self.weak_headers.split(","), [self.name, *self.headers.split(",")]
        return {spelling(w): 1 for w in weak if w} | {spelling(w): 2 for w in usual if w}

    def strength(self, header: str) -> int:
        """Return 2 for a usual wording, 1 for a weak one, and 0 for any other."""
        bare = spelling(header, _UNIT_WORDS.get(self.kind, ""))
        return self.wordings.get(spelling(header)) or self.wordings.get(bare, 0)

    def is_usual(self, header: str) -> bool:
        """Tell whether the header is one of the usual wordings."""
        return self.strength(header) == 2

    def is_like(self, header: str) -> bool:
        """Tell whether the header's words, in lower case, have the pattern `resembles`."""
        words = re.sub(r"_|(?<=[a-z])(?=[A-Z])", " ", header).casefold()
        return bool(self.resembles and re.search(self.resembles, words))

    def needed(self) -> "Field":
        """Return the same field as a required one."""
        return replace(self, required=True)


@lru_cache(maxsize=4096)
def spelling(header: str, without: str = "") -> str:
    """Reduce a header to its letters and digits, less the words that match `without`."""
    plain = unicodedata.normalize("NFKD", header.replace("#", " no ").replace("%", " pct "))
    words = re.findall(r"[^\W_]+", "".join(c for c in plain if not unicodedata.combining(c)))
    return "".join(word for word in map(str.casefold, words) if not re.fullmatch(without, word))


def unless(words: str, pattern: str) -> str:
    """Return a `pattern` for `resembles` that fails if a word begins with one of the `words`."""
    return rf"^(?!.*\b({words})).*({pattern})"


def pairs(firsts: str, seconds: str) -> str:
    """Return the wordings made of each of `firsts` followed by each of `seconds`."""
    return ",".join(f"{a} {b}" for a in firsts.split(",") for b in seconds.split(","))


CURRENCY = Field(
    "currency",
    "text",
    "ccy,cur,curr,Währung,devise,moneda,valuta,"
    + pairs("currency,ccy", "code,iso")
    + ","
    + pairs("policy,claim,loss,original,transaction,payment,settlement", "currency,ccy"),
    uniform=True,
    resembles=unless(r"amount|rate|in\b", r"\b(currency|ccy)( name| code)?$"),
)
STATUS = Field(
    "status",
    "text",
    "in force,in force flag,in force indicator,status code,status description,statut,estado,"
    + pairs("policy,pol,contract,benefit,cover,coverage,current,in force", "status,status code"),
    uniform=True,
)
