"""Tables whose columns have types: DataFrames, arrays and Parquet files."""

from __future__ import annotations

import io
import re
from collections.abc import Iterable
from dataclasses import replace
from tokenize import TokenError
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet
from numpy.typing import NDArray

from sll_engine.errors import InputError
from sll_engine.progress import Progress
from sll_engine.tables import limits
from sll_engine.tables.cells import Cells, Declared, RawTable, cell_text
from sll_engine.tables.column_work import for_each_column, reading_threads
from sll_engine.tables.dataset import FileReport

_LARGEST_EXACT = 2**53


def read_frame(frame: pd.DataFrame, progress: Progress) -> RawTable:
    """The index is not a column. A column of type `category` is never binned."""
    limits.check_shape(*frame.shape)
    names = [str(name).strip() for name in frame.columns]
    if len(names) > 1000 and (frame.dtypes == np.float64).all():  # a Series for each costs more
        return RawTable(names, read_array(frame.to_numpy(), progress).columns)
    series = [column for _, column in frame.items()]
    return RawTable(
        names, for_each_column(lambda k: _cells(series[k]), len(names), len(frame), progress)
    )


def read_array(array: NDArray[Any], progress: Progress) -> RawTable:
    """Rows by columns, or records with named fields."""
    if array.dtype.names and array.ndim == 1:
        return read_frame(
            pd.DataFrame({name: list(array[name]) for name in array.dtype.names}), progress
        )
    if array.ndim != 2 or array.dtype.names:
        raise InputError(f"An array must have rows and columns, not the shape {array.shape}.")
    rows, width = array.shape
    limits.check_shape(rows, width)
    if array.dtype == np.float64:
        numbers = np.ma.filled(array, np.nan).view(np.ndarray)
        columns = for_each_column(
            lambda k: Cells.of_numbers(numbers[:, k].copy()), width, rows, progress
        )
    else:
        native = array.astype(array.dtype.newbyteorder("="), copy=False)
        columns = read_frame(pd.DataFrame(native).infer_objects(), progress).columns
    return RawTable([""] * width, columns, FileReport(header=False))


def read_npy(content: bytes, progress: Progress) -> RawTable:
    try:
        return read_array(np.load(io.BytesIO(content), allow_pickle=False), progress)
    except (ValueError, EOFError, SyntaxError, TokenError, SystemError, pa.ArrowException) as error:
        raise InputError(f"The .npy file cannot be read: {str(error).rstrip('.')}.") from error


def read_parquet(content: bytes, progress: Progress) -> RawTable:
    try:
        file = pyarrow.parquet.ParquetFile(pa.BufferReader(content))
        about = file.metadata
        limits.check_shape(about.num_rows, about.num_columns)
        groups = map(about.row_group, range(about.num_row_groups))
        limits.check_bytes(sum(group.total_byte_size for group in groups))
        # As dictionaries, a long text that repeats is held once.
        texts = range(about.num_columns)
        coded = pyarrow.parquet.ParquetFile(pa.BufferReader(content), read_dictionary=texts)
        # Arrow takes all the cores or one.
        table = coded.read(use_threads=reading_threads() >= pa.cpu_count())
        table.validate(full=True)
        names = [re.sub(r"^__index_level_\d+__$", "", name).strip() for name in table.column_names]
        types = file.schema_arrow.types
        columns = for_each_column(
            lambda k: _arrow_cells(table[k], types[k]), len(types), len(table), progress
        )
        columns = _with_pandas_categories(columns, file.schema_arrow)
    except (pa.ArrowException, OSError, UnicodeError) as error:
        raise InputError("The Parquet file is damaged or cut off.") from error
    kept = [k for k, name in enumerate(table.column_names) if names[k] or not name]
    return RawTable([names[k] for k in kept], [columns[k] for k in kept])


def _arrow_cells(column: pa.ChunkedArray, written_as: pa.DataType) -> Cells:
    # Integers with nulls would otherwise become floats, and long ones lose their last digits.
    series = column.to_pandas(types_mapper=_exact_type)
    if not pa.types.is_dictionary(written_as):
        return replace(_cells(series), declared=Declared())
    is_ordered = written_as.ordered and isinstance(series.dtype, pd.CategoricalDtype)
    return _cells(series.cat.as_ordered() if is_ordered else series)


def _exact_type(kind: pa.DataType) -> pd.ArrowDtype | None:
    return pd.ArrowDtype(kind) if pa.types.is_integer(kind) else None


def _with_pandas_categories(columns: list[Cells], schema: pa.Schema) -> list[Cells]:
    """Parquet has no categories of numbers, but pandas says in the file which were such."""
    try:
        marked = {
            entry["field_name"]: "ordered" if entry["metadata"]["ordered"] else "category"
            for entry in (schema.pandas_metadata or {"columns": []})["columns"]
            if entry["pandas_type"] == "categorical"
        }
    except (KeyError, TypeError, ValueError):
        return columns
    return [
        cells.declaring(kind=marked[name]) if name in marked else cells
        for name, cells in zip(schema.names, columns)
    ]


def _cells(column: pd.Series) -> Cells:
    if isinstance(column.dtype, pd.SparseDtype):
        column = column.sparse.to_dense()
    if isinstance(column.dtype, pd.CategoricalDtype):
        categories, codes = _cells(pd.Series(column.cat.categories)), column.cat.codes.to_numpy()
        texts = categories.texts(slice(None))
        if categories.is_text:
            cells = _coded(texts, codes).without_unseen()
        else:
            cells = Cells.of_numbers(
                np.append(categories.per_row(categories.values), np.nan)[codes]
            )
        if column.cat.ordered:
            return cells.declaring(kind="ordered", order=tuple(texts))
        return cells.declaring(kind="category")
    if column.dtype.kind in "iuf":
        cells = Cells.of_numbers(np.ascontiguousarray(column.to_numpy(float, na_value=np.nan)))
        if column.dtype.kind == "f":
            return cells if column.dtype.itemsize != 4 else _as_short_decimals(cells)
        if not (abs(cells.values) >= _LARGEST_EXACT).any():
            return cells
    try:
        codes, values = pd.factorize(column)
    except (TypeError, NotImplementedError):  # lists and the like, which cannot be hashed
        codes, values = pd.factorize(column.map(str, na_action="ignore"))
    is_plain = values.dtype.kind in "Oiu"
    return _coded(map(cell_text, values.tolist()) if is_plain else values.astype(str), codes)


def _as_short_decimals(cells: Cells) -> Cells:
    """In 32 bits 0.1 is 0.10000000149, which nobody wants to read in a label."""
    texts = pa.array(cells.values.astype(np.float32)).cast(pa.string())
    return replace(cells, values=texts.cast(pa.float64()).to_numpy())


def _coded(texts: Iterable[str], codes: NDArray[Any]) -> Cells:
    """A code of -1 is a blank."""
    whole = [text.encode("utf-8", "replace") for text in texts]
    if (codes < 0).any():
        codes, whole = np.where(codes < 0, np.intp(len(whole)), codes), [*whole, b""]
    return Cells.coded(pa.array(whole, pa.string()), codes)
