"""The book on paper and on slides: a chapter printed by a browser, the PDF, and the figures."""

import re
from io import BytesIO
from xml.etree import ElementTree

import jupytext
import pytest
import yaml
from figures import BOOK, named_figures, write_chapter
from one_page import menu, parse
from pdf import load, printed
from pypdf import PdfReader

COLOURS = """() => [...document.querySelectorAll('article :is(p, td, th, pre, pre span, img)')]
    .map(box => getComputedStyle(box))
    .map(style => [style.color, style.backgroundColor, style.filter].join())"""
ONE_FIGURE = """\
# %% mystnb={"figure": {"name": "slope"}}
import matplotlib.pyplot as plt
plt.plot([0, 1])
plt.title("Uphill")
plt.show()

# %%
raise SystemError("no figure needs this cell")
"""


def texts(pdf):
    """Each page's text, without the spaces, which a PDF does not keep faithfully."""
    return ["".join(page.extract_text().split()) for page in PdfReader(BytesIO(pdf)).pages]


def test_a_chapter_prints_from_a_dark_screen_in_light_colours_with_its_solutions(window, site):
    page = window("desktop", maths=True)
    page.goto((site / "book/00_linopy.html").as_uri())
    page.emulate_media(media="print")
    page.evaluate("MathJax.startup.promise.then(() => {})")
    light = page.evaluate(COLOURS)
    page.evaluate("document.documentElement.dataset.theme = 'dark'")
    dark = page.evaluate(COLOURS)
    page.evaluate(f"addEventListener('beforeprint', () => {{ onPaper = ({COLOURS})() }})")
    paper = "".join(texts(page.pdf(format="A4")))
    assert page.evaluate("onPaper") == light != dark
    assert page.evaluate(COLOURS) == dark
    solutions = page.locator(".solution .cell_input pre").all_text_contents()
    assert solutions and all("".join(code.split()) in paper for code in solutions)


def test_the_pdf_takes_every_page_of_the_book_in_order(site):
    contents = yaml.safe_load((BOOK.parent / "_toc.yml").read_text("utf-8"))
    listed = [
        (chapter["file"].removesuffix(".ipynb") + ".html", part["caption"])
        for part in contents["parts"]
        for chapter in part["chapters"]
    ]
    assert list(menu(site).items()) == [("book/index.html", ""), *listed]


def test_the_contents_and_the_links_of_the_pdf_lead_to_the_right_pages(window, site):
    page = window("desktop", maths=True)
    load(page, site, {"book/index.html": "", "book/reference/bibliography.html": "Reference"})
    pdf = printed(page)
    pages, reader = texts(pdf), PdfReader(BytesIO(pdf))
    for heading in ("Waysin", "Bibliography", "Wheretoreadon"):
        number = int(re.search(rf"{heading}(\d+)", pages[1])[1])
        assert heading in pages[number - 1]
        assert re.match(rf"\D+{number}", pages[number - 1])  # the running title, then the number
    links = [link for sheet in reader.pages for link in sheet.get("/Annots", [])]
    assert all(link["/A"]["/URI"].startswith("http") for link in links if "/A" in link)
    citation = page.locator("#book-index a", has_text="2023").first.get_attribute("href")
    entry = reader.named_destinations[citation.replace("#", "/")]
    assert "2306.02784" in pages[reader.get_destination_page_number(entry)]


@pytest.mark.parametrize("script", sorted(BOOK.glob("*.py")), ids=lambda path: path.stem)
def test_each_figure_of_a_chapter_gets_a_file_with_its_number(site, script):
    shown = []
    for figure in parse(site / f"book/{script.stem}.html").select("article figure"):
        *chapter, number = re.findall(r"\d+", figure.select_one(".caption-number").text)
        prefix = chapter[0].zfill(2) if chapter else script.stem[0]  # an appendix has a letter
        shown.append(f"{prefix}.{number}_{figure['id']}")
    assert list(named_figures(script, jupytext.read(script).cells)) == shown


def test_a_figure_is_written_as_vectors(tmp_path):
    (tmp_path / "03_hill.py").write_text(ONE_FIGURE)
    (tmp_path / "03.2_gone.svg").touch()
    write_chapter(tmp_path / "03_hill.py", tmp_path)
    assert {path.name for path in tmp_path.glob("03.*")} == {"03.1_slope.svg", "03.1_slope.pdf"}
    drawing = ElementTree.parse(tmp_path / "03.1_slope.svg")
    assert drawing.findall(".//{*}path") and not drawing.findall(".//{*}image")
    assert "Uphill" in texts((tmp_path / "03.1_slope.pdf").read_bytes())[0]
