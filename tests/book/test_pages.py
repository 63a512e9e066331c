"""Every page of the rendered book, served as it would be published."""

import re
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread
from urllib.parse import unquote, urldefrag, urlparse

import pandas as pd
import pytest
from bs4 import BeautifulSoup
from plain_notebooks import CHAPTERS, numbers, plain_notebook
from playwright.sync_api import expect

UNLISTED_HEADINGS = """() => [...document.querySelectorAll('article h2, .cell_output .rubric')]
    .filter(heading => {
        const link = heading.querySelector('a.headerlink')?.getAttribute('href');
        return !document.querySelector(`.bd-toc a[href="${link}"]`);
    })
    .map(heading => heading.textContent)"""
CLIPPED_EQUATIONS = """() => [...document.querySelectorAll('div.math mjx-container')]
    .filter(equation => equation.scrollWidth > equation.closest('div.math').clientWidth + 1)
    .map(equation => equation.textContent)"""
UNMARKED_TABLES = """() => [...document.querySelectorAll('article table')]
    .filter(table => table.checkVisibility() && table.getBoundingClientRect().right > innerWidth)
    .filter(table => !table.closest('.scrolls'))
    .map(table => table.rows[0].textContent)"""
# At either end of the scroll, the numbers that pass under the pinned names or the frame's edge.
CUT_NUMBERS = """() => [...document.querySelectorAll('.scrolls')].flatMap(frame =>
    [0, frame.scrollWidth].flatMap(end => {
        frame.scrollLeft = end;
        const names = [...frame.querySelectorAll('tbody tr > *')];
        const pinned = names.filter(name => getComputedStyle(name).position === 'sticky');
        const rights = pinned.map(name => name.getBoundingClientRect().right);
        const edge = Math.max(frame.getBoundingClientRect().left, ...rights);
        return [...frame.querySelectorAll('table.dataframe td')].filter(cell => {
            const text = new Range();
            text.selectNodeContents(cell);
            const { left, right } = text.getBoundingClientRect();
            return /^\\W?\\d/.test(cell.textContent) && left < edge - 0.5 && edge + 0.5 < right;
        }).map(cell => cell.textContent);
    }))"""
SQUEEZED_TEXT = """() => [...document.querySelectorAll('article table.table td')]
    .filter(cell => cell.checkVisibility() && cell.textContent.length > 80)
    .filter(cell => cell.clientWidth < 150 && cell.parentNode.cells.length > 2)
    .map(cell => cell.textContent)"""
TWO_FRAMES = "new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))"
A4_WIDTH = 642  # in px, within the margins of print.css
OVERFLOWING = """() => [...document.querySelectorAll('article, article *:not(mjx-container *)')]
    .filter(box => box.getBoundingClientRect().right > innerWidth + 1
        || (box.scrollWidth > box.clientWidth + 1 && box.clientWidth && !box.closest('span.math')))
    .filter(box => box.checkVisibility())
    .map(box => `${box.tagName}: ${box.textContent.trim().slice(0, 60)}`)"""


