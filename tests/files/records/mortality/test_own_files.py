"""Mortality tables in the layouts in which people keep them."""

import pytest

from cedant.files.tables.options import AmbiguityError

TWO_LIVES = "Age,Sex,Sum Assured\n40,M,100000\n41,F,100000\n"
IN_FORCE = "age,years in force,sum_assured\n41,0,1\n41,1,1\n42,2,1\n43,3,1\n"
SMOKERS = "age,sex,Smoker Status,sum_assured\n40,M,Y,1\n40,M,N,1\n40,F,S,1\n40,F,Non-smoker,1\n"
YEARS = """Atlantis, Life tables (period 1x1), Males\tLast modified: 01 May 2024

  Year   Age       mx       qx      lx      Lx
  1900    40        .        .       .       .
  2022    40  0.00301  0.00300   97000   96850
  2022    41  0.00401  0.00400   96709   96500
  2023    40  0.00200  0.00200   97100   97003
  2023    41  0.00250  0.00250   96906   96785
  2023   42+  0.50000  1.00000   96664  193328
"""


@pytest.fixture
def with_table(read, save):
    def call(table, policies=TWO_LIVES, own=None, **keys):
        save(table, "table.csv")
        return read(policies, {"file": "table.csv", **own} if own else "table.csv", **keys)

    return call


def warnings(policies):
    return " ".join(each for source in policies.sources for each in source.warnings)


@pytest.mark.parametrize(
    ("table", "claims"),
    [
        ("x,lx\n40,100000\n41,99800\n42,99550.5\n", 450),
        ("x,lx\n42,99550.5\n41,99800\n40,100000\n", 450),
        ("Age,lx Male,lx Female\n40,1000,1000\n41,998,1000\n42,990,999\n", 300),
        ("Age,qx\nUnder 40,0.001\n40-44,0.002\n45\u00a0to 49,0.003\n50 and over,0.006\n", 400),
        (
            "A title\nMales,,,,Females,,\nage,mx,qx,,age,mx,qx\n"
            "40,9,.002,,40,9,.001\n41,9,.003,,41,9,.0012\n",
            320,
        ),
        ("Females,,Males,\nage,qx,age,qx\n41,.0012,40,.002\n42,.1,41,.1\n", 320),
        ("Age,Male,,Female,\n,qx,lx,qx,lx\n40,.002,9,.001,9\n41,.003,8,.0012,8\n", 320),
        (
            ",Male,,Female,,Total\nAge,lx,ex,lx,ex,ex\n"
            "40,500,1,,1,1\n41,499,1,1000,1,1\n42,0,1,999,1,1\n",
            300,
        ),
        ("Age from,Age to,qx\n35,39,.001\n40,44,.002\n", 400),
        ("From,To,Male,Female\n0,40,.002,.001\n41,,.003,.0012\n", 320),
        ("Min Age,Max Age,Sex,q\n18,999,M,.002\n18,999,F,.0012\n", 320),
        ("Age,qx,\n,Male,Female\n40,.002,.001\n41,.003,.0012\n", 320),
        ("Age,qx per 1000\n,F,M\n40,1,2\n41,1.2,3\n", 320),
        ("Age,,Probability of death,\nFrom,To,Men,Women\n40,44,.002,.0012\n", 320),
        (
            ",mx,,qx,,ex,\nAge,Males,Females,Males,Females,Males,Females\n"
            "40,.1,.1,.002,.001,9.5,9.5\n41,.1,.1,.003,.0012,8.5,8.5\n",
            320,
        ),
        (
            ",lx,,Lx,\nAge,Male,Female,Male,Female\n40,1000,1000,9,9\n41,998,1000,9,9\n42,990,999,9,9\n",
            300,
        ),
        ("qx,,\nMale,Female,Age\n.002,.001,40\n.003,.0012,41\n", 320),
        ("Mortality\nAge,Male,Female\n40,.002,.001\n41,.003,.0012\n", 320),
        (
            "Age,qx,px,d(x),nLx,Life expectancy,Deaths,Source\n"
            "40,.002,.998,1.5,9.5,40.5,2.5,Table 1.2\n41,.003,.997,1.5,9.5,39.5,3.5,Table 1.2\n",
            500,
        ),
    ],
)
def test_layouts(with_table, table, claims):
    found = with_table(table)
    assert found.q @ found.sum_assured == pytest.approx(claims)
    assert not warnings(found)


