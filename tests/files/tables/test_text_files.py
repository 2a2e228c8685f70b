"""Text files: encodings, layouts, totals, and what a quick parser might misread."""

import csv
import hashlib
import io

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from cedant import InputError
from cedant.files.records.claims import _fields
from cedant.files.tables import _delimited, _limits
from cedant.files.tables.options import FileOptions
from cedant.files.tables.table import read_table

FIELDS = [_fields.AMOUNT, _fields.YEAR, _fields.MEMBER]
seeded = settings(
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)


@pytest.fixture
def read(save):
    return lambda content, **keys: read_table(save(content), FIELDS, FileOptions(**keys))


@pytest.fixture
def amounts(read):
    return lambda content, **keys: read(content, **keys).numbers("amount").tolist()


@pytest.mark.parametrize(
    "content",
    [
        "amount\n1250.5\n300",
        "amount\r1250,5\r300\r\x1a",
        "sep=;\nyear;amount\n2020;1.250,50\n2021;300\n",
        "Year\tLoss (EUR)\n2020\t 1250.5 \n2021\t 300 \n",
        "year|ClaimAmount|\n2020|1250.5|\n2021|300|\n",
        "Year  Loss\n2020  1250.5\n2021   300\n",
        'Claims by year\n1 May, 2022\n\n,year,,amount\n,2020,,"$1,250.50"\n,,,\n,2021,,$300\n',
        "year,amount\n2020,1250.5\n2021,300\nTotal,1550.5\n\nSource: ledger, unaudited\n",
        "year,amount\n2020,1250.5\n2021,300\n(2 rows affected)\n",
        'amount,remark\n1250.5,"two\nlines"\n300,a 5" pipe\n',
        "amount,remark\n1250.5\n300,Total loss\n",
        "%Y-%m-%d;year;amount\n2020-01-03;2020;1250.5\n2021-01-03;2021;300\n",
        "year,FIRE\n2020,1250.5\n2021,300\n",
        "claim,amount\n1,1250.5\n2,300\n",
    ],
)
def test_layouts(amounts, content):
    assert amounts(content) == [1250.5, 300]


@pytest.mark.parametrize(
    ("encoding", "name"),
    [(each, "Société") for each in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")]
    + [("cp1251", "Страховая компания")],
)
def test_encodings(read, encoding, name):
    assert read(f"member,amount\n{name},5\n".encode(encoding)).text("member").tolist() == [name]


@pytest.mark.parametrize("names", [["华东", "华南", "华北"], ["张三", "李四"]])
def test_a_guess_at_another_alphabet_gets_a_warning_that_shows_a_word(read, names):
    content = "".join(["member,amount\n", *(f"{name},5\n" for name in names)]).encode("gbk")
    guessed, stated = read(content), read(content, encoding="gbk")
    (warning,) = guessed.source.warnings
    assert f'it has "{guessed.text("member")[0]}"' in warning
    assert "Chinese is gbk" in warning
    assert (stated.text("member").tolist(), stated.source.warnings) == (names, [])


def test_a_guessed_code_page_is_reported_and_can_be_stated(read):
    content = "member,amount\nPlzeň,5\n".encode("cp1250")
    assert "`encoding`" in read(content).source.notes[0]
    assert read(content, encoding="cp1250").text("member")[0] == "Plzeň"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("amount\n", "no rows"),
        ("2020,5\n2021,6\n", "no header row"),
        (b"%PDF\x00\x01\x02 binary", "neither a text table"),
        ("<html><table>", "web page"),
        ("year,premium\n2020,5\n", "columns: {amount: HEADER}"),
        ("loss,incurred\n5,7\n9,12\n", 'column "loss" or "incurred"'),
        ("year;amount\n2020;1.234\n2021;500\n", "`decimal`"),
        ('year,amount\n2020,"1,234"\n', "`decimal`"),
        (
            "year;amount\n2020;1.5\n2021;2,5\n",
            'row 3, column "amount": "2,5" is not an amount when',
        ),
        ("year,amount\n2020,1,250\n", "row 2: there are more cells"),
        ("year,amount\n" + "2020,5\n" * 300 + "2020,1,250,000\n", "row 302: there are more cells"),
        ("year,amount,excess\n2020,5,1\n2020,1\n2020,7,1\n", "row 3: there are fewer cells"),
        ('name,amount\na,1\n"b,2\nc,3\n', "row 3: a quotation mark"),
        ('name,amount\na,1\n"b,2\nc,3\n"d,4\n', "row 3: a quotation mark"),
        ("amount\n1.5\ninf\n", '"inf" is not an amount'),
        ("amount\n1.5\nnan\n", '"nan" is not an amount'),
        ("amount\nTRUE\nFALSE\n", "is not an amount"),
        ("amount\n5%\n", "is a percentage"),
        ("name,amount\na,5\nb,\n", 'row 3, column "amount": the cell is blank'),
        ("name,amount\na,5\nb,6\nSubtotal,11\nc,1\nTotal,12\n", "row 4: this looks like a total"),
        ("name,year,amount\na,2020,5\nTotal,2020,5\nb,2021,6\n", "row 3: this looks like a total"),
        ("name,year,amount\na,2020,5\nb,2020,6\nTotal loss,,9\n", "`total_row`"),
    ],
)
def test_refusals(amounts, refusal, content, message):
    assert message in refusal(amounts, content)


