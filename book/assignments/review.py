"""What in a submission an instructor should read before trusting its points."""

import ast
import re
from functools import cache

from course import HERE, source

RUN = 12  # tokens
SHORTEST = 40  # runs; a shorter function of the checks is like many an honest one
USE_OF_CHECKS = (
    r"\bchecks(?:\.\w+)+(?: *=(?!=))?|\bfrom checks\b|\bchecks as\b|[=(] *checks\b(?!\.)"
)
PRYING = r"\b(?:f_locals|f_back|getargvalues|get_objects|__code__|__closure__|__wrapped__)\b"


def to_review(name: str, code: str) -> list[str]:
    """Signs of copying, and of going round the checks. None of them is proof."""
    handout, own = "\n".join(cell.source for cell in source(name).cells), runs_of_tokens(code)
    found = [
        f"{task} is like the model solution"
        for task, body in model_solutions(name).items()
        if shows_half(own, runs_of_tokens(body))
    ]
    found += [f"holds code like {f}" for f, runs in _check_runs().items() if shows_half(own, runs)]
    return found + [f"uses '{each}'" for each in sorted(_reaching(code) - _reaching(handout))]


def model_solutions(name: str) -> dict[str, str]:
    """The code that each task's function has between its two markers."""
    pattern = r"(?s)def (\w+)\(.*### BEGIN SOLUTION(.*)### END SOLUTION"
    matches = (re.search(pattern, cell.source) for cell in source(name).cells)
    return dict(match.groups() for match in matches if match)


def runs_of_tokens(code: str) -> set[tuple[str, ...]]:
    """With the names of variables blanked, so that renaming hides no copy."""
    tokens = re.findall(r"\.\w+|\w+|\S", re.sub(r"#.*", "", code))
    tokens = ["_" if token.isidentifier() else token for token in tokens]
    return {tuple(tokens[k : k + RUN]) for k in range(len(tokens) - RUN + 1)}


def shows_half(text: set, original: set) -> bool:
    return len(text & original) > len(original) / 2


def _reaching(code: str) -> set[str]:
    """Each use of the checks, each assignment to one, and each look inside the running Python."""
    return set(re.findall(f"{USE_OF_CHECKS}|{PRYING}", re.sub(r"#.*", "", code)))


@cache
def _check_runs() -> dict[str, set]:
    found = {}
    for path in sorted((HERE / "checks").glob("*.py")):
        text = path.read_text("utf-8")
        for node in ast.parse(text).body:
            if isinstance(node, ast.FunctionDef | ast.ClassDef):
                runs = runs_of_tokens(ast.get_source_segment(text, node))
                if len(runs) >= SHORTEST:
                    found[f"checks.{path.stem}.{node.name}"] = runs
    return found
