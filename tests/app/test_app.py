"""The app, used in a browser as someone who lives in Excel would use it. All data are synthetic."""

import json
import subprocess
import sys
import time
import zipfile
from urllib.parse import urlsplit

import numpy as np
import openpyxl
import psutil
import pytest
from playwright.sync_api import expect

from cedant.app._workspace import MAX_UPLOAD_BYTES
from cedant.files import read_scenario
from cedant.studies import STUDIES

POLICIES = "Sum Insured,q,Lives\n100000,0.002,6000\n900000,0.003,500\n"


def choose(page, study):
    page.get_by_role("radio", name=study.capitalize()).first.check()
    expect(page.get_by_role("button", name="Use the example")).to_be_visible()


def click(page, label):
    page.get_by_role("button", name=label, exact=True).click()


def box(page, key):
    return page.locator(f".key-{key} :is(input, textarea, select)").first


def enter(page, key, text):
    box(page, key).fill(text)
    box(page, key).blur()


def give(page, key, path, contents=None):
    if contents is not None:
        path.write_text(contents, encoding="utf-8")
    page.locator(f".key-{key} input[type=file]").last.set_input_files(path)


def run(page):
    click(page, "Run")
    expect(page.locator(".status")).to_contain_text("Done.", timeout=240_000)


def download(page, label, folder):
    with page.expect_download() as arrival:
        page.get_by_role("link", name=label).click()
    arrival.value.save_as(path := folder / arrival.value.suggested_filename)
    return path


def eventually(holds):
    deadline = time.monotonic() + 60
    while not holds():
        assert time.monotonic() < deadline
        time.sleep(0.1)


def workers(app):
    family = psutil.Process(app.process.pid).children(recursive=True)
    return [
        each for each in family if "cedant.app._worker" in each.as_dict(["cmdline"], [])["cmdline"]
    ]


@pytest.mark.parametrize("study", STUDIES)
def test_each_study_runs_and_the_command_line_repeats_its_figures(study, page, tmp_path):
    choose(page, study)
    click(page, "Use the example")
    expect(page.locator(".reading")).to_contain_text("no file" if study == "volatility" else "Used")
    page.screenshot(path=tmp_path / "form.png", full_page=True)
    run(page)
    headline = page.frame_locator("iframe").locator(".recommendation .title").inner_text()
    page.screenshot(path=tmp_path / "report.png")

    assert "data:image/png" in download(page, "Report", tmp_path).read_text(encoding="utf-8")
    assert (
        openpyxl.load_workbook(download(page, "Workbook", tmp_path))["summary"]["B1"].value
        == headline
    )
    zipfile.ZipFile(download(page, "Everything", tmp_path)).extractall(tmp_path)
    command = [
        "cedant",
        "run",
        download(page, "Scenario", tmp_path),
        "--out",
        "again",
        "--no-report",
    ]
    subprocess.run([sys.executable, "-m", *command], cwd=tmp_path, check=True)
    shown, again = (
        json.loads((tmp_path / f"{out}/results.json").read_bytes()) for out in ("results", "again")
    )
    assert again == shown


def test_own_files_from_a_question_to_a_report_with_working_sliders(page, tmp_path):
    choose(page, "life")
    rows = "100000,100000,0.002,6000\n900000,800000,0.003,500\n"
    give(page, "policies", tmp_path / "Życie #1.csv", f"<b>Cover</b>,Initial,q,Count\n{rows}")
    page.get_by_label("Your answer").select_option("<b>Cover</b>")
    expect(page.locator(".reading")).to_contain_text('sum_assured is the column "<b>Cover</b>"')
    enter(page, "retentions", "100k, 250,000; 0.5m")
    enter(page, "loading", "20%")
    run(page)

    keys = read_scenario(download(page, "Scenario", tmp_path))
    assert keys["columns"] == {"sum_assured": "<b>Cover</b>"}
    sheet = openpyxl.load_workbook(download(page, "Workbook", tmp_path))["retentions"]
    assert [cell.value for cell in sheet["A"][1:]] == [100_000, 250_000, 500_000]
    expect(page.frame_locator("iframe").get_by_role("slider").first).to_be_visible()

    enter(page, "loading", "25%")
    expect(page.get_by_text("The form has changed")).to_be_visible()
    page.locator(".starts input[type=file]").set_input_files(tmp_path / "scenario.yml")
    expect(box(page, "loading")).to_have_value("20%")
    click(page, "Clear")
    expect(box(page, "loading")).to_have_value("")


