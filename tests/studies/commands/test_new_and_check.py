"""A scenario written for the user's own file, and the reading of it without a computation."""

import re
from dataclasses import replace
from importlib import import_module
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cedant import InputError
from cedant.files import read_scenario
from cedant.files.bundle import DATA
from cedant.files.scenario import parse_yaml
from cedant.studies import STUDIES
from cedant.studies.commands.check import describe, read_files
from cedant.studies.commands.choices import settled
from cedant.studies.commands.new import write_for_file
from cedant.studies.commands.scenario_text import scenario_text
from cedant.studies.study import study_named

POLICIES = "Sum Insured,q,Premium\n100000,0.002,300\n900000,0.003,4000\n"
CLAIMS = "Member,Year,Incurred\nA,2020,100\nB,2020,250\nA,2021,700\nB,2021,90\n"


def example(study):
    return read_scenario(DATA / "examples" / study / "scenario.yml")


def test_every_example_belongs_to_a_study_and_every_study_has_one():
    assert sorted(path.name for path in (DATA / "examples").iterdir()) == sorted(STUDIES)


@pytest.mark.parametrize("study", STUDIES)
def test_check_reads_an_example_without_computing(study, monkeypatch):
    without = replace(study_named(study), compute=None)
    monkeypatch.setattr(import_module(f"cedant.studies._{study}"), "STUDY", without)
    text = describe(read_files(example(study), DATA / "examples" / study, "The example"))
    assert text.endswith("can be read. Nothing was computed.")
    assert ("Used" in text) == (study != "volatility")


@pytest.mark.parametrize("study", ["casualty", "renewal"])
def test_check_refuses_a_stated_severity_with_an_infinite_mean(study, tmp_path):
    line = {"claim_count": 20, "severity": {"family": "fisk", "c": 0.9, "scale": 1_000}}
    with pytest.raises(InputError, match=r"infinite mean.*`limit`"):
        read_files({"study": study, "lines": [line]}, tmp_path, "")
    limited = read_files({"study": study, "lines": [line | {"limit": "1m"}]}, tmp_path, "")
    assert describe(limited).endswith("Nothing was computed.")


@pytest.mark.parametrize("study", STUDIES)
def test_a_commented_scenario_holds_the_keys_that_it_was_given(study):
    assert parse_yaml(scenario_text(example(study)), study) == example(study)


@given(st.text(min_size=1) | st.sampled_from(["NO", "010", "1e6", "1.10", "a: b", "#1", "~"]))
def test_any_name_survives_being_written(name):
    keys = {"study": "life", "policies": name, "loading": {name: 0.1}}
    assert parse_yaml(scenario_text(keys, notes=[name]), "life") == keys


@pytest.mark.parametrize("study", STUDIES)
def test_a_new_scenario_names_the_file_and_its_columns(study, tmp_path):
    of_claims = study_named(study).main_keys[0].endswith("claims")
    (tmp_path / "mine.csv").write_text(CLAIMS if of_claims else POLICIES)
    path, notes = write_for_file(study, tmp_path / "mine.csv", tmp_path / "new")
    text = path.read_text(encoding="utf-8")
    assert ("# amount: Incurred" if of_claims else "# sum_assured: Sum Insured") in text
    if study == "renewal":
        assert "`quotes`" in notes[0]
    else:
        assert all(note.startswith("Warning:") for note in notes)
        assert read_files(read_scenario(path), path.parent, "").sources[0].file == "mine.csv"
    with pytest.raises(InputError, match="is there already"):
        write_for_file(study, tmp_path / "mine.csv", tmp_path / "new")


def test_every_open_choice_is_offered_and_none_is_made(tmp_path):
    (tmp_path / "mine.csv").write_text("Date,Gross,Net\n01/02/2020,100,80\n03/04/2021,250,200\n")
    path, notes = write_for_file("casualty", tmp_path / "mine.csv", tmp_path)
    assert len(notes) == 2
    with pytest.raises(InputError):
        read_files(read_scenario(path), tmp_path, "")
    text = path.read_text(encoding="utf-8")
    for answer in ("amount: Net", "day_first: true"):
        text = text.replace(f"# {answer}", answer)
    path.write_text(text, encoding="utf-8")
    assert read_files(read_scenario(path), tmp_path, "").sources[0].amount == 280


@pytest.mark.parametrize(
    ("columns", "cells", "later"),
    [
        ("Date of Birth", "01/02/1980", ["`valuation_date`", "`day_first"]),
        ("Age at Entry,Years in Force", "30,4", ["`age_at_entry: add_duration`"]),
        ("Age", "30", []),
    ],
)
def test_questions_that_wait_on_a_mortality_table_are_asked_at_once(
    columns, cells, later, tmp_path
):
    (tmp_path / "mine.csv").write_text(f"Sum Insured,{columns}\n1000,{cells}\n")
    path, notes = write_for_file("life", tmp_path / "mine.csv", tmp_path)
    for note, key in zip(notes, ["`mortality`", *later], strict=True):
        assert key in note
    assert not {"mortality", "valuation_date"} & read_scenario(path).keys()


def test_a_column_that_was_found_is_not_said_to_be_missing(tmp_path):
    (tmp_path / "mine.csv").write_text("Sum Insured,q\n1000,0.002\n")
    _, notes = write_for_file("treaties", tmp_path / "mine.csv", tmp_path)
    assert len(notes) == 1
    assert "no column for premium" in notes[0]


def test_warnings_are_told_and_a_reserve_counts_once_its_mark_is_removed(tmp_path):
    (tmp_path / "mine.csv").write_text("Sum Insured,q,Reserve\n1000,0.002,100\n")
    path, notes = write_for_file("life", tmp_path / "mine.csv", tmp_path)
    assert notes[0].startswith("Warning:")
    assert '"Reserve"' in notes[0]
    text = path.read_text(encoding="utf-8")
    assert "count only once" in text
    path.write_text(text.replace("# reserve:", "reserve:"), encoding="utf-8")
    assert "900.00" in describe(read_files(read_scenario(path), tmp_path, ""))


def test_the_keys_for_an_old_reading_can_be_pasted_from_the_changelog():
    text = (Path(__file__).parents[3] / "CHANGELOG.md").read_text(encoding="utf-8")
    remedies = re.findall(r"`([^`]+)` \|$", text, re.MULTILINE)
    assert remedies
    for remedy in remedies:
        keys = parse_yaml(remedy, "The changelog")
        study, file = ("life", "policies") if "mortality" in keys else ("pool", "claims")
        study_named(study).scenario.checked({"study": study, file: "a.csv", **keys}, remedy)


def test_an_answer_goes_beside_the_file_that_raised_the_question():
    keys = {"study": "life", "policies": "p.csv", "mortality": {"male": "a/m.csv", "female": 17}}
    assert settled(keys, "p.csv", {"columns": {"q": "Rate"}}) == keys | {"columns": {"q": "Rate"}}
    male = {"file": "a/m.csv", "decimal": ","}
    once = settled(keys, "m.csv", {"decimal": ","})
    assert once == keys | {"mortality": {"male": male, "female": 17}}
    assert settled(once, "m.csv", {"sheet": 2})["mortality"]["male"] == male | {"sheet": 2}
    keys = {"study": "renewal", "programmes": {"Expiring": "e.xlsx"}}
    sheet = {"file": "e.xlsx", "sheet": 2}
    assert settled(keys, "e.xlsx", {"sheet": 2})["programmes"] == {"Expiring": sheet}
