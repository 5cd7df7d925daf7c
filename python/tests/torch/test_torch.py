"""torch's tensors, in the loader and in the calls that take a buffer."""

from __future__ import annotations

import gc
from pathlib import Path
from typing import Any

import pytest
import safetensors.torch
import torch
from support import MEASURING, command, in_new_python, run_examples

import kitcodecs
from kitcodecs._buffers import readable
from kitcodecs.safetensors import load_file, safe_open, save_file

torch.manual_seed(1)
TYPES = "bool uint8 int8 int16 int32 int64 float16 bfloat16 float32 float64 complex64"
MODEL = {
    **{name: (torch.rand(7, 3) * 99).to(getattr(torch, name)) for name in TYPES.split()},
    "large": torch.randn(1500, 1001).bfloat16(),
    "scalar": torch.tensor(1.5),
    "empty": torch.zeros(3, 0),
}


def described(tensors: dict[str, Any]) -> dict[str, Any]:
    return {name: (it.dtype, it.shape, it.tolist()) for name, it in tensors.items()}


def test_it_loads_what_the_command_compressed() -> None:
    safetensors.torch.save_file(MODEL, "m.safetensors")
    command("m.safetensors")
    assert described(load_file("m.safetensors.kit", "pt")) == described(MODEL)
    moved = load_file("m.safetensors.kit", "pt", device="meta")
    assert {name: it.device.type for name, it in moved.items()} == dict.fromkeys(MODEL, "meta")


def test_it_saves_the_same_bytes_as_safetensors() -> None:
    save_file(MODEL, "m.safetensors.kit", {"format": "pt"})
    command("-d", "m.safetensors.kit")
    assert Path("m.safetensors").read_bytes() == safetensors.torch.save(MODEL, {"format": "pt"})


def test_a_module_with_tied_and_transposed_parameters_comes_back() -> None:
    old, new = (torch.nn.Sequential(torch.nn.Linear(5, 5), torch.nn.Linear(5, 5)) for _ in "ab")
    old[1].weight = torch.nn.Parameter(old[0].weight.T)
    save_file(dict(old.named_parameters()), "m.kit")
    new.load_state_dict(load_file("m.kit", "pt"))
    assert described(new.state_dict()) == described(old.state_dict())


def test_the_page_on_model_weights_is_true() -> None:
    set_up = """
        import safetensors.torch, torch

        def train(model):
            model.weight.data += 1e-6 * torch.randn_like(model.weight)

        model = torch.nn.Linear(1024, 1024).bfloat16()
        for name in "model", "tuned":
            safetensors.torch.save_file(model.state_dict(), f"{name}.safetensors")
            train(model)
    """
    run_examples("docs/models.md", set_up)


def test_slices() -> None:
    save_file(MODEL, "m.kit")
    with safe_open("m.kit", framework="pt", device="cpu") as file:
        for key in slice(5, 900), (slice(None), slice(9, 99, 2)), (3, 4), (..., -1), slice(0, 0):
            assert torch.equal(file.get_slice("large")[key], MODEL["large"][key])


def test_a_model_costs_its_size() -> None:
    save_file(dict.fromkeys("abcdefgh", torch.randn(4 << 20).bfloat16()), "m.kit")
    source = """
        import torch
        from kitcodecs.safetensors import load_file
        print(measure(lambda: load_file("m.kit", "pt", threads=2))[0] >> 20)
    """
    assert 63 <= int(in_new_python(MEASURING, source)) < 64 + 12


def test_a_tensor_goes_wherever_a_buffer_does() -> None:
    weights = MODEL["large"]
    packed, out = kitcodecs.compress(weights), torch.zeros_like(weights)
    assert len(packed) < 0.7 * 2 * weights.numel()
    assert kitcodecs.decompress_into(packed, out) == 2 * weights.numel()
    assert torch.equal(out, weights)
    numbers = torch.complex(torch.arange(12.0), torch.ones(12)).reshape(3, 4)
    for view in numbers[1:], numbers.T, numbers.conj(), numbers.conj().imag, numbers[:0]:
        out = torch.empty(view.shape, dtype=view.dtype)
        kitcodecs.decompress_into(kitcodecs.compress(view), out)
        assert torch.equal(out, view)


def test_a_view_keeps_its_tensor_alive() -> None:
    view = readable(torch.full((64 << 20,), 7, dtype=torch.uint8))
    gc.collect()
    assert view[-1] == 7


def test_a_tensor_without_plain_memory_is_refused() -> None:
    freed = torch.ones(99)
    freed.storage().resize_(0)
    quantized = torch.quantize_per_tensor(torch.ones(3), 0.1, 0, torch.qint8)
    for tensor, message in [
        (torch.empty(3, device="meta"), "on the device meta"),
        (torch.eye(3).to_sparse(), "sparse"),
        (quantized, "quantized"),
        (freed, "does not hold its own data"),
    ]:
        with pytest.raises(TypeError, match=message):
            kitcodecs.compress(tensor)
    with pytest.raises(TypeError, match="not contiguous"):
        kitcodecs.decompress_into(kitcodecs.compress(bytes(24)), torch.zeros(2, 3).T)