def test_a_warning_is_settled_by_its_button_and_a_missed_column_from_a_list(page, tmp_path):
    choose(page, "life")
    rows = "100000,0.002,In force,A\n900000,0.003,In force,B\n50000,0.002,Lapsed,A\n"
    give(page, "policies", tmp_path / "list.csv", f"Sum Insured,q,Status,Tariff\n{rows}")
    page.get_by_role("button", name="Set where").first.click()
    expect(page.locator(".reading tr", has_text="Used")).to_contain_text("1,000,000")
    page.get_by_label("Read", exact=True).select_option("Tariff")
    page.get_by_label("as", exact=True).select_option("life_id")
    click(page, "Use this column")
    expect(page.locator(".reading")).to_contain_text('life_id is the column "Tariff"')
    page.screenshot(path=tmp_path / "settled.png", full_page=True)


def test_a_button_for_a_refusal_stands_under_the_message_that_gives_the_other_way(page, tmp_path):
    choose(page, "life")
    enter(page, "mortality", "17")
    give(page, "policies", tmp_path / "list.csv", "SA,Issue Age,Issue Date\n1000,30,2010-01-31\n")
    notice = page.locator(".reading .notice", has_text="Set valuation_date")
    expect(notice.get_by_role("button", name="Set age_at_entry")).to_be_visible()
    page.screenshot(path=tmp_path / "refusal.png")


def test_bad_input_is_told_beside_its_field_and_nothing_entered_is_lost(page, tmp_path):
    choose(page, "life")
    give(page, "policies", tmp_path / "list.csv", POLICIES + "TBC,0.002,1\n")
    expect(page.locator(".key-policies .problem")).to_contain_text(
        'list.csv, row 4, column "Sum Insured": "TBC"'
    )
    enter(page, "confidence", "99.5")
    enter(page, "retentions", "100k, lots")
    expect(page.locator(".key-confidence .problem")).to_contain_text("as in 15%")
    expect(page.locator(".key-retentions .problem")).to_contain_text("'lots'")
    click(page, "Run")
    expect(page.locator(".status")).to_contain_text("marked in red")
    page.screenshot(path=tmp_path / "problems.png", full_page=True)

    choose(page, "pool")
    # Until the first form has gone, anything typed would go into it and not into its successor.
    expect(page.locator(".key-policies")).to_have_count(0)
    choose(page, "life")
    expect(box(page, "confidence")).to_have_value("99.5")
    enter(page, "confidence", "99.5%")
    enter(page, "retentions", "100k")
    give(page, "policies", tmp_path / "list.csv", POLICIES)
    expect(page.locator(".reading")).to_contain_text("Used")
    expect(page.locator(".inputs .problem")).to_have_count(0)


def test_two_lines_keep_their_own_files_of_one_name_and_one_can_be_dropped(page, tmp_path):
    def listing(amount):
        return "Year,Amount\n" + f"2020,{amount}\n2021,{amount}\n"

    choose(page, "casualty")
    give(page, "claims", tmp_path / "claims.csv", listing(111))
    expect(page.locator(".reading")).to_contain_text("222")
    click(page, "Add a line")
    carried = page.evaluate_handle(
        """text => {
            const carried = new DataTransfer();
            carried.items.add(new File([text], "claims.csv"));
            return carried;
        }""",
        listing(444),
    )
    page.locator(".key-claims").nth(1).dispatch_event("drop", {"dataTransfer": carried})
    expect(page.locator(".reading")).to_contain_text("888")
    expect(page.locator(".reading")).to_contain_text("222")
    page.get_by_role("button", name="Remove this line").first.click()
    expect(box(page, "claims")).to_have_value("claims (2).csv")


