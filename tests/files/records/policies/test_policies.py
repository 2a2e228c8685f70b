"""Policy lists and their mortality tables."""

import pytest
from pydantic import TypeAdapter, ValidationError

from cedant.files.records.mortality import Mortality

BY_SEX = "Age,Gender,Face Amount\n30,M,100\n31,female,200\n"


def notes(policies):
    return " ".join(note for source in policies.sources for note in source.notes)


@pytest.mark.parametrize(
    "mortality",
    [
        "wide.csv",
        "long.csv",
        ["one.csv", "other.csv"],
        {"male": "one.csv", "female": {"file": "wide.csv"}},
        {"file": "mille.csv", "q_unit": "per_mille"},
        {"file": "odd.csv", "columns": {"age": "years old", "q": "deaths"}},
    ],
)
def test_forms_of_mortality(read, mortality):
    assert read(BY_SEX, mortality).q.tolist() == [0.001, 0.004]


@pytest.mark.parametrize("wrong", [1.5, True, [1, 2, 3], {"male": 1}, {"file": "a", "shet": 1}])
def test_a_mistake_in_the_key_gets_one_message(wrong):
    with pytest.raises(ValidationError) as caught:
        TypeAdapter(Mortality).validate_python(wrong)
    assert caught.value.error_count() == 1


def test_top_level_keys_reach_the_mortality_file(read, refusal):
    columns = {"age": "years old", "q": "deaths"}
    assert read(BY_SEX, "odd.csv", columns=columns).q.tolist() == [0.001, 0.004]
    assert read(BY_SEX, "mille.csv", q_unit="per_mille").q.tolist() == [0.001, 0.004]
    assert '"Agee"' in refusal(read, BY_SEX, 1, columns={"age": "Agee"})


def test_soa_tables(read, refusal):
    # The 1941 CSO Basic Table, and the ultimate rates of a 2001 CSO table.
    assert read("age,sum_assured\n1,5\n2,5\n", 1).q.tolist() == [0.00501, 0.00337]
    ultimate = read("age,sum_assured\n16,5\n17,5\n", 1076)
    assert ultimate.q.tolist() == [0.00041, 0.00047]
    assert "ultimate rates were used" in notes(ultimate)
    assert "no SOA table 999999" in refusal(read, BY_SEX, 999_999)
    assert "not of mortality" in refusal(read, BY_SEX, 924)


@pytest.mark.parametrize(
    ("content", "mortality", "message"),
    [
        ("age,sum_assured\n30,5\n", None, "`mortality`"),
        ("sum_assured\n5\n", "one.csv", "no column for age"),
        ("age,sum_assured\n30,5\n", "wide.csv", "no column for sex"),
        ("age,sum_assured\n30,5\n40,5\n", "one.csv", 'row 3, column "age": "40" needs a rate'),
        ("age,sum_assured\n1985,5\n", "one.csv", "is not an age"),
        ("age,sex,sum_assured\n30,0,5\n30,1,5\n", "wide.csv", "`sex_codes"),
        ("age,sex,sum_assured\n30,H,5\n30,M,5\n", "wide.csv", "`sex_codes"),
        ("issue age,months in force,sum_assured\n30,5,5\n", "one.csv", 'add "months in force"'),
        (BY_SEX, "twice.csv", 'twice.csv, row 3, column "age"'),
        (BY_SEX, "mille.csv", "`q_unit`"),
        ("q,sum_assured\n1.2,5\n", None, "`q_unit`"),
        ("q,sum_assured\n" + "0.6,5\n" * 10, None, "looks per mille"),
        ("q,sum_assured\n0.01,-5\n", None, "is negative"),
        ("q,sum_assured,count\n0.01,5,1.5\n", None, "not a whole number"),
        ("q,sum_assured,count,life_id\n0.01,5,1,a\n0.01,5,2,a\n", None, 'row 3, column "life_id"'),
        ("q,Sum Insured,Face Amount\n0.01,5,6\n", None, "columns: {sum_assured:"),
    ],
)
def test_refusals(read, refusal, content, mortality, message):
    assert message in refusal(read, content, mortality)


