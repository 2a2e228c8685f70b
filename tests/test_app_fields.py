"""What the app makes of the text in its fields. The page itself is tested in ``tests/app``."""

import pytest

from cedant.app._form import Group, Hooks
from cedant.app._typed import from_text
from cedant.files import read_scenario
from cedant.files.bundle import DATA
from cedant.studies import STUDIES
from cedant.studies.outline import outline
from cedant.studies.study import study_named


@pytest.mark.parametrize("name", STUDIES)
def test_a_form_gives_back_the_scenario_that_it_was_filled_with(name):
    study = study_named(name)
    form = Group(outline(study.scenario), study.main_keys, Hooks(lambda: None, None, ""))
    example = read_scenario(DATA / "examples" / name / "scenario.yml")
    understood = study.scenario.checked(example, name)
    for keys in (example, understood.model_dump(mode="json")):
        form.set(keys)
        assert study.scenario.checked({"study": name, **form.get()}, name) == understood


@pytest.mark.parametrize(
    ("study", "name", "text", "value"),
    [
        ("life", "retentions", "100k, 250,000; 1,500", [1500, 100_000, 250_000]),
        ("life", "retentions", "100000\t200000", [100_000, 200_000]),
        ("life", "loading", "NO: 20%, 010: 0.1", {"NO": 0.2, "010": 0.1}),
        ("life", "loading", "Term: level\t20%\n1.10\t10%\n", {"Term: level": 0.2, "1.10": 0.1}),
        ("life", "policies", r"C:\Data\in force, 2024.csv", r"C:\Data\in force, 2024.csv"),
        ("life", "policies", r'"C:\Data\new.csv"', r"C:\Data\new.csv"),
        ("life", "mortality", "17", 17),
        ("life", "mortality", "Rates, v2 #1.csv", "Rates, v2 #1.csv"),
        ("pool", "limits", "A\t50,000\t500,000\nB\t1m\t5m", {"A": [5e4, 5e5], "B": [1e6, 5e6]}),
    ],
)
def test_text_means_what_a_spreadsheet_user_expects(study, name, text, value):
    model = study_named(study).scenario
    (key,) = (key for key in outline(model) if key.name == name)
    keys = {"study": study, study_named(study).main_keys[0]: "a.csv", name: from_text(key, text)}
    assert getattr(model.checked(keys, study), name) == value
