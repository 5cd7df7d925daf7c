"""Making the tensors of numpy and torch, and naming their types."""

from __future__ import annotations

import importlib
from collections.abc import Callable, Sequence
from typing import Any, Literal

from .._buffers import is_torch_tensor
from ._header import DTYPES

Framework = Literal["np", "numpy", "pt", "torch", "pytorch"]
# Takes a safetensors dtype and a shape, and returns an uninitialised tensor in main memory.
Allocator = Callable[[str, Sequence[int]], Any]

_BY_NAME = {dtype.name: code for code, dtype in DTYPES.items()}


def allocator(framework: Framework, device: object) -> Allocator:
    if framework in ("pt", "torch", "pytorch"):
        return _empty_torch_tensor
    if framework not in ("np", "numpy"):
        raise ValueError(f'framework must be "np" or "pt", not {framework!r}')
    if device != "cpu":
        raise ValueError(f'numpy arrays cannot be on the device {device!r}; use framework="pt"')
    return _empty_array


def dtype_of(name: str, tensor: Any) -> str:
    """The safetensors dtype of a numpy array or a torch tensor."""
    if is_torch_tensor(tensor):
        dtype = str(tensor.dtype).removeprefix("torch.")
    elif hasattr(tensor, "__array_interface__"):
        dtype = tensor.dtype.name
    else:
        kind = type(tensor).__name__
        raise TypeError(f"{name!r} must be a numpy array or a torch tensor, not {kind}")
    if dtype not in _BY_NAME:
        raise TypeError(f"tensor {name!r} has the dtype {dtype}, which cannot be saved")
    return _BY_NAME[dtype]


def as_stored(tensor: Any) -> Any:
    """The tensor in main memory and little-endian. It is copied only if it is not so already."""
    if is_torch_tensor(tensor):
        return tensor.cpu()
    return tensor.astype(tensor.dtype.newbyteorder("<")) if tensor.dtype.str[0] == ">" else tensor


def _name_of(dtype: str) -> str:
    name = DTYPES[dtype].name
    if name is None:
        raise TypeError(f"{dtype} tensors cannot be loaded: their numbers are not whole bytes")
    return name


def _empty_array(dtype: str, shape: Sequence[int]) -> Any:
    numpy, name = importlib.import_module("numpy"), _name_of(dtype)
    if not name.startswith(("bfloat", "float8")):
        return numpy.empty(shape, numpy.dtype(name).newbyteorder("<"))
    try:
        return numpy.empty(shape, getattr(importlib.import_module("ml_dtypes"), name))
    except (ImportError, AttributeError):
        advice = 'install or upgrade ml_dtypes, or use framework="pt"'
        raise TypeError(f"numpy has no {name}; {advice}") from None


def _empty_torch_tensor(dtype: str, shape: Sequence[int]) -> Any:
    torch, name = importlib.import_module("torch"), _name_of(dtype)
    if not hasattr(torch, name):
        raise TypeError(f"torch {torch.__version__} has no {name}; upgrade it")
    return torch.empty(tuple(shape), dtype=getattr(torch, name), device="cpu")
