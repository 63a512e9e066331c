"""Spreading a study's runs over Dask workers, in order, one at a time per worker."""

import logging
import sys
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from time import sleep
from typing import Any

import dask
import pandas as pd
import psutil
from dask.system import CPU_COUNT
from distributed import Client, Future, LocalCluster, wait
from tqdm import tqdm

from otslib.clock import Clock
from otslib.errors import InputError
from otslib.study.outcomes import disturbed
from otslib.study.runs_file import FAILED
from otslib.study.store import Store, warn
from otslib.study.worker import Parcel, run_one

Run = tuple[int, str]  # an instance and a method
LOOPBACK = "127.0.0.1"
CONNECT_SECONDS = 10
MOST_TRIES = 3  # a run that is disturbed this often proves the machine busy
GRACE_SECONDS = 30  # past its limit, or a tenth of the limit if that is more, a run is stopped
BUSY = "The machine is busy, so disturbed runs are now kept, and not tried again."
TRIED_AGAIN = "This is try {}: the machine disturbed those before."


@contextmanager
def remote_client(scheduler: str) -> Iterator[Client]:
    try:
        client = Client(scheduler, timeout=CONNECT_SECONDS)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {scheduler}: {error}") from None
    try:
        with client:
            yield client
    except CancelledError:
        raise ConnectionError("the Dask scheduler went away") from None


@contextmanager
def local_client(workers: int) -> Iterator[Client]:
    cluster = LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        memory_limit=0,  # Dask would pause or kill a solver that it cannot make any smaller
        host=LOOPBACK,
        dashboard_address=f"{LOOPBACK}:0",  # with None, a status page opens on every interface
        worker_dashboard_address=f"{LOOPBACK}:0",
        scheduler_kwargs={"dashboard": False},
        silence_logs=logging.CRITICAL,
    )
    # Dask would give up on a worker that takes 15 s to start again.
    patience = dask.config.set({"distributed.deploy.lost-worker-timeout": "1h"})
    with patience, cluster, Client(cluster) as client:
        yield client


def physical_cores() -> int:
    """Two threads of one core slow each other down, and so would spoil the times."""
    return min(CPU_COUNT, psutil.cpu_count(logical=False) or CPU_COUNT)


def run_waiting(
    client: Client, stores: Iterable[Store], parcels: Mapping[str, Parcel], clock: Clock
) -> None:
    """Store each run as it ends, or put it back for another try."""
    is_busy = False
    for store in stores:
        tries = Counter[Run]()
        with tqdm(
            desc=store.folder.name,
            total=len(store.waiting),
            unit="run",
            smoothing=0,  # run times are erratic, so estimate from the mean of all
            disable=not clock.progress,
            mininterval=0.1 if sys.stderr.isatty() else 30,
        ) as bar:
            for run, row in _attempts(client, store, parcels, clock):
                tries[run] += 1
                is_disturbed = disturbed(pd.DataFrame([row])).item()
                if is_disturbed and tries[run] >= MOST_TRIES and not is_busy:
                    is_busy = True
                    warn(BUSY)
                # A cluster may take a worker away, so one death is not yet the method's fault.
                was_lost = row.get("died") and tries[run] == 1 and store.fits(clock.remaining)
                if was_lost or (is_disturbed and not is_busy):
                    store.waiting.insert(0, run)  # to stay beside its instance's other runs
                    continue
                if tries[run] > 1 and row["status"] != FAILED:
                    row["notes"].append(TRIED_AGAIN.format(tries[run]))
                store.add(*run, row)
                bar.update()


def _attempts(
    client: Client, store: Store, parcels: Mapping[str, Parcel], clock: Clock
) -> Iterator[tuple[Run, dict[str, Any]]]:
    """Take the waiting runs one by one, and give each with its row as it ends.

    A run starts only when a worker is idle. That keeps the order, so a study that is stopped
    has whole instances. It is tied to that worker, so Dask never starts it again.
    """
    running: dict[str, tuple[Run, Clock, Future]] = {}
    limit = store.settings.time_limit
    while running or (store.waiting and store.fits(clock.remaining)):
        workers = client.nthreads()
        for worker, (run, watch, future) in list(running.items()):
            if worker not in workers or future.done():
                del running[worker]
                yield run, _row(future) if worker in workers else _death(run[1], watch)
                future.cancel()
        for worker in workers:
            if worker not in running and store.waiting and store.fits(clock.remaining):
                number, method = run = store.waiting.pop(0)
                patience = min(limit + max(GRACE_SECONDS, limit / 10), clock.remaining)
                task = store.instance(number), parcels[method], store.settings, patience
                watch = Clock(patience)
                future = client.submit(run_one, *task, workers=[worker], pure=False)
                running[worker] = run, watch, future
        if futures := [future for *_, future in running.values()]:
            with suppress(TimeoutError):  # look again, since workers come and go
                wait(futures, timeout=1, return_when="FIRST_COMPLETED")
        elif not workers:
            sleep(1)


def _row(future: Future) -> dict[str, Any]:
    if error := future.exception():
        return {"status": FAILED, "notes": f"{type(error).__name__}: {error}"}
    return future.result()


def _death(method: str, watch: Clock) -> dict[str, Any]:
    if watch.remaining:
        cause = f"The worker died while it ran the method {method}."
        return {"status": FAILED, "notes": cause, "died": True}
    cause = f"The method {method} passed its time limit, and was stopped after {watch.limit:.0f} s."
    return {"status": FAILED, "notes": cause}
