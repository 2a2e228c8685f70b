"""The columns of a broker's sheet, and the headers under which brokers keep them."""

from cedant.files.tables.fields import CURRENCY, Field

_PREMIUM = "premium,deposit premium,quoted premium,annual premium,reinsurance premium"

FIELDS = (
    Field(
        "layer",
        "amount",
        "layers,structure,layer description,xl layer",
        "description",
        required=True,
        or_else=("limit",),
    ),
    Field(
        "limit",
        "amount",
        "layer limit,occurrence limit,limit each loss,limit per claim,limit per risk,100% limit,"
        "limit 100%,Haftung,portée",
        "cover,indemnity,size,width",
    ),
    Field(
        "attachment",
        "amount",
        "attachment point,priority,excess,xs,excess of,excess point,Priorität,priorité",
        "deductible,retention,attaches at",
    ),
    Field(
        "premium",
        "amount",
        f"{_PREMIUM},minimum and deposit premium,min and deposit premium,mdp,m&d,m&d premium,"
        "&d premium,"  # what is left of "M&D premium (EUR m)" once its units are taken out
        "100% premium,premium 100%,premium at 100%,premium for 100%,premium %,Prämie,prime",
        "price,cost,quote,prem",
    ),
    Field("rate_on_line", "number", "rol,quoted rol,rate on line rol"),
    Field("premium_rate", "number", "adjustable rate,rate on gnpi,rate on epi", "rate"),
    Field("subject_premium", "amount", "gnpi,egnpi,gnepi,epi,estimated premium income"),
    Field(
        "reinstatements",
        "number",
        "reinstatement,reinst,reinsts,reinstatement terms,reinstatement provisions,"
        "no of reinstatements,number of reinstatements,reinstatement count,no reinstatements,"
        "no of reinst,no reinst,reinstatements no",
        "reinst no,reins",
    ),
    Field(
        "reinstatement_rate",
        "number",
        "reinstatement rates,reinstatement premium,reinstatement cost,reinstatement %,"
        "reinstatement premium rate,reinst rate,reinst premium,reinst %,rip",
    ),
    Field(
        "aggregate_deductible",
        "amount",
        "aad,annual aggregate deductible,agg deductible,agg ded,aggregate retention,"
        "annual deductible",
    ),
    Field(
        "aggregate_limit",
        "amount",
        "aal,annual aggregate limit,agg limit,annual limit,aggregate cover",
    ),
    Field("share", "number", "placed,share placed,placed share,placement,order", "signed line"),
    Field("commission", "number", "ceding commission,reinsurance commission"),
    Field("type", "text", "type of cover,cover type,treaty type,type of treaty"),
    Field("line", "text", "line of business,lob", "class,class of business,branch"),
    Field("programme", "text", "program,programme name,program name", "option"),
    Field("name", "text", "reinsurer,quoted by,layer name", "market,lead,leader,lead reinsurer"),
    CURRENCY,
)
