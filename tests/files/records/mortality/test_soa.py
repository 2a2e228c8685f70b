"""The Society of Actuaries' tables, by id and in the forms of its downloads."""

import numpy as np
import pytest

DOWNLOAD = """Table Name:,"Made-up Table – Female, ANB",,
Table Identity:,99999,,
Content Type:,Insured Lives Mortality,,
Comments:,"Synthetic, for a test.",,
,,,
Table # ,1,,
Scaling Factor:,0,,
"Row, Column (if applicable)->AxisName:",Age,Duration,
,,,
Row\\Column,1,2,
40,0.001,0.0015,
41,0.0011,0.0017,
,,,
Table # ,2,,
Scaling Factor:,0,,
"Row, Column (if applicable)->AxisName:",Age,,
,,,
Row\\Column,1,,
41,0.002,,
42,0.0022,,
43,0.0024,,
"""
XTBML = """<?xml version="1.0" encoding="utf-8"?>
<XTbML><ContentClassification><TableName>Made-up Table – Female, ANB</TableName>
</ContentClassification>
<Table><MetaData><AxisDef><AxisName>Age</AxisName></AxisDef>
<AxisDef><AxisName>Duration</AxisName></AxisDef></MetaData><Values>
<Axis t="40"><Axis><Y t="1">0.001</Y><Y t="2">0.0015</Y></Axis></Axis>
<Axis t="41"><Axis><Y t="1">0.0011</Y><Y t="2">0.0017</Y></Axis></Axis></Values></Table>
<Table><MetaData><ScalingFactor>0</ScalingFactor><AxisDef><AxisName>Age</AxisName></AxisDef>
</MetaData><Values><Axis><Y t="41">0.002</Y><Y t="42">0.0022</Y><Y t="43">0.0024</Y></Axis>
</Values></Table></XTbML>
"""
IN_FORCE = "age,years in force,sum_assured\n41,0,1\n41,1,1\n42,2,1\n"


def at(*ages):
    return "age,sum_assured\n" + "".join(f"{age},1\n" for age in ages)


def warnings(policies):
    return " ".join(each for source in policies.sources for each in source.warnings)


@pytest.mark.parametrize(
    ("extended", "basic"), [(3601, 363), (3602, 361), (3603, 362), (3604, 360)]
)
def test_ultimate_rates_listed_by_age_at_issue_agree_with_the_tables_they_extend(
    read, extended, basic
):
    found = read(at(20, 40, 60), extended)
    assert found.q == pytest.approx(read(at(20, 40, 60), basic).q, rel=0.02)
    assert "select_ages: attained" in warnings(found)


def test_those_rates_can_still_be_taken_as_listed(read):
    assert read(at(40), 3601).q[0] == 0.00156
    assert read(at(40), {"file": 3601, "select_ages": "attained"}).q[0] == 0.00727


@pytest.mark.parametrize("number", [3139, 2855, 950])
def test_other_rates_filed_under_mortality_are_refused(read, refusal, number):
    assert "not of mortality" in refusal(read, at(40), number)


@pytest.mark.parametrize("number", [707, 2621, 3133, 1594])
def test_flat_rough_juvenile_and_high_mortality_is_still_mortality(read, number):
    assert read(at(16 if number == 3133 else 50), number).q[0] > 0


def test_select_rates_listed_by_attained_age(read):
    # The file has these in its rows for ages 50, 51 and 52.
    content = "issue age,years in force,sum_assured\n50,0,1\n50,1,1\n50,2,1\n"
    assert read(content, 2360, select=True).q.tolist() == [0.001971, 0.002732, 0.003152]


@pytest.mark.parametrize(("number", "period"), [(2360, 2), (2361, 2), (2362, 5), (2363, 5)])
def test_select_rates_rise_with_duration_into_the_ultimate_ones(read, number, period):
    def steps(mortality):
        lives = [f"{age},{years},1\n" for age in range(25, 91) for years in range(period + 1)]
        found = read("age,years in force,sum_assured\n" + "".join(lives), mortality, select=True)
        return np.diff(found.q.reshape(-1, period + 1))

    assert steps(number).min() >= 0
    # The rates of 2361 rise either way, and only its description tells.
    assert (steps({"file": number, "select_ages": "issue"}).min() < 0) == (number != 2361)


def test_a_rate_out_of_line_is_named_only_if_a_policy_needs_it(read):
    assert "the rate at age 64, 0.070327, is far out of line" in warnings(read(at(64), 895))
    assert not warnings(read(at(63, 65), 895))


@pytest.mark.parametrize(
    ("content", "encoding"),
    [
        (DOWNLOAD, "cp1252"),
        (DOWNLOAD.replace(",", ";").replace("0.", "0,"), "utf-8-sig"),
        (DOWNLOAD.upper(), "utf-8"),
        (DOWNLOAD.lower(), "utf-8"),
        (XTBML, "utf-8-sig"),
        (XTBML, "utf-16"),
    ],
)
def test_a_download_gives_its_select_and_ultimate_rates(read, save, content, encoding):
    save(content, "table.txt", encoding)
    assert read(IN_FORCE, "table.txt", select=True).q.tolist() == [0.0011, 0.0015, 0.0022]
    assert read(IN_FORCE, "table.txt").q.tolist() == [0.002, 0.002, 0.0022]
    assert "is a female table" in warnings(read("age,sex,sum_assured\n41,M,1\n", "table.txt"))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (DOWNLOAD.replace("0.0022", "TBC"), 'row 20: "TBC" is not a rate'),
        (DOWNLOAD.replace("42,", "41,"), "two rates for age 41"),
        (DOWNLOAD.partition("Table # ,2")[0], "one rate for each attained age"),
        (DOWNLOAD.replace("Insured Lives Mortality", "Lapses"), "not of mortality but of Lapses"),
        (XTBML[:-40], "cannot be read as XTbML"),
        (XTBML.replace("0.0022", "high"), "cannot be read as XTbML"),
        (XTBML.replace("<ScalingFactor>0", "<ScalingFactor>3"), "one rate for each attained age"),
    ],
)
def test_a_faulty_download_is_refused(read, save, refusal, content, message):
    save(content, "table.txt")
    assert message in refusal(read, IN_FORCE, "table.txt")
