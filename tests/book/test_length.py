"""A chapter fits a lecture: it holds at most 2,500 words of prose.

Prose is the text of the Markdown cells and of the stored Markdown outputs, with its headings,
exercises and solutions. Code, maths, tables, captions and markup are left out. A word is anything
between spaces that holds a letter or a digit. The appendices may be longer.
"""

import re
from pathlib import Path

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

MOST_WORDS = 2500
CHAPTERS = sorted((Path(__file__).parents[2] / "book").glob("[0-9][0-9]_*.ipynb"))
NOT_PROSE = [
    r"(?ms)^```(?:\w+|\{(?:math|code-block|figure|explorer)\}[^\n]*)\n.*?^```$",
    r"(?m)^```\{solution-start\}.*",  # it names a label, where other directives have a title
    r"(?m)^```(?:\{.*?\})?|^:\w+:.*|^\(.*\)=$",  # fences, options and anchors
    r"(?m)^ *\|.*",  # a row of a table
    r"(?m)^ *\d+\. ",  # the number of a list's item
    r"\\\$",  # a dollar sign, which starts no maths
    r"(?s)\$\$.*?\$\$|\$.*?\$",
    r" <[^<>`]*>(?=`)|(?<=\])\([^()]*\)",  # where a term or a link leads
]


def words(text):
    for pattern in NOT_PROSE:
        text = re.sub(pattern, "", text)
    text = re.sub(r"(\{[\w:]+\})?`([^`]*)`", lambda span: span[2] if span[1] else "", text)
    return [word for word in text.split() if re.search(r"\w", word)]


def prose(notebook):
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            yield from words(cell.source)
        for output in cell.get("outputs", []):
            yield from words(output.get("data", {}).get("text/markdown", ""))


@pytest.mark.parametrize("chapter", CHAPTERS, ids=lambda chapter: chapter.stem)
def test_a_chapter_fits_a_lecture(chapter):
    count = len(list(prose(nbformat.read(chapter, 4))))
    assert count <= MOST_WORDS, "move a whole topic to another chapter, or to an appendix"


def test_only_prose_is_counted():
    text = [
        "## One",
        r"- two \$ three $a + b$ `no code` {term}`four <a term>` [five](page.md#part)",
        "$$\na = b\n$$",
        "| no | table |\n|---|---|",
        "```python\nno = code\n```",
        "```{exercise} six\n:label: ex-none\n\n1. seven\n```",
        "```{solution-start} ex-none\n:class: dropdown\n```",
    ]
    outputs = [
        new_output("stream", text="not printed"),
        new_output("display_data", {"text/markdown": "eight"}),
    ]
    cells = [new_markdown_cell("\n\n".join(text)), new_code_cell("no = code", outputs=outputs)]
    counted = " ".join(prose(new_notebook(cells=cells)))
    assert counted == "One two three four [five] six seven eight"
