"""The kernels that every project needs, with the types of their arguments, so that they can be compiled before use.

`usual_kernels.jsonl` lists them in the order of use, and `python -m benchmarks.compiling --record` writes it. A line
that is out of date does no harm: that kernel is compiled when it is called.
"""

import json
import pkgutil
import sys
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from recon.running.compiled import Kernel

LIST = Path(__file__).with_name("usual_kernels.jsonl")


@dataclass(frozen=True)
class Signature:
    module: str
    name: str
    arguments: list[Any]  # see `_describe`

    @classmethod
    def of(cls, kernel: Kernel, values: Iterable[object]) -> "Signature":
        from numba import typeof

        return cls(kernel.py_func.__module__, kernel.py_func.__name__, [_describe(typeof(one)) for one in values])

    @property
    def line(self) -> str:
        return json.dumps([self.module, self.name, self.arguments])

    @property
    def kernel(self) -> Kernel:
        return pkgutil.resolve_name(f"{self.module}:{self.name}")

    def compile(self) -> None:
        self.kernel.dispatcher().compile(tuple(map(_numba_type, self.arguments)))


def usual_signatures() -> list[Signature]:
    return [Signature(*json.loads(line)) for line in LIST.read_text(encoding="utf-8").splitlines()]


def _describe(kind: Any) -> Any:
    """A number or a record by its name; an array as "element dimensions layout access"; a named tuple as a dict."""
    from numba import types
    from numba.np.numpy_support import as_dtype

    if isinstance(kind, types.BaseNamedTuple):
        return {f"{kind.instance_class.__module__}:{kind.instance_class.__name__}": list(map(_describe, kind))}
    if isinstance(kind, types.Array):
        return f"{_describe(kind.dtype)} {kind.ndim} {kind.layout} {'w' if kind.mutable else 'r'}"
    dtype = as_dtype(kind)
    return _name_of_record(dtype) if dtype.names else dtype.name


@cache
def _name_of_record(dtype: np.dtype) -> str:
    return min(
        f"{module}:{name}"
        for module in list(sys.modules)
        if module.startswith("recon.")
        for name, value in vars(sys.modules[module]).items()
        if isinstance(value, np.dtype) and value == dtype and _assigns(module, name)
    )


def _assigns(module: str, name: str) -> bool:
    """Rather than importing it."""
    return f"\n{name} = " in Path(sys.modules[module].__file__ or "").read_text(encoding="utf-8")


def _numba_type(described: Any) -> Any:
    from numba import from_dtype, types

    if isinstance(described, dict):
        ((name, members),) = described.items()
        return types.BaseTuple.from_types(list(map(_numba_type, members)), pkgutil.resolve_name(name))
    name, *of_array = described.split()
    element = from_dtype(pkgutil.resolve_name(name) if ":" in name else np.dtype(name))
    if not of_array:
        return element
    dimensions, layout, access = of_array
    return types.Array(element, int(dimensions), layout, readonly=access == "r")
