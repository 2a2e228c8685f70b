"""What must hold for every notebook, and for the printed tables between them."""

import ast
import re
from collections import Counter
from pathlib import Path

import nbformat
import papermill
import pytest

from cedant.files import published, published_names
from cedant.replication.verdicts._reconciliation import MIME_TYPE
from cedant.replication.verdicts.stored import stored_verdicts

ROOT = Path(__file__).parents[2]
NOTEBOOKS = {
    path.relative_to(ROOT / "book").as_posix().removesuffix(".ipynb"): path
    for path in sorted([*ROOT.glob("book/*.ipynb"), *ROOT.glob("book/[!.]*/*.ipynb")])
}
# These list what the other notebooks and the code hold, and so have nothing to vary.
LISTINGS = ("index", "reference/", "guide/")
PARAMETERISED = [name for name in NOTEBOOKS if not name.startswith(LISTINGS)]


def cells(name):
    return nbformat.read(NOTEBOOKS[name], as_version=4).cells


def outputs(name):
    return [output for cell in cells(name) for output in cell.get("outputs", ())]


def test_every_printed_cell_has_exactly_one_verdict():
    records = stored_verdicts(ROOT / "book")
    assert Counter(record["table"] for record in records) == Counter(published_names())
    for record in records:
        printed = published(record["table"]).printed
        assert sum(record["counts"].values()) == (printed != "").sum().sum(), record["table"]


def test_every_cell_that_differs_is_listed_with_what_was_tried():
    page = str(outputs("reference/differences"))
    for record in stored_verdicts(ROOT / "book"):
        assert len(record.get("differences", ())) == record["counts"].get("differs", 0)
        if "differences" in record:
            assert record["note"], record["table"]
            assert record["title"].partition(":")[0] in page


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_a_notebook_is_listed_and_stored_clean(name):
    assert f"book/{name}" in (ROOT / "_toc.yml").read_text()
    assert all(cell.execution_count for cell in cells(name) if cell.cell_type == "code")
    for output in outputs(name):
        assert "image/png" not in output.get("data", {})
        assert output.output_type != "error"
        assert output.get("name") != "stderr"


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_a_checked_figure_is_the_one_in_the_prose(name):
    prose = " ".join(cell.source for cell in cells(name) if cell.cell_type == "markdown")
    prose = prose.replace("−", "-").replace("{,}", ",").replace(r"\%", "%")
    code = "\n".join(cell.source for cell in cells(name) if cell.cell_type == "code")
    for node in ast.walk(ast.parse(code)):
        if isinstance(node, ast.Call) and getattr(node.func, "attr", "") == "quotes":
            text = getattr(node.args[1], "value", "")
            if isinstance(text, str):
                assert re.search(re.escape(text.replace("−", "-")), prose), text


@pytest.mark.parametrize("name", PARAMETERISED)
def test_a_notebook_reruns_with_other_parameters(name, tmp_path):
    changed = nbformat.read(NOTEBOOKS[name], as_version=4).metadata.cedant.other_parameters
    executed = papermill.execute_notebook(
        NOTEBOOKS[name], tmp_path / "out.ipynb", changed, cwd=tmp_path, progress_bar=False
    )
    shown = [output for cell in executed.cells for output in cell.get("outputs", ())]
    assert not [output for output in shown if output.get("name") == "stderr"]
    assert not any(MIME_TYPE in output.get("data", {}) for output in shown)
    pages = [{o.get("data", {}).get("text/html") for o in each} for each in (shown, outputs(name))]
    assert len(pages[0] - pages[1]) > 1, "the parameters changed nothing but the notice"


@pytest.mark.parametrize("name", ["life/3-simulation", "studies/life"])
def test_a_misspelt_parameter_stops_plain_papermill(name, tmp_path):
    with pytest.raises(papermill.PapermillExecutionError, match='Did you mean "confidence"'):
        papermill.execute_notebook(
            NOTEBOOKS[name], tmp_path / "out.ipynb", {"confidance": 0.99}, progress_bar=False
        )
