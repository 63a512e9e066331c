"""Write two bounds for each run of the study `solver_help`, which appendix A reads."""

from dataclasses import replace

import pandas as pd
from tqdm import tqdm

import experiments
import otslib
from otslib import Instance, Method, study


def first_bounds(instance: Instance, method: Method) -> dict[str, float]:
    """The cost of the LP relaxation, and HiGHS's bound after its first node."""
    model = otslib.build_model(instance, method)
    model.variables.relax()
    model.solve("highs", io_api="direct", output_flag=False)
    one_node = replace(method, name="root", options={**method.options, "mip_max_nodes": 1})
    root = otslib.solve(instance, one_node)
    return {"relaxation": model.objective.value, "root_bound": root.lower_bound}


if __name__ == "__main__":
    stored = study.shipped_study("solver_help")
    methods = {method.name: method for method in experiments.with_less_help()}
    runs = stored.runs[["instance", "method"]].reset_index(drop=True)
    values = [first_bounds(stored.instance(k), methods[name]) for k, name in tqdm(runs.to_numpy())]
    runs.join(pd.DataFrame(values)).to_csv(stored.folder / "solver_values.csv", index=False)