def test_a_message_counts_rows_as_the_user_sees_them(amounts, refusal):
    content = "Title\n\nname,Loss\na,5\n\nb,TBC\nc,?\nd,6\ne,x\n"
    assert refusal(amounts, content) == (
        'data.csv, row 6, column "Loss": "TBC" is not an amount (2 more rows: 7, 9).'
    )


def test_keys_settle_what_the_file_leaves_open(amounts, refusal):
    assert amounts("year;amount\n2020;1.234\n", decimal=",") == [1234]
    assert amounts("year;amount\n2020;1.234\n", decimal=".") == [1.234]
    assert amounts("year,amount\n2020,1.234\n") == [1.234]
    assert amounts("amount,Net\n5,4\n", columns={"amount": "net"}) == [4]
    assert amounts("member,amount\nA,5\nTotal,5\n", total_row=False) == [5, 5]
    assert amounts("member,amount\nA,5\nAll,6\n", total_row=True) == [5]
    assert 'mean "Net"?' in refusal(amounts, "amount,Net\n5,4\n", columns={"amount": "Nett"})
    assert 'mean "amount"?' in refusal(amounts, "amount\n5\n", columns={"amont": "amount"})
    assert "not known" in refusal(amounts, "amount\n5\n", encoding="klingon")


def test_an_unlabelled_sum_is_a_total_only_beyond_chance(amounts):
    assert len(amounts("amount\n" + "0.0001\n" * 6)) == 6
    assert amounts("amount\n100\n200\n300\n") == [100, 200, 300]
    assert amounts("year,amount\n2020,1\n2020,2\n2020,4\n,7\n") == [1, 2, 4]
    assert amounts("member,amount\n" + "a,2\n" * 5 + "Yhteensä,10\n") == [2] * 5
    assert amounts("amount\n1\n2\n3\n4\n5\n15\n") == [1, 2, 3, 4, 5]
    assert amounts("year,amount\n" + "2020,1\n" * 5 + "2020,5\n") == [1, 1, 1, 1, 1, 5]


def test_the_source_records_the_reading(read):
    content = "Title\nYear,Loss\n2020,5\n\n2021,6\nTotal,12\n"
    table = read(content)
    table.numbers("amount")
    source = table.source
    assert (source.rows, source.columns, source.totals) == (2, {"amount": "Loss"}, {"amount": 11})
    assert source.sha256 == hashlib.sha256(content.encode()).hexdigest()
    assert source.notes == [
        "Text above the header was skipped (1 row).",
        "Row 6 is a total and was not counted. It does NOT agree with the sum of the rows above.",
        "Blank rows among the data were skipped (1 row).",
    ]


