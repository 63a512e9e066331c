"""Print the whole book to _build/book.pdf, from the outputs that the notebooks store.

Usage: python book/tools/pdf.py
"""

import shutil
import sys
from io import BytesIO
from pathlib import Path

from playwright.sync_api import Browser, Page, Playwright, sync_playwright
from pypdf import PdfReader

from one_page import menu, one_page
from stored_book import ROOT, build

BROWSERS = ("chromium", "chromium-browser", "chrome", "google-chrome")
OLDEST = 131  # the first Chromium that prints a page's number in its margin
FILL_IN = """numbers => document.querySelectorAll("#contents a").forEach(row => {
    row.querySelector(".number").textContent = numbers[row.hash.slice(1)];
})"""


def launch(playwright: Playwright) -> Browser:
    path = next(
        filter(None, map(shutil.which, (*BROWSERS, playwright.chromium.executable_path))), None
    )
    if not path:
        sys.exit(
            "The PDF needs Chromium or Chrome. Put one on the path, or fetch one with\n"
            f"  {sys.executable} -m playwright install chromium"
        )
    browser = playwright.chromium.launch(executable_path=path, args=["--disable-gpu"])
    if int(browser.version.split(".")[0]) < OLDEST:
        sys.exit(f"The PDF needs Chromium {OLDEST} or later, and {path} is {browser.version}.")
    return browser


def page_numbers(pdf: bytes) -> dict[str, int]:
    """The page of each place that a link leads to."""
    reader = PdfReader(BytesIO(pdf))
    return {
        name.removeprefix("/"): reader.get_destination_page_number(place) + 1
        for name, place in reader.named_destinations.items()
    }


def load(page: Page, site: Path, parts: dict[str, str]) -> None:
    """Show these pages of the menu as one, with their formulas typeset."""
    joined = site / "one_page.html"
    joined.write_text(one_page(site, parts), "utf-8")
    page.emulate_media(media="print")
    page.goto(joined.as_uri(), timeout=0)
    page.evaluate("MathJax.startup.promise.then(() => document.fonts.ready).then(() => {})")


def printed(page: Page) -> bytes:
    """A browser cannot tell on which page a heading falls, so a first print finds that out."""
    page.evaluate(FILL_IN, page_numbers(page.pdf(prefer_css_page_size=True)))
    return page.pdf(prefer_css_page_size=True, outline=True, tagged=True)


if __name__ == "__main__":
    if sys.argv[1:]:
        sys.exit(__doc__)
    folder, target = ROOT / "_build/pdf", ROOT / "_build/book.pdf"
    with sync_playwright() as playwright:
        page = launch(playwright).new_page()  # first, so that a missing browser costs no wait
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(parents=True)
        site = build(folder)
        load(page, site, menu(site))
        target.write_bytes(printed(page))
    print(f"Wrote {target.relative_to(ROOT)}, of {len(PdfReader(target).pages)} pages.")
