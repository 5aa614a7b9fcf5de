"""Usage: write_tables.py DIR ROWS

Writes edge tables as pyarrow and pandas do. Each KIND-VARIANT has the same graph
as KIND.txt. Polars adds one if it is installed. The folder "tables" beside this
file was written with 12 rows.
"""
import decimal
import importlib.util
import os
import random
import sys

import pandas as pd
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet as pq

os.makedirs(sys.argv[1], exist_ok=True)
os.chdir(sys.argv[1])
rows = int(sys.argv[2])
random.seed(1)


def ends(name):
    return [name(random.randrange(rows)) for _ in range(rows)]


def kind(name, **columns):
    table = pa.table(columns)
    pyarrow.csv.write_csv(table, name + ".txt")
    return table


def cast(table, *types):
    return pa.table([c.cast(t) for c, t in zip(table.columns, types)], names=table.column_names)


def parquet(name, table, **options):
    options = {"row_group_size": rows // 2, "data_page_size": 500, "write_batch_size": 100, "store_schema": False, "write_statistics": False} | options
    pq.write_table(table, name + ".parquet", **options)


def arrow(name, table, new=pa.ipc.new_file, **options):
    with new(name + ".arrow", table.schema, options=pa.ipc.IpcWriteOptions(**options)) as writer:
        writer.write_table(table, max_chunksize=rows // 2)


def encoded(table, *encodings):
    return {"use_dictionary": False, "column_encoding": dict(zip(table.column_names, encodings))}


plain = kind("plain", u=ends(lambda i: i % 120 - 3), v=ends(lambda i: i % 200))
parquet("plain-small", cast(plain, pa.int8(), pa.uint32()), compression="none", use_dictionary=False)
arrow("plain-small", cast(plain, pa.int16(), pa.uint8()))
frame = plain.to_pandas().sample(frac=1, random_state=1)
frame.to_parquet("plain-index.parquet")
frame.reset_index().to_feather("plain-index.feather")
os.makedirs("plain-spark/day=1", exist_ok=True)
open("plain-spark/_SUCCESS", "w").close()
for i, part in enumerate([plain[:5], plain[5:5], plain[5:]]):
    parquet(f"plain-spark/day=1/part-{i:05}.snappy", part, flavor="spark", version="1.0", write_page_checksum=True)

large = kind("large", src=ends(lambda i: i * 7919 % 3 * (1 << 61) + i), dst=pa.array(ends(lambda i: (1 << 64) - 1 - i), pa.uint64()), weight=ends(lambda i: i << 30))
parquet("large-gzip", large, compression="gzip")
parquet("large-delta", large, data_page_version="2.0", **encoded(large, "DELTA_BINARY_PACKED", "PLAIN", "DELTA_BINARY_PACKED"))
arrow("large-zstd", large, compression="zstd")

names = lambda i: ["007", "7", "Zoë, Z", "=1+1", "a name longer than a view"][i] if i < 5 else f"user{i}"
text = kind("text", source=ends(names), target=ends(names), weight=ends(lambda i: decimal.Decimal(i % 999) / 100))
parquet("text-decimal", cast(text, pa.string(), pa.large_string(), pa.decimal128(20, 3)), compression="lz4")
parquet("text-integer-decimal", text, store_decimal_as_integer=True, compression="zstd", data_page_version="2.0")
floats = cast(cast(text, pa.string(), pa.string(), pa.string()), pa.string(), pa.large_string(), pa.float32())
parquet("text-delta", floats, **encoded(text, "DELTA_BYTE_ARRAY", "DELTA_LENGTH_BYTE_ARRAY", "BYTE_STREAM_SPLIT"))
arrow("text-lz4", floats, compression="lz4")
views = cast(text, pa.string_view(), pa.string_view(), pa.decimal256(40, 2))
nested = views.add_column(0, "extra", pa.array([{"tags": ["a"], "flag": None}] * rows)).select([0, 3, 2, 1])
arrow("text-nested-views", nested)
parquet("text-nested", nested)
frame = cast(text, pa.string(), pa.string(), pa.string()).to_pandas().astype({"source": "category", "weight": float})
frame.to_feather("text-category.feather")
frame.set_index("source").to_parquet("text-category.parquet")
for name, deltas in [("text-replaced", False), ("text-deltas", True)]:
    source, schema = text["source"].combine_chunks(), text.schema.set(0, pa.field("source", pa.dictionary(pa.int32(), pa.string())))
    with pa.ipc.new_stream(name + ".arrows", schema, options=pa.ipc.IpcWriteOptions(emit_dictionary_deltas=deltas)) as writer:
        for lo, hi in [(0, 2), (2, rows)]:
            column = source[:hi].dictionary_encode()[lo:] if deltas else source[lo:hi].dictionary_encode()
            writer.write_table(text[lo:hi].set_column(0, "source", column))
union = pa.UnionArray.from_sparse(pa.array([0], pa.int8()), [pa.array([1])])
unusual = {"empty": pa.array([[]] * rows, pa.list_(pa.int8(), 0)), "union": pa.DictionaryArray.from_arrays([0] * rows, union)}
short = cast(text, pa.string(), pa.string(), pa.decimal32(5, 2))
arrow("text-unusual-types", pa.table(unusual | dict(zip(short.column_names, short.columns))))
if importlib.util.find_spec("polars"):  # its LZ4 frames have block checksums
    import polars

    polars.from_arrow(text).write_ipc("text-polars-lz4.arrow", compression="lz4")
    polars.from_arrow(text).select(polars.lit(1, polars.Int128).alias("id"), polars.all()).write_ipc("text-polars-int128.arrow")

# The last row of each has no target.
nulls = pa.table({"source": ends(str), "target": ends(str)[1:] + [None]})
parquet("null-v1", nulls)
parquet("null-v2", nulls, data_page_version="2.0", use_dictionary=False)
arrow("null-file", nulls)
pd.DataFrame({"source": [1, 2], "target": [2, None]}).to_parquet("floats.parquet", index=False)
