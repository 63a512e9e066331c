"""A table as Markdown, HTML or LaTeX. Whatever text it holds stays text."""

import re
from html import escape
from math import inf
from typing import Any, NamedTuple

import pandas as pd

from otslib.study.statistics import Estimate


class Heading(NamedTuple):
    text: str
    latex: str
    layout: str


HEADINGS = {
    "method": Heading("Method", "Method", "{}"),
    "paper_name": Heading("Called", "Called", "{}"),
    "solver": Heading("Solver", "Solver", "{}"),
    "delta_m": Heading("ΔM", r"$\Delta^M$", "{:z.1f}%"),
    "delta_l": Heading("ΔL", r"$\Delta^L$", "{:z.1f}%"),
    "time_bounds": Heading("T bnd", "$T^{bnd}$", "{:.1f} s"),
    "time_solve": Heading("T ots", "$T^{ots}$", "{:.1f} s"),
    "time": Heading("Time", "Time", "{:.1f} s"),
    "unsolved": Heading("#U", r"$\#U$", "{:.0f}"),
    "max_gap": Heading("Max gap", "Max gap", "{:z.2f}%"),
    "root_gap": Heading("Root gap", "Root gap", "{:z.2f}%"),
    "nodes": Heading("Nodes", "Nodes", "{:,.0f}"),
    "geometric_mean": Heading("SGM", "SGM", "{:.1f} s"),
    "speed_up": Heading("SGM speed-up (95%)", r"SGM speed-up (95\%)", "{}"),
    "work_ratio": Heading("In work (95%)", r"In work (95\%)", "{}"),
}
LATEX_ESCAPES = {sign: f"\\{sign}" for sign in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
}
LATEX_TABLE = r"""\begin{table*}
\centering
\footnotesize
\setlength{\tabcolsep}{4pt}
\caption{%(caption)s}
\label{tab:%(label)s}
\begin{tabular}{%(columns)s}
\hline
%(head)s
\hline
%(body)s
\hline
\end{tabular}
\end{table*}
"""


def _cells(frame: pd.DataFrame) -> pd.DataFrame:
    """The columns that are shown, as text."""
    rows = frame.reset_index()
    for name in {"speed_up", "work_ratio"}.intersection(rows):
        estimates = map(Estimate, rows[name], rows[f"{name}_low"], rows[f"{name}_high"])
        rows[name] = [None if pd.isna(ratio.value) else f"{ratio:.2f}" for ratio in estimates]
    # The paper prints whole numbers, and a decimal would claim more than it does.
    digits = ".0f" if "solver" in rows and "geometric_mean" not in rows else ".1f"
    cells = pd.DataFrame(index=rows.index)
    for name in filter(HEADINGS.__contains__, rows):
        layout = HEADINGS[name].layout
        cells[name] = [_cell(value, layout.replace(".1f", digits)) for value in rows[name]]
        if f"paper_{name}" in rows:
            theirs = rows[f"paper_{name}"].dropna().map(layout.replace(".1f", ".0f").format)
            cells.loc[theirs.index, name] += [f" ({text})" for text in theirs]
    return cells


def _cell(value: Any, layout: str) -> str:
    if pd.isna(value):
        return "-"
    return "no solution" if value == inf else layout.format(value)


def markdown_text(text: str) -> str:
    return re.sub(r"([\\`*_\[\]<>|$&~])", r"\\\1", " ".join(text.split()))


def latex_text(text: str) -> str:
    return " ".join(text.split()).translate(str.maketrans(LATEX_ESCAPES))


def markdown(caption: str, frame: pd.DataFrame) -> str:
    cells = _cells(frame).map(markdown_text)
    rows = [[HEADINGS[name].text for name in cells], *cells.to_numpy().tolist()]
    widths = [max(3, *map(len, column)) for column in zip(*rows, strict=True)]
    rows.insert(1, ["-" * widths[0], *("-" * (width - 1) + ":" for width in widths[1:])])
    lines = [
        "| " + " | ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) + " |"
        for row in rows
    ]
    return "\n".join([markdown_text(caption), "", *lines])


def html(caption: str, frame: pd.DataFrame) -> str:
    cells = _cells(frame).rename(columns=lambda name: HEADINGS[name].text)
    title = f'<p class="table-caption tex2jax_ignore mathjax_ignore">{escape(caption)}</p>'
    return title + cells.to_html(index=False, border=0)


def latex(caption: str, frame: pd.DataFrame, label: str) -> str:
    """It needs no package. LaTeX numbers the table, so the caption loses the paper's number."""
    cells = _cells(frame).map(latex_text)
    rows = [[HEADINGS[name].latex for name in cells], *cells.to_numpy().tolist()]
    head, *body = (" & ".join(row) + r" \\" for row in rows)
    caption = re.sub(r"^Table I+\. ", "", caption.replace("Table III,", "The main comparison,"))
    columns = "l".ljust(cells.shape[1], "r")
    blanks = {"label": label, "columns": columns, "head": head, "body": "\n".join(body)}
    return LATEX_TABLE % (blanks | {"caption": latex_text(caption)})
