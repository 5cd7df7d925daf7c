"""Other people's packages, unedited. Each recipe runs in a Python of its own."""

from __future__ import annotations

import io
import pickle
import zlib
from pathlib import Path
from typing import Any

import fsspec
import imagecodecs
import ml_dtypes
import ncompress
import numcodecs
import numpy as np
import pandas as pd
import pypdf._codecs._codecs
import pypdf.filters
import pytest
import tifffile
import uncompresspy
import zarr
from support import TEXT, in_new_python

import kitcodecs
from kitcodecs.compat import fsspec as our_fsspec
from kitcodecs.compat import imagecodecs as our_imagecodecs
from kitcodecs.compat import ncompress as our_ncompress
from kitcodecs.compat import pypdf as our_pypdf
from kitcodecs.compat import uncompresspy as our_uncompresspy

RINEX = """\
     2.11           OBSERVATION DATA    G (GPS)             RINEX VERSION / TYPE
     2    C1    L1                                          # / TYPES OF OBSERV
  2020     1     1     0     0    0.0000000     GPS         TIME OF FIRST OBS
                                                            END OF HEADER
 20  1  1  0  0  0.0000000  0  2G01G02
  20000001.250   105000001.500
  21000002.250   110000002.500
 20  1  1  0  0 30.0000000  0  2G01G02
  20000003.250   105000003.500
  21000004.250   110000004.500
"""


def test_astropy_opens_a_fits_z() -> None:
    source = """
        import sys, kitcodecs.compat.uncompresspy
        sys.modules["uncompresspy"] = kitcodecs.compat.uncompresspy
        import io, pathlib, ncompress, numpy as np
        from astropy.io import fits
        from astropy.utils.data import get_readable_fileobj

        image, plain = np.arange(90_000, dtype=">f4").reshape(300, 300), io.BytesIO()
        fits.HDUList([fits.PrimaryHDU(image), fits.ImageHDU(-image, name="DARK")]).writeto(plain)
        pathlib.Path("a.fits.Z").write_bytes(ncompress.compress(plain.getvalue()))
        with open("a.fits.Z", "rb") as borrowed:
            for given in "a.fits.Z", borrowed:
                with fits.open(given) as units:
                    assert (units["DARK"].data == -image).all() and (units[0].data == image).all()
                    print(type(units._file._file).__module__)
        with get_readable_fileobj("a.fits.Z", encoding="binary") as file:
            assert file.read() == plain.getvalue()
        # It falls back on the bytes themselves if the first read raises a ValueError.
        pathlib.Path("b").write_bytes(b"\\x1f\\x9d\\x1f no")
        with get_readable_fileobj("b", encoding="binary") as file:
            assert file.read() == b"\\x1f\\x9d\\x1f no"
    """
    assert in_new_python(source).split() == ["kitcodecs.compat.uncompresspy"] * 2


def test_georinex_and_hatanaka_open_a_rinex_z() -> None:
    Path("site0010.20o.Z").write_bytes(ncompress.compress(RINEX.encode()))
    source = """
        import sys, kitcodecs.compat.ncompress
        sys.modules["ncompress"] = kitcodecs.compat.ncompress
        import pathlib, georinex, hatanaka

        plain = hatanaka.decompress("site0010.20o.Z")
        pathlib.Path("site0010.20d.Z").write_bytes(hatanaka.compress(plain, compression="Z"))
        assert hatanaka.decompress("site0010.20d.Z") == plain
        for name in "site0010.20o.Z", "site0010.20d.Z":
            print(georinex.load(name)["C1"].sel(sv="G02").values[1])
        print(georinex.rio.unlzw.__module__, hatanaka.general_compression.lzw.__name__)
    """
    assert in_new_python(source).split() == ["21000004.25"] * 2 + ["kitcodecs.compat.ncompress"] * 2
    assert b"COMPACT RINEX" in ncompress.decompress(Path("site0010.20d.Z").read_bytes())


def test_the_ncompress_functions_take_files_too() -> None:
    for name, data in ("compress", TEXT), ("decompress", ncompress.compress(TEXT)):
        call, targets = getattr(our_ncompress, name), [io.BytesIO(), io.BytesIO()]
        call(data, targets[0])
        call(io.BytesIO(data), targets[1])
        [result] = {call(data), call(io.BytesIO(data)), *(it.getvalue() for it in targets)}
        assert (ncompress.decompress(result) if name == "compress" else result) == TEXT


