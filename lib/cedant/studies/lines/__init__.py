"""Lines of business as a scenario describes them, for the casualty and renewal studies.

Read the files in the order in which a line passes through them:

1. `keys`: what a scenario may say of a line.
2. `listing`: which rows of which file are the line's, and the account of those left out.
3. `experience`: those claims at today's prices, and their number in each year.
4. `fitted`: the models of their size and number, and resamples of them.
5. `company`: all the lines together, which is what a study starts from.
6. `tables` and `caveats`: what the report says of them.
"""

from cedant.studies.lines.caveats import MATERIAL_SHARE
from cedant.studies.lines.company import ModelledLines, read_lines
from cedant.studies.lines.experience import Experience, PastYear
from cedant.studies.lines.fitted import FittedLine
from cedant.studies.lines.keys import EMPIRICAL, MAX_LINES, LineKeys, LinesScenario
from cedant.studies.lines.tables import COLUMNS, TITLES

__all__ = [
    "COLUMNS",
    "EMPIRICAL",
    "MATERIAL_SHARE",
    "MAX_LINES",
    "TITLES",
    "Experience",
    "FittedLine",
    "LineKeys",
    "LinesScenario",
    "ModelledLines",
    "PastYear",
    "read_lines",
]
