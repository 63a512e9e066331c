"""Join the pages of the rendered book into one, with a cover and contents, ready to print."""

import json
import posixpath
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import unquote, urlsplit

from bs4 import BeautifulSoup, Tag
from jinja2 import Template

import otslib

TEMPLATE = Path(__file__).with_name("one_page.html")
FIRST = "book/index.html"


@dataclass(frozen=True)
class Page:
    path: str  # from the root of the site
    part: str  # the heading above it in the menu
    article: Tag

    @property
    def name(self) -> str:
        return self.path.removesuffix(".html").replace("/", "-")

    @property
    def title(self) -> str:
        return self.article.h1.text

    def follow(self, address: str) -> str:
        """The path from the root of the site, for an address on this page."""
        path = unquote(urlsplit(address).path)
        joined = posixpath.join(posixpath.dirname(self.path), path)
        return posixpath.normpath(joined) if path else self.path


def parse(path: Path) -> BeautifulSoup:
    return BeautifulSoup(path.read_text("utf-8"), "html.parser")


def menu(site: Path) -> dict[str, str]:
    """Each page's path, in the book's order, with its part."""
    parts = {FIRST: ""}
    for caption in parse(site / FIRST).select(".bd-docs-nav .caption"):
        for link in caption.find_next("ul").select(".toctree-l1 > a"):
            parts[posixpath.normpath(f"book/{link['href']}")] = caption.text.strip()
    return parts


def read_page(site: Path, path: str, part: str) -> Page:
    page = Page(path, part, parse(site / path).article)
    for unwanted in page.article.select("script, .headerlink, .viewcode-link"):
        unwanted.decompose()
    for folded in page.article.select("details.sd-dropdown"):
        folded["open"] = ""
    for image in page.article.select("img"):
        image["src"] = page.follow(image["src"])
    return page


def join_links(pages: list[Page]) -> None:
    """Point each link at its place in the one page. Chapters share ids, so places get new ones."""
    places = {(page.path, ""): page.article for page in pages}
    for page in pages:
        page.article["id"] = page.name
        for place in page.article.select("[id]"):
            places.setdefault((page.path, place["id"]), place)
    names = {page.path: page.name for page in pages}
    for page in pages:
        for link in page.article.select("a[href]"):
            address, path = urlsplit(link["href"]), page.follow(link["href"])
            if address.scheme:
                continue
            if path not in names:  # a file beside the book, which a PDF cannot lead to
                del link["href"]
                continue
            anchor = unquote(address.fragment)
            place = places[path, anchor]
            place["id"] = f"{names[path]}--{anchor}" if anchor else names[path]
            link["href"] = f"#{place['id']}"


def sections(page: Page) -> dict[str, Tag]:
    """The headings that the contents list under a page, by the id that each gets here."""
    headings = {f"{page.name}-{n}": h2 for n, h2 in enumerate(page.article.select("h2"), 1)}
    for name, heading in headings.items():
        heading["id"] = name
    return headings


def one_page(site: Path, parts: dict[str, str]) -> str:
    """The HTML of these pages of the menu. It belongs in the root of the site."""
    pages = [read_page(site, path, part) for path, part in parts.items()]
    join_links(pages)
    first = parse(site / FIRST)
    sheets = [link["href"].removeprefix("../") for link in first.select("link[rel=stylesheet]")]
    return Template(TEMPLATE.read_text("utf-8"), autoescape=True).render(
        title=pages[0].title,
        version=otslib.__version__,
        sheets=sheets,
        pages=pages,
        sections=sections,
        quoted=lambda text: json.dumps(text, ensure_ascii=False),
    )
