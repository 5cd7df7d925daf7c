"""`kitcodecs.safetensors` with numpy, against the safetensors package."""

from __future__ import annotations

import json
import os
import sys
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import ml_dtypes
import numpy as np
import pytest
import safetensors
import safetensors.numpy
from support import MEASURING, command, in_new_python

import kitcodecs
from kitcodecs.safetensors import _load, load_file, safe_open, save_file

MIB = 1 << 20
NUMPY_TYPES = "? u1 i1 u2 i2 u4 i4 u8 i8 f2 f4 f8 c8"
ML_TYPES = "bfloat16 float8_e4m3fn float8_e5m2 float8_e4m3fnuz float8_e5m2fnuz float8_e8m0fnu"


def weights(*shape: int) -> np.ndarray:
    return np.random.default_rng(sum(shape)).standard_normal(shape, "f4")


def described(tensors: dict[str, Any]) -> dict[str, Any]:
    return {name: (it.dtype, it.shape, it.tobytes()) for name, it in tensors.items()}


MODEL = {
    **{f"é.{code}": (abs(weights(7, 3)) * 9).astype(code) for code in NUMPY_TYPES.split()},
    "large": weights(1300, 1001),
    "scalar": np.array(1.5, "f4"),
    "empty": np.zeros((3, 0), "i2"),
}


@pytest.mark.parametrize("threads", [0, 1, 5])
def test_it_loads_what_the_command_compressed(threads: int) -> None:
    safetensors.numpy.save_file(MODEL, "m.safetensors")
    command("m.safetensors")
    loaded = load_file(Path("m.safetensors.kit"), threads=threads)
    assert described(loaded) == described(MODEL)
    assert all(it.flags.writeable and it.flags.owndata for it in loaded.values())


@pytest.mark.parametrize("metadata", [None, {"format": "pt"}])
def test_it_saves_the_same_bytes_as_safetensors(metadata: Any) -> None:
    narrow = {name: abs(weights(5)).astype(getattr(ml_dtypes, name)) for name in ML_TYPES.split()}
    model = {**MODEL, **narrow}
    save_file(model, "m.safetensors.kit", metadata)
    command("-d", "m.safetensors.kit")
    assert Path("m.safetensors").read_bytes() == safetensors.numpy.save(model, metadata)
    assert described(load_file("m.safetensors.kit")) == described(model)


def test_strided_and_big_endian_arrays_are_saved_by_value() -> None:
    model = {"turned": weights(4, 5).T, "big": weights(6).astype(">f4"), "none": weights(0)}
    save_file(model, "m.kit")
    loaded = safetensors.numpy.load(kitcodecs.decompress(Path("m.kit").read_bytes()))
    assert all(np.array_equal(loaded[name], model[name]) for name in model)
    save_file({}, "m.kit")
    assert load_file("m.kit") == {}


def test_safe_open_answers_as_that_of_safetensors_does() -> None:
    safetensors.numpy.save_file(MODEL, "m", {"step": "7"})
    command("m")
    with safe_open("m.kit", "np") as ours, safetensors.safe_open("m", "np") as theirs:
        assert (ours.keys(), ours.metadata()) == (theirs.keys(), {"step": "7"})
        assert ours.offset_keys() == theirs.offset_keys()
        for name in MODEL:
            one, other = ours.get_slice(name), theirs.get_slice(name)
            assert (one.get_shape(), one.get_dtype()) == (other.get_shape(), other.get_dtype())
        with ThreadPoolExecutor(4) as pool:
            assert described(dict(zip(MODEL, pool.map(ours.get_tensor, MODEL)))) == described(MODEL)
        with pytest.raises(KeyError, match=r"m\.kit: there is no tensor 'x'"):
            ours.get_tensor("x")
    with pytest.raises(ValueError, match="closed"):
        ours.get_tensor("large")


