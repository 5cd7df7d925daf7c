"""The examples in the manual and the README run, and the benchmark prints its rows."""

from __future__ import annotations

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import tifffile
import xarray
from astropy.io import fits
from support import ROOT, TEXT, command, run_examples


@pytest.mark.parametrize("page", ["docs/python.md", "python/README.md"])
def test_the_examples_are_true(page: str) -> None:
    image = np.arange(60_000, dtype="f4").reshape(300, 200)
    fits.writeto("m31.fits", image)
    xarray.Dataset({"depth": (("y", "x"), image)}).to_netcdf("ocean.nc")
    command("--format", "Z", "m31.fits", "ocean.nc")
    run_examples(page)


def test_the_benchmark_prints_its_table() -> None:
    Path("text").write_bytes(TEXT[:30_000])
    tifffile.imwrite("a.tif", np.frombuffer(TEXT, "u1").reshape(500, 600), compression="lzw")
    script = ROOT / "python/bench/table.py"
    line = [sys.executable, script, "--rounds", "1", "--corpus", "text", "--tiff", "a.tif"]
    rows = subprocess.check_output(line, text=True).splitlines()[2:]
    assert [row.split(" | ")[1] for row in rows] == ["ncompress", "ncompress", "imagecodecs"]
