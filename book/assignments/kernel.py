"""Running a submission's cells in a Jupyter kernel of its own, against the clock."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from queue import Empty
from subprocess import DEVNULL
from time import monotonic
from typing import NamedTuple

import psutil
from jupyter_client import BlockingKernelClient, KernelManager
from jupyter_client.kernelspec import KernelSpecManager

from otslib import InputError

CELLS_PER_LIMIT = 5  # a cell gets this fraction of the time, so one hang leaves time for the rest
GRACE = 20  # seconds; a second interrupt too soon could stop the kernel's reply to the first
# This waits for the kernel to start. Fewer collections speed up linopy, which makes many objects.
FIRST = "__import__('gc').set_threshold(50_000)"


class Error(NamedTuple):
    """What a cell raised. One that was stopped raises KeyboardInterrupt."""

    name: str
    text: str


def run_cells(cells: list[str], folder: Path, limit: float) -> list[Error | None]:
    """Run every cell, also after an error. All of them together may take ``limit`` seconds."""
    errors, end = [], monotonic() + limit
    with _kernel(folder) as (manager, client):
        for cell in [FIRST, *cells]:
            client.execute(cell, store_history=False, allow_stdin=False, stop_on_error=False)
            cell_end = monotonic() + limit / CELLS_PER_LIMIT
            while (reply := _reply(client)) is None:
                if not manager.is_alive():
                    raise InputError("the notebook crashed Python")
                if monotonic() > end:
                    raise InputError(f"the notebook did not end within {limit:g} s")
                if monotonic() > cell_end and cell is not FIRST:
                    manager.interrupt_kernel()
                    cell_end = monotonic() + GRACE
            errors.append(None if reply["status"] == "ok" else _error(reply))
    return errors[1:]


def _reply(client: BlockingKernelClient) -> dict | None:
    with suppress(Empty):
        return client.get_shell_msg(timeout=0.5)["content"]
    return None


def _error(reply: dict) -> Error:
    return Error(reply.get("ename", "KeyboardInterrupt"), reply.get("evalue", ""))


@contextmanager
def _kernel(folder: Path) -> Iterator[tuple[KernelManager, BlockingKernelClient]]:
    """It runs this Python, whatever kernels are installed. Nobody listens to what it prints."""
    manager = KernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
    no_history = ["--HistoryManager.hist_file=:memory:"]
    manager.start_kernel(cwd=folder, extra_arguments=no_history, stdout=DEVNULL, stderr=DEVNULL)
    client = manager.client()
    try:
        client.start_channels(iopub=False, stdin=False, hb=False, control=False)
        yield manager, client
    finally:
        client.stop_channels()
        with suppress(psutil.NoSuchProcess):
            for child in psutil.Process(manager.provisioner.pid).children(recursive=True):
                with suppress(psutil.NoSuchProcess):
                    child.kill()
        manager.shutdown_kernel(now=True)