@pytest.mark.parametrize("batch_size", [1, 100, 500, MIB])
def test_a_slice_is_what_numpy_would_give(batch_size: int, monkeypatch: Any) -> None:
    monkeypatch.setattr(_load, "_BATCH_SIZE", batch_size)
    cube, s = weights(9, 5, 6), np.s_
    save_file({"cube": cube, "scalar": MODEL["scalar"]}, "m.kit")
    keys = [s[:], s[2:7], s[-1], s[3, 4, 5], s[:, 1:3], s[..., 2], s[1::3, ..., ::2], s[5:99], ()]
    with safe_open("m.kit", "np") as file:
        part = file.get_slice("cube")
        for key in *keys, s[4:2], s[:, 0:0], s[::99, 1], s[np.int64(2), :, -2:], s[...]:
            assert described({"": part[key]}) == described({"": cube[key]}), key
        assert file.get_slice("scalar")[...] == 1.5
        for key in s[9], s[0, -6], s[0, 0, 0, 0], s[..., ...]:
            with pytest.raises(IndexError):
                part[key]
        for key in [1, 2], None, True, s[::-1]:
            with pytest.raises((TypeError, ValueError), match="must be"):
                part[key]


def measured(work: str) -> list[int]:
    source = f"""
        import numpy
        from kitcodecs.safetensors import load_file, safe_open
        print(*measure(lambda: {work}))
    """
    return [int(it) for it in in_new_python(MEASURING, source).split()]


def test_a_model_costs_its_size_and_a_tensor_only_its_blocks() -> None:
    layer = weights(1024, 1024)
    save_file({"embedding": np.tile(layer, (8, 1)), **{str(n): layer for n in range(8)}}, "m.kit")
    memory, read = measured("load_file('m.kit', threads=2)")
    assert 63 * MIB < memory < (64 + 8) * MIB
    assert read < 1.05 * os.path.getsize("m.kit")
    opened = "safe_open('m.kit', 'np', threads=2)"
    for work in ".get_tensor('5')", ".get_slice('embedding')[4096:5120]":
        memory, read = measured(opened + work)
        assert memory < (4 + 8) * MIB
        assert 3 * MIB < read < 6 * MIB
    assert measured(opened + ".get_slice('embedding')[:, :128]")[0] < (4 + 4 + 8) * MIB


def test_a_large_tensor_is_decoded_on_several_threads() -> None:
    save_file({"a": np.tile(weights(1024, 1024), (8, 1))}, "m.kit")

    def read_by_this_thread(threads: int) -> int:
        count = lambda: int(Path("/proc/thread-self/io").read_text().split()[1])  # noqa: E731
        before = count()
        load_file("m.kit", threads=threads)
        return count() - before

    # On a busy machine, the other threads may start too late to get a share.
    alone = read_by_this_thread(1)
    assert any(read_by_this_thread(4) < 0.8 * alone for _ in range(50))


def tensor(shape: Any, start: Any, end: Any, dtype: Any = "U8") -> dict[str, Any]:
    return {"dtype": dtype, "shape": shape, "data_offsets": [start, end]}


def file_of(header: Any, data: bytes = b"1234") -> bytes:
    text = header if isinstance(header, bytes) else json.dumps(header).encode()
    return len(text).to_bytes(8, "little") + text + data


LIES = [
    (b"", "not a safetensors file"),
    (b"plain text, and long enough", "not a safetensors file"),
    ((2**63).to_bytes(8, "little") + b"{}", "not a safetensors file"),
    ((99_000_000).to_bytes(8, "little") + b"{}", "claims 99000000 bytes"),
    (file_of(b"{no"), "not valid"),
    (file_of(b'{"\xff":1}'), "not valid"),
    (file_of(b'{"a":' + b"[" * 100_000), "not valid"),
    (file_of(b'{"a":1,"a":2}'), "'a' appears twice"),
    (file_of(b" []"), "not a JSON object"),
    (file_of({"__metadata__": {"a": 1}}), "other than strings"),
    (file_of({"a": 1}), "unknown dtype"),
    (file_of({"a": tensor([4], 0, 4, "F7")}), "unknown dtype 'F7'"),
    (file_of({"a": tensor([-2, -2], 0, 4)}), "no valid shape"),
    (file_of({"a": tensor([4.0], 0, 4)}), "no valid shape"),
    (file_of({"a": tensor([1] * 99 + [4], 0, 4)}), "no valid shape"),
    (file_of({"a": tensor([4], -4, 0)}), "no valid shape"),
    (file_of({"a": tensor([2**30], 0, 4)}), "but has 4 bytes"),
    (file_of({"a": tensor([0, 2**62, 2**62], 0, 0)}, b""), "impossible shape"),
    (file_of({"a": tensor([2**30], 0, 2**30)}), "lists 1073741824 bytes .* has 4"),
    (file_of({"a": tensor([3], 0, 3)}), "lists 3 bytes .* has 4"),
    (file_of({"a": tensor([4], 0, 4), "b": tensor([4], 0, 4)}), "'b' overlaps"),
    (file_of({"a": tensor([2], 2, 4)}), "unused bytes before"),
]


