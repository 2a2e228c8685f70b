import html
import json
import re

import pandas as pd

from cedant.display._what_if import what_if
from cedant.files.output.layout import Layout

AWKWARD = '</script><b>"A" & B'
CHOICES = {AWKWARD: (30, 100), "None": (0, 500)}  # margin and capital at 99%


def frame():
    rows = pd.DataFrame(
        (level, rate, name, margin + rate * capital * times)
        for level, times in ((0.99, 1), (0.995, 2))
        for rate in (0.05, 0.1)
        for name, (margin, capital) in CHOICES.items()
    ).set_axis(["confidence", "cost_of_capital", "choice", "total_cost"], axis=1)
    least = rows.groupby(["confidence", "cost_of_capital"])["total_cost"].transform("min")
    stated = (rows["confidence"] == 0.99) & (rows["cost_of_capital"] == 0.05)
    return rows.assign(best=rows["total_cost"] == least, stated=stated)


def test_the_page_starts_at_the_scenario_and_holds_every_other_setting():
    plot, every = what_if(frame(), Layout({}, {}))
    assert repr(plot) == "At 99% confidence and a cost of capital of 5%, the best choice is: None."
    views = json.loads(html.unescape(re.search('data-views="(.*?)"', plot._repr_html_())[1]))
    assert views["1,1"]["rows"] == [
        [AWKWARD, "50", "margin-left:0.0%;width:50.0%", True],
        ["None", "100", "margin-left:0.0%;width:100.0%", False],
    ]
    assert every._repr_html_().count(html.escape(AWKWARD, quote=False)) == 3


def test_a_name_stays_text():
    page = "".join(each._repr_html_() for each in what_if(frame(), Layout({}, {})))
    assert "<b>" not in page
    assert page.count("</script>") == 1
