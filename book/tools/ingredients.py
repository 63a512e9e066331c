"""Run FAST with one ingredient taken out at a time, for chapter 12. It resumes where it stopped."""

from contextlib import AbstractContextManager, nullcontext
from itertools import product
from math import inf
from pathlib import Path
from unittest.mock import patch

import pandas as pd

import otslib
from otslib.beyond import neighbourhoods, questions, ranges
from otslib.files.writing import csv_text, write_whole
from otslib.study.worker import environment

OUT = Path(__file__).resolve().parents[2] / "data" / "ingredients.csv"
SEED = 2  # neither the study's seed nor the one FAST was tuned on
INSTANCES, SHORT, LONG = 20, 60, 600
MORE_INSTANCES = 60  # for the reward, whose effect is small beside the scatter
FOR_HARD_INSTANCES = ("nothing", "hard stage", "steering", "bisection")
WITHOUT: dict[str, AbstractContextManager] = {
    "nothing": nullcontext(),
    "search": patch.object(neighbourhoods.Neighbourhoods, "walk", lambda *_: ()),
    "tightening": patch.object(ranges, "MOST_ROUNDS", 0),
    "reward": patch.object(questions, "REWARD_SHARE", 0.0),
    "restart": patch.object(questions, "RESTART_NODES", inf),
    "hard stage": patch.object(questions, "EASY_NODES", 10**9),
    "steering": patch.object(questions, "STEERING", 0.0),
    "bisection": patch.object(questions, "LAST_STEP", inf),
    "questions": patch.object(questions.Questions, "_can_tell", lambda _: False),
}


def next_run(rows: list[dict]) -> tuple[int, str, int] | None:
    """The instance, missing ingredient and time limit of the first run that is not stored."""
    status = {(row["instance"], row["without"], row["time_limit"]): row["status"] for row in rows}
    plan = [
        *product(range(INSTANCES), WITHOUT, [SHORT]),
        *product(range(MORE_INSTANCES), ["nothing", "reward"], [SHORT]),
        *(
            (number, name, LONG)
            for number, name in product(range(INSTANCES), FOR_HARD_INSTANCES)
            if status.get((number, name, SHORT)) == "time_limit"
        ),
    ]
    return next((run for run in plan if run not in status), None)


if __name__ == "__main__":
    rows = pd.read_csv(OUT).to_dict("records") if OUT.exists() else []
    network, machine = otslib.load_network("ieee118"), environment("highs")
    otslib.solve(otslib.Instance(otslib.load_network("five_bus")))  # loads the libraries, untimed
    while run := next_run(rows):
        number, name, limit = run
        instance = otslib.random_instance(network, SEED, number)
        with WITHOUT[name]:
            result = otslib.solve(instance, "FAST", time_limit=limit)
        rows.append(
            {"seed": SEED, "instance": number, "without": name, "status": result.status}
            | {"cost": result.cost, "lower_bound": result.lower_bound, "nodes": result.nodes}
            | {"iterations": result.iterations}
            | {"time": result.time_bounds + result.time_solve, "time_limit": limit}
            | {key: machine[key] for key in ("processor", "highspy")}
        )
        write_whole(OUT, csv_text(pd.DataFrame(rows)))
        print(number, name, result.status, flush=True)