@pytest.mark.parametrize(
    ("header", "cell", "unit"),
    [
        ("q", "0.2%", None),
        ("q", "0.2%", "percent"),
        ("q (%)", "0.2", None),
        ("qx per 1,000", "2", None),
        ("1000qx", "2", None),
        ("q", "2", "per_mille"),
    ],
)
def test_units_of_q(read, header, cell, unit):
    assert read(f"sum_assured;{header}\n5;{cell}\n", q_unit=unit).q.tolist() == [0.002]


def test_sex_codes(read):
    content = "age,sex,sum_assured\n30,1,5\n30,0,5\n"
    assert read(content, "wide.csv", sex_codes={"male": 1, "female": 0}).q.tolist() == [
        0.001,
        0.003,
    ]


def test_age_at_entry(read):
    content = "age_at_entry,duration_mth,sum_assured\n30,11,5\n30,12,5\n31,-4,5\n"
    assert read(content, "one.csv", age_at_entry="add_duration").q.tolist() == [0.001, 0.002, 0.002]
    assert read(content, "one.csv", age_at_entry="as_attained").q.tolist() == [0.001, 0.001, 0.002]
    assert read(content, "one.csv", columns={"age": "age_at_entry"}).q[1] == 0.001


def test_rules_for_ages_are_noted(read):
    found = read("age,sum_assured\n30.9,5\n32,5\n", "one.csv")
    assert found.q.tolist() == [0.001, 0]
    assert "rounded down" in notes(found) and "cannot claim (1 row)" in notes(found)


def test_with_both_q_and_a_table_the_table_wins_unless_q_is_named(read):
    content = "age,q,sum_assured\n30,0.04,5\n"
    assert read(content, "one.csv").q[0] == 0.001
    assert "own q was not used" in notes(read(content, "one.csv"))
    assert read(content, "one.csv", columns={"q": "q"}).q[0] == 0.04


def test_lives_groups_and_repeated_policies(read):
    rows = ["A1,007,Term", "A2,7,NA", "A2,007,TERM", ",,", ",,Term"]
    header = "Policy No,Life ID,Product,sum_assured,q,Smoker\n"
    found = read(header + "".join(f"{row},5,0.01,N\n" for row in rows))
    assert found.life_id.tolist() == [0, 1, 0, 2, 3]
    assert [found.group_names[g] for g in found.group] == ["Term", "NA", "Term", "(blank)", "Term"]
    assert "counts as another policy (1 row)" in notes(found)
    assert 'not used: "Smoker"' in notes(found)
    assert "007" not in repr(found.sources)


def test_a_column_can_be_left_unread(read):
    content = "sum_assured,q,policy_count\n5,0.01,3\n"
    assert read(content).count.tolist() == [3]
    assert read(content, columns={"count": None}).count.tolist() == [1]


def test_further_amounts(read, refusal):
    content = "sum_assured,Annual Premium,Claims,Reinsured %\n100,2,,50\n200,3,200,50\n"
    reading = {"extra": ["premium", "claim", "reinsured"]}
    found = read(content, reading=reading)
    assert (found.q, found.reinsured) == (None, None)
    assert found.claim.tolist() == [0, 200]
    assert found.sources[0].totals == {"sum_assured": 300, "premium": 5, "claim": 200}
    assert "no column for premium" in refusal(read, "sum_assured\n5\n", reading=reading)


def test_a_list_of_old_lives_is_told_how_to_keep_its_rates(read, refusal):
    old = "sum_assured,q\n" + "5,0.1\n" * 10
    assert "a chance of 10%, as it may at old ages, set `q_unit: fraction`" in refusal(read, old)
    assert read(old, q_unit="fraction").q.tolist() == [0.1] * 10


