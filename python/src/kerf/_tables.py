"""Tables on their way to kerf, and back."""

import csv
import numbers
import os
import re
import sys
import zipfile
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Columns: TypeAlias = dict[str, Any]

PLAIN_INTEGER = re.compile("0|-?[1-9][0-9]{0,99}")


def is_path(value: object) -> bool:
    return isinstance(value, str | os.PathLike)


def is_row(value: object, width: int) -> bool:
    return isinstance(value, list | tuple | np.ndarray) and len(value) == width


def is_from(module: str, value: object, *classes: str) -> bool:
    """isinstance, without importing a library that the caller does not use."""
    loaded = sys.modules.get(module)
    return loaded is not None and any(isinstance(value, getattr(loaded, name, ())) for name in classes)


def text(value: object) -> str:
    """Returns a cell as kerf sees it. A missing one is empty."""
    if isinstance(value, bytes):
        return value.decode(errors="surrogateescape")
    spelled = str(value)
    return "" if spelled in ("None", "nan", "<NA>", "NaT") and not isinstance(value, str) else spelled


def array_of(values: Collection[Any]) -> Array:
    """Like np.array, but keeps tuples whole, and never turns a large integer into a float or text."""
    types = set(map(type, values))
    if bool not in types and all(issubclass(kind, numbers.Integral) for kind in types):
        least, most = int(min(values, default=0)), int(max(values, default=0))
        for dtype in np.int64, np.uint64:
            if np.iinfo(dtype).min <= least and most <= np.iinfo(dtype).max:
                return np.array(list(values), dtype)
    return np.fromiter(values, object, len(values))


def column_of(values: Any) -> Array:
    if isinstance(values, list | tuple):
        array = array_of(values)
        if array.dtype == object and all(issubclass(kind, numbers.Real) for kind in set(map(type, values))):
            floats = array.astype(float)
            return floats if (np.abs(floats) < 2**53).all() else array
        return array
    array = np.asarray(values)
    if array.dtype.kind == "f" and not isinstance(values, np.ndarray) and np.isnan(array).any():
        return array_of(values.to_pylist() if hasattr(values, "to_pylist") else list(values))  # integers with gaps
    return array


def columns_of(table: Any) -> Columns | None:
    """Returns the columns of a pandas frame, an Arrow table, a record array or a dict, or else None."""
    if is_from("pandas", table, "DataFrame"):
        index, levels = table.index, {}
        if index.name is not None or not is_from("pandas", index, "RangeIndex"):
            levels = {str(name or f"level_{i}"): index.get_level_values(i) for i, name in enumerate(index.names)}
        return levels | {str(name): values for name, values in table.items()}
    if isinstance(table, Mapping):
        has_columns = table and all(isinstance(name, str) and np.iterable(values) for name, values in table.items())
        return dict(table) if has_columns and not any(isinstance(v, str | bytes) for v in table.values()) else None
    if isinstance(table, np.ndarray) and table.dtype.names:
        return {name: table[name] for name in table.dtype.names}
    if hasattr(table, "__arrow_c_stream__") and hasattr(table, "schema"):
        import pyarrow

        table = pyarrow.table(table)
        return dict(zip(table.column_names, table.columns, strict=True))
    return None


def write(path: str, columns: Columns) -> None:
    """Writes Arrow's columns as an Arrow file, and any others as numpy.savez would."""
    if columns and all(is_from("pyarrow", values, "ChunkedArray") for values in columns.values()):
        import pyarrow

        table = pyarrow.table(columns)
        with pyarrow.ipc.new_stream(path, table.schema) as stream:
            stream.write_table(table, max_chunksize=1 << 20)
        return
    with zipfile.ZipFile(path, "w") as archive:
        for name, values in columns.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                array = storable(column_of(values))
                np.lib.format.write_array_header_1_0(member, np.lib.format.header_data_from_array_1_0(array))
                member.write(array.reshape(-1).view(np.uint8).data)  # write_array would copy it


def storable(array: Array) -> Array:
    if array.dtype.kind in "OT":
        return np.array([text(value).encode(errors="surrogateescape") for value in array.tolist()], "S")
    if array.dtype.kind == "f" and array.itemsize not in (4, 8):
        return array.astype(float)
    if array.dtype.kind == "M" and np.datetime_data(array.dtype)[0] not in ("s", "ms", "us", "ns"):
        return array.astype("datetime64[s]")
    return np.asarray(array, order="C")


def read(path: str) -> tuple[list[str], list[str]]:
    """Returns the two columns of a result."""
    with open(path, newline="", encoding="utf-8", errors="surrogateescape") as file:
        rows = list(csv.reader(file, delimiter="\t"))[1:]
    return [row[0] for row in rows], [row[1] for row in rows]


def as_given(texts: Sequence[str], given: Iterable[Any]) -> Array:
    """Turns ids that kerf wrote back into the values of these columns, and an empty one into None.

    Without columns, the ids are integers if all are written so.
    """
    columns = [column_of(values) for values in given]
    others = [values for values in columns if values.dtype.kind not in "iu"]
    integers = len(others) < len(columns) if columns else all(PLAIN_INTEGER.fullmatch(t or "0") for t in texts)
    known = {text(value): value for values in others for value in set(values.tolist())} | {"": None}
    return array_of([known.get(t, int(t) if integers and PLAIN_INTEGER.fullmatch(t) else t) for t in texts])
