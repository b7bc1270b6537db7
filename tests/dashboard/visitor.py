"""What a user does in one browser tab. Every step waits for its effect, never for a time."""

import contextlib
import re
from pathlib import Path

from playwright.sync_api import Error, expect

PATIENCE_MS = 120_000
WINDOW = {"width": 1400, "height": 900}
_ROW_PX = 35
_CLICK_MS = 15_000
expect.set_options(timeout=PATIENCE_MS)


def _insist(click):
    """A rerun that is already queued can swallow a click. A user would click again."""
    for _ in range(2):
        with contextlib.suppress(AssertionError, Error):
            return click(_CLICK_MS)
    return click(PATIENCE_MS)


class Visitor:
    """`page` is playwright's. Screenshots go to `album`, numbered, as `story-01-step.png`."""

    def __init__(self, page, album=".", story="", *, every_step=False):
        self.page, self._album, self._story = page, Path(album), story
        self._every_step, self._shots = every_step, 0

    @property
    def headline(self):
        return self.page.locator(".headline").first

    def open(self, path):
        """A new session, with nothing entered."""
        self.page.goto(path)
        expect(self.page.locator("h1")).to_be_visible()
        self.settle()

    def visit(self, title):
        """Another page of the same session, by the sidebar."""
        links, heading = self.page.get_by_test_id("stSidebarNav"), self.page.locator("h1")

        def go(patience_ms):
            links.get_by_role("link", name=title, exact=True).click()
            expect(heading).to_have_text(title, timeout=patience_ms)

        _insist(go)
        self.settle()

    def settle(self):
        """Until the page has run. After an action, first expect something that it changes."""
        app = self.page.get_by_test_id("stApp")
        expect(app).to_have_attribute("data-test-script-state", "notRunning")
        expect(self.page.locator("[data-stale=true]")).to_have_count(0)

    def reads(self, words):
        """Until the headline holds these words (text or pattern); then the whole headline."""
        expect(self.headline).to_contain_text(words)
        self.settle()
        return self.headline.inner_text()

    def button(self, label):
        """By a pattern, or by its whole label, before which an icon's name may stand."""
        if isinstance(label, str):
            label = re.compile(rf"(^|icon )\s*{re.escape(label)}$".replace("/", r"\/"))
        return self.page.get_by_role("button", name=label)

    def press(self, label):
        self.button(label).click()

    def fill(self, label, text):
        box = self.page.get_by_role("textbox", name=label)
        box.fill(text)
        box.press("Enter")

    def pick(self, label, option):
        self.page.get_by_role("combobox", name=label).click()
        self.page.get_by_role("option", name=option, exact=True).click()

    def upload(self, key, files):
        """Bytes by file name, into the box that `take_uploads` drew under this key."""
        self.page.locator(f".st-key-{key} input[type=file]").set_input_files(
            [{"name": name, "mimeType": "", "buffer": content} for name, content in files.items()]
        )

    def download(self, label):
        """The bytes that a download button gives."""

        def fetch(patience_ms):
            self.settle()
            with self.page.expect_download(timeout=patience_ms) as download:
                self.button(label).first.click()
            return download.value.path().read_bytes()

        return _insist(fetch)

    def show_table(self, tab, table):
        """A rerun that is still under way can put the first tab back."""

        def show(patience_ms):
            self.settle()
            self.page.get_by_role("tab", name=tab).click()
            self.settle()
            grid = self.page.locator(f".st-key-{table}").get_by_test_id("stDataFrame")
            expect(grid).to_be_visible(timeout=patience_ms)

        _insist(show)

    def cell(self, table, row, column):
        """The grid is a canvas; this is its copy for screen readers."""
        return self.page.locator(f".st-key-{table} tbody tr").nth(row).locator("td").nth(column)

    def type_into(self, table, row, column, text, *, first_cell_px=60):
        grid = self.page.locator(f".st-key-{table}").get_by_test_id("stDataFrame")
        grid.click(position={"x": first_cell_px, "y": _ROW_PX * (row + 1.5)})
        expect(self.cell(table, row, 0)).to_have_attribute("aria-selected", "true")
        for step in range(1, column + 1):
            self.page.keyboard.press("ArrowRight")
            expect(self.cell(table, row, step)).to_have_attribute("aria-selected", "true")
        self.page.keyboard.press("Enter")
        self.page.locator("#portal textarea").fill(text)
        self.page.keyboard.press("Enter")
        expect(self.cell(table, row, column)).to_have_text(text)

    def look(self, step):
        """The page has settled and shows no fault of its own. A screenshot, if they are wanted."""
        self.settle()
        expect(self.page.get_by_test_id("stException")).to_have_count(0)
        expect(self.page.get_by_text("Quietgear failed here")).to_have_count(0)
        if self._every_step:
            expect(self.page.get_by_test_id("stSkeleton")).to_have_count(0)
            self.screenshot(step)

    def screenshot(self, step):
        self._shots += 1
        self.page.screenshot(path=self._album / f"{self._story}-{self._shots:02}-{step}.png")
