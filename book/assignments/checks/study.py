"""The checks of assignment 4. Each picks the answer first, and then makes up times that have it."""

from collections import Counter
from math import isclose
from numbers import Real

import pandas as pd

import otslib
from checks.common import Answer, check, require
from checks.instances import Draw

COLUMNS = ["instance", "method", "status", "time"]


@check(settings=["instances", "METHODS", "LIMIT"])
def runs(run_methods: Answer, student_id: str) -> None:
    draw, five_bus = Draw(student_id, "runs"), otslib.load_instance("five_bus")
    methods, limit = draw.shuffled(["SP-OC", "BT-RC-H(1)", "NATIVE"]), draw.between(20, 90)
    instances = [otslib.Instance(five_bus.network, five_bus.switchable) for _ in range(6)]
    made = {}

    def solve(instance: otslib.Instance, method: str, **options: object) -> otslib.Result:
        require(options.get("time_limit") == limit, "Pass the time limit on to solve.")
        run = instances.index(instance), method
        require(run not in made, "Call solve once for each instance and method.")
        status, spent = ("optimal", "time_limit")[draw.between(0, 1)], draw.between(8, 19)
        first = None if method == "NATIVE" else draw.between(1, 7)
        made[run] = status, spent
        times = {"time_bounds": first, "time_solve": spent - (first or 0)}
        return otslib.Result(instance=instance, method=method, status=status, **times)

    table = run_methods(list(instances), list(methods), limit, solve)
    require(len(made) == 18, "Call the solve that you are given, for each instance and method.")
    require(
        isinstance(table, pd.DataFrame) and set(COLUMNS) <= set(table),
        f"Return a DataFrame with the columns {', '.join(COLUMNS)}.",
    )
    require(
        sorted(zip(table.instance, table.method, strict=True)) == sorted(made),
        "Give a row to each instance and method, and count the instances from 0.",
    )
    for row in table.itertuples():
        status, spent = made[row.instance, row.method]
        require(row.status == status, f"The status of a run of {row.method} is not its result's.")
        require(
            isinstance(row.time, Real) and isclose(row.time, spent),
            f"A run of {row.method} took {spent} s, but you give {row.time}. Its tightening, "
            "if it has any, counts as well as its MILP.",
        )
    order = list(made)
    require(
        all(number == order[k - k % 3][0] for k, (number, _) in enumerate(order)),
        "Finish all the methods on one instance before you start the next.",
    )
    for (place, method), count in Counter((k % 3, run[1]) for k, run in enumerate(order)).items():
        require(
            count == 2,
            f"{method} runs in place {place + 1} on {count} of 6 instances. With 3 methods, each "
            "should have each place twice.",
        )


@check(settings=["runs"])
def profile(find_profile: Answer, student_id: str) -> None:
    draw = Draw(student_id, "profile")
    factors, limit = [1, draw.between(15, 25) / 10, draw.between(4, 6), 1000], 600
    # For each instance and method, the first factor that it meets. None is an unsolved run.
    bands = [draw.shuffled([0, draw.between(1, 3), draw.between(1, 3)]) for _ in range(7)]
    bands += [[0, 0, 2], draw.shuffled([0, 1, None]), [None, None, None]]
    rows = []
    for number, row in enumerate(draw.shuffled(bands)):
        scale = limit / 3 if None in row else draw.between(1, 60)
        for method, band in zip("ABC", row, strict=True):
            ending = "optimal", scale * [1, 1.3, 3.1, 8][band or 0]
            rows.append(
                (number, method, *(("time_limit", limit + 1.7) if band is None else ending))
            )
    rows += [(len(bands), "A", "optimal", 3.0), (len(bands), "C", "optimal", 50.0)]
    found = find_profile(pd.DataFrame(draw.shuffled(rows), columns=COLUMNS), list(factors))
    require(
        isinstance(found, pd.DataFrame)
        and list(found.index) == factors
        and set(found) == set("ABC"),
        "Return a DataFrame with the factors as its index, and a column for each method.",
    )
    for place, factor in enumerate(factors):
        for method, column in zip("ABC", zip(*bands, strict=True), strict=True):
            count = sum(map(column.count, range(place + 1)))
            require(
                isclose(found[method].iloc[place], count / len(bands), abs_tol=1e-3),
                f"At the factor {factor}, you give {method} {found[method].iloc[place]:.3f}, but "
                f"it does so well on {count} of {len(bands)} instances. Read the four rules again.",
            )


@check(settings=["runs", "times"])
def chance(p_value: Answer, student_id: str) -> None:
    draw, count = Draw(student_id, "chance"), 9
    for low, high in ((0, 0), (3, 12), (30, 90), (140, 220)):
        # The effects double, so the patterns of signs rank as the binary numbers that they spell.
        rank = draw.between(low, high)
        effects = [(-1) ** (rank >> k & 1) * 2**k for k in range(count)]
        one = pd.Series([draw.between(2, 400) for _ in range(count + 1)], dtype=float)
        other = one * [1.004**effect for effect in draw.shuffled([*effects, 0])]
        right = (rank + 1) / 2 ** (count - 1)
        for pair in ((one, other), (other, one)):
            found = p_value(*(times.copy() for times in pair))
            require(isinstance(found, Real), "Return the share as a number.")
            require(
                isclose(found, right, abs_tol=1e-4),
                f"On {len(one)} instances you get {found:.4f}, but the share is {right:.4f}. Try "
                "every pattern, the real one too. Compare ratios, and count both directions.",
            )
