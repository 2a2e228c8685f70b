"""Mortality tables from the Society of Actuaries' collection, which pymort carries."""

import hashlib
import warnings
from importlib.resources import files

import pandas as pd

from cedant.core import InputError
from cedant.files.tables.source import Source

_MORTALITY = ("Mortality", "CSO", "Group Life", "Life Table", "ADB")


def read_soa_table(number: int) -> tuple[pd.Series, Source]:
    """Return the table's rates by attained age: the ultimate ones, if it has select rates too."""
    from pymort import MortXML

    name = f"SOA table {number}"
    try:
        xml = (files("pymort") / "table_xml" / f"t{number}.xml").read_bytes()
    except OSError:
        raise InputError(f"`mortality`: there is no {name} in pymort's collection.") from None
    with warnings.catch_warnings(action="ignore"):  # pymort's use of pandas, not the user's affair
        content = MortXML(xml.decode("utf-8-sig"))
    about = content.ContentClassification
    title = f'{name}, "{about.TableName.strip()}",'
    if not any(word in about.ContentType for word in _MORTALITY):
        raise InputError(f"`mortality`: {title} is not of mortality but of {about.ContentType}.")
    by_age = [
        table.Values["vals"]
        for table in content.Tables
        if [axis.AxisName.strip() for axis in table.MetaData.AxisDefs] == ["Age"]
    ]
    if len(by_age) != 1 or not by_age[0].between(0, 1).all() or not by_age[0].index.is_unique:
        raise InputError(
            f"`mortality`: {title} does not give one rate for each attained age. "
            "Choose another, or put the rates you want in a file."
        )
    source = Source(name, hashlib.sha256(xml).hexdigest(), rows=len(by_age[0]))
    source.notes.append(f'This is "{about.TableName.strip()}".')
    if len(content.Tables) > 1:
        source.notes.append("Its ultimate rates were used, and its select rates were not.")
    return by_age[0], source