class QuietHandler(SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass

    def send_error(self, code, *details):
        """A browser asks for an icon of its own accord."""
        super().send_error(204 if self.path == "/favicon.ico" else code, *details)


@pytest.fixture(scope="module")
def address(site):
    server = ThreadingHTTPServer(("127.0.0.1", 0), partial(QuietHandler, directory=site))
    Thread(target=server.serve_forever, daemon=True).start()
    yield f"http://127.0.0.1:{server.server_port}/"
    server.shutdown()


def faults(page):
    """What is wrong with the page at its present width."""
    for _ in range(2):  # an equation is measured in one frame, and shrinks in the next
        page.evaluate(f"document.fonts.ready.then(() => {TWO_FRAMES})")
    found = {
        "not in Contents": page.evaluate(UNLISTED_HEADINGS),
        "clipped": page.evaluate(CLIPPED_EQUATIONS),
        "no sign that it scrolls": page.evaluate(UNMARKED_TABLES),
        "part of a number hidden": page.evaluate(CUT_NUMBERS),
        "squeezed": page.evaluate(SQUEEZED_TEXT),
        "bad maths": page.locator("mjx-merror").count(),
        "broken image": page.evaluate("[...document.images].some(image => !image.naturalWidth)"),
        "too wide": page.evaluate("document.documentElement.scrollWidth > innerWidth"),
    }
    return {kind: what for kind, what in found.items() if what}


def overflowing_on_paper(page):
    page.set_viewport_size({"width": A4_WIDTH, "height": 300})
    page.emulate_media(media="print")
    found = page.evaluate(OVERFLOWING)
    page.emulate_media(media="screen")
    return found


def test_every_page_renders_at_both_widths_and_on_paper(window, site, address):
    paths = sorted(path.relative_to(site).as_posix() for path in (site / "book").rglob("*.html"))
    assert len(paths) > 20
    page, links, found = window("desktop", maths=True), set(), {}
    for path in paths:
        page.goto(address + path)
        page.wait_for_function("!document.querySelector('.math:not(:has(mjx-container))')")
        page.wait_for_function("!document.querySelector('.explorer[hidden]')")
        for width in (1400, 360):
            page.set_viewport_size({"width": width, "height": 300})  # less to paint
            if wrong := faults(page):
                found[path, width] = wrong
        if wrong := overflowing_on_paper(page):
            found[path, "A4"] = wrong
        links.update(page.evaluate("[...document.links].map(link => link.href)"))
    assert not found
    for link in links:
        if urlparse(link).hostname == "127.0.0.1":
            target, anchor = site / unquote(urlparse(link).path[1:]), urldefrag(link).fragment
            assert target.is_file(), link
            assert not anchor or f'id="{unquote(anchor)}"' in target.read_text("utf-8"), link


def test_the_menu_button_shows_and_hides_the_chapters(page, address):
    page.goto(address + "book/04_shortest_paths.html")
    chapter = page.locator(".bd-sidebar-primary a[href='05_bounding_problem.html']")
    if page.viewport_size["width"] > 1000:
        expect(chapter).to_be_in_viewport()
        page.click(".primary-toggle")
    expect(chapter).not_to_be_in_viewport()
    page.click(".primary-toggle")
    chapter.click()
    page.wait_for_url("**/05_bounding_problem.html")


def test_contents_leads_to_a_heading_and_a_solution_opens_by_its_title(page, address):
    page.goto(address + "book/04_shortest_paths.html")
    if page.viewport_size["width"] < 1000:
        page.click(".secondary-toggle")
    page.locator(".bd-toc").get_by_role("link", name="What to remember").click()
    expect(page.locator("article h2", has_text="What to remember")).to_be_in_viewport()
    expect(page.locator("dialog[open]")).to_have_count(0)

    solution = page.locator(".solution").first
    expect(solution).to_contain_class("toggle-hidden")
    solution.get_by_text("Solution").first.click()
    expect(solution).not_to_contain_class("toggle-hidden")


def test_a_phone_shows_the_columns_that_the_case_study_discusses(window, address):
    page = window("phone")
    page.set_viewport_size({"width": 360, "height": 800})
    page.goto(address + "book/08_case_study.html")
    tables = page.locator(".tag_from-column-5 .scrolls table")
    expect(tables).to_have_count(2)
    for table in tables.all():
        names = table.locator("tbody th").first.bounding_box()
        first, last = (table.get_by_text(time).bounding_box() for time in ("T bnd", "T ots"))
        assert names["x"] >= 0
        assert names["x"] + names["width"] <= first["x"] + 2
        assert last["x"] + last["width"] <= 360


@pytest.mark.parametrize("levels", [0, 1, 2])
def test_pinned_names_hide_no_part_of_a_number_whatever_the_width(levels, window, address):
    page = window("phone")
    page.goto(address + "book/reference/cite.html")
    names = pd.MultiIndex.from_product([[7, 8], ["SP", "BT"]]) if levels == 2 else list("ABCD")
    table = pd.DataFrame(dict.fromkeys("abcdefghijkl", 1230.65), names).to_html(index=levels > 0)
    page.evaluate(
        "html => document.querySelector('.bd-article').insertAdjacentHTML('afterbegin', html)",
        f'<div class="cell_output"><div class="output">{table}</div></div>',
    )
    pinned = page.locator(".pins tbody .pin")
    for width in range(340, 400, 12):
        page.set_viewport_size({"width": width, "height": 800})
        assert not faults(page), width
        for cell in (*pinned.all()[:2], page.locator("td").last):
            expect(cell).to_be_in_viewport(ratio=0.95)
    boxes = [cell.bounding_box() for cell in pinned.all()]
    assert len({box["x"] for box in boxes}) == max(levels, 1)


def test_a_wide_table_fades_at_its_right_edge_until_its_end(window, address):
    page = window("phone")
    page.goto(address + "book/reference/contributing.html")
    frame = page.locator(".scrolls.pins").first
    expect(frame).not_to_have_css("mask-image", "none")
    frame.evaluate("frame => frame.scrollLeft = frame.scrollWidth")
    expect(frame).to_have_css("mask-image", "none")


@pytest.mark.parametrize("label", ["note", "up to 2 lines"])
def test_a_printed_result_wraps_under_its_value(label, window, address):
    page = window("phone")
    page.goto(address + "book/14_few_lines.html")
    note = page.locator(".printed-line", has_text=re.compile(f"^{label} ")).first
    starts = note.evaluate(
        """line => {
            const text = new Range();
            text.selectNodeContents(line);
            return [...text.getClientRects()].map(box => box.left);
        }"""
    )
    assert len(starts) > 1 and min(starts[1:]) > starts[0] + 60


def test_a_phone_can_enlarge_a_large_drawing(page, address):
    page.goto(address + "book/04_shortest_paths.html")
    figure = page.locator("figure", has=page.locator("img[alt*='118']")).first
    if page.viewport_size["width"] > 1000:
        page.evaluate(TWO_FRAMES)
        expect(page.get_by_role("button", name="Enlarge")).to_have_count(0)
        return
    figure.get_by_role("button", name="Enlarge").tap()
    large = page.locator("dialog img")
    page.wait_for_function("image => image.clientWidth > 1000", arg=large.element_handle())
    page.get_by_role("button", name="Close").tap()
    expect(large).to_have_count(0)


def test_a_source_page_cuts_off_no_line(page, address):
    page.goto(address + "_modules/otslib/plots/network.html")
    assert page.locator("article pre").evaluate("code => code.scrollWidth <= code.clientWidth")


@pytest.mark.parametrize("name", ["book/04_shortest_paths.ipynb", "book/reference/map.md"])
def test_the_download_button_saves_the_source_from_a_folder(window, site, name):
    page, source = window("desktop"), site / "_sources" / name
    page.goto((site / name).with_suffix(".html").as_uri())
    page.click(".dropdown-download-buttons > button")
    with page.expect_download() as download:
        page.click(".btn-download-source-button")
    assert download.value.suggested_filename == source.name
    assert download.value.path().read_text("utf-8") == source.read_text("utf-8")
    assert "{exercise}" not in source.read_text("utf-8")
    assert page.url.endswith(".html")


@pytest.mark.parametrize("chapter", CHAPTERS, ids=lambda chapter: chapter.stem)
def test_a_plain_notebook_has_the_numbers_of_its_page(site, chapter):
    page = BeautifulSoup((site / f"book/{chapter.stem}.html").read_text("utf-8"), "html.parser")
    boxes = page.select("article figure[id], article .exercise, article .proof[id]")
    shown = {box["id"]: box.select_one(".caption-number") for box in boxes}
    shown = {label: number.text.strip() for label, number in shown.items() if number}
    assert len(shown) >= 2 or chapter.stem[0].isalpha()  # an appendix has no exercises
    assert shown == {label: numbers()[label] for label in shown}
    assert f"# {page.select_one('article h1').text.removesuffix('#')}" in plain_notebook(chapter)


def test_the_api_page_links_to_the_source(site):
    page = (site / "book/reference/api.html").read_text("utf-8")
    for name in ("solve", "Network", "performance_curve"):
        module = re.search(rf'href="../../(_modules/[\w/]+.html)#{name}"', page)[1]
        assert f'id="{name}"' in (site / module).read_text("utf-8")


def test_the_one_search_box_finds_a_chapter(page, address):
    page.goto(address + "book/reference/versions.html")
    boxes = ".search-button-field" if page.viewport_size["width"] > 1000 else ".search-button"
    expect(page.locator(".search-button-field")).to_have_count(1)
    page.click(boxes)
    page.keyboard.type("parallelogram")
    page.keyboard.press("Enter")
    page.wait_for_url("**/search.html?q=parallelogram")
    expect(page.locator("ul.search li a[href*='03_big_m']").first).to_contain_text("big-M")


def test_the_site_holds_no_graded_solution(site, graded_answers):
    texts = [path for path in site.rglob("*") if path.suffix in (".html", ".ipynb", ".py", ".js")]
    assert any(path.suffix == ".ipynb" for path in texts)
    for path in texts:
        assert not any(answer in path.read_bytes() for answer in graded_answers), path
