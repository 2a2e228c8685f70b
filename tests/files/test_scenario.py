"""Reading scenario files."""

import pytest

from cedant import InputError
from cedant.files import read_scenario

ALIASES = "a0: &a0 [1, 1]\n" + "".join(
    f"a{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 9)}]\n" for n in range(1, 12)
)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_however_it_was_saved_names_stay_names(tmp_path, encoding):
    path = tmp_path / "s.yml"
    path.write_bytes(
        "loading: {Décès: 0.1, NO: 0.2, 007: 0.3}\r\nsheet: 2024-01-31\r\n".encode(encoding)
    )
    assert read_scenario(path) == {
        "loading": {"Décès": 0.1, "NO": 0.2, "007": 0.3},
        "sheet": "2024-01-31",
    }


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a: 1\nb: 2\na: 3", 's.yml, line 3: "a" is given twice'),
        ("retentions: [100,000]", "without separators"),
        ('policies: "C:\\data\\p.csv"', "single quotes"),
        ("a: [1, 2", "s.yml, line 1"),
        ("- a\n- b", "key: value"),
        ("", "key: value"),
        ("a: !!python/name:print", "line 1"),
        pytest.param("a: " + "[" * 5_000, "nested more than 20", id="deep"),
        pytest.param("a: &a [*a]", "nested more than 20", id="loop"),
        pytest.param(ALIASES, "more than 100,000 values", id="aliases"),
        pytest.param("#" * 1_000_001, "1,000,000 bytes", id="large"),
    ],
)
def test_a_bad_scenario_is_refused(tmp_path, text, message):
    (tmp_path / "s.yml").write_text(text)
    with pytest.raises(InputError, match=message):
        read_scenario(tmp_path / "s.yml")


def test_exponents_make_numbers(save):
    path = save("a: [1e6, 2.5E3, 1e-3, 1e6x]", "s.yml")
    assert read_scenario(path) == {"a": [1_000_000, 2_500, 0.001, "1e6x"]}


def test_data_or_a_folder_given_for_a_scenario_is_pointed_to_one(save, tmp_path, refusal):
    for path in (tmp_path, save(b"PK\x03\x04\0", "policies.xlsx")):
        assert "cedant new" in refusal(read_scenario, path)
