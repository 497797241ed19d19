"""Columns of NumPy and pandas as Arrow arrays. pyarrow is needed only for those that it holds."""

import sys
from typing import Any

from ._core import Array

# By NumPy's kind and size, in the notation of Arrow's C interface.
_FORMATS = {
    "i1": "c",
    "i2": "s",
    "i4": "i",
    "i8": "l",
    "u1": "C",
    "u2": "S",
    "u4": "I",
    "u8": "L",
    "f2": "e",
    "f4": "f",
    "f8": "g",
    "b1": "b",
    "M8": "tsu:",
    "m8": "tDu",
}


def _of_numpy(values: Any, nulls: Any = None) -> Array:
    import numpy as np

    if np.ma.isMaskedArray(values):
        values, nulls = values.data, np.ma.getmaskarray(values)
    if values.ndim != 1:
        raise ValueError(f"a column has one dimension, not the shape {values.shape}")
    kind, length = f"{values.dtype.kind}{values.dtype.itemsize}", len(values)
    if kind not in _FORMATS:
        if values.dtype.kind == "S":
            values = np.char.decode(values)
        if nulls is None and values.dtype == object and "pandas" in sys.modules:
            nulls = sys.modules["pandas"].isna(values)
        objects = values if nulls is None else np.where(nulls, np.array(None), values)
        return Array.of_objects(objects.tolist())
    if kind in ("M8", "m8"):
        nulls = np.isnat(values) if nulls is None else nulls | np.isnat(values)
        values = values.astype(f"{kind}[us]", copy=False)
    elif kind == "b1":
        values = np.packbits(values, bitorder="little")
    data = np.ascontiguousarray(values, values.dtype.newbyteorder("=")).view(np.uint8)
    valid = np.packbits(~nulls, bitorder="little") if nulls is not None and nulls.any() else None
    return Array.of_buffer(_FORMATS[kind], length, data, valid)


def _of_arrow(values: Any) -> Array:
    if hasattr(values, "combine_chunks"):
        values = values.chunk(0) if values.num_chunks == 1 else values.combine_chunks()
    return Array.of_capsules(*values.__arrow_c_array__())


def _of_pandas(column: Any) -> Array:
    """A Series or an Index."""
    import numpy as np
    import pandas as pd

    values, dtype = column.array, column.dtype
    if isinstance(dtype, np.dtype):
        return _of_numpy(column.to_numpy())
    if isinstance(dtype, pd.CategoricalDtype):
        codes = _of_numpy(values.codes.astype(np.int32), values.codes < 0)
        return Array.of_codes(codes, _of_pandas(dtype.categories))
    if isinstance(dtype, pd.DatetimeTZDtype):
        return _of_numpy(values.tz_convert(None).to_numpy())
    if isinstance(values, pd.arrays.ArrowExtensionArray):
        return _of_arrow(column.array.__arrow_array__())
    if hasattr(dtype, "numpy_dtype"):
        return _of_numpy(values.to_numpy(dtype.numpy_dtype, na_value=0), values.isna())
    return _of_numpy(np.asarray(values, object))


def is_instance(value: object, module: str, *names: str) -> bool:
    """Imports nothing: the module of a value's class has been imported already."""
    classes = (getattr(sys.modules.get(module), name, None) for name in names)
    return any(known is not None and isinstance(value, known) for known in classes)


def array(values: Any) -> Array:
    if is_instance(values, "pandas", "Series", "Index"):
        return _of_pandas(values)
    if is_instance(values, "numpy", "ndarray"):
        return _of_numpy(values)
    if hasattr(values, "__arrow_c_array__") or hasattr(values, "combine_chunks"):
        return _of_arrow(values)
    if isinstance(values, str | bytes | dict | set) or not hasattr(values, "__iter__"):
        raise ValueError(f"a dict is read as a table, whose values are columns, not {type(values).__name__}")
    return Array.of_objects(list(values))
