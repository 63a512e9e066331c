"""The command line. It parses, calls and prints."""

import os
import sys
from collections.abc import Sequence

from otslib.errors import InputError, SolverError

NO_RESULT, BAD_INPUT, INTERRUPTED = 1, 2, 130


def main(argv: Sequence[str] | None = None) -> int:
    if hasattr(sys.stdout, "reconfigure"):  # a Windows pipe cannot encode Δ
        sys.stdout.reconfigure(errors="backslashreplace")
    resume = ""
    try:
        from otslib.cli.parser import build_parser  # a second, in which Ctrl-C must work too

        arguments = build_parser().parse_args(argv)
        if arguments.run.__name__ == "study":
            resume = " Finished runs are stored; the same command resumes."
        return 0 if arguments.run(arguments) else NO_RESULT
    except InputError as error:
        return _fail(f"error: {error}", BAD_INPUT)
    except SolverError as error:
        return _fail(f"error: {error}", NO_RESULT)
    except MemoryError:
        return _fail(f"error: this needs more memory than there is.{resume}", NO_RESULT)
    except BrokenPipeError:  # as under `otslib report DIR | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return NO_RESULT
    except OSError as error:
        place = f" ({error.filename})" if error.filename else ""
        return _fail(f"error: {error.strerror or error}{place}.{resume}", BAD_INPUT)
    except (KeyboardInterrupt, ImportError) as error:
        # A compiled module that is stopped while it loads wraps the Ctrl-C in an ImportError.
        if not isinstance(error.__cause__ or error, KeyboardInterrupt):
            raise
        _fail(f"interrupted.{resume}", INTERRUPTED)
        os._exit(INTERRUPTED)  # a normal exit would wait for a solver that is slow to stop


def _fail(message: str, status: int) -> int:
    print(f"otslib: {message}", file=sys.stderr, flush=True)
    return status
