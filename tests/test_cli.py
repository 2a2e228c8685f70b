"""The command line, used as a reader would use it."""

import json
import re
import subprocess
import sys
from pathlib import Path

import nbformat
import openpyxl
import papermill
import pytest

from cedant.files import data_file, read_results, read_scenario
from cedant.studies import STUDIES, run
from cedant.studies.commands import run as run_command
from cedant.studies.study import study_named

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


@pytest.mark.slow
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
    reconciled = ["reconciliation"] * bool(stored["files"])
    assert book.sheetnames == ["summary", *stored["tables"], *reconciled, "inputs"]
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


@pytest.mark.slow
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
    assert not any(text in page for text in ("<b>", "<script src", "http:", "https:", str(folder)))
    cells = openpyxl.load_workbook(folder / "out" / "results.xlsx")["groups"]["A"][1:]
    assert [(cell.value, cell.data_type) for cell in cells] == [(name, "s") for name in names]

    out = folder / "out"
    papermill.execute_notebook(
        out / "report.ipynb", out / "again.ipynb", cwd=out, progress_bar=False
    )
    assert (
        read_results(out / "again.ipynb").to_dict() == read_results(out / "results.json").to_dict()
    )


@pytest.mark.slow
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


@pytest.mark.slow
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


@pytest.mark.slow
def test_check_prints_the_reconciliation_and_the_workbook_holds_it(folder):
    rows = "100000,0.002,In force\n900000,0.003,In force\n50000,0.002,Lapsed\n"
    (folder / "policies.csv").write_text(f"Sum Insured,q,Status\n{rows}")
    before = contents(folder)
    assert "Lapsed" in cedant("check", "life.yml", cwd=folder).stdout.partition("Warning:")[2]
    assert contents(folder) == before

    with (folder / "life.yml").open("a") as scenario:
        scenario.write("where: {Status: In force}\n")
    done = cedant("check", "life.yml", cwd=folder)
    assert (done.returncode, done.stderr) == (0, "")
    assert 'sum_assured is the column "Sum Insured"' in done.stdout
    steps = re.findall(r"  (\d) +([\d,]+)\.00\n", done.stdout)
    assert steps == [("3", "1,050,000"), ("1", "50,000"), ("2", "1,000,000")]
    run_command.run_and_save(folder / "life.yml", folder / "out", report=False)
    sheet = openpyxl.load_workbook(folder / "out" / "results.xlsx")["reconciliation"]
    assert [row[-2:] for row in sheet.values][1:] == [(3, 1_050_000), (1, 50_000), (2, 1_000_000)]


def test_output_in_a_narrow_code_page_does_not_crash(folder, monkeypatch):
    (folder / "policies.csv").rename(folder / "Życie.csv")
    (folder / "life.yml").write_text("study: life\npolicies: Życie.csv\n", encoding="utf-8")
    monkeypatch.setenv("PYTHONIOENCODING", "cp1252")
    done = cedant("run", "life.yml", "--out", "Życie", "--no-report", cwd=folder)
    assert (done.returncode, done.stderr) == (0, "")
    assert r"\u017bycie" in done.stdout


@pytest.mark.slow
def test_papermill_takes_short_amounts_and_says_to_quote_names_that_it_misreads(folder):
    (folder / "policies.csv").write_text("sum_assured,q,group\n100000,0.002,NO\n900000,0.003,010\n")

    def run_papermill(loading):
        keys = f"policies: policies.csv\nretentions: [250k, 1.5m]\nloading: {loading}\n"
        (folder / "keys.yml").write_text(keys)
        command = ["papermill", ROOT / "book/studies/life.ipynb", "out.ipynb", "-f", "keys.yml"]
        return subprocess.run([sys.executable, "-m", *command], cwd=folder, capture_output=True)

    assert b"Put such names in quotes" in run_papermill("{NO: 0.1, 010: 0.2}").stderr
    assert run_papermill("{'NO': 0.1, '010': 0.2}").returncode == 0
    assert read_results(folder / "out.ipynb").inputs["retentions"] == [250_000, 1_500_000]


@pytest.mark.slow
def test_a_sweep_takes_short_amounts(tmp_path):
    (tmp_path / "s.yml").write_text("study: volatility\nlives: 60000\n")
    grid = ["--vary", "minimum_capital=50m,0.1bn", "--workers", "1"]
    assert cedant("sweep", "s.yml", *grid, "--out", "out", cwd=tmp_path).returncode == 0
    sheet = openpyxl.load_workbook(tmp_path / "out" / "sweep.xlsx")["sweep"]
    assert [cell.value for cell in sheet["A"][1:]] == [50e6, 100e6]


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


@pytest.mark.slow
def test_a_failing_case_does_not_lose_the_rest_of_a_sweep(folder):
    check_sweep(folder)


@pytest.mark.slow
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


def test_a_run_without_a_report_loads_only_its_own_study(tmp_path):
    unwanted = {"matplotlib", "IPython", "nbformat", "nbclient", "openpyxl", "pymort", "psutil"}
    unwanted |= {f"cedant.studies._{study}" for study in STUDIES if study != "pool"}
    scenario = data_file("examples/pool/scenario.yml")
    command = ["-m", "cedant", "run", scenario, "--out", tmp_path, "--no-report"]
    done = subprocess.run(
        [sys.executable, "-v", *command], capture_output=True, text=True, check=True
    )
    loaded = set(re.findall(r"^import '([\w.]+)'", done.stderr, re.MULTILINE))
    assert "cedant.studies._pool" in loaded
    assert not loaded & unwanted


@pytest.mark.slow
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


@pytest.mark.slow
def test_the_wheel_holds_every_file_of_the_app(unpacked_wheel):
    def names(package):
        return sorted(path.name for path in (package / "app" / "assets").iterdir())

    assert names(unpacked_wheel / "cedant") == names(ROOT / "lib" / "cedant")


@pytest.fixture(scope="module")
def unpacked_wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    build = ["hatchling", "build", "--target", "wheel", "--directory", folder]
    subprocess.run([sys.executable, "-m", *build], cwd=ROOT, check=True)
    (wheel,) = folder.glob("*.whl")
    subprocess.run([sys.executable, "-m", "zipfile", "--extract", wheel, folder], check=True)
    return folder
