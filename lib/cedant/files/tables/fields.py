"""The fields that the studies read, and the headers under which people keep them."""

import re
import unicodedata
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Literal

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
    An `id` is text with few repeats. A `key` is only checked for repeats, so it is held as a hash.
    A field that is `sole` may go under any header when the file has no other column to offer.
    """

    name: str
    kind: Literal["amount", "number", "text", "id", "date", "key"]
    headers: str = ""
    weak_headers: str = ""
    required: bool = False
    sole: bool = False

    @property
    def numeric(self) -> bool:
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

    def needed(self) -> "Field":
        """Return the same field as a required one."""
        return replace(self, required=True)


@lru_cache(maxsize=4096)
def spelling(header: str, without: str = "") -> str:
    """Reduce a header to its letters and digits, less the words that match `without`."""
    plain = unicodedata.normalize("NFKD", header.replace("#", " no ").replace("%", " pct "))
    words = re.findall(r"[^\W_]+", "".join(c for c in plain if not unicodedata.combining(c)))
    return "".join(word for word in map(str.casefold, words) if not re.fullmatch(without, word))


def _pairs(firsts: str, seconds: str) -> str:
    return ",".join(f"{a} {b}" for a in firsts.split(",") for b in seconds.split(","))


_ID = "id,no,nr,num,number,ref,reference"
_RATE = "q,qx,1000qx,1000q,mortality,mortality rate,death rate"

SUM_ASSURED = Field(
    "sum_assured",
    "amount",
    "sum insured,sums assured,sums insured,insured sum,assured sum,face amount,face value,"
    "insured amount,amount insured,amount assured,ins amount,death benefit,benefit amount,"
    "cover amount,coverage amount,sum at risk,amount at risk,net amount at risk,"
    "gross sum assured,gross sum insured,total sum assured,total sum insured,"
    "Versicherungssumme,capital assuré,suma asegurada,verzekerd bedrag",
    "sa,si,face,amount,benefit,cover,coverage,sum,nar",
)
Q = Field(
    "q",
    "number",
    f"{_RATE},q rate,qx rate,probability of death,death probability,mortality probability",
    "probability,prob",
)
AGE = Field(
    "age",
    "number",
    "attained age,age attained,current age,age now,Alter,edad,leeftijd",
    "age last birthday,age last,age nearest birthday,age nearest,age next birthday,age next,"
    "alb,anb,insured age",
)
ENTRY_AGE = Field("entry_age", "number", "age at entry,age entry,issue age,age at issue,age issue")
DURATION_YEARS = Field(
    "duration_years", "number", "duration yrs,duration yr,duration in years,years in force"
)
DURATION_MONTHS = Field(
    "duration_months",
    "number",
    "duration mth,duration mths,duration m,duration in months,months in force",
)
SEX = Field("sex", "text", "gender,sex code,gender code,m/f,Geschlecht,sexe,sexo,geslacht")
COUNT = Field(
    "count",
    "number",
    "policy count,life count,lives count,head count,"
    + _pairs("number of,no of,num", "lives,policies"),
    "lives,policies",
)
LIFE_ID = Field(
    "life_id",
    "id",
    _pairs("life,insured,person,life assured", _ID),
    "life," + _pairs("client,customer", _ID),
)
POLICY_ID = Field("policy_id", "key", _pairs("policy,pol,contract", _ID), "policy,id")
GROUP = Field(
    "group",
    "text",
    "",
    "product,product group,product type,product name,product code,plan,benefit type,segment",
)
PREMIUM = Field(
    "premium",
    "amount",
    "premiums,annual premium,annualised premium,annualized premium,gross premium,office premium",
    "prem,earned premium,written premium,risk premium",
)
CLAIM = Field(
    "claim", "amount", "claims,claim amount,claims amount,claim paid,claims paid,claim cost,loss"
)
REINSURED = Field(
    "reinsured",
    "amount",
    "sum reinsured,sum reassured,reinsured sum,reinsured amount,amount reinsured,"
    "ceded,sum ceded,ceded sum,ceded amount,amount ceded",
)

TABLE_Q = replace(Q, weak_headers=f"{Q.weak_headers},rate")
TABLE_AGE = replace(AGE, weak_headers=f"{AGE.weak_headers},x,age x")
MALE = Field(
    "male", "number", f"males,men,m,{_pairs(_RATE, 'm,male,males')},{_pairs('male', _RATE)}"
)
FEMALE = Field(
    "female",
    "number",
    f"females,women,f,{_pairs(_RATE, 'f,female,females')},{_pairs('female', _RATE)}",
)

AMOUNT = Field(
    "amount",
    "amount",
    "claim,claims,loss,losses,claim amount,loss amount,claim size,loss size,claim cost,"
    "claim value,gross loss,gross claim,gross amount,ground up loss,total loss,"
    "incurred,paid,ultimate,Schadenhöhe,Betrag,montant,importe,bedrag,"
    f"{_pairs('incurred,paid,ultimate', 'amount,loss,losses,claim,claims')},"
    f"{_pairs('total,gross,amount,claim,claims,loss', 'incurred,paid')}",
    "severity,size,cost,value,payment",
    required=True,
    sole=True,
)
YEAR = Field(
    "year",
    "number",
    "accident year,loss year,occurrence year,claim year,year of loss,Jahr,année,año,jaar",
    "ay,yr,underwriting year,uw year,policy year,calendar year",
)
DATE = Field(
    "date",
    "date",
    _pairs("loss,accident,occurrence,event,incident", "date")
    + ","
    + _pairs("date of", "loss,accident,occurrence,event")
    + ",Datum,Schadendatum,fecha",
    "claim date,date of claim,dol,occurred,report date,date reported,notification date,"
    "%Y-%m-%d,yyyy-mm-dd,dd/mm/yyyy,mm/dd/yyyy",
)
CLAIM_ID = Field("claim_id", "id", _pairs("claim,loss", _ID), "id")
LINE = Field("line", "text", "line of business,lob", "class,class of business,branch,product")
MEMBER = Field(
    "member", "text", "member name", "member id,member no,company,company name,insurer,cedant"
)

# No study reads these, so rows that differ in one may not belong together.
CURRENCY = Field("currency", "text", "ccy,currency code,Währung,devise,moneda,valuta")
STATUS = Field("status", "text", "policy status,contract status,benefit status,in force")
