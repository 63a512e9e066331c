"""Running a study: resumable, on one machine or a cluster."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from importlib.util import find_spec
from math import inf
from pathlib import Path

from otslib import InputError, Instance, Method, Network, load_instance
from otslib.clock import Clock
from otslib.files.loading import Source, read_contents
from otslib.files.table_format import Contents
from otslib.methods.guards import check_method
from otslib.methods.names import solver_for
from otslib.methods.solving import check_limits
from otslib.study.folder import load_study, part_folder
from otslib.study.profiles import by_name, choose_batches
from otslib.study.store import Store, check_compatible, locked, warn
from otslib.study.value import Study
from otslib.study.worker import packed

DEFAULT_NETWORK = "ieee118"


def run_study(
    profile: str,
    out: str | Path,
    *,
    instances: int | Iterable[Source] | None = None,
    seed: int | None = None,
    methods: Sequence[str | Method] | None = None,
    time_limit: float | None = None,
    solver: str | None = None,
    network: str | Path | Network = DEFAULT_NETWORK,
    part: str | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    budget: float | None = None,
    progress: bool = False,
) -> tuple[Study, ...]:
    """Run whatever is still missing in a study folder.

    The arguments are those of ``otslib study``, and two of them take more. Workers are new
    processes, so a script must call this under ``if __name__ == "__main__":``.

    Args:
        instances: How many to draw, or a list of your own. To resume, give the same list again.
        methods: Names, or your own :class:`~otslib.Method` values. The folder keeps a
            fingerprint of each, and refuses a changed method under its old name.

    Returns:
        A study for each part of the profile.
    """
    if not all(map(find_spec, ("distributed", "filelock"))):
        raise InputError("studies need the study extra; run: pip install distributed filelock")
    from otslib.study import cluster

    if workers is not None and (workers < 1 or scheduler):
        raise InputError("give either a number of workers, at least 1, or a scheduler")
    if budget is not None and not budget > 0:
        raise InputError(f"the budget must be a positive number of seconds, not {budget}")
    clock = Clock(budget or inf, progress)
    given = {"seed": seed, "time_limit": time_limit, "solver": solver}
    changes = {key: value for key, value in given.items() if value is not None}
    if isinstance(instances, Instance | str):
        raise InputError("instances takes a number, or a list of instances")
    if isinstance(instances, Iterable):
        if seed is not None or network != DEFAULT_NETWORK:
            raise InputError("give either a list of instances, or a network and a seed")
        instances = [load_instance(source) for source in instances]
    named = None if methods is None else by_name(methods)
    batches = choose_batches(profile, part, instances, named, changes)
    contents = (
        Contents(instances[0].network) if isinstance(instances, list) else _to_draw_from(network)
    )
    named = named or by_name(name for batch in batches.values() for name in batch.plan)
    for batch in batches.values():
        check_limits(batch.settings.time_limit)
        for method in map(named.__getitem__, batch.plan):
            check_method(method, solver_for(method, batch.settings.solver))
    parcels = {name: packed(method, with_modules=bool(scheduler)) for name, method in named.items()}
    folders = {
        part_folder(Path(out), name): replace(
            batch, fingerprints={m: parcels[m].fingerprint for m in batch.plan}
        )
        for name, batch in batches.items()
    }
    with locked(Path(out)):
        for folder, batch in folders.items():
            check_compatible(folder, batch, contents)
        stores = [Store(folder, batch, contents) for folder, batch in folders.items()]
        if startable := [s for s in stores if s.waiting and s.fits(clock.remaining)]:
            count = min(workers or cluster.physical_cores(), sum(len(s.waiting) for s in startable))
            connection = (
                cluster.remote_client(scheduler) if scheduler else cluster.local_client(count)
            )
            with connection as client:
                cluster.run_waiting(client, startable, parcels, clock)
    if left := sum(len(store.waiting) for store in stores):
        warn(f"The budget has no room for another run. Runs left for next time: {left}.")
    return tuple(map(load_study, folders))


def _to_draw_from(source: Source) -> Contents:
    if isinstance(source, Instance):
        raise InputError("network takes a network; give an Instance in the list of instances")
    if (contents := read_contents(source)).secure:
        raise InputError(
            f"{contents.network.name} asks for N-1 security, which a study that draws its "
            "instances would leave out; give run_study a list of instances"
        )
    return contents
