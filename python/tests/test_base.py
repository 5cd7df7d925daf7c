"""`base=`: storing data as its differences from other data."""

from __future__ import annotations

import io
import os
from pathlib import Path
from typing import Any

import numpy as np
import pytest
from support import command

import kitcodecs
from kitcodecs.safetensors import load_file, safe_open, save_file


def trained(weights: np.ndarray, step: int) -> np.ndarray:
    changed = weights.copy()
    changed.view("u2")[step::97] += 1
    return changed


OLD = np.random.default_rng(1).normal(size=3_000_000).astype("f2")
NEW = trained(OLD, 1)
DELTA = kitcodecs.compress(NEW, base=OLD)


@pytest.fixture(params=["array", "bytes", "str", "Path", "file", "BytesIO", "kit", "kit bytes"])
def base(request: pytest.FixtureRequest) -> Any:
    Path("old").write_bytes(OLD.tobytes())
    Path("old.kit").write_bytes(kitcodecs.compress(OLD))
    with open("old", "rb") as file:
        yield {
            "array": OLD,
            "bytes": OLD.tobytes(),
            "str": "old",
            "Path": Path("old"),
            "file": file,
            "BytesIO": io.BytesIO(OLD.tobytes()),
            "kit": "old.kit",
            "kit bytes": Path("old.kit").read_bytes(),
        }[request.param]


@pytest.mark.parametrize("threads", [1, 3])
def test_every_call_takes_every_kind_of_base(base: Any, threads: int) -> None:
    given, out = {"base": base, "threads": threads}, np.zeros_like(NEW)
    assert len(DELTA) < NEW.nbytes / 50
    assert kitcodecs.compress(NEW, **given) == DELTA
    assert kitcodecs.decompress(DELTA, **given) == NEW.tobytes()
    part = kitcodecs.decompress(DELTA, offset=4_000_000, length=2, **given)
    assert part == NEW[2_000_000].tobytes()
    assert kitcodecs.decompress(DELTA, salvage=True, **given) == NEW.tobytes()
    assert kitcodecs.Decompressor(**given).decompress(DELTA) == NEW.tobytes()
    kitcodecs.decompress_into(DELTA, out, **given)
    assert out.tobytes() == NEW.tobytes()
    with kitcodecs.open("new.kit", "wb", **given) as file:
        file.write(NEW)
    assert Path("new.kit").read_bytes() == DELTA
    with kitcodecs.open("new.kit", **given) as file:
        file.seek(5_000_000)
        assert file.read() == NEW.tobytes()[5_000_000:]


def test_the_command_agrees() -> None:
    Path("old").write_bytes(OLD.tobytes())
    assert command("compress", "--base", "old", input=NEW.tobytes()) == DELTA


def test_a_run_of_checkpoints_loads_through_its_chain() -> None:
    chain, weights = [], OLD
    for step in range(3):
        weights, name = trained(weights, step), f"{step}.safetensors.kit"
        save_file({"w": weights}, name, {"note": "longer" * 9 * step}, base=chain)
        assert (os.path.getsize(name) < OLD.nbytes / 50) == (step > 0)
        assert load_file(name, base=chain)["w"].tobytes() == weights.tobytes()
        with safe_open(name, "np", base=chain) as file:
            assert file.get_slice("w")[-9:].tobytes() == weights[-9:].tobytes()
        chain.append(name)
    with pytest.raises(kitcodecs.DataError, match=r"2\.safetensors\.kit: .*base="):
        load_file(chain[2])
    with pytest.raises(kitcodecs.DataError, match=r"the base 1\.safetensors\.kit needs a base"):
        load_file(chain[2], base=chain[1])


@pytest.mark.parametrize("wrong", [None, b"", trained(OLD, 5)], ids=["none", "empty", "other"])
def test_a_missing_or_wrong_base_is_not_called_damage(wrong: Any) -> None:
    for read in (
        lambda: kitcodecs.decompress(DELTA, base=wrong),
        lambda: kitcodecs.decompress(DELTA, base=wrong, salvage=True),
        lambda: kitcodecs.open(io.BytesIO(DELTA), base=wrong).read(),
    ):
        with pytest.raises(kitcodecs.DataError, match="base") as caught:
            read()
        assert "salvage" not in str(caught.value)


def test_the_base_is_never_replaced() -> None:
    Path("old.kit").write_bytes(DELTA)
    os.link("old.kit", "hard.kit")
    os.symlink("old.kit", "soft.kit")
    memory = io.BytesIO(DELTA)
    with open("old.kit", "r+b") as file:
        for base in "old.kit", Path("soft.kit"), file, [OLD, "hard.kit"]:
            for output, mode in ("old.kit", "wb"), ("hard.kit", "ab"), (b"soft.kit", "wt"):
                with pytest.raises(ValueError, match="the output is the base"):
                    kitcodecs.open(output, mode, base=base)
                with pytest.raises(ValueError, match="the output is the base"):
                    save_file({"w": NEW}, output, base=base)
        for output, base in (file, "old.kit"), (memory, memory):
            with pytest.raises(ValueError, match="the output is the base"):
                kitcodecs.open(output, "wb", base=base)
    assert Path("old.kit").read_bytes() == DELTA
    weights = OLD.copy()
    with pytest.raises(ValueError, match="the output buffer overlaps the base"):
        kitcodecs.decompress_into(DELTA, weights, base=weights)


def test_a_wrong_argument_is_found_before_the_file_is_emptied() -> None:
    Path("new.kit").write_bytes(b"earlier")
    for error, message, options in [
        (FileNotFoundError, "absent", {"base": "absent"}),
        (IsADirectoryError, "directory", {"base": "."}),
        (TypeError, "base must be a path, a buffer or a file", {"base": 7}),
        (TypeError, "binary mode", {"base": io.StringIO("text")}),
        (ValueError, 'base goes with format="kit" only', {"base": OLD, "format": "Z"}),
    ]:
        with pytest.raises(error, match=message):
            kitcodecs.open("new.kit", "wb", **options)
    assert Path("new.kit").read_bytes() == b"earlier"


def test_an_exception_from_the_base_passes_through() -> None:
    class Failing(io.BytesIO):
        def read(self, size: int = -1) -> bytes:
            if size:
                raise ZeroDivisionError
            return b""

    with pytest.raises(ZeroDivisionError):
        kitcodecs.compress(NEW, base=Failing(OLD.tobytes()))
    with pytest.raises(ZeroDivisionError):
        kitcodecs.decompress(DELTA, base=Failing(OLD.tobytes()), threads=3)
