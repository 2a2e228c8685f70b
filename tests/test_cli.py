"""The command line, used as a reader would use it."""

import json
import subprocess
import sys
from pathlib import Path

import nbformat
import openpyxl
import papermill
import pytest

from cedant.files import read_results, read_scenario
from cedant.studies import STUDIES, run
from cedant.studies.commands import run as run_command
from cedant.studies.registry import study_named

ROOT = Path(__file__).parents[1]
POLICIES = "sum_assured,q,count\n100000,0.002,6000\n900000,0.003,500\n"


def cedant(*arguments, cwd):
    command = [sys.executable, "-m", "cedant", *arguments]
    return subprocess.run(command, cwd=cwd, capture_output=True, text=True, check=False)


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "policies.csv").write_text(POLICIES)
    (tmp_path / "life.yml").write_text("study: life\npolicies: policies.csv\n")
    return tmp_path


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize("study", STUDIES)
def test_a_new_scenario_gives_the_same_numbers_under_plain_papermill(study, tmp_path):
    assert cedant("new", study, cwd=tmp_path).returncode == 0
    done = cedant("run", f"{study}/scenario.yml", "--out", "out", "--no-report", cwd=tmp_path)
    assert (done.returncode, done.stderr) == (0, "")
    assert sorted(contents(tmp_path / "out")) == ["results.json", "results.xlsx"]
    papermill.execute_notebook(
        ROOT / "book" / "studies" / f"{study}.ipynb",
        tmp_path / "plain.ipynb",
        read_scenario(tmp_path / study / "scenario.yml"),
        cwd=tmp_path / study,
        progress_bar=False,
    )
    stored = json.loads((tmp_path / "out" / "results.json").read_bytes())
    assert read_results(tmp_path / "plain.ipynb").to_dict() == stored
    book = openpyxl.load_workbook(tmp_path / "out" / "results.xlsx")
    assert book.sheetnames == ["summary", *stored["tables"], "inputs"]
    assert len(book["summary"]._charts) == 1


@pytest.mark.parametrize("study", STUDIES)
def test_a_study_notebook_has_every_key_with_its_default(study):
    notebook = nbformat.read(ROOT / "book" / "studies" / f"{study}.ipynb", as_version=4)
    (cell,) = (cell for cell in notebook.cells if "parameters" in cell.metadata.get("tags", ()))
    parameters = {}
    exec(cell.source, {}, parameters)
    fields = study_named(study).scenario.model_fields
    assert set(parameters) == set(fields)
    assert parameters.pop("study") == study
    for key, value in parameters.items():
        assert value in (None, fields[key].default), key


def test_a_report_stands_alone_keeps_text_as_text_and_can_be_rerun(folder):
    names = ["<b>bold</b>", "=1+1", "$5 to $9", r"$\frac$"]
    rows = [f"{100_000 * n},0.004,5000,{name}" for n, name in enumerate(names, start=1)]
    (folder / "policies.csv").write_text("\n".join(["sum_assured,q,count,group", *rows]))
    loading = {name: 0.1 * n for n, name in enumerate(names, start=1)}
    keys = {"study": "life", "policies": "policies.csv", "loading": loading}
    (folder / "life.yml").write_text(json.dumps(keys))
    done = cedant("run", "life.yml", "--out", "out", cwd=folder)
    assert (done.returncode, done.stderr) == (0, "")

    page = (folder / "out" / "report.html").read_text(encoding="utf-8")
    assert "&lt;b&gt;bold&lt;/b&gt;" in page
    assert not any(text in page for text in ("<b>", "<script", "http:", "https:", str(folder)))
    cells = openpyxl.load_workbook(folder / "out" / "results.xlsx")["groups"]["A"][1:]
    assert [(cell.value, cell.data_type) for cell in cells] == [(name, "s") for name in names]

    out = folder / "out"
    papermill.execute_notebook(
        out / "report.ipynb", out / "again.ipynb", cwd=out, progress_bar=False
    )
    assert (
        read_results(out / "again.ipynb").to_dict() == read_results(out / "results.json").to_dict()
    )


