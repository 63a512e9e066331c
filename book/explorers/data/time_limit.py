"""The stored study, as it would have ended under each shorter time limit."""

from math import ceil, log10
from typing import Any

from otslib import study

BASELINE, PROPOSED = "SP-OC", "BT-RC-H(4)"
ROUND_NUMBERS = (1, 1.5, 2, 3, 4, 5, 6, 8)  # the slider's stops in each decade


def data() -> dict[str, Any]:
    runs = study.shipped_study("long")
    longest = runs.reached([BASELINE, PROPOSED])  # beyond it, their speed-up is unknown
    _, steps = runs.at(longest).curve()
    curves = [
        # The first step is the origin, and the last is at the method's limit.
        {"method": name, "times": rows.time.tolist()[1:-1], "limit": rows.time.max()}
        for name, rows in steps.groupby("method", sort=False)
    ]
    return {
        "baseline": BASELINE,
        "proposed": PROPOSED,
        "instances": int(steps.instances.max()),
        "curves": curves,
        "stops": [stop(runs.at(limit)) for limit in limits(longest)],
    }


def limits(longest: float) -> list[float]:
    stops = {n * 10**decade for decade in range(ceil(log10(longest))) for n in ROUND_NUMBERS}
    stops.add(study.shipped_study("main").settings.time_limit)  # that of Tables I and II
    return [*sorted(limit for limit in stops if limit < longest), longest]


def stop(runs: study.Study) -> dict[str, Any]:
    table = study.table(runs, 3)
    # A run that is cut short has no known gap and no count of work.
    times = table.frame.filter(regex="^(?!work_|max_gap)")
    source = table.caption.split(". ", 2)[2]  # without its title: this is not Table III
    return {
        "limit": runs.settings.time_limit,
        "table": study.Table(f"The results under this limit. {source}", times)._repr_html_(),
        "speedUp": study.speed_up(runs, PROPOSED, BASELINE, geometric=False)._asdict(),
    }
