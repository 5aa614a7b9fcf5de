"""Writes the folder pandas, beside this file: the path 1-2-3 as pandas stores it."""
from pathlib import Path

import pandas

out = Path(__file__).parent / "pandas"
(out / "reordered").mkdir(parents=True, exist_ok=True)
calls = pandas.DataFrame({"caller": [1, 2], "callee": [2, 3], "minutes": [5, 7]})

calls.set_index(["caller", "callee"]).to_parquet(out / "named.parquet")
calls.set_index(["caller", "callee"]).to_feather(out / "named.feather")
calls.set_index(pandas.Index(["a", "b"], name="call")).to_parquet(out / "keyed.parquet")
calls[:1].to_parquet(out / "reordered/a.parquet")
calls[1:][["minutes", "callee", "caller"]].to_parquet(out / "reordered/b.parquet")

truths = calls[["caller", "callee"]].assign(weight=[True, False])
truths.to_parquet(out / "truths-v1.parquet")
truths.to_parquet(out / "truths-v2.parquet", data_page_version="2.0")
truths.to_feather(out / "truths.feather")