def test_tifffile_decodes_through_us() -> None:
    source = """
        import imagecodecs, numpy as np, tifffile
        from kitcodecs.compat.imagecodecs import lzw_decode

        calls = []
        counted = lambda *a, **k: calls.append(1) or lzw_decode(*a, **k)
        original, imagecodecs.lzw_decode = imagecodecs.lzw_decode, counted
        image = (np.arange(100 * 90 * 3) // 7).astype("u2").reshape(100, 90, 3)
        for layout in {"rowsperstrip": 16, "predictor": True}, {"tile": (64, 64)}:
            tifffile.imwrite("a.tif", image, compression="lzw", **layout)
            assert (tifffile.imread("a.tif") == image).all()
        print(len(calls))
    """
    assert int(in_new_python(source)) == 7 + 4


def test_tifffile_reads_lzw_without_imagecodecs() -> None:
    image = (np.arange(9000) // 7).astype("u2").reshape(100, 90)
    tifffile.imwrite("a.tif", image, compression="lzw", predictor=True, rowsperstrip=16)
    source = """
        import sys
        sys.modules["imagecodecs"] = None
        import tifffile._imagecodecs, kitcodecs.compat.imagecodecs
        tifffile._imagecodecs.lzw_decode = kitcodecs.compat.imagecodecs.lzw_decode
        tifffile.imread("a.tif").tofile("pixels")
    """
    in_new_python(source)
    assert Path("pixels").read_bytes() == image.tobytes()


@pytest.mark.parametrize("size", [1, 5000, 6000])
def test_lzw_decode_treats_out_as_imagecodecs_does(size: int) -> None:
    strip = our_imagecodecs.lzw_encode(TEXT[:5000])
    for out in None, size, bytearray(size), np.zeros(size, "u1"):
        expected = bytes(imagecodecs.lzw_decode(strip, out=out))
        assert expected == TEXT[: 5000 if out is None else min(size, 5000)]
        assert bytes(our_imagecodecs.lzw_decode(strip, out=out)) == expected
        # With no whole end code.
        assert bytes(our_imagecodecs.lzw_decode(strip[:-1], out=out)) == expected


def test_pypdf_decodes_through_us(monkeypatch: pytest.MonkeyPatch) -> None:
    original, name = pypdf._codecs._codecs.LzwCodec, pypdf.generic.NameObject
    content, writer = b"BT (Hello) Tj ET\n" * 99, pypdf.PdfWriter()
    stream = pypdf.generic.StreamObject.initialize_from_dictionary(
        {name("/Filter"): name("/LZWDecode"), "__streamdata__": original().encode(content)}
    )
    writer.add_blank_page(99, 99)[name("/Contents")] = writer._add_object(stream)
    writer.write("a.pdf")
    monkeypatch.setattr(pypdf.filters, "_LzwCodec", our_pypdf.LzwCodec)
    assert pypdf.PdfReader("a.pdf").pages[0].get_contents().get_data() == content
    with (
        pypdf.apply_configuration(lzw_maximum_output_length=50),
        pytest.raises(pypdf.errors.LimitReachedError) as caught,
    ):
        pypdf.PdfReader("a.pdf").pages[0].get_contents().get_data()
    assert isinstance(pickle.loads(pickle.dumps(caught.value)), kitcodecs.DataError)
    assert original().decode(our_pypdf.LzwCodec().encode(content)) == content


def test_pandas_reads_and_writes_a_csv_z() -> None:
    frame = pd.DataFrame({"day": range(20_000), "flux": np.arange(20_000) / 4})
    Path("a.csv.Z").write_bytes(ncompress.compress(frame.to_csv(index=False).encode()))
    for mode in "rb", "rt":
        with kitcodecs.open("a.csv.Z", mode) as file:
            assert pd.read_csv(file).equals(frame)
    with kitcodecs.open("b.csv.Z", "wb") as file:
        frame.to_csv(file, index=False)
    assert ncompress.decompress(Path("b.csv.Z").read_bytes()).decode() == frame.to_csv(index=False)


@pytest.mark.parametrize("order", ["C", "F"])
def test_zarr_stores_floats_through_the_entry_point(order: Any) -> None:
    values = np.random.default_rng(1).normal(size=(512, 512)).astype("f4")
    stored = zarr.create_array(
        "a.zarr",
        data=values,
        chunks=(256, 512),
        compressors={"id": "kit"},
        order=order,
        zarr_format=2,
    )
    assert (stored[:] == values).all()
    chunk = Path("a.zarr/0.0").read_bytes()
    assert kitcodecs.decompress(chunk) == values[:256].tobytes(order)
    assert len(chunk) < 0.86 * values[:256].nbytes


def test_zarr_format_3_finds_the_codec_with_no_import() -> None:
    source = """
        import numpy as np, xarray, zarr

        values = np.random.default_rng(1).normal(size=(512, 512)).astype("f4")
        np.save("values.npy", values)
        zarr.create_array("a.zarr", data=values, chunks=(256, 512), compressors={"name": "kit"})
        codec = {"name": "kit", "configuration": {"codec": "huff", "element": 4}}
        sharded = {"chunks": (64, 64), "shards": (256, 256)}
        zarr.create_array("b.zarr", data=values, compressors=codec, **sharded)
        dataset = xarray.Dataset({"heat": (("y", "x"), values)})
        encoding = {"heat": {"compressors": [{"name": "kit"}], "chunks": (256, 512)}}
        dataset.to_zarr("c.zarr", encoding=encoding, consolidated=False)
        xarray.open_zarr("c.zarr", consolidated=False).to_zarr("d.zarr", consolidated=False)
    """
    in_new_python(source)
    values = np.load("values.npy")
    for path in "a.zarr", "b.zarr", "c.zarr/heat", "d.zarr/heat":
        stored = pickle.loads(pickle.dumps(zarr.open_array(path)))
        assert (stored[:] == values).all()
        assert [it.element for it in stored.compressors] == [4 if path == "b.zarr" else "auto"]
    chunk = Path("d.zarr/heat/c/0/0").read_bytes()
    assert kitcodecs.decompress(chunk) == values[:256].tobytes()
    assert len(chunk) < 0.86 * values[:256].nbytes


def test_the_zarr_codec_checks_its_options_and_its_chunks() -> None:
    def create(**options: Any) -> Any:
        codec = {"name": "kit", "configuration": options}
        return zarr.create_array({}, data=np.arange(99), compressors=codec)

    with pytest.raises(ValueError, match="element"):
        create(element=3)
    with pytest.raises(kitcodecs.DataError, match="limit of 9 bytes"):
        create(max_output=9)[:]


def test_the_numcodecs_codec_keeps_that_interface() -> None:
    codec = numcodecs.get_codec({"id": "kit", "element": 2})
    assert numcodecs.get_codec(codec.get_config()) == codec
    values = np.asfortranarray(np.arange(600, dtype="i2").reshape(20, 30))
    assert (codec.decode(codec.encode(values), out=np.zeros_like(values)) == values).all()
    with pytest.raises(kitcodecs.DataError, match="holds 1200 bytes"):
        codec.decode(codec.encode(values), out=bytearray(1201))


def test_bfloat16_arrays_go_in_and_out() -> None:
    weights = np.random.default_rng(1).normal(size=(500, 500)).astype(ml_dtypes.bfloat16)
    packed, out = kitcodecs.compress(weights), np.zeros_like(weights)
    kitcodecs.decompress_into(packed, out)
    assert (out == weights).all()
    assert len(packed) < 0.7 * weights.nbytes


def test_fsspec_learns_the_suffixes_only_when_asked() -> None:
    assert fsspec.utils.infer_compression("a.Z") is None
    our_fsspec.register()
    our_fsspec.register()
    for name, format in ("a.Z", "Z"), ("b.z", "pack"), ("c.kit", "kit"):
        for path in name, f"memory://{name}":
            with fsspec.open(path, "wb", compression="infer") as file:
                file.write(TEXT)
            with fsspec.open(path, "rb") as file:
                assert file.read() == kitcodecs.compress(TEXT, format)
            with fsspec.open(path, "rt", compression="infer") as file:
                assert file.read() == TEXT.decode()


def test_a_dask_cluster_reads_an_archive_of_z_files() -> None:
    for number in range(8):
        rows = "".join(f"{number},{value}\n" for value in range(5000))
        Path(f"{number}.csv.Z").write_bytes(ncompress.compress(f"file,value\n{rows}".encode()))
    source = """
        import dask.dataframe as dd, os, psutil
        from dask.distributed import Client, LocalCluster
        from kitcodecs.compat.fsspec import register

        register()
        with LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None,
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0", "dashboard": False},
            preload="kitcodecs.compat.fsspec", local_directory=".",
        ) as cluster, Client(cluster) as client:
            table = dd.read_csv("*.csv.Z", compression="infer", blocksize=None)
            workers = client.run(os.getpid)
            assert len({os.getpid(), *workers.values()}) == 3
            for worker in workers:
                print(client.compute(table.value.sum(), workers=[worker]).result())
            for process in psutil.Process(), *psutil.Process().children(recursive=True):
                assert {it.laddr.ip for it in process.net_connections()} <= {"127.0.0.1"}
    """
    assert in_new_python(source).split() == [str(8 * sum(range(5000)))] * 2


def test_dask_bag_reads_z_files_in_its_own_processes() -> None:
    Path("a.txt.Z").write_bytes(ncompress.compress(b"one\ntwo\n"))
    source = """
        import dask, dask.bag
        from kitcodecs.compat.fsspec import register

        register()
        dask.config.set({"multiprocessing.initializer": register})
        print(dask.bag.read_text("*.txt.Z").count().compute(num_workers=1))
    """
    assert in_new_python(source) == "2\n"


def test_fsspec_has_the_whole_file_after_close() -> None:
    our_fsspec.register()
    for protocol, compression in ("file", "infer"), ("file", "Z"), ("memory", "Z"):
        system = fsspec.filesystem(protocol)
        with system.open("whole.Z", "wb", compression=compression) as file:
            file.write(b"hello")
        assert kitcodecs.decompress(system.cat_file("whole.Z"), "Z") == b"hello"
        system.rm("whole.Z")


def test_fsspec_uploads_at_close() -> None:
    uploaded = []

    class Upload(fsspec.spec.AbstractBufferedFile):
        def _upload_chunk(self, final: bool = False) -> None:
            uploaded.append((self.buffer.getvalue(), final))

    class Store(fsspec.AbstractFileSystem):
        def _open(self, path: str, mode: str, **_: Any) -> Upload:
            return Upload(self, path, mode)

    our_fsspec.register()
    with Store().open("a.Z", "wb", compression="infer") as file:
        file.write(b"hello")
    assert uploaded == [(kitcodecs.compress(b"hello", "Z"), True)]


def test_fsspec_passes_on_a_z_file_of_joblib() -> None:
    our_fsspec.register()
    Path("model.z").write_bytes(zlib.compress(TEXT))
    with fsspec.open("model.z", compression="infer") as file:
        assert zlib.decompress(file.read()) == TEXT
    Path("page.Z").write_text("<html>")
    with fsspec.open("page.Z", compression="infer") as file, pytest.raises(kitcodecs.DataError):
        file.read()


@pytest.mark.filterwarnings("ignore::kitcodecs.DataWarning")
@pytest.mark.parametrize("codec", [pypdf._codecs._codecs.LzwCodec, our_pypdf.LzwCodec])
def test_pypdf_reads_a_stream_that_ends_in_a_line_break(codec: Any) -> None:
    for length in range(1, 60):
        # Without its last byte, the stream has no whole end code.
        stream = kitcodecs.compress(TEXT[:length], "pdf")[:-1] + b"\r\n"
        assert codec().decode(stream).startswith(TEXT[:length])
    with pytest.raises(pypdf.errors.PdfStreamError):
        codec().decode(b"\xff\xff\xff")


def test_the_pypdf_stand_in_warns_of_an_invalid_code() -> None:
    stream = kitcodecs.compress(b"hello", "pdf")[:-1] + b"\xff\xff"
    with pytest.warns(kitcodecs.DataWarning, match="the 5 bytes before that were kept"):
        assert our_pypdf.LzwCodec().decode(stream) == b"hello"


@pytest.mark.parametrize("module", [uncompresspy, our_uncompresspy])
def test_the_interface_of_uncompresspy(module: Any) -> None:
    Path("a.Z").write_bytes(ncompress.compress(TEXT[:999]))
    with module.open("a.Z", "rt", encoding="ascii") as text, module.open("a.Z") as binary:
        assert text.read().encode() == binary.read() == TEXT[:999]
    module.extract("a.Z", "a")
    with pytest.raises(FileExistsError):
        module.extract("a.Z", "a")
    module.extract("a.Z", output_filename="a", overwrite=True, chunk_size=7)
    assert Path("a").read_bytes() == TEXT[:999]
    cut = ncompress.compress(TEXT)[:-1]
    with pytest.warns(Warning, match="truncated"):
        module.LZWFile(io.BytesIO(cut)).read()
    assert module.LZWFile(io.BytesIO(cut), warn_truncation=False).read().startswith(TEXT[:-99])


@pytest.mark.parametrize("module", [ncompress, our_ncompress])
def test_the_keywords_of_ncompress(module: Any) -> None:
    assert module.__version__ == ncompress.__version__
    with open("a.Z", "wb") as packed, open("a", "wb") as plain:
        module.compress(in_bytes=b"hello", out_stream=packed)
        module.decompress(in_stream=io.BytesIO(Path("a.Z").read_bytes()), out_stream=plain)
        assert Path("a").read_bytes() == b"hello"
    with pytest.raises(TypeError):
        module.compress()


@pytest.mark.parametrize("name", ["lzw_decode", "lzw_encode"])
def test_out_gives_the_types_that_imagecodecs_gives(name: str) -> None:
    plain = b"abc" * 9
    data = imagecodecs.lzw_encode(plain) if name == "lzw_decode" else plain
    buffers = [bytearray(27), bytearray(99), np.zeros(27, "u1"), np.zeros(99, "u1")]
    for out in None, bytes, bytearray, -1, 99, *buffers:
        results = (getattr(it, name)(data, out=out) for it in [our_imagecodecs, imagecodecs])
        ours, theirs = ((type(it), it is out, bytes(it)) for it in results)
        assert ours == theirs
    with pytest.raises(kitcodecs.DataError, match="does not fit"):
        our_imagecodecs.lzw_encode(plain, out=bytearray(5))
