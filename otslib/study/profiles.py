"""What a study runs: its settings, and how many instances each method gets."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from otslib import Instance, Method
from otslib.errors import InputError, listing
from otslib.methods.names import BASELINE, DEFAULT_GAP, FAST, NATIVE, PROPOSED, as_method, built_in

SEED = 2306  # the start of the paper's arXiv number, chosen before any run
MAX_INSTANCES = 100_000
STORABLE_NAME = re.compile(r"[A-Za-z][!-~]*( [!-~]+)*")  # runs.csv keeps it as it is
TABLE_METHODS = {
    1: (BASELINE, *(f"{v}-{cap}(1)" for cap in "NH" for v in ("BT-OC", "SP-RC", "BT-RC"))),
    2: (BASELINE, *(f"{v}-H({k})" for v in ("SP-RC", "BT-RC") for k in (1, 2, 3, 4))),
    3: (NATIVE, BASELINE, PROPOSED),
}
CUT_METHODS = (BASELINE, "BT-RC-H(1)", PROPOSED)  # to test a cut against
CURVE_METHODS = (PROPOSED, BASELINE, NATIVE, FAST)
PAPER_METHODS = tuple(dict.fromkeys(TABLE_METHODS[1] + TABLE_METHODS[2] + TABLE_METHODS[3]))
TIGHTENING_METHODS = tuple(method for method in PAPER_METHODS if method != NATIVE)


@dataclass(frozen=True)
class Settings:
    """What all runs in one folder share."""

    time_limit: float
    seed: int | None = SEED  # None if the instances are given
    solver: str = "highs"
    gap: float = DEFAULT_GAP
    switchable_count: int | None = None  # fewer than the paper's makes it a reduced study
    bounds_only: bool = False


@dataclass(frozen=True)
class Batch:
    """The runs asked of one folder. The plan gives each method's number of instances."""

    settings: Settings
    plan: Mapping[str, int]
    instances: tuple[Instance, ...] = ()  # none if they are drawn from the seed
    fingerprints: Mapping[str, str] = field(default_factory=dict)


MAIN = "main"  # this part goes into the study's folder itself, and others into subfolders
PROFILES = {
    "quick": {MAIN: Batch(Settings(20, switchable_count=25), dict.fromkeys(PAPER_METHODS, 10))},
    "branching": {MAIN: Batch(Settings(120, switchable_count=45), dict.fromkeys(CUT_METHODS, 40))},
    "book": {
        "bounds": Batch(Settings(120, bounds_only=True), dict.fromkeys(TIGHTENING_METHODS, 100)),
        MAIN: Batch(Settings(120), dict.fromkeys((*PAPER_METHODS, FAST), 100)),
        "long": Batch(Settings(3600), dict.fromkeys((BASELINE, PROPOSED, FAST), 100)),
    },
    "paper": {MAIN: Batch(Settings(3600), dict.fromkeys(PAPER_METHODS, 100))},
}


def own_names(methods: Iterable[str]) -> list[str]:
    """Those that are neither the paper's nor ours."""
    return [name for name in methods if not built_in(name)]


def by_name(methods: Iterable[str | Method]) -> dict[str, Method]:
    named: dict[str, Method] = {}
    for method in map(as_method, [methods] if isinstance(methods, str | Method) else methods):
        if not STORABLE_NAME.fullmatch(name := method.name):
            raise InputError(
                f"a study cannot store the name {name!r}: begin with a letter, and use only ASCII "
                "characters, with single spaces between them"
            )
        if named.setdefault(name, method) is not method and not built_in(name):
            raise InputError(f"two methods are named {name}")
    return named


def choose_batches(
    profile: str,
    only: str | None,
    instances: int | Sequence[Instance] | None,
    methods: Mapping[str, Method] | None,
    changes: Mapping[str, object],
) -> dict[str, Batch]:
    """The batch of each part of a profile, with the user's options in place of its own."""
    if profile not in PROFILES:
        raise InputError(f"unknown profile {profile!r}; choose from {listing(PROFILES)}")
    if only is not None and only not in PROFILES[profile]:
        raise InputError(
            f"{profile} has no part {only!r}; choose from {listing(PROFILES[profile])}"
        )
    given = tuple(instances) if isinstance(instances, Sequence) else ()
    count = len(instances) if isinstance(instances, Sequence) else instances
    if count is not None and not 1 <= count <= MAX_INSTANCES:
        raise InputError(f"the number of instances must be from 1 to {MAX_INSTANCES:,}")
    if given:
        changes = {**changes, "seed": None, "switchable_count": None}
    batches: dict[str, Batch] = {}
    for name, batch in PROFILES[profile].items():
        settings = replace(batch.settings, **changes)  # type: ignore[arg-type]
        plan = {
            method.name: count or max(batch.plan.values())
            for method in (by_name(batch.plan) if methods is None else methods).values()
            if not (settings.bounds_only and method.indicators)
        }
        repeats = any(settings == earlier.settings for earlier in batches.values())
        if plan and only in (None, name) and not repeats:
            batches[name] = Batch(settings, plan, given)
    if not batches:
        raise InputError("these options leave no method to run")
    return batches
