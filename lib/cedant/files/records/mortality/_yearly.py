"""From one column of a file to a yearly rate at each age.

The column may hold survivors, or rates for single ages, for bands, or for the whole of each band.
Each is first made a frame of bands in order of age, indexed by the row's position, with the
`first` age, the number of `years` covered, and a `rate`.
"""

import re

import numpy as np
import pandas as pd

from cedant.files.cells.names import folded
from cedant.files.cells.numbers import parse_number
from cedant.files.cells.text import as_text
from cedant.files.records._rates import read_rates
from cedant.files.records.mortality.basis import OLDEST
from cedant.files.records.mortality.keys import MortalityFile
from cedant.files.tables.grid import quoted
from cedant.files.tables.table import Mask, Table

_BAND = re.compile(r"(\d+)(?:[-–—]|to)(\d+)")
_AND_OVER = re.compile(r"(\d+)(?:\+|(?:and|or|&)(?:over|above|more|older))")
_UNDER = re.compile(r"(?:<|under)(\d+)")
_OVER_THE_BAND = re.compile(r"[n5] ?_?q")  # as in nqx
_ABRIDGED_START = [0, 1, 5]  # the first ages of an abridged life table
# As a share of the fall in lx, a rate for the whole band is 1, and a yearly one is at most 1/2.
_WHOLE_FALL = 0.75


def yearly_rates(
    table: Table, field: str, age_field: str, rows: Mask, options: MortalityFile
) -> pd.Series:
    """The rate at each age that the `rows` of a column cover."""
    bands = _bands(table, age_field)[rows].sort_values("first", kind="stable")
    if field.endswith("lx"):
        bands = _level(_falls(table, field, bands))
        note = f"Yearly rates were worked out from the fall in {quoted(table.header(field))}"
        table.source.note_rows(len(table), note)
    else:
        rates = read_rates(table, field, options.q_unit, gaps=True)
        bands = bands.assign(rate=rates[bands.index], reach=_reach(bands)).dropna(subset="rate")
        # A life table's closing 1 is the chance of ever dying, not a year's rate.
        bands = bands[~(bands["is_open"] & (bands["rate"] == 1))]
        if _is_abridged(table, field, bands, options):
            bands = _level(bands.assign(years=bands["reach"]).dropna())

    each_age = bands.loc[bands.index.repeat(bands["years"].astype(int))]
    ages = each_age["first"] + each_age.groupby(level=0).cumcount()
    remedy = "Keep one row for each age and sex, and end each band before the next begins."
    _refuse(table, age_field, ages.duplicated(), "has a rate already", remedy)
    return pd.Series(each_age["rate"].to_numpy(), ages.to_numpy(int))


def _bands(table: Table, field: str) -> pd.DataFrame:
    """The ages of each row, and whether it `is_open` at the top."""
    first, last = np.array([_band(folded(as_text(cell))) for cell in table.cells(field)]).T
    if field == "age_from":
        last = np.minimum(table.numbers("age_to", blank=OLDEST, whole=True), OLDEST)
    is_age = (first >= 0) & (first <= last) & (last <= OLDEST) & (first == np.floor(first))
    remedy = "Write a whole age, or a band that runs upwards, such as 35-39."
    table.refuse(field, ~is_age, "is not an age", remedy)
    is_open = (last == OLDEST) & (first < last)
    table.refuse(field, is_open & (first < first.max()), "is open-ended, but is not the last age")
    table.source.note_rows(
        is_open.sum(), f"A rate at {first.max():.0f}+ serves all older ages too, unless it is 1"
    )
    return pd.DataFrame({"first": first, "years": last - first + 1, "is_open": is_open})


def _band(text: str) -> tuple[float, float]:
    if found := _BAND.fullmatch(text):
        return float(found[1]), float(found[2])
    if found := _AND_OVER.fullmatch(text):
        return float(found[1]), OLDEST
    if found := _UNDER.fullmatch(text):
        return 0, float(found[1]) - 1
    age = parse_number(text.replace(",", "."), ".")
    return age, age


def _falls(table: Table, field: str, bands: pd.DataFrame) -> pd.DataFrame:
    """The share of each row's survivors who die before the next row's age."""
    alive = pd.Series(table.numbers(field, blank=np.nan))[bands.index].dropna()
    first = bands["first"][alive.index]
    _refuse(table, field, first.duplicated(), "is a second number of survivors for its age")
    _refuse(table, field, alive.diff() > 0, "is more than survive to the age before")
    falls = {"first": first, "years": first.shift(-1) - first, "rate": 1 - alive.shift(-1) / alive}
    return pd.DataFrame(falls).dropna()


def _reach(bands: pd.DataFrame) -> pd.Series:
    """The years that each row spans if a lone age starts a band. NaN if nothing shows its end."""
    to_next = (bands["first"].shift(-1) - bands["first"]).clip(lower=1)
    return bands["years"].where((bands["years"] > 1) & ~bands["is_open"], to_next)


def _level(bands: pd.DataFrame) -> pd.DataFrame:
    """Replace each chance of dying within the band by the level yearly rate that gives it."""
    return bands.assign(rate=1 - (1 - bands["rate"]) ** (1 / bands["years"]))


def _is_abridged(table: Table, field: str, bands: pd.DataFrame, options: MortalityFile) -> bool:
    """Tell whether each rate is for the whole of its band, and record the reading."""
    source, wide = table.source, (bands["reach"] > 1).sum()
    if not wide:
        return False
    abridged = options.abridged
    if abridged is None:
        abridged = _looks_abridged(table, field, bands)
    reading = f"the chance of dying within {'its whole band' if abridged else 'one year'}"
    source.note_rows(wide, f"Where a row spans several ages, its rate was read as {reading}")
    skips = bands["reach"] > bands["years"]
    if options.abridged is None and (skips.any() if abridged else skips.mean() >= 0.5):
        source.warnings.append(
            f"{source.place} skips ages, as an abridged life table does, and each rate was read "
            f"as {reading}. Beside the file's name, set `abridged: true` if a rate covers all the "
            "years up to the next age, or `abridged: false` if it is for one year."
        )
    return abridged


def _looks_abridged(table: Table, field: str, bands: pd.DataFrame) -> bool:
    """Judge by any survivors beside the rates, or else by the header and the first ages."""
    lx = "lx" if field == "q" else f"{field}_lx"
    if table.has(lx) and len(falls := _falls(table, lx, bands).query("years > 1")):
        return bool((bands["rate"] / falls["rate"]).median() > _WHOLE_FALL)
    starts_so = bands["first"].head(3).tolist() == _ABRIDGED_START
    return starts_so or bool(_OVER_THE_BAND.match(table.header(field)))


def _refuse(table: Table, field: str, bad: pd.Series, problem: str, remedy: str = "") -> None:
    table.refuse(field, np.isin(np.arange(len(table)), bad.index[bad]), problem, remedy)
