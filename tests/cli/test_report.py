"""The report, in a real browser."""

import shutil

import pytest

from tests.commands import command

HOSTILE = "<img src=x onerror=alert(1)>{{ 7*7 }}</td>"


@pytest.mark.skipif(not shutil.which("chromium"), reason="chromium is not installed")
def test_five_unlike_reports_load_nothing_and_keep_text_as_text(write, tmp_path):
    from playwright.sync_api import sync_playwright

    write(f"from,to,separation\n{HOSTILE},B,3\n", "odd.csv")
    jobs = [
        (["odd.csv"], [HOSTILE, "The best possible assignment", "SHA-256"], 2),
        (["odd.csv", "--objective", "span", "--channels", "1-2"], ["No assignment exists"], 1),
        (["gsm.xlsx", "--replan"], ["Changes", "Airfield A\tadded", "“TRX” as demand"], 2),
        (["show.xlsx"], ["Visiting crew", "512.31"], 2),
        (["town.xlsx"], ["Covered: ", "Sites and coverage"], 3),
    ]
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        news = []
        page.on("request", lambda request: news.append(request.url))
        for event in ("console", "pageerror", "dialog"):
            page.on(event, lambda item: news.append(str(item)))
        for flags, texts, charts in jobs:
            command(tmp_path, "example", flags[0].partition(".")[0])
            command(tmp_path, "solve", *flags, "--steps", 30, "--workers", 1)
            (folder,) = (tmp_path / "results").iterdir()
            assert command(tmp_path, "report", folder, "--out", "r.html", "--force").status == 0
            shutil.rmtree(folder)
            page.goto(address := (tmp_path / "r.html").as_uri())
            assert all(text in page.inner_text("body") for text in texts), flags
            widths = page.evaluate("[...document.images].map(image => image.naturalWidth)")
            assert all(widths) and len(widths) in (charts, 0 if charts == 1 else charts)
            assert {url for url in news if not url.startswith("data:")} == {address}


def test_a_folder_without_a_result_is_refused(tmp_path):
    assert "this is not a run folder" in command(tmp_path, "report", ".").err