@pytest.mark.parametrize(
    ("table", "own"),
    [
        ("Age,qx,lx,Lx\n40-44,0.01,1000,4975\n45-49,0.02,990,4900\n", None),
        ("Age,lx\n40,1000\n45,990\n", None),
        ("Age,nqx\n40-44,0.01\n", {"columns": {"q": "nqx"}}),
    ],
)
def test_an_abridged_life_table_gives_yearly_rates(with_table, table, own):
    assert (1 - with_table(table, own=own).q) ** 5 == pytest.approx([0.99, 0.99])


def test_a_table_that_is_abridged_in_childhood_alone_gets_the_warning(with_table):
    table = "Age,qx\n0,.01\n1,.004\n" + "".join(f"{age},.002\n" for age in range(5, 60))
    assert "`abridged: false`" in warnings(with_table(table))


def test_of_several_years_the_latest_is_used(with_table):
    found = with_table(YEARS)
    assert found.q @ found.sum_assured == pytest.approx(450)
    assert "the latest, 2023, was used" in warnings(found)
    assert "is a male table, and it served 1 female row" in warnings(found)
    assert with_table(YEARS, own={"where": {"Year": 2022}}).q.tolist() == [0.003, 0.004]


def test_the_columns_that_were_not_used_are_listed(with_table):
    found = with_table("Age,qx,qx Smoker\n40,.002,.004\n41,.003,.005\n")
    assert found.sources[1].notes == ['Columns not used: "qx Smoker".']


@pytest.mark.parametrize(
    ("headers", "used"),
    [
        ("qx,Loaded,qx 2030", {"q": "qx"}),
        ("qx,Smoker,Male NS", {"q": "qx"}),
        ("Male,qx,Female", {"male": "Male", "female": "Female"}),
    ],
)
def test_a_second_column_of_rates_gets_a_warning_until_one_is_named(with_table, headers, used):
    table, second = f"Age,{headers}\n40,.002,.004,.01\n41,.002,.005,.01\n", headers.split(",")[1]
    (warning,) = with_table(table).sources[1].warnings
    assert all(f'"{each}"' in warning for each in {*headers.split(",")} - {*used.values()})
    assert warning.count("`columns: {q: ") == 1
    assert not warnings(with_table(table, own={"columns": used}))
    other = with_table(table, own={"columns": {"q": second}})
    assert (other.q.tolist(), warnings(other)) == ([0.004, 0.005], "")


def test_sexes_beneath_a_measure_can_be_named_alone(with_table):
    table, columns = ",qx,\nAge,M,F\n40,.002,.001\n41,.003,.0012\n", {"male": "M", "female": "F"}
    assert with_table(table, own={"columns": columns}).q.tolist() == [0.002, 0.0012]


def test_a_cohort_table_keeps_all_its_years(with_table):
    assert with_table("Year,Age,qx\n2020,40,0.002\n2021,41,0.003\n").q.tolist() == [0.002, 0.003]


def test_so_do_the_rates_of_one_age_at_issue(with_table):
    table = "Issue Age,Duration,Age,qx\n40,1,40,.002\n40,2,41,.003\n"
    assert with_table(table).q.tolist() == [0.002, 0.003]


@pytest.mark.parametrize(
    ("table", "ages"),
    [
        ("Age,0,1,2\n40,.01,.02,.03\n41,.011,.021,.031\n", "issue"),
        ("Issue Age,Year 1,Year 2,Ultimate\n40,.01,.02,.03\n41,.011,.021,.031\n", None),
        ("x,q[x],q[x]+1,qx+2\n40,.01,.02,.03\n41,.011,.021,.031\n", None),
        ("Age,0,1,2+\n41,.011,.02,.029\n42,.012,.021,.03\n43,,,.031\n", "attained"),
        ("x,q[x],q[x-1]+1,qx\n41,.011,.02,.029\n42,.012,.021,.03\n43,.1,.1,.031\n", None),
        ("Issue age,Duration,q\n40,3,.03\n41,1,.011\n40,2,.02\n41,3,.031\n41,2,.021\n", None),
    ],
)
def test_select_rates_in_a_file(with_table, table, ages):
    found = with_table(table, IN_FORCE, ages and {"select_ages": ages}, select=True)
    assert found.q.tolist() == [0.011, 0.02, 0.03, 0.031]


