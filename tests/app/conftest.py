"""The app on loopback, with a temporary folder of its own, and a browser to use it with."""

import os
import subprocess
import sys
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

LAPTOP = {"width": 1366, "height": 768}
expect.set_options(timeout=60_000)


class App:
    """``cedant app``, started as a user would start it."""

    def __init__(self, temporary):
        self.temporary = temporary
        self.process = subprocess.Popen(
            [sys.executable, "-m", "cedant", "app", "--no-browser"],
            env=os.environ | dict.fromkeys(["TMPDIR", "TEMP", "TMP"], str(temporary)),
            stdout=subprocess.PIPE,
            text=True,
        )
        self.address = self.process.stdout.readline().split()[-1]
        self.host = urlsplit(self.address).netloc

    def stop(self):
        self.process.terminate()
        self.process.communicate(timeout=60)


@pytest.fixture
def start_app(tmp_path_factory):
    """Starts apps for a test that stops or kills them. They share one temporary folder."""
    temporary, started = tmp_path_factory.mktemp("own"), []
    yield lambda: started.append(App(temporary)) or started[-1]
    for app in started:
        if app.process.returncode is None:
            app.stop()


@pytest.fixture(scope="session")
def app(tmp_path_factory):
    app = App(tmp_path_factory.mktemp("app"))
    yield app
    app.stop()


@pytest.fixture
def tab(browser):
    """An empty tab. Whatever a test does in it, nothing may be asked of another host."""
    context, asked, refused = browser.new_context(viewport=LAPTOP), [], []
    context.set_default_timeout(60_000)
    context.on("request", lambda request: asked.append(urlsplit(request.url)))
    context.on(
        "console", lambda said: "Content Security" in said.text and refused.append(said.text)
    )
    tab = context.new_page()
    yield tab
    if not tab.is_closed():
        tab.goto("about:blank")
    context.close()
    assert {url.hostname for url in asked if url.scheme not in ("data", "blob")} <= {"127.0.0.1"}
    assert not refused


@pytest.fixture
def page(app, tab):
    tab.goto(app.address)
    return tab
