import { BaseDecoder } from "geotiff";

/**
 * An LZW decoder for geotiff.js:
 *
 *     addDecoder(5, async () => LzwDecoder, undefined, false);
 */
export class LzwDecoder extends BaseDecoder {
  decodeBlock(buffer: ArrayBufferLike): Promise<ArrayBuffer>;
}