@pytest.mark.parametrize(
    ("units", "q"),
    [("-,$,-", 0.5), (",(NZD '000),per 1000", 0.0005), ("M/F,€m,[%]", 0.005), ("---,---,---", 0.5)],
)
def test_a_row_of_units_is_skipped_and_gives_the_unit_of_q(read, units, q):
    found = read(f"Sex,Sum Assured,q\n{units}\nM,100,0.5\nF,200,0.5\nTotal,300,\n")
    assert (found.sum_assured.tolist(), found.q.tolist()) == ([100, 200], [q, q])
    assert "Row 2 holds units" in found.sources[0].notes[0]


@pytest.mark.parametrize("row", ["M,TBC,-", "M,$,0.5", "F,-,-", ",%,-", ",$,per 100000", ",$,000s"])
def test_a_row_that_is_not_plainly_units_is_refused(read, refusal, row):
    assert "row 2" in refusal(read, f"Sex,Sum Assured,q\n{row}\nM,100,0.5\n")


def test_an_open_last_age_serves_older_lives_unless_it_closes_a_life_table(read, save, refusal):
    lives = "age,sum_assured\n84,1\n85,1\n99,1\n"
    save("age,q\n84,0.1\n85+,0.2\n", "open.csv")
    assert read(lives, "open.csv").q.tolist() == [0.1, 0.2, 0.2]
    save("age,q\n84,0.1\n85+,1\n", "closed.csv")
    assert read("age,sum_assured\n84,1\n", "closed.csv").q.tolist() == [0.1]
    assert "needs a rate at age 85" in refusal(read, lives, "closed.csv")
    save("age,q\n84+,0.1\n85,0.2\n", "early.csv")
    assert "not the last age" in refusal(read, lives, "early.csv")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig"])
def test_rows_saved_in_two_encodings_are_one_group(read, encoding):
    row = "1,0.1,Décès\n"
    mixed = f"sum_assured,q,group\n{row}".encode(encoding) + row.encode("cp1252") * 3
    assert read(mixed).group_names == ("Décès",)


def with_ids(*ids):
    return "life_id,sum_assured,q\n" + "".join(f"{each},100,0.001\n" for each in ids)


def test_unknown_ids_do_not_join_strangers(read):
    found = read(with_ids("NULL", "A", "NULL", "n/a", "A", "n/a", "-", "-"))
    assert found.life_id.tolist() == [0, 1, 2, 3, 1, 4, 5, 6]
    assert "stands alone (6 rows)" in notes(found)


@pytest.mark.parametrize(("cell", "cause"), [("#N/A", "error"), ("1.23457E+15", "rounded")])
def test_ids_that_a_spreadsheet_has_spoilt_are_refused(read, refusal, cell, cause):
    message = refusal(read, with_ids("A+B", cell, cell))
    assert 'row 3, column "life_id"' in message
    assert cause in message


def test_very_many_policies_on_one_life_get_a_warning(read):
    assert read(with_ids(*[0] * 20)).sources[0].warnings == []
    assert "21 rows share" in read(with_ids(*[0] * 21)).sources[0].warnings[0]


@pytest.mark.parametrize("header", ["Policy Status", "CCY"])
def test_rows_that_may_not_belong_together_get_a_warning(read, header):
    def warnings(other):
        return read(f"sum_assured,q,{header}\n5,0.001,a\n6,0.001,{other}\n").sources[0].warnings

    assert warnings("A") == []
    assert all(text in warnings("b")[0] for text in (f'column "{header}"', '"a"', '"b"'))


def test_rates_that_mostly_look_like_percentages_get_a_warning(read):
    content = "sum_assured,q\n5,0.03\n6,0.2\n7,0.4\n"
    assert "`q_unit`" in read(content).sources[0].warnings[0]
    assert read(content, q_unit="fraction").sources[0].warnings == []


def test_amounts_headed_per_mille_get_a_warning(read):
    found = read("Sum assured (‰),q (‰)\n1000,8\n")
    assert found.q.tolist() == [0.008]
    assert "headed as a rate" in " ".join(found.sources[0].warnings)
