"""The codec "kit" for arrays of Zarr format 3. Zarr finds it through an entry point."""

from __future__ import annotations

import asyncio
import dataclasses
from typing import TYPE_CHECKING, Any, Literal

from zarr.abc.codec import BytesBytesCodec

import kitcodecs

if TYPE_CHECKING:
    from typing_extensions import Self
    from zarr.core.array_spec import ArraySpec
    from zarr.core.buffer import Buffer


@dataclasses.dataclass(frozen=True)
class KitCodec(BytesBytesCodec):
    """Each chunk as a .kit file. The arguments are those of `kitcodecs.Options`."""

    is_fixed_size = False

    codec: Literal["auto", "huff", "lzw"] = "auto"
    element: Literal["auto", 1, 2, 4, 8] = "auto"
    max_output: int | None = None

    def __post_init__(self) -> None:
        # A wrong argument should fail now, and not at the first chunk.
        kitcodecs.Compressor(**dataclasses.asdict(self))

    @classmethod
    def from_dict(cls, data: dict[str, Any]) -> Self:
        return cls(**data.get("configuration", {}))

    def to_dict(self) -> dict[str, Any]:
        given = {key: it for key, it in dataclasses.asdict(self).items() if it is not None}
        return {"name": "kit", "configuration": given}

    def compute_encoded_size(self, input_byte_length: int, chunk_spec: ArraySpec) -> int:
        raise NotImplementedError("the size of a compressed chunk depends on its contents")

    async def _encode_single(self, chunk: Buffer, spec: ArraySpec) -> Buffer:
        packed = await asyncio.to_thread(
            kitcodecs.compress, chunk.as_numpy_array(), codec=self.codec, element=self.element
        )
        return spec.prototype.buffer.from_bytes(packed)

    async def _decode_single(self, chunk: Buffer, spec: ArraySpec) -> Buffer:
        plain = await asyncio.to_thread(
            kitcodecs.decompress, chunk.as_numpy_array(), "kit", max_output=self.max_output
        )
        return spec.prototype.buffer.from_bytes(plain)
