// Writes small TIFF files for the tests.

const Tag = {
  width: 256, height: 257, bitsPerSample: 258, compression: 259, photometric: 262,
  stripOffsets: 273, samplesPerPixel: 277, rowsPerStrip: 278, stripByteCounts: 279, planar: 284,
  predictor: 317, tileWidth: 322, tileHeight: 323, tileOffsets: 324, tileByteCounts: 325,
};
const HEADER_LENGTH = 8;
const LONG = 4;

/** Smooth areas, flat areas and noise, so that the LZW table fills and its strings vary in length. */
export function makePixels({ width, height, samples, Type }) {
  let seed = 1;
  return Type.from({ length: width * height * samples }, (_, index) => {
    seed = (seed * 48271) % 0x7fffffff;
    const row = Math.floor(index / (width * samples));
    return [index / samples, 7, seed][Math.floor(row / 5) % 3];
  });
}

/** The plain bytes of each strip or tile, in the order of the file. */
function blocksOf(pixels, { width, height, samples, Type, tile, rowsPerStrip, planar, predictor }) {
  const [blockWidth, blockHeight] = tile ? [tile, tile] : [width, rowsPerStrip];
  const [planes, stride] = planar ? [samples, 1] : [1, samples];
  const blocks = [];
  for (let plane = 0; plane < planes; plane++) {
    for (let top = 0; top < height; top += blockHeight) {
      for (let left = 0; left < width; left += blockWidth) {
        const sample = (x, y, index) =>
          x < left || x >= width || y >= height ? 0 : pixels[(y * width + x) * samples + plane + index];
        const rows = tile ?? Math.min(blockHeight, height - top);
        const block = Type.from({ length: rows * blockWidth * stride }, (_, index) => {
          const pixel = Math.floor(index / stride);
          const [x, y] = [left + (pixel % blockWidth), top + Math.floor(pixel / blockWidth)];
          return sample(x, y, index % stride) - (predictor ? sample(x - 1, y, index % stride) : 0);
        });
        blocks.push(block);
      }
    }
  }
  return blocks;
}

/** A little-endian TIFF whose blocks are what `encode` makes of their bytes. */
export async function makeTiff(pixels, layout, encode) {
  const { width, height, samples, Type, tile } = layout;
  const blocks = await Promise.all(blocksOf(pixels, layout).map(encode));
  let end = HEADER_LENGTH;
  const offsets = blocks.map((block) => (end += block.length) - block.length);
  const counts = blocks.map((block) => block.length);
  const fields = {
    width, height, compression: 5, photometric: samples === 3 ? 2 : 1, samplesPerPixel: samples,
    bitsPerSample: Array(samples).fill(8 * Type.BYTES_PER_ELEMENT),
    planar: layout.planar ? 2 : 1, predictor: layout.predictor ? 2 : 1,
    ...(tile
      ? { tileWidth: tile, tileHeight: tile, tileOffsets: offsets, tileByteCounts: counts }
      : { rowsPerStrip: layout.rowsPerStrip, stripOffsets: offsets, stripByteCounts: counts }),
  };
  const longs = (values) => new Uint8Array(Uint32Array.from(values).buffer);
  const shorts = (values) => new Uint8Array(Uint16Array.from(values).buffer);
  const [arrays, entries] = [[], []];
  for (const [name, value] of Object.entries(fields).sort(([a], [b]) => Tag[a] - Tag[b])) {
    const values = [value].flat();
    entries.push(shorts([Tag[name], LONG]), longs([values.length, values.length > 1 ? end : values[0]]));
    if (values.length > 1) {
      arrays.push(longs(values));
      end += 4 * values.length;
    }
  }
  const header = [Buffer.from("II*\0"), longs([end])];
  const directory = [shorts([entries.length / 2]), ...entries, longs([0])];
  return new Uint8Array(Buffer.concat([...header, ...blocks, ...arrays, ...directory])).buffer;
}
