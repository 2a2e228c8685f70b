"""Reading each table that a scenario names, in whichever form it comes."""

from pathlib import Path

from cedant.files.records._rates import RateOptions
from cedant.files.records.mortality import _own_file, _soa
from cedant.files.records.mortality.basis import KINDS, Basis, MortalityTable
from cedant.files.records.mortality.keys import BySex, BySmoking, Mortality, MortalityFile, OneTable
from cedant.files.tables.open import open_table
from cedant.files.tables.options import AmbiguityError


def read_mortality(mortality: Mortality, base: Path, inherited: RateOptions) -> Basis:
    """Read the tables that a scenario's `mortality` key names.

    Parameters
    ----------
    mortality
        The key's value.
    base
        The folder to which its paths are relative.
    inherited
        Keys that serve any file that does not set them itself.
    """
    if not isinstance(mortality, BySex | BySmoking):
        return Basis(_read(mortality, base, inherited))
    files = {key: _read(given, base, inherited) for key, given in mortality}
    keys = [sex if sex in files else f"{sex}_{smoking}" for sex, smoking in KINDS]
    return Basis([files[key][kind] for kind, key in enumerate(keys)])


def _read(given: OneTable, base: Path, inherited: RateOptions) -> list[MortalityTable]:
    """The table that one file or id has for each of the `KINDS`."""
    if isinstance(given, MortalityFile):
        own = given
    else:
        own = MortalityFile(file=int(given) if str(given).isdecimal() else given)
    options = MortalityFile(**inherited.model_dump() | own.model_dump(exclude_none=True))
    if isinstance(options.file, int):
        return [_soa.read_table_id(options)] * len(KINDS)
    try:
        if _soa.is_xtbml(path := base / options.file):
            return [_soa.read_xtbml(path, options)] * len(KINDS)
        header, source = open_table(path, _own_file.FIELDS, options)
        if _soa.is_download(header.grid.head):
            return [_soa.read_download(path, options)] * len(KINDS)
        return _own_file.read_tables(header, source, options)
    except AmbiguityError as error:
        if given is not own:
            hint = f"Under `mortality`, keys go beside the name: `{{file: {given}, ...}}`."
            error.args = (f"{error} {hint}",)
        raise
