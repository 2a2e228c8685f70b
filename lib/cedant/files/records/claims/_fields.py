"""The fields of a claims listing, and the headers they go under."""

from cedant.files.tables.fields import CURRENCY, ID_WORDS, Field, pairs, unless

_OF_CLAIMS = "amount,loss,losses,claim,claims"
_TOTAL = "total,gross,amount,claim,claims,loss"

AMOUNT = Field(
    "amount",
    "amount",
    "claim,claims,loss,losses,claim amount,loss amount,claim size,loss size,claim cost,"
    "claim value,gross loss,gross claim,gross amount,ground up loss,total loss,"
    "incurred,ultimate,Schadenhöhe,Betrag,montant,importe,bedrag,"
    f"{pairs('incurred,ultimate', _OF_CLAIMS)},{pairs(_TOTAL, 'incurred')}",
    "severity,size,cost,value,payment",
    required=True,
    sole=True,
    or_else=("paid",),
    resembles="incurred|ultimate",
)
PAID = Field(
    "paid",
    "amount",
    f"{pairs('paid', _OF_CLAIMS)},{pairs(_TOTAL, 'paid')}",
    "paid to date,ptd,cumulative paid,losses paid,payments,total payment,total payments,"
    "Zahlungen,payé,pagado,betaald",
)
OUTSTANDING = Field(
    "outstanding",
    "amount",
    f"o/s,oslr,unpaid,{pairs('outstanding,o/s', f'{_OF_CLAIMS},reserve,reserves,estimate')},"
    f"{pairs(_TOTAL, 'outstanding,o/s')},{pairs('case', 'reserve,reserves,estimate,outstanding')}",
    f"reserve,reserves,reserved,reserve amount,{pairs(_TOTAL, 'reserve,reserves')},"
    "current reserve,Rückstellung,provision,reserva",
    resembles=unless("date", r"outstanding|reserv|unpaid|estimate|\bo/?s\b|rbns|^case$"),
)
EXPENSES = Field(
    "expenses",
    "amount",
    f"expense,alae,lae,legal costs,defence costs,{pairs('expense,expenses,alae', 'paid,incurred')},"
    + pairs("paid,incurred,claim,allocated", "expense,expenses,alae"),
)
RECOVERIES = Field(
    "recoveries",
    "amount",
    "recovery,recovered,recovery amount,salvage,subrogation,salvage and subrogation,"
    "salvage & subrogation",
    pairs("total,gross,amount", "recovered,recovery,recoveries") + ",recoveries received",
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
    pairs("loss,accident,occurrence,event,incident", "date")
    + ","
    + pairs("date of", "loss,accident,occurrence,event")
    + ",Datum,Schadendatum,fecha",
    "claim date,date of claim,dol,occurred,report date,date reported,notification date,"
    "%Y-%m-%d,yyyy-mm-dd,dd/mm/yyyy,mm/dd/yyyy",
)
PERIOD = Field(
    "period",
    "date",
    pairs("accident,loss,occurrence", "period,quarter,qtr,half,half year,semester,month"),
    "month,quarter,qtr,half,half year,semester,origin,origin period,"
    + pairs("policy,underwriting,treaty,financial,fiscal", "period,quarter")
    + ","
    + pairs("treaty,financial,fiscal,fund", "year"),
)
VALUATION_DATE = Field(
    "valuation_date",
    "date",
    "valued at,valued as of,as at,as of,Stichtag,"
    + pairs("as at,as of,val,evaluation,eval,snapshot,extract", "date"),
    pairs("valuation,evaluation,development,dev", "year,period,quarter,month,months,lag"),
    uniform=True,
    resembles=r"valuation|\bas (at|of)\b|snapshot|cut.?off",
)
CLAIM_ID = Field("claim_id", "id", pairs("claim,loss", ID_WORDS), "id")
LINE = Field("line", "text", "line of business,lob", "class,class of business,branch,product")
MEMBER = Field(
    "member", "text", "member name", "member id,member no,company,company name,insurer,cedant"
)
STATUS = Field("status", "text", "claim status,claim state,status code")
TRANSACTION = Field(
    "transaction",
    "text",
    pairs("transaction,trans,txn,movement,payment", "type") + ",dr/cr,debit/credit",
    "type",
)
# These are never read. They are looked for so that a warning can name them.
_UNREAD = (
    Field(
        "claim_count",
        "text",
        resembles=r"(^|claims?|loss)\W*(count|cnt)$|\b(number|no|nr|num|n)\W*(of )?(claims|losses)",
        neutral=(1,),
    ),
    Field(
        "share_of_risk",
        "text",
        resembles=r"\bshare\b|participation|coinsurance|(signed|written) line|(ceded|line)\W*%",
        neutral=(1, 100),
    ),
    Field(
        "deductible",
        "text",
        resembles=unless("type|code|basis", r"deduct|\b(ded|sir|excess)\b|franchise|selbstbehalt"),
    ),
    Field(
        "exchange_rate",
        "text",
        resembles=unless("date", r"\bexch|\b(fx|roe)\b|(currency|ccy|conversion) rate|kurs\b"),
        neutral=(1,),
    ),
)

ALWAYS = (
    *(AMOUNT, PAID, OUTSTANDING, EXPENSES, RECOVERIES, YEAR, DATE, PERIOD),
    *(CLAIM_ID, VALUATION_DATE, STATUS, TRANSACTION, CURRENCY, *_UNREAD),
)
ON_REQUEST = (LINE, MEMBER)
FIELDS = (*ALWAYS, *ON_REQUEST)
