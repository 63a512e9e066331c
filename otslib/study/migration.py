"""Folders of the formats 1 to 3, as format 4 has them. Doing this twice changes nothing more."""

import re
from collections.abc import Collection
from math import nan
from typing import Any

import pandas as pd

FORMAT_VERSION = 4
OLD_FAST = re.compile(r"^FAST(?=$|-NO-)")  # another method than today's of that name
FAST_THEN, NATIVE_THEN = "FAST-0.3", "NATIVE-PRODUCTS"
RETIRED = "retired"  # the fingerprint of a method that otslib no longer has


def upgraded_runs(runs: pd.DataFrame, version: int, time_limit: float) -> pd.DataFrame:
    added = {"relaxation": nan}
    if version == 1:  # its runs shared one limit, and counted no iterations
        added |= {"iterations": nan, "time_limit": time_limit}
    return runs.assign(**{name: value for name, value in added.items() if name not in runs})


def renamed_methods(runs: pd.DataFrame) -> pd.Series:
    # Format 1's NATIVE gave SCIP products. Its rows outlive that format, without iterations.
    used_products = (runs.method == "NATIVE") & (runs.solver == "scip") & runs.iterations.isna()
    return runs.method.str.replace(OLD_FAST, FAST_THEN, regex=True).mask(used_products, NATIVE_THEN)


def upgraded_about(about: dict[str, Any], ran: Collection[str]) -> dict[str, Any]:
    plan = {OLD_FAST.sub(FAST_THEN, name): count for name, count in about["plan"].items()}
    if NATIVE_THEN in ran:
        plan[NATIVE_THEN] = plan["NATIVE"] if "NATIVE" in ran else plan.pop("NATIVE")
    retired = dict.fromkeys((name for name in plan if name not in about["plan"]), RETIRED)
    return about | {"plan": plan, "fingerprints": retired}
