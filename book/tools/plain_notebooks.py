"""Write the chapters to my_notebooks/ in the plain Markdown that every Jupyter front end shows.

The chapters are written in MyST, whose numbers, references and folds exist only in the rendered
book. Here they are written out. A notebook that is already there is the reader's, and is kept.
"""

import re
from collections import Counter
from functools import cache
from pathlib import Path

import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell
from pybtex.database import parse_file
from pybtex.richtext import Text

BOOK = Path(__file__).resolve().parents[1]
CHAPTERS = sorted(BOOK.glob("*.ipynb"))
FOLDER = BOOK.parent / "my_notebooks"

NUMBERED = {"exercise": "Exercise", "prf:proposition": "Proposition", "prf:algorithm": "Algorithm"}
DIRECTIVE = re.compile(
    r"^```\{(?P<kind>[a-z:-]+)\} ?(?P<title>.*)\n"
    r"(?::label: (?P<label>.*)\n|:class: .*\n)*"
    r"(?P<body>(?s:.*?))^```$",
    re.MULTILINE,
)
ROLE = re.compile(r"\{\{?([a-z:]+)\}\}?`([^`]+)`")  # an f-string doubles the braces
LINK = re.compile(r"\[([^\[\]]*)\]\(([\w/]+\.(?:ipynb|md))(?:#[\w-]+)?\)")
DOLLAR = re.compile(r"\\+\$")
ANCHOR = re.compile(r"^\([\w-]+\)=\n", re.MULTILINE)


def chapter_prefix(chapter: Path) -> str:
    """What comes before the numbers of its figures and exercises. Only numbered pages have it."""
    number = chapter.stem.partition("_")[0].lstrip("0")
    return f"{number}." if number.isdigit() else ""


def figure_of(cell: nbformat.NotebookNode) -> dict[str, str] | None:
    return cell.metadata.get("mystnb", {}).get("figure")


@cache
def numbers() -> dict[str, str]:
    """By label, what the book calls each thing that it numbers, such as "Fig. 6.1"."""
    names = {}
    for chapter in CHAPTERS:
        counts = Counter()
        for cell in nbformat.read(chapter, 4).cells:
            found = [
                (NUMBERED[directive["kind"]], directive["label"])
                for directive in DIRECTIVE.finditer(cell.source)
                if directive["kind"] in NUMBERED
            ]
            if figure := figure_of(cell):
                found.append(("Fig.", figure["name"]))
            for kind, label in found:
                counts[kind] += 1
                names[label] = f"{kind} {chapter_prefix(chapter)}{counts[kind]}"
    return names


@cache
def title_of(page: str) -> str:
    source = BOOK / page.replace(".ipynb", ".py")
    return re.search(r"^(?:# )?# ([A-Z].*)", source.read_text("utf-8"), re.MULTILINE)[1]


def authors_and_year(key: str) -> tuple[str, str]:
    entry = parse_file(BOOK / "references.bib").entries[key]
    names = [str(Text.from_latex(" ".join(one.last_names))) for one in entry.persons["author"]]
    return f"{names[0]} et al." if len(names) > 2 else " and ".join(names), entry.fields["year"]


def plain_role(role: re.Match) -> str:
    match role.groups():
        case "term", text:
            return text.partition("<")[0].strip()
        case "ref" | "numref" | "prf:ref", label:
            return numbers()[label]
        case "func" | "class", name:
            return f"`{name.removeprefix('~')}`"
        case "cite:t", key:
            return "{} ({})".format(*authors_and_year(key))
        case "cite:p", key:
            return "({}, {})".format(*authors_and_year(key))
    raise ValueError(f"no plain form is known for {role[0]}")


def plain_link(link: re.Match) -> str:
    """Only the chapters lie beside the notebook, so a link to any other page becomes text."""
    text, page = link.groups()
    if page.endswith(".ipynb"):
        return f"[{text or title_of(page)}]({page})"
    return text or f"*{title_of(page)}*"


def plain_directive(directive: re.Match) -> str:
    kind, title, label, body = directive.groups()
    body = body.strip()
    if kind in NUMBERED:
        name = f"{numbers()[label]} ({title})" if title else numbers()[label]
        return f"### {name}\n\n{body}" if kind == "exercise" else f"**{name}.** {body}"
    plain = {"prf:proof": f"*Proof.* {body} ∎", "warning": f"**Warning.** {body}"}
    return (plain | {"solution-start": "", "solution-end": ""})[kind]


def plain_prose(text: str) -> str:
    text = DOLLAR.sub(r"<span>\g<0></span>", text)  # or Jupyter sets maths between two prices
    return LINK.sub(plain_link, ROLE.sub(plain_role, text))


def plain_cells(cell: nbformat.NotebookNode) -> list[nbformat.NotebookNode]:
    """The cell, with a solution's heading before it or a figure's caption after it."""
    cells = []
    if cell.cell_type == "markdown":
        if "{solution-start}" in cell.source:
            folded = {"jp-MarkdownHeadingCollapsed": True}  # hides all up to the next exercise
            cells.append(new_markdown_cell("#### Solution", metadata=folded))
        cell.source = DIRECTIVE.sub(plain_directive, ANCHOR.sub("", cell.source)).strip()
    if cell.cell_type == "markdown" or "Markdown(" in cell.source:
        cell.source = plain_prose(cell.source)
    for output in cell.get("outputs", []):
        if text := output.get("data", {}).get("text/markdown"):
            output.data["text/markdown"] = plain_prose(text)
    if "hide-input" in cell.metadata.get("tags", []):
        cell.metadata.jupyter = {"source_hidden": True}
    if cell.source:
        cells.append(cell)
    if figure := figure_of(cell):
        caption = plain_prose(figure["caption"])
        cells.append(new_markdown_cell(f"**{numbers()[figure['name']]}** {caption}"))
    return cells


def plain_notebook(chapter: Path) -> str:
    """The text of the chapter's plain notebook."""
    notebook = nbformat.read(chapter, 4)
    notebook.metadata.pop("jupytext")  # it has no .py file to keep in step
    notebook.cells = [plain for cell in notebook.cells for plain in plain_cells(cell)]
    # Run All unfolds the last cell, so that must not be a solution.
    notebook.cells += [new_markdown_cell("## Room for your answers"), new_code_cell()]
    if prefix := chapter_prefix(chapter):
        first = notebook.cells[0]
        first.source = first.source.replace("# ", f"# {prefix} ", 1)
    for number, cell in enumerate(notebook.cells):
        cell.id = f"cell-{number}"
    return nbformat.writes(notebook)


def write_missing(folder: Path) -> None:
    folder.mkdir(exist_ok=True)
    for chapter in CHAPTERS:
        if not (copy := folder / chapter.name).exists():
            copy.write_text(plain_notebook(chapter), "utf-8")


if __name__ == "__main__":
    write_missing(FOLDER)
    print(f"The chapters are in {FOLDER.name}. Delete one and run this again for a fresh copy.")