@pytest.mark.parametrize(
    ("header", "q"),
    [("x,q[x],q[x]+1", 0.02), ("Attained Age,q[x],Ultimate", 0.021), ("Age,q[x],Ultimate", 0.012)],
)
def test_a_first_select_column_that_could_be_q_names_the_key_for_that(with_table, header, q):
    table, life = f"{header}\n41,.011,.02\n42,.012,.021\n", "age,sum_assured\n42,1\n"
    found = with_table(table, life)
    assert found.q.tolist() == [q]
    assert '`mortality: {file: table.csv, columns: {q: "q[x]"}}`' in warnings(found)
    for own, q in ({"columns": {"q": "q[x]"}}, 0.012), ({"select_ages": "attained"}, 0.021):
        found = with_table(table, life, own)
        assert (found.q.tolist(), warnings(found)) == ([q], "")


def test_select_rates_must_say_which_age_their_rows_are(with_table):
    with pytest.raises(AmbiguityError, match="age at issue or the attained age") as caught:
        with_table("Age,0,1,2\n40,.01,.02,.03\n")
    assert (caught.value.key, caught.value.choices) == (("select_ages",), ["issue", "attained"])


@pytest.mark.parametrize(
    "table",
    [
        "Age,Male Smoker,Male Non-smoker,Female Smoker,Female Non-smoker\n40,.04,.03,.02,.01\n",
        ",Male,,Female,\nAge,Non-smoker,Smoker,Non-smoker,Smoker\n40,.03,.04,.01,.02\n",
        "age,sex,smoker,q\n40,M,S,.04\n40,M,NS,.03\n40,F,S,.02\n40,F,NS,.01\n",
    ],
)
def test_four_tables_in_one_file(with_table, table):
    found = with_table(table, SMOKERS)
    assert found.q.tolist() == [0.04, 0.03, 0.02, 0.01]
    assert not warnings(found)


@pytest.mark.parametrize(
    "header", ["Age,Male S,Male NS,Female S,Female NS", ",Male,,Female,\nAge,S,NS,S,NS"]
)
def test_male_s_is_for_smokers_and_not_for_males(with_table, header):
    table = f"{header}\n40,.04,.03,.02,.01\n"
    found = with_table(table, SMOKERS)
    assert found.q.tolist() == [0.04, 0.03, 0.02, 0.01] and "name it as `male`" in warnings(found)
    assert not warnings(with_table(table, SMOKERS, {"columns": {"male_smoker": "Male S"}}))
    for_all = {"columns": {"male": "Male S", "female": "Female S"}}
    assert with_table(table, SMOKERS, for_all).q.tolist() == [0.04, 0.04, 0.02, 0.02]


def test_four_tables_named_one_by_one(read, save, refusal):
    kinds = ["male_smoker", "male_nonsmoker", "female_smoker", "female_nonsmoker"]
    tables = {kind: save(f"age,q\n40,.0{4 - n}\n", f"{n}.csv").name for n, kind in enumerate(kinds)}
    assert read(SMOKERS, tables).q.tolist() == [0.04, 0.03, 0.02, 0.01]
    assert "no column for smoker" in refusal(read, TWO_LIVES, tables)
    coded = "age,sex,smoker,sum_assured\n40,M,2,1\n40,M,1,1\n40,M,,1\n"
    assert "`smoker_codes" in refusal(read, coded, tables)
    codes = {"smoker": 2, "nonsmoker": [1, ""]}
    assert read(coded, tables, smoker_codes=codes).q.tolist() == [0.04, 0.03, 0.03]


@pytest.mark.parametrize(
    ("mortality", "served"),
    [
        (1152, "is a female table, and it served 1 male row"),
        ({"male": 1152, "female": 1152}, "is a female table, and it served 1 male row"),
        ("men.csv", "is a male table, and it served 1 female row"),
        ("lone.csv", "is a male table, and it served 1 female row"),
    ],
)
def test_a_table_of_one_sex_that_serves_the_other_gets_a_warning(read, save, mortality, served):
    save("age,q\n40,.001\n41,.001\n", "men.csv")
    save("age,qx M\n40,.001\n41,.001\n", "lone.csv")
    assert served in warnings(read(TWO_LIVES, mortality))


