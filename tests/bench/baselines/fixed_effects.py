"""The fit of `market fit --market store --controls promo`, as a user of pyfixest would write it."""

import json
import sys
import time

import pandas as pd
import pyfixest

path, effects = sys.argv[1:]
reading, fitting = [], []
for _ in range(3):  # the best of these, so that compiling does not count
    began = time.perf_counter()
    wide = pd.read_csv(path, dtype={"brand": "category"}).pivot(
        index=["store", "week"], columns="brand"
    )
    wide = wide.set_axis(["_".join(each) for each in wide.columns], axis="columns").reset_index()
    reading.append(time.perf_counter() - began)
    fits = [
        pyfixest.fepois(
            f"units_{brand} ~ price_north + price_south + promo_{brand} | {effects}",
            wide,
            vcov={"CRV1": "store"},
            copy_data=False,
            store_data=False,
            lean=True,
        )
        for brand in ("north", "south")
    ]
    fitting.append(time.perf_counter() - began - reading[-1])
theta = fits[0].coef()[["price_north", "price_south"]].tolist()
print(json.dumps({"reading": min(reading), "fitting": min(fitting), "theta": theta}))
