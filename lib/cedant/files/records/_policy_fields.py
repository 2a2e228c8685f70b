"""The fields of policy lists and mortality tables, and the headers they go under."""

from dataclasses import replace

from cedant.files.tables.fields import ID_WORDS, Field, pairs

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
    + pairs("number of,no of,num", "lives,policies"),
    "lives,policies",
)
LIFE_ID = Field(
    "life_id",
    "id",
    pairs("life,insured,person,life assured", ID_WORDS),
    "life," + pairs("client,customer", ID_WORDS),
)
POLICY_ID = Field("policy_id", "key", pairs("policy,pol,contract", ID_WORDS), "policy,id")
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
MALE = Field("male", "number", f"males,men,m,{pairs(_RATE, 'm,male,males')},{pairs('male', _RATE)}")
FEMALE = Field(
    "female",
    "number",
    f"females,women,f,{pairs(_RATE, 'f,female,females')},{pairs('female', _RATE)}",
)