def test_a_list_of_50_mb_is_run_and_one_beyond_the_limit_is_refused(page, tmp_path):
    choose(page, "life")
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(MAX_UPLOAD_BYTES + 1)
    give(page, "policies", tmp_path / "huge.csv")
    expect(page.locator(".key-policies .upload .problem")).to_contain_text("takes up to 200 MB")

    sums = 1000 * np.random.default_rng(1).integers(10, 2000, 1_000_000)
    rows = (
        f"P{n:09},{s},0.00{1 + n % 9},Level term assurance sold direct\n"
        for n, s in enumerate(sums)
    )
    give(page, "policies", tmp_path / "long.csv", "Policy,Sum Insured,q,Remark\n" + "".join(rows))
    assert (tmp_path / "long.csv").stat().st_size > 50e6
    expect(page.locator(".reading")).to_contain_text(f"{sums.sum():,}")
    run(page)
    expect(page.frame_locator("iframe").locator("body")).to_contain_text(f"{sums.sum():,}")


def test_a_run_can_be_stopped_and_started_again(app, page, tmp_path):
    choose(page, "casualty")
    click(page, "Use the example")
    expect(page.get_by_text("More assumptions for this line")).to_contain_text("Tail threshold")
    page.get_by_text("More assumptions").last.click()
    enter(page, "resamples", "2000")
    click(page, "Run")
    expect(page.locator(".status")).to_contain_text("Resampling")
    expect(page.locator(".progress-bar")).not_to_have_attribute("style", "width: 0%")
    page.screenshot(path=tmp_path / "running.png")
    assert workers(app)
    click(page, "Stop")
    expect(page.locator(".status")).to_have_text("Stopped.")
    assert not workers(app)
    assert not list(app.temporary.rglob(".cedant-*"))
    expect(box(page, "resamples")).to_have_value("2000")
    click(page, "Run")
    click(page, "Stop")
    expect(page.locator(".status")).to_have_text("Stopped.")


def test_the_page_and_its_files_need_the_token_and_only_loopback_is_listened_on(app, page, browser):
    choose(page, "life")
    click(page, "Use the example")
    expect(page.locator(".reading")).to_contain_text("Used")
    incoming = page.locator("input[type=file]").first.get_attribute("data-address")
    policies = f"http://{app.host}{incoming.replace('incoming', 'life/policies.csv')}"
    from_the_page = {"Referer": f"http://{app.host}/"}
    assert page.request.get(policies, headers=from_the_page).ok

    stranger = browser.new_context().request
    for address in (f"http://{app.host}/", f"http://{app.host}/?token=wrong", policies):
        refusal = stranger.get(address, headers=from_the_page)
        assert refusal.status == 403
        assert "whole address" in refusal.text()
    assert stranger.put(f"http://{app.host}{incoming}/a.csv", data="1").status == 403

    server = psutil.Process(app.process.pid)
    sockets = [s for each in (server, *server.children()) for s in each.net_connections()]
    listening = {s.laddr for s in sockets if s.status == psutil.CONN_LISTEN}
    assert urlsplit(app.address).port in {address.port for address in listening}
    assert {address.ip for address in listening} == {"127.0.0.1"}


def test_nothing_is_left_behind(start_app, tab, tmp_path):
    def upload_to(app):
        tab.goto(app.address)
        choose(tab, "life")
        give(tab, "policies", tmp_path / "private.csv", POLICIES)
        expect(tab.locator(".reading")).to_contain_text("Used")
        assert list(app.temporary.rglob("private.csv"))

    killed = start_app()
    upload_to(killed)
    tab.goto("about:blank")
    eventually(lambda: not list(killed.temporary.rglob("private.csv")))
    killed.process.kill()
    killed.process.communicate()
    (leftover,) = killed.temporary.iterdir()

    app = start_app()
    assert not leftover.exists()
    upload_to(app)
    click(tab, "Run")
    expect(tab.locator(".status")).to_contain_text("Drawing the report")
    family = psutil.Process(app.process.pid).children(recursive=True)
    app.stop()
    assert app.process.returncode == 0
    assert not list(app.temporary.iterdir())
    eventually(
        lambda: all(
            each.as_dict(["status"])["status"] == "zombie" for each in family if each.is_running()
        )
    )
    expect(tab.locator("body.ended")).to_be_attached()