@pytest.mark.parametrize(("plain", "message"), LIES, ids=[it[1] for it in LIES])
def test_a_lying_header_is_refused_before_anything_is_allocated(plain: bytes, message: str) -> None:
    Path("m.kit").write_bytes(kitcodecs.compress(plain))
    tracemalloc.start()
    try:
        with pytest.raises(kitcodecs.DataError, match=rf"^m\.kit: .*{message}"):
            load_file("m.kit")
        assert tracemalloc.get_traced_memory()[1] < MIB
    finally:
        tracemalloc.stop()


def test_a_bad_file_is_named_with_its_cause() -> None:
    save_file(MODEL, "m.kit")
    packed = Path("m.kit").read_bytes()
    with pytest.raises(kitcodecs.DataError, match=r"m\.kit: .*raise max_output="):
        load_file("m.kit", max_output=MIB)
    Path("cut.kit").write_bytes(packed[:-MIB])
    with pytest.raises(kitcodecs.TruncatedError, match=r"cut\.kit: it is cut short"):
        load_file("cut.kit")
    Path("hurt.kit").write_bytes(packed[: 2 * MIB] + b"ouch" + packed[2 * MIB + 4 :])
    with safe_open("hurt.kit", "np", threads=4) as file:
        with pytest.raises(kitcodecs.DataError, match=r"hurt\.kit: .*checksum"):
            file.get_tensor("large")
        assert np.array_equal(file.get_slice("large")[-9:], MODEL["large"][-9:])
    safetensors.numpy.save_file(MODEL, "m.safetensors")
    with pytest.raises(kitcodecs.DataError, match=r"m\.safetensors: .*not"):
        load_file("m.safetensors")
    with pytest.raises(FileNotFoundError, match=r"absent\.kit"):
        load_file("absent.kit")


def test_a_type_that_numpy_lacks_says_what_to_do(monkeypatch: pytest.MonkeyPatch) -> None:
    header = {"a": tensor([1], 0, 2, "BF16"), "b": tensor([4], 2, 4, "F4")}
    Path("m.kit").write_bytes(kitcodecs.compress(file_of(header)))
    monkeypatch.setitem(sys.modules, "ml_dtypes", None)
    with safe_open("m.kit", "np") as file:
        with pytest.raises(TypeError, match=r"numpy has no bfloat16; install .*ml_dtypes"):
            file.get_tensor("a")
        with pytest.raises(TypeError, match="F4 tensors cannot be loaded"):
            file.get_tensor("b")
    for wrong in {"framework": "tf"}, {"device": "cuda"}:
        with pytest.raises(ValueError, match="framework"):
            load_file("m.kit", **wrong)


def test_a_failed_save_leaves_the_earlier_file() -> None:
    class Failing(np.ndarray):
        @property
        def dtype(self) -> Any:
            if len(os.listdir()) > 1:
                raise KeyboardInterrupt
            return super().dtype

    Path("m.kit").write_bytes(b"earlier")
    Path("m.kit").chmod(0o600)
    for error, tensors, metadata in [
        (KeyboardInterrupt, {**MODEL, "z": weights(3).view(Failing)}, None),
        (TypeError, {"a": [1.0]}, None),
        (TypeError, {"a": np.array(["text"])}, None),
        (TypeError, MODEL, {"step": 7}),
        (ValueError, {"__metadata__": weights(1)}, None),
    ]:
        with pytest.raises(error):
            save_file(tensors, "m.kit", metadata)
        assert (os.listdir(), Path("m.kit").read_bytes()) == (["m.kit"], b"earlier")
    os.symlink("m.kit", "link.kit")
    save_file(MODEL, "link.kit")
    assert (len(load_file("m.kit")), Path("m.kit").stat().st_mode & 0o777) == (len(MODEL), 0o600)
    with pytest.raises(FileNotFoundError, match=r"absent/m\.kit"):
        save_file(MODEL, "absent/m.kit")
    with pytest.warns(kitcodecs.DataWarning, match=r"programs for \.safetensors files will not"):
        save_file(MODEL, "m.safetensors")
