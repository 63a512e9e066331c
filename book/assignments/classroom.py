"""Make the handouts, or mark a folder of submissions."""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path
from tempfile import TemporaryDirectory

try:
    from course import assignments, prepare, write_handouts
    from hidden import class_secret, hidden_ids
    from mark_sheet import write_marks
    from marking import mark
    from otslib import InputError
    from otslib.files.writing import check_free
except ModuleNotFoundError as missing:
    sys.exit(f'error: this Python has no {missing.name}; run pip install ".[classroom]" first')


def handouts(arguments: Namespace, course: Path) -> None:
    write_handouts(course, arguments.out)
    print(f"Give your students the folder {arguments.out}")


def marks(arguments: Namespace, course: Path) -> None:
    folder, out = arguments.submissions, arguments.out
    check_free(out, is_folder=False)
    if not 1 <= arguments.time_limit <= 86_400:
        raise InputError("the time limit must be from 1 to 86,400 seconds")
    found = sorted(p for p in folder.glob("*") if not p.name.startswith((".", "__")))
    if not found:
        raise InputError(f"{folder} is not a folder with submissions in it")
    secret = class_secret(arguments.secret or out.parent / "class_secret")
    hidden = hidden_ids(secret, arguments.assignment)
    prepare(course, arguments.assignment)
    rows = []
    for path in found:
        result = mark(course, arguments.assignment, path, arguments.time_limit, hidden)
        total, feedback = sum(result.points.values()), "\n".join(map(str.strip, result.feedback))
        rows.append(
            {"student": path.name if path.is_dir() else path.stem, "total": total}
            | result.points
            | {"problem": result.problem, "id_in_notebook": result.id_in_notebook}
            | {"file": path.name, "feedback": feedback}
        )
        write_marks(out, rows)  # each time, so that a stop loses nothing
        print(
            f"{path.name}: {total:g} points", result.problem and f"({result.problem})", flush=True
        )
    print(f"Marks and feedback are in {out}")


def build_parser() -> ArgumentParser:
    parser = ArgumentParser(description=__doc__)
    commands = parser.add_subparsers(required=True)
    make = commands.add_parser("handouts", help="write the students' folder")
    make.add_argument("out", type=Path, help="a new folder")
    make.set_defaults(run=handouts)
    grade = commands.add_parser("marks", help="mark submissions; this RUNS the students' code")
    grade.add_argument("assignment", choices=assignments())
    grade.add_argument("submissions", type=Path, help="a notebook or folder per student")
    grade.add_argument("out", type=Path, help="a new CSV file")
    grade.add_argument("--time-limit", type=float, default=600, help="seconds per submission")
    grade.add_argument(
        "--secret",
        type=Path,
        metavar="FOLDER",
        help="holds the class's secret, and is made if missing (class_secret, beside the CSV file)",
    )
    grade.set_defaults(run=marks)
    return parser


def main() -> None:
    arguments = build_parser().parse_args()
    try:
        with TemporaryDirectory() as course:
            arguments.run(arguments, Path(course))
    except (InputError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
    except KeyboardInterrupt:
        sys.exit(130)


if __name__ == "__main__":
    main()
