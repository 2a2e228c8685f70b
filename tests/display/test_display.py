"""The look of numbers, plots and tables."""

import re
from dataclasses import asdict

import numpy as np
import pandas as pd
import pytest

from cedant.display import (
    amount,
    figure,
    literal,
    percent,
    short_amount,
    show,
    table,
)
from cedant.display.source import describe_source
from cedant.files.tables.source import Source


def test_numbers_are_written_as_an_actuary_would():
    assert [amount(x) for x in (1.25e6, 187.94, 0.00157, -0.0)] == [
        "1,250,000",
        "187.9",
        "0.00157",
        "0",
    ]
    assert [short_amount(x) for x in (1.25e6, 999_999, 250e3, 12)] == ["1.25m", "1m", "250k", "12"]
    assert [percent(0.995), percent(0.15), percent(0.1826, 1)] == ["99.5%", "15%", "18.3%"]


@pytest.mark.filterwarnings("error")
def test_any_name_can_be_plotted():
    canvas, axes = figure()
    axes.plot([1, 2], label=literal("_火災 $\\frac$ " + "x" * 500))
    (label,) = axes.legend().get_texts()
    assert len(label.get_text()) < 60
    show(canvas, "A plot")


def test_text_in_a_table_stays_text():
    page = table(pd.DataFrame({"<i>": ["<b>", None], "x": [1e7, np.nan]}), "<u>")._repr_html_()
    assert not any(tag in page for tag in ("<i>", "<b>", "<u>", "nan", "None"))
    assert "10,000,000" in page


def test_a_file_is_reconciled_to_the_model():
    source = Source("<i>.csv", "", rows=300, amount=3_000)
    source.leave_out("Expired", rows=50, amount=500)
    cells = re.findall("<td.*?>(.*?)</td>", describe_source(asdict(source))._repr_html_())
    assert " | ".join(cells) == (
        "Read | 300 | 3,000.00 | Left out: Expired | 50 | 500.00 | Used | 250 | 2,500.00"
    )
