"""The fields of a policy list, and the headers that they go under."""

from dataclasses import replace

from cedant.files.records._rates import AGE, ENTRY_AGE, SEX, SMOKER, Q
from cedant.files.tables.fields import CURRENCY, ID_WORDS, STATUS, Field, pairs, unless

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
COUNT = Field(
    "count",
    "number",
    "policy count,life count,lives count,head count,"
    + pairs("number of,no of,num", "lives,policies"),
    "lives,policies",
)
LIFE_ID = Field(
    "life_id",
    "id",
    pairs("life,insured,person,life assured", ID_WORDS),
    "life," + pairs("client,customer", ID_WORDS),
)
POLICY_ID = Field("policy_id", "id", pairs("policy,pol,contract", ID_WORDS), "policy,id")
GROUP = Field(
    "group",
    "text",
    "",
    "product,product group,product type,product name,product code,plan,benefit type,segment",
)
_SMOKER = replace(SMOKER, resembles=r"smok|\bsmkr?\b|tobacco|nicotine")

BIRTH_DATE = Field(
    "birth_date",
    "date",
    "date of birth,dob,birthday,born,birth dt,date birth,insured dob,life dob,"
    "Geburtsdatum,date de naissance,fecha de nacimiento,geboortedatum",
)
_START = "issue,commencement,inception,start,entry"
ISSUE_DATE = Field(
    "issue_date",
    "date",
    f"{pairs(_START, 'date,dt')},{pairs('date of', _START)},date issued,"
    f"{pairs('policy,risk,cover', pairs(_START, 'date'))},Versicherungsbeginn,ingangsdatum",
    "issued,effective date,policy date,commencement,inception,doc,date d'effet",
)
DURATION_YEARS = Field(
    "duration_years",
    "number",
    "duration yrs,duration yr,duration in years,years in force,curtate duration,completed years",
    "duration,dur,policy duration,duration in force",
)
DURATION_MONTHS = Field(
    "duration_months",
    "number",
    "duration mth,duration mths,duration m,duration in months,months in force",
)
POLICY_YEAR = Field("policy_year", "number")

_END = "expiry,expiration,exp,maturity,mat,end,cease"
EXPIRY_DATE = Field(
    "expiry_date",
    "date",
    f"{pairs(_END, 'date,dt')},{pairs('date of', _END)},"
    + pairs("policy,cover", pairs(_END, "date")),
    "expiry,expires,maturity,Ablauf,Versicherungsende,einddatum",
    resembles=unless("prem|value|amount|benefit|age|term", "expir|maturity"),
)
_TERM = "term,policy term,pol term,benefit term,cover term,term period"
TERM = Field("term", "number", f"{_TERM},Laufzeit", pairs(_TERM, "y,m,months,mths,mth"))
EXTRA_MORTALITY = Field(
    "extra_mortality",
    "number",
    "em,emr,extra mort," + pairs("mortality,extra mortality,medical,em", "rating,loading,load"),
    "rating,loading,table rating,substandard rating,substandard,rate up,Risikozuschlag,surprime",
    resembles=unless("prem|date|flat", r"mort\w* (%|mult|fact)|extra mort|medical ex|\brating"),
)
FLAT_EXTRA = Field(
    "flat_extra",
    "number",
    "flat extras,flat extra rate,flat extra premium,flat loading,flat rating,per mille extra,"
    "per mille loading,per mille",
    resembles=r"flat (extra|load|rat)",
)
RESERVE = Field(
    "reserve",
    "amount",
    "reserves,reserve amount,Deckungskapital,provision mathématique,"
    + pairs("policy,mathematical,statutory,stat,net,gross,terminal,total", "reserve,reserves"),
    "policy value,account value,fund value,cash value,surrender value",
    resembles=unless("date|basis|rate", "reserve|provision"),
)

# These are never read. They are looked for so that a warning can name them.
_EXIT = "exit,lapse,surrender,cancellation,cancel,termination,death"
_SUM = "sum assured,sum insured,face amount,death benefit,benefit,cover,sa"
_SECOND = "dob,date of birth,birth date,age,issue age,age at entry"
_WARNED_OF = (
    Field("exit_date", "text", f"{pairs(_EXIT, 'date,dt')},{pairs('date of', _EXIT)},dod"),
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
_OTHER_STATUS = "marital|employ|smok|tax|resid|date"
_STATUS = replace(STATUS, resembles=unless(_OTHER_STATUS, r"\bstat(us)?\b|^(is )?(active|lapsed)$"))
# An extract of several dates lists each policy several times.
EXTRACT_DATE = Field("extract_date", "text", "valuation date,as at date,as of date", uniform=True)

FIELDS = (
    SUM_ASSURED.needed(),
    *(Q, AGE, ENTRY_AGE, SEX, _SMOKER, COUNT, LIFE_ID, POLICY_ID, GROUP),
    *(BIRTH_DATE, ISSUE_DATE, DURATION_YEARS, DURATION_MONTHS, POLICY_YEAR),
    *(EXPIRY_DATE, TERM, EXTRA_MORTALITY, FLAT_EXTRA, RESERVE),
    *(_STATUS, CURRENCY, EXTRACT_DATE, *_WARNED_OF),
)
"""What every study looks for in a policy list."""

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

EXTRA_FIELDS = (PREMIUM.needed(), CLAIM, REINSURED)
"""What a comparison of treaties looks for as well."""
