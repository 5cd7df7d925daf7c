"""Viewing any buffer or torch tensor as a flat sequence of bytes."""

from __future__ import annotations

import sys
from typing import TYPE_CHECKING, Any, Protocol

if TYPE_CHECKING:
    from typing_extensions import Buffer as SupportsBuffer

    class Array(Protocol):
        """numpy's types say that an array is a buffer only from Python 3.12."""

        @property
        def __array_interface__(self) -> Any: ...

    class Tensor(Protocol):
        """A torch tensor, which is not a buffer."""

        def data_ptr(self) -> int: ...

    Buffer = SupportsBuffer | Array | Tensor


def readable(data: Buffer) -> bytes | memoryview:
    """The bytes of `data` in C order. They are copied only if they are not contiguous."""
    if type(data) is bytes:
        return data
    view = _tensor_view(data, may_copy=True) if is_torch_tensor(data) else _view(data)
    return view.cast("B") if view.c_contiguous and view.nbytes else view.tobytes()


def writable(out: Buffer) -> memoryview:
    view = _tensor_view(out, may_copy=False) if is_torch_tensor(out) else _view(out)
    if not view.c_contiguous:
        raise TypeError("the output buffer is not C-contiguous")
    return view.cast("B") if view.nbytes else memoryview(bytearray())


def is_torch_tensor(data: object) -> bool:
    """Does not import torch: if nothing else has, there are no tensors."""
    return isinstance(data, getattr(sys.modules.get("torch"), "Tensor", ()))


def _tensor_view(tensor: Any, *, may_copy: bool) -> memoryview:
    """Goes by the tensor's address, because `tensor.numpy()` fails for bf16, and needs numpy."""
    import ctypes

    if tensor.device.type != "cpu":
        raise TypeError(f"the tensor is on the device {tensor.device}; move it with .cpu()")
    if str(tensor.layout) != "torch.strided" or tensor.is_quantized:
        raise TypeError("a sparse or quantized tensor is not one array of numbers")
    if may_copy:
        tensor = tensor.detach().resolve_conj().resolve_neg().contiguous()
    elif not tensor.is_contiguous() or tensor.is_conj() or tensor.is_neg():
        raise TypeError("the output tensor is not contiguous")
    size = tensor.numel() * tensor.element_size()
    if not size:
        return memoryview(bytearray())
    # A wrapper, such as a DTensor, has no memory of its own. Freed storage is too short.
    storage = getattr(tensor, "untyped_storage", tensor.storage)()
    start = tensor.storage_offset() * tensor.element_size()
    if tensor.data_ptr() <= start or start + size > storage.nbytes():
        raise TypeError("the tensor does not hold its own data")
    memory: Any = (ctypes.c_char * size).from_address(tensor.data_ptr())
    memory.owner = storage
    return memoryview(memory)


def _view(data: Any) -> memoryview:
    try:
        view = memoryview(data)
    except ValueError:
        # The buffer protocol has no name for some of numpy's types, such as bfloat16 and dates.
        if not hasattr(data, "dtype"):
            raise
        view = memoryview(data.view(f"V{data.itemsize}"))
    # "O" is the format of a Python object. Field names, which are between colons, are skipped.
    if "O" in "".join(view.format.split(":")[::2]):
        raise TypeError("an array of Python objects holds addresses, not data")
    return view
