"""Execute notebooks, and store their text outputs without the images. With no paths, all."""

import sys
import time
from pathlib import Path

import nbformat
from nbclient.exceptions import CellExecutionError

from cedant.files.output.notebooks import execute

BOOK = Path(__file__).resolve().parents[1] / "book"


def refresh(path: Path) -> None:
    notebook = execute(path.resolve())
    notebook.metadata.language_info = {"name": "python"}
    for cell in notebook.cells:
        for output in cell.get("outputs", ()):
            if "data" in output:
                output.data.pop("image/png", None)
                output.metadata = {}
    nbformat.write(notebook, path)


def notebooks() -> list[Path]:
    """All of them. The reference section reads the others' outputs, so it comes last."""
    paths = [*BOOK.glob("*.ipynb"), *BOOK.glob("[!.]*/*.ipynb")]
    return sorted(paths, key=lambda path: (path.parent.name == "reference", path))


if __name__ == "__main__":
    for path in map(Path, sys.argv[1:] or notebooks()):
        start = time.perf_counter()
        try:
            refresh(path)
        except CellExecutionError as error:
            sys.exit(f"{path}: {error}")
        print(f"{path.parent.name}/{path.name}: {time.perf_counter() - start:.0f} s")
