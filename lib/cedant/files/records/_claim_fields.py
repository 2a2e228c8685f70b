"""The fields of a claims listing, and the headers they go under."""

from cedant.files.tables.fields import ID_WORDS, Field, pairs

AMOUNT = Field(
    "amount",
    "amount",
    "claim,claims,loss,losses,claim amount,loss amount,claim size,loss size,claim cost,"
    "claim value,gross loss,gross claim,gross amount,ground up loss,total loss,"
    "incurred,paid,ultimate,Schadenhöhe,Betrag,montant,importe,bedrag,"
    f"{pairs('incurred,paid,ultimate', 'amount,loss,losses,claim,claims')},"
    f"{pairs('total,gross,amount,claim,claims,loss', 'incurred,paid')}",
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
    pairs("loss,accident,occurrence,event,incident", "date")
    + ","
    + pairs("date of", "loss,accident,occurrence,event")
    + ",Datum,Schadendatum,fecha",
    "claim date,date of claim,dol,occurred,report date,date reported,notification date,"
    "%Y-%m-%d,yyyy-mm-dd,dd/mm/yyyy,mm/dd/yyyy",
)
CLAIM_ID = Field("claim_id", "id", pairs("claim,loss", ID_WORDS), "id")
LINE = Field("line", "text", "line of business,lob", "class,class of business,branch,product")
MEMBER = Field(
    "member", "text", "member name", "member id,member no,company,company name,insurer,cedant"
)