def test_so_does_a_table_for_smokers_that_serves_others(read):
    assert "1153 is a smoker table, and it served 1 nonsmoker row" in warnings(
        read("age,smoker,sum_assured\n40,N,1\n", 1153)
    )
    kinds = ["male_smoker", "male_nonsmoker", "female_smoker", "female_nonsmoker"]
    assert not warnings(read(SMOKERS, dict(zip(kinds, [1150, 1149, 1153, 1152], strict=True))))
    swapped = read(SMOKERS, dict(zip(kinds, [1149, 1150, 1153, 1152], strict=True)))
    assert "1149 is a nonsmoker table, and it served 1 smoker row" in warnings(swapped)


def test_a_table_that_suits_its_lives_gets_none(read):
    assert not warnings(read(TWO_LIVES.replace("M", "F"), 1152))
    assert not warnings(read(TWO_LIVES, {"male": 1149, "female": 1152}))
    assert not warnings(read(TWO_LIVES, 3279))  # "Gender-Blended 50% Male"


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("x,lx\n40,1000\n41,1001\n", "is more than survive"),
        ("x,lx\n40,1000\n40,999\n", "second number of survivors"),
        ("x,lx\n40,1000\n41,999\n", "needs a rate at age 41"),
        ("Age,qx\n35-40,0.001\n40-45,0.002\n", 'row 3, column "Age": "40-45" has a rate already'),
        ("Age,qx\n44-40,0.001\n", "is not an age"),
        ("Age from,Age to,qx\n35,40,.001\n40,45,.002\n", "end each band before the next"),
        ("Age from,Age to,qx\n44,40,.001\n", "a band that runs upwards"),
        ("Age from,Age to,qx\n35,,.001\n40,44,.002\n", "is not the last age"),
        ("Age from,qx\n35,.001\n40,.002\n", "no column for age_to"),
        ("Age,qx\nOct-14,0.001\n", "is not an age"),
        ("Age,0,1,5\n40,.01,.02,.03\n", '"5" is out of turn'),
        (",,Males,,Females\nAge,qx,lx,qx,lx\n40,.002,9,.001,9\n", "which columns belong"),
    ],
)
def test_refusals(with_table, refusal, table, message):
    assert message in refusal(with_table, table)


@pytest.mark.parametrize(
    ("table", "own"),
    [
        ("Age,qx\n0,.004\n1,.001\n5,.001\n40,.01\n45+,1\n", None),
        ("Age,qx,lx\n35,.01,1000\n40,.01,990\n45,1,980.1\n", None),
        ("Age,nqx\n35,.005\n40,.01\n45,.02\n", None),
        ("Age,qx\n35,.005\n40,.01\n45,.02\n", {"abridged": True}),
    ],
)
def test_an_abridged_table_may_give_only_its_starting_ages(with_table, table, own):
    found = with_table(table, own=own)
    assert (1 - found.q) ** 5 == pytest.approx([0.99, 0.99])
    assert ("`abridged: false`" in warnings(found)) == (own is None)


@pytest.mark.parametrize(
    ("table", "own"),
    [
        ("Age,qx\n35,.001\n40,.002\n45,.003\n", None),
        ("Age,qx,lx\n35,.001,1000\n40,.002,993\n45,.003,981\n", None),
        ("Age,qx\n0,.004\n1,.001\n5,.001\n40,.002\n", {"abridged": False}),
    ],
)
def test_yearly_rates_at_every_fifth_age_stay_yearly(with_table, table, own):
    found = with_table(table, "age,sum_assured\n40,1\n", own)
    assert found.q.tolist() == [0.002]
    assert ("`abridged: true`" in warnings(found)) == (own is None)


@pytest.mark.parametrize(
    "table",
    [
        "Atlantis, Death rates (period 1x1), \tLast modified: 01 May 2024\n\n"
        "  Year   Age   Female     Male    Total\n"
        "  2023    40  0.00100  0.00200  0.00150\n  2023    41  0.00120  0.00250  0.00185\n",
        "Age,mx\n40,0.002\n41,0.003\n",
        ",mx,\nAge,Male,Female\n40,.002,.001\n41,.003,.0012\n",
    ],
)
def test_central_rates_are_not_taken_for_probabilities(with_table, refusal, table):
    assert "central death rates (mx)" in refusal(with_table, table)
