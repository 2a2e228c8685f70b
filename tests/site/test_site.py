"""Open every page of the built site in a browser that has no network."""

import re
import shutil
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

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
def context():
    names = ("chromium", "chromium-browser", "google-chrome", "chrome")
    chromium = next(filter(None, map(shutil.which, names)), None)
    assert chromium, "put Chromium or Chrome on the PATH"
    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update"]
        browser = playwright.chromium.launch(executable_path=chromium, args=quiet)
        yield browser.new_context(offline=True)
        browser.close()


@pytest.mark.parametrize("name", PAGES)
def test_a_page_is_whole_without_a_network(context, name):
    page, failures = context.new_page(), []
    page.on("requestfailed", lambda request: failures.append(request.url))
    page.goto((ROOT / "_build" / "html" / f"{name.removesuffix('.ipynb')}.html").as_uri())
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