def test_names_stay_text(read):
    table = read("member,amount\nNA,1\n007,1\n7,1\nnull,1\nAcme,1\n ACME ,1\n")
    assert table.text("member").tolist() == ["NA", "007", "7", "null", "Acme", "Acme"]


def test_evidence_beyond_the_first_rows_and_chunks_counts(amounts, monkeypatch):
    monkeypatch.setattr(_delimited, "_CHUNK_CELLS", 150)
    content = "year;amount\n" + "2020;5\n" * 300 + "2020;1.234\n" * 60 + "2020;0,5\nTotal;75540,5\n"
    assert amounts(content) == [5] * 300 + [1234] * 60 + [0.5]


@pytest.mark.parametrize("limit", ["ROWS", "COLUMNS", "FILE_BYTES"])
def test_limits(read, refusal, monkeypatch, limit):
    monkeypatch.setattr(_limits, limit, 2)
    assert "the limit is 2" in refusal(read, "member,year,amount\n" + "a,2020,5\n" * 3)


def test_a_missing_file(tmp_path, refusal):
    assert "does not exist" in refusal(read_table, tmp_path / "no.csv", FIELDS, FileOptions())


@seeded
@given(
    rows=st.lists(
        st.tuples(st.text('abé,;"<=\t', max_size=6), st.integers(1, 10**12)), min_size=1, max_size=8
    ),
    delimiter=st.sampled_from(",;\t|"),
    marks=st.sampled_from([("", "."), (",", "."), (".", ","), (" ", ","), ("", ",")]),
    currency=st.sampled_from(["{}", "${}", "{} €"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    newline=st.sampled_from(["\n", "\r\n"]),
    title=st.booleans(),
    total=st.booleans(),
)
def test_however_it_is_saved(
    amounts, rows, delimiter, marks, currency, encoding, newline, title, total
):
    def money(cents):
        plain = f"{cents // 100:,}.{cents % 100:02}"
        return currency.format(plain.translate({ord(","): marks[0], ord("."): marks[1]}))

    out = io.StringIO()
    writer = csv.writer(out, delimiter=delimiter, lineterminator=newline)
    writer.writerows([["Large losses"], []] * title + [["Member", "Year", "Loss"]])
    writer.writerows([name, 2020, money(cents)] for name, cents in rows)
    writer.writerows([["Total", "", money(sum(cents for _, cents in rows))]] * total)
    assert amounts(out.getvalue().encode(encoding)) == [cents / 100 for _, cents in rows]


@seeded
@given(
    st.text('01,.;"\n\r\t -eTé', max_size=40), st.sampled_from(["", "amount\n", "year,amount\n"])
)
def test_any_text_gives_finite_amounts_or_a_plain_refusal(amounts, body, header):
    try:
        values = amounts(header + body)
    except InputError as error:
        assert str(error).startswith("data.csv")
    else:
        assert values and all(0 <= value <= 1e30 for value in values)


@pytest.mark.parametrize("last", ["All,2020,36", ",2020,36", "Average,,4.5"])
def test_a_last_row_that_may_be_a_summary_needs_the_key(save, refusal, last):
    rows = "".join(f"a,2020,{amount}\n" for amount in (3, 1, 4, 2, 8, 5, 7, 6))
    path = save(f"member,year,amount\n{rows}{last}\n")
    assert "row 10: this looks like a summary" in refusal(read_table, path, FIELDS, FileOptions())
    for stated, count in ((True, 8), (False, 9)):
        assert read_table(path, FIELDS, FileOptions(total_row=stated)).source.rows == count


def test_different_currencies_get_a_warning(read):
    def warnings(*cells):
        table = read("\n".join(["amount", *cells]))
        assert table.numbers("amount").tolist() == [5, 7]
        return table.source.warnings

    assert warnings("$5", "$ 7.00") == warnings("5", "\u200b€7") == []
    assert 'with "$" and with "€"' in warnings("$5", "7 €")[0]
