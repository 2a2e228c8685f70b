"""The verdicts that the chapters have stored, for the reference section to count."""

import json
from pathlib import Path
from typing import Any

from cedant.replication.verdicts._reconciliation import MIME_TYPE

_PAPERS = {
    "life": "Bruynel",
    "casualty": "Boor",
    "treaties": "Veprauskaite and Sherris",
    "pool": "The mutual pool",
    "volatility": "Mourik",
}


def stored_verdicts(book: str | Path) -> list[dict[str, Any]]:
    """The record of each reconciliation in the notebooks under `book`, with its paper's name."""
    return [
        {"paper": paper, **output["data"][MIME_TYPE]}
        for part, paper in _PAPERS.items()
        for path in sorted(Path(book, part).glob("*.ipynb"))
        for cell in json.loads(path.read_bytes())["cells"]
        for output in cell.get("outputs", ())
        if MIME_TYPE in output.get("data", {})
    ]