def test_bad_input_gives_one_message_and_leaves_earlier_results_alone(folder):
    cedant("run", "life.yml", "--out", "out", "--no-report", cwd=folder)
    before = contents(folder / "out")
    (folder / "policies.csv").write_text(POLICIES + "TBC,0.002,1\n")
    for out in ("out", "fresh/deeper"):
        done = cedant("run", "life.yml", "--out", out, cwd=folder)
        assert done.returncode == 2
        assert done.stderr.startswith('policies.csv, row 4, column "sum_assured": "TBC"')
        assert done.stderr.count("\n") == 1
    assert contents(folder / "out") == before
    assert not (folder / "fresh").exists()


def test_a_report_is_drawn_when_no_step_has_a_marginal_return(folder):
    (folder / "policies.csv").write_text("sum_assured,q\n5000,0.00001\n")
    (folder / "life.yml").write_text("study: life\npolicies: policies.csv\nloading: 0\n")
    done = cedant("run", "life.yml", "--out", "out", cwd=folder)
    assert (done.returncode, done.stderr) == (0, "")
    assert read_results(folder / "out/results.json").tables["retentions"].capital.eq(0).all()


def test_a_report_that_fails_says_how_to_get_the_figures(folder, monkeypatch):
    cell = nbformat.v4.new_code_cell("1 / 0", metadata={"tags": ["parameters"]})
    nbformat.write(nbformat.v4.new_notebook(cells=[cell]), folder / "life.ipynb")
    monkeypatch.setattr(run_command, "STUDY_NOTEBOOKS", folder)
    with pytest.raises(run_command.ReportError, match=r"ZeroDivisionError.*--no-report"):
        run_command.run_and_save(folder / "life.yml", folder / "out", report=True)
    assert not list(folder.glob("out/*"))


def test_new_does_not_overwrite(folder):
    done = cedant("new", "life", "--out", ".", cwd=folder)
    assert done.returncode == 2
    assert (folder / "policies.csv").read_text() == POLICIES


def check_sweep(folder, *options):
    grid = ["--vary", "loading=0.05,-1,0.3", "--vary", "confidence=0.99,0.995"]
    done = cedant("sweep", "life.yml", *grid, "--out", "out", *options, cwd=folder)
    assert done.returncode == 1
    assert done.stderr.count("Failed: loading=-1") == 2
    assert sorted(contents(folder / "out")) == ["sweep.html", "sweep.json", "sweep.xlsx"]
    cases = json.loads((folder / "out" / "sweep.json").read_bytes())["cases"]
    assert [bool(case["error"]) for case in cases] == [False, False, True, True, False, False]
    for case in cases[:2] + cases[4:]:
        alone = run(read_scenario(folder / "life.yml") | case["values"], folder=folder)
        assert case["recommendation"] == alone.recommendation


def test_a_failing_case_does_not_lose_the_rest_of_a_sweep(folder):
    check_sweep(folder)


def test_a_sweep_runs_on_a_dask_cluster(folder):
    from distributed import LocalCluster

    with LocalCluster(
        n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    ) as cluster:
        check_sweep(folder, "--scheduler", cluster.scheduler_address)


def test_importing_the_package_loads_no_plotting_or_notebook_library():
    heavy = "{'matplotlib', 'pandas', 'IPython', 'nbformat', 'pydantic'}"
    script = f"import sys, cedant; print(sorted({heavy} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "[]"


@pytest.mark.parametrize("study", STUDIES)
def test_the_wheel_makes_each_report_away_from_the_checkout(
    study, unpacked_wheel, tmp_path, monkeypatch
):
    monkeypatch.setenv("PYTHONPATH", str(unpacked_wheel))
    where = [sys.executable, "-c", "from cedant.files import data_file; print(data_file(''))"]
    assert str(unpacked_wheel) in subprocess.check_output(where, cwd=tmp_path, text=True)
    cedant("new", study, cwd=tmp_path)
    done = cedant("run", f"{study}/scenario.yml", "--out", "out", cwd=tmp_path)
    assert (done.returncode, done.stderr) == (0, "")
    assert "data:image/png" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")


@pytest.fixture(scope="module")
def unpacked_wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    build = ["hatchling", "build", "--target", "wheel", "--directory", folder]
    subprocess.run([sys.executable, "-m", *build], cwd=ROOT, check=True)
    (wheel,) = folder.glob("*.whl")
    subprocess.run([sys.executable, "-m", "zipfile", "--extract", wheel, folder], check=True)
    return folder
