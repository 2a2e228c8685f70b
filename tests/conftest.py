import shutil

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "cedant",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("cedant")


@pytest.fixture(scope="session")
def browser():
    """Headless Chromium, for the tests of the site and of the app."""
    from playwright.sync_api import sync_playwright

    names = ("chromium", "chromium-browser", "google-chrome", "chrome")
    chromium = next(filter(None, map(shutil.which, names)), None)
    assert chromium, "put Chromium or Chrome on the PATH"
    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update"]
        browser = playwright.chromium.launch(executable_path=chromium, args=quiet)
        yield browser
        browser.close()
