// A user's program. The test checks it against the installed package's types.

import { addDecoder } from "geotiff";
import { type Format, KitError, compress, decompress } from "kit-codecs";
import { LzwDecoder } from "kit-codecs/geotiff";

addDecoder(5, async () => LzwDecoder, undefined, false);

export async function roundTrip(data: Uint8Array, format: Format): Promise<Blob | undefined> {
  try {
    const packed = await compress(data, { format, best: true });
    return new Blob([await decompress(packed, { format, maxOutput: data.length })]);
  } catch (error) {
    if (error instanceof KitError && error.kind === "cut-short") return undefined;
    throw error;
  }
}

export function mistakes(data: Uint8Array): void {
  // @ts-expect-error: there is no such format
  compress(data, { format: "gzip" });
  // @ts-expect-error: options are in camelCase
  decompress(data, { max_output: 1 });
  // @ts-expect-error: text must be encoded first
  compress("text");
}
