"""Open every page of the built site in a browser that has no network."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PAGES = re.findall(r"(?:file|root): (book/\S+)", (ROOT / "_toc.yml").read_text())
WIDTHS = {"laptop": 1280, "phone": 375}

# What a reader can see, leaving out code and typeset formulas.
PROSE = """() => {
    const article = document.querySelector('article').cloneNode(true);
    article.querySelectorAll('pre, code, mjx-container, script').forEach(each => each.remove());
    return article.textContent;
}"""
# Whatever sticks out of the page without a box of its own to scroll in.
OVERHANGING = """() => [...document.querySelectorAll('article table, article img, mjx-container')]
    .filter(each => {
        let box = each;
        for (let up = each; up.tagName !== 'ARTICLE'; up = up.parentElement)
            if (['auto', 'scroll'].includes(getComputedStyle(up).overflowX)) box = up;
        return box.getBoundingClientRect().right > document.documentElement.clientWidth + 1;
    }).map(each => each.outerHTML.slice(0, 200))"""


@pytest.fixture(scope="module")
def context(browser):
    return browser.new_context(offline=True)


def address(name):
    return (ROOT / "_build" / "html" / f"{name.removesuffix('.ipynb')}.html").as_uri()


@pytest.mark.parametrize("name", PAGES)
def test_a_page_is_whole_without_a_network(context, name):
    page, failures = context.new_page(), []
    page.on("requestfailed", lambda request: failures.append(request.url))
    page.goto(address(name))
    page.evaluate("document.querySelectorAll('article details').forEach(each => each.open = true)")
    page.evaluate("window.MathJax?.startup?.promise.then(() => null)")

    assert not failures
    assert not re.findall(
        r".{0,30}(?:\\[a-zA-Z(\[]|\$\$|\{(?:cite|glue)).{0,30}", page.evaluate(PROSE)
    )
    assert page.locator("mjx-merror, .stderr, .traceback").count() == 0
    assert page.evaluate("[...document.images].every(image => image.naturalWidth && image.alt)")
    for device, width in WIDTHS.items():
        page.set_viewport_size({"width": width, "height": 900})
        assert page.evaluate(OVERHANGING) == [], device
    page.close()


@pytest.mark.parametrize("name", [name for name in PAGES if "/studies/" in name])
def test_a_study_reads_as_a_report(context, name):
    page = context.new_page()
    page.goto(address(name))
    assert page.get_by_text("Show the code").count() <= 1  # for its parameters
    page.close()


@pytest.mark.parametrize("study", ["life", "casualty", "renewal"])
def test_the_sliders_change_the_choice_and_its_plot(context, study):
    page = context.new_page()
    page.goto(address(f"book/studies/{study}"))
    plot = page.locator(".what-if")
    confidence, rate = plot.locator("input").all()
    rate.press("Home")
    cheap = plot.locator(".best .text").inner_text()
    rate.press("End")
    dear = plot.locator(".best .text").inner_text()
    assert dear != cheap
    assert dear in plot.locator(".title").inner_text()

    bars = plot.locator("tbody").inner_html()
    confidence.press("Home")
    assert plot.locator("tbody").inner_html() != bars
    page.close()


@pytest.mark.parametrize("study", ["life", "casualty", "renewal"])
def test_the_choice_reads_whole_without_scripts(browser, study):
    page = browser.new_page(offline=True, java_script_enabled=False)
    page.goto(address(f"book/studies/{study}"))
    assert page.locator(".what-if .best").is_visible()
    assert not page.locator(".what-if input").first.is_visible()
    assert page.get_by_text("The best choice at every setting").is_visible()
    page.close()
