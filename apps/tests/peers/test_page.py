"""The live page in headless Chromium."""

import json
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

MARKUP = "<img src=x onerror=alert(1)></script>&amp; #?%\u202e"
LARGE = 2**63 - 1
EDGES = [("depot", "mill", 2), ("mill", MARKUP, 3), (MARKUP, LARGE, 4), ("depot", "w" * 300, 20), ("far", "mill", 1)]
expect.set_options(timeout=60_000)


def post(run, edges, headers=()):
    rows = (json.dumps({"src": source, "dst": target, "weight": weight}) for source, target, weight in edges)
    run.send("/v1/updates", "\n".join(rows), headers)


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"))


@pytest.fixture
def visit(browser):
    troubles, contexts = [], []

    def open_page(run, **options):
        contexts.append(browser.new_context(**options))
        page = contexts[-1].new_page()
        page.on("pageerror", troubles.append)
        page.on("dialog", troubles.append)
        page.on("console", lambda message: "Content Security" in message.text and troubles.append(message.text))
        page.on("request", lambda request: request.url.startswith((run.url, "data:")) or troubles.append(request.url))
        page.goto(run.url)
        expect(page.locator("#state")).to_have_text("Live")
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert troubles == []


def test_it_follows_the_graph_and_shows_any_name_as_text(serve, visit):
    run = serve("sssp,cc --source depot --when distance<10")
    page = visit(run)
    expect(page.locator("#top-note")).to_be_visible()
    post(run, EDGES)
    expect(page.locator("#edges")).to_have_text("5")
    expect(page.locator("#top .name")).to_have_text(["depot", "mill", MARKUP, str(LARGE), "w" * 300, "far"])
    expect(page.locator("#top .value")).to_have_text(["0", "2", "5", "9", "20", "∞"])
    expect(page.locator("#alerts .name")).to_have_text([MARKUP, "mill", "depot", str(LARGE)])
    for chart in ("#rate-chart", "#time-chart"):
        expect(page.locator(f"{chart} .line")).not_to_have_attribute("d", "")

    page.locator("#alerts .name").first.click()
    expect(page.locator("#neighbourhood .name")).to_have_text(["mill", MARKUP, str(LARGE)])
    page.locator("#neighbourhood .name.out").click()
    expect(page.locator("#path .name")).to_have_text(["depot", "mill", MARKUP, str(LARGE)])
    post(run, [("depot", LARGE, 1)])
    expect(page.locator("#path .name")).to_have_text(["depot", str(LARGE)])
    expect(page.locator("#values dd")).to_have_text(["1", str(LARGE)])
    assert page.locator("img").count() == 0
    run.kill()
    expect(page.locator("#state")).to_have_text("Not answering")


def test_it_works_by_keyboard_on_a_phone_and_behind_a_token(serve, visit, tmp_path):
    (tmp_path / "token").write_text("s3cret")
    run = serve("sssp,degree --source depot --token-file token")
    post(run, EDGES, {"Authorization": "Bearer s3cret"})
    phone = {"width": 360, "height": 740}
    page = visit(run, viewport=phone, http_credentials={"username": "", "password": "s3cret"})
    page.keyboard.press("/")
    page.keyboard.type("nobody\n")
    expect(page.locator("#vertex-note")).to_contain_text("no vertex “nobody”")
    page.keyboard.press("Control+a")
    page.keyboard.type("mill\n")
    expect(page.locator("#values dd")).to_have_text(["2", "2", "1"])
    for key in ("Tab", "Tab", "Enter"):
        page.keyboard.press(key)
    expect(page.locator(".chosen").first).to_have_text("depot")
    expect(page.locator(".chosen").first).to_be_focused()
    page.locator("#column").focus()
    page.keyboard.press("ArrowDown")
    expect(page.locator("#top .name").first).to_have_text("mill")
    assert page.evaluate("document.documentElement.scrollWidth") <= phone["width"]
