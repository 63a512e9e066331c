"""What a study runs: its settings, and how many instances each method gets."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from otslib.errors import InputError, listing
from otslib.methods.names import DEFAULT_GAP, FAST, PROPOSED, Method

SEED = 2306  # the start of the paper's arXiv number, chosen before any run
MAX_INSTANCES = 100_000
BASELINE = "SP-OC"
TABLE_METHODS = {
    1: (BASELINE, *(f"{v}-{cap}(1)" for cap in "NH" for v in ("BT-OC", "SP-RC", "BT-RC"))),
    2: (BASELINE, *(f"{v}-H({k})" for v in ("SP-RC", "BT-RC") for k in (1, 2, 3, 4))),
    3: ("NATIVE", BASELINE, PROPOSED),
}
CURVE_METHODS = (PROPOSED, BASELINE, "NATIVE", FAST)
PAPER_METHODS = tuple(dict.fromkeys(TABLE_METHODS[1] + TABLE_METHODS[2] + TABLE_METHODS[3]))
TIGHTENING_METHODS = tuple(method for method in PAPER_METHODS if method != "NATIVE")


@dataclass(frozen=True)
class Settings:
    """What all runs in one folder share."""

    time_limit: float
    seed: int = SEED
    solver: str = "highs"
    gap: float = DEFAULT_GAP
    switchable_count: int | None = None  # fewer than the paper's makes it a reduced study
    bounds_only: bool = False


@dataclass(frozen=True)
class Part:
    """One folder of runs. The plan gives each method's number of instances."""

    settings: Settings
    plan: Mapping[str, int]


MAIN = "main"  # this part goes into the study's folder itself, and others into subfolders
PROFILES = {
    "quick": {MAIN: Part(Settings(20, switchable_count=25), dict.fromkeys(PAPER_METHODS, 10))},
    "book": {
        "bounds": Part(Settings(120, bounds_only=True), dict.fromkeys(TIGHTENING_METHODS, 100)),
        MAIN: Part(Settings(120), dict.fromkeys((*PAPER_METHODS, FAST), 100)),
        "long": Part(Settings(3600), dict.fromkeys((BASELINE, PROPOSED, FAST), 100)),
    },
    "paper": {MAIN: Part(Settings(3600), dict.fromkeys(PAPER_METHODS, 100))},
}


def choose_parts(
    profile: str,
    only: str | None,
    instances: int | None,
    methods: Sequence[str] | None,
    changes: Mapping[str, object],
) -> dict[str, Part]:
    """A profile's parts, with the user's options in place of its own."""
    if profile not in PROFILES:
        raise InputError(f"unknown profile {profile!r}; choose from {listing(PROFILES)}")
    if only is not None and only not in PROFILES[profile]:
        raise InputError(
            f"{profile} has no part {only!r}; choose from {listing(PROFILES[profile])}"
        )
    if instances is not None and not 1 <= instances <= MAX_INSTANCES:
        raise InputError(f"the number of instances must be from 1 to {MAX_INSTANCES:,}")
    names = None if methods is None else [str(Method.parse(name)) for name in methods]
    parts: dict[str, Part] = {}
    for name, part in PROFILES[profile].items():
        settings = replace(part.settings, **changes)  # type: ignore[arg-type]
        plan = _plan(part, instances, names)
        repeats = any(settings == earlier.settings for earlier in parts.values())
        if plan and only in (None, name) and not repeats:
            parts[name] = Part(settings, plan)
    if not parts:
        raise InputError("these options leave no method to run")
    return parts


def _plan(part: Part, instances: int | None, methods: list[str] | None) -> dict[str, int]:
    wanted = instances or max(part.plan.values())
    names = part.plan if methods is None else methods
    skipped = ["NATIVE"] if part.settings.bounds_only else []
    return {method: wanted for method in names if method not in skipped}
