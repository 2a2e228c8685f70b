"""The fields of a policy list, and the headers that they go under."""

from dataclasses import replace

from cedant.files.records._rates import AGE, ENTRY_AGE, SEX, SMOKER, Q
from cedant.files.tables.fields import CURRENCY, ENDED, ID_WORDS, STATUS, Field, pairs, unless


def _dates(events: str) -> str:
    return f"{pairs(events, 'date,dt')},{pairs('date of', events)}"


_LIVES = pairs("number of,no of,num", "lives,policies")
_START = "issue,commencement,inception,start,entry"
_END = "expiry,expiration,exp,maturity,mat,end,cease"
_EXIT = "exit,lapse,surrender,cancellation,cancel,termination,death"
_TERM = "term,policy term,pol term,benefit term,cover term,term period"
_SUM = "sum assured,sum insured,face amount,death benefit,benefit,cover,sa"
_SECOND = "dob,date of birth,birth date,age,issue age,age at entry"
_TIME = r"term\b|duration|years|yrs|months|mths"
_LEFT = r"remain|\brem\b|outstanding|unexpired|residual|left"
_RUN = "(run|go|maturity|expiry)"
_OTHER_STATUS = "marital|employ|smok|tax|resid|date"

FIELDS = (
    Field(
        "sum_assured",
        "amount",
        "sum insured,sums assured,sums insured,insured sum,assured sum,face amount,face value,"
        "insured amount,amount insured,amount assured,ins amount,death benefit,benefit amount,"
        "cover amount,coverage amount,sum at risk,amount at risk,net amount at risk,"
        "gross sum assured,gross sum insured,total sum assured,total sum insured,"
        "Versicherungssumme,capital assuré,suma asegurada,verzekerd bedrag",
        "sa,si,face,amount,benefit,cover,coverage,sum,nar",
        required=True,
    ),
    replace(Q, neutral=(1, 100)),  # Mortality % may be a rating, in which 100% is standard
    *(AGE, ENTRY_AGE, SEX, replace(SMOKER, resembles=r"smok|\bsmkr?\b|tobacco|nicotine")),
    Field(
        "count", "number", f"{pairs('policy,life,lives,head', 'count')},{_LIVES}", "lives,policies"
    ),
    Field(
        "life_id",
        "id",
        pairs("life,insured,person,life assured", ID_WORDS),
        "life," + pairs("client,customer", ID_WORDS),
    ),
    Field("policy_id", "id", pairs("policy,pol,contract", ID_WORDS), "policy,id"),
    Field(
        "group",
        "text",
        weak_headers=f"{pairs('product', ',group,type,name,code')},plan,benefit type,segment",
    ),
    Field(
        "birth_date",
        "date",
        "date of birth,dob,birthday,born,birth dt,date birth,insured dob,life dob,"
        "Geburtsdatum,date de naissance,fecha de nacimiento,geboortedatum",
    ),
    Field(
        "issue_date",
        "date",
        f"{_dates(_START)},{pairs('policy,risk,cover', pairs(_START, 'date'))},date issued,"
        "Versicherungsbeginn,ingangsdatum",
        "issued,effective date,policy date,commencement,inception,doc,date d'effet",
    ),
    Field(
        "duration_years",
        "number",
        f"{pairs('duration', 'yrs,yr,in years')},years in force,curtate duration,completed years",
        "duration,dur,policy duration,duration in force",
    ),
    Field(
        "duration_months", "number", pairs("duration", "mth,mths,m,in months") + ",months in force"
    ),
    # These are read only if `columns` names them.
    Field("policy_year", "number"),
    Field(
        "expiry_date",
        "date",
        f"{_dates(_END)},{pairs('policy,cover', pairs(_END, 'date'))}",
        "expiry,expires,maturity,Ablauf,Versicherungsende,einddatum",
        resembles=unless("prem|value|amount|benefit|age|term|years|months", "expir|maturity"),
    ),
    Field("term", "number", f"{_TERM},Laufzeit", pairs(_TERM, "y,m,months,mths,mth")),
    Field(
        "extra_mortality",
        "number",
        "em,emr,extra mort," + pairs("mortality,extra mortality,medical,em", "rating,loading,load"),
        f"{pairs(',table,substandard', 'rating')},loading,substandard,rate up,"
        "Risikozuschlag,surprime",
        resembles=unless("prem|date|flat", r"mort\w* (%|mult|fact)|extra mort|medical ex|\brating"),
    ),
    Field(
        "flat_extra",
        "number",
        f"{pairs('flat', 'extras,extra rate,extra premium,loading,rating')},"
        + pairs("per mille", ",extra,loading"),
        resembles="flat (extra|load|rat)",
    ),
    Field(
        "reserve",
        "amount",
        "reserves,reserve amount,Deckungskapital,provision mathématique,"
        + pairs("policy,mathematical,statutory,stat,net,gross,terminal,total", "reserve,reserves"),
        pairs("policy,account,fund,cash,surrender", "value"),
        resembles=unless("date|basis|rate", "reserve|provision"),
    ),
    # These are never read. They are looked for so that a warning can name them.
    replace(STATUS, resembles=unless(_OTHER_STATUS, r"\bstat(us)?\b|^(is )?(active|lapsed)$")),
    Field(
        "policy_state",
        "text",
        uniform=True,
        resembles=r"\b(state|condition|situation|standing)\b",
        telling=ENDED,  # or else it may be one of the United States
    ),
    CURRENCY,
    Field(
        "remaining_term",
        "text",
        resembles=unless("prem", rf"({_LEFT}).*\b({_TIME})|\b({_TIME}).*({_LEFT}|to {_RUN})"),
    ),
    Field("extract_date", "text", "valuation date,as at date,as of date", uniform=True),
    Field("exit_date", "text", "dod," + _dates(_EXIT)),
    Field(
        "current_sum",
        "amount",
        pairs("current,curr,outstanding,reduced,paid up", _SUM),
        resembles=r"\bnaa?r\b|at risk",
    ),
    Field("bonus", "amount", pairs(",accrued,attaching,declared,reversionary", "bonus,bonuses")),
    Field("policies_in_force", "number", pairs(",init,no,no of", "pols if,policies in force")),
    Field(
        "second_life",
        "text",
        f"joint,joint life,{pairs(_SECOND, '2,life 2')},{pairs('life 2,second life', _SECOND)}",
    ),
)
"""What every study looks for in a policy list."""

EXTRA_FIELDS = (
    Field(
        "premium",
        "amount",
        "premiums," + pairs("annual,annualised,annualized,gross,office", "premium"),
        "prem,earned premium,written premium,risk premium",
        required=True,
    ),
    Field("claim", "amount", f"claims,{pairs('claim,claims', 'amount,paid')},claim cost,loss"),
    Field(
        "reinsured",
        "amount",
        "sum reinsured,sum reassured,reinsured sum,reinsured amount,amount reinsured,"
        "ceded,sum ceded,ceded sum,ceded amount,amount ceded",
    ),
)
"""What a comparison of treaties looks for as well."""
