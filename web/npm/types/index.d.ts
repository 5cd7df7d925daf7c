export type Format =
  | "kit" | "Z" | "pack" | "gif" | "tiff" | "pdf"
  | "codes" | "zap" | "huf" | "hc" | "cs106b" | "duke" | "utexas" | "utexas-counts" | "hbt"
  | "algs4" | "algs4-lzw";

/** Options for both directions. One that the format does not take is an error. */
export interface Options {
  /** By default, `compress` writes `"kit"` and `decompress` goes by the content. */
  format?: Format;
  /** `kit`: the algorithm. */
  codec?: "auto" | "huff" | "lzw";
  /** `gif`: the bits in a pixel value. The default is 8. */
  minCodeSize?: number;
  /** `pdf`: the filter's `EarlyChange`. The default is 1. */
  earlyChange?: 0 | 1;
  /** Huffman course formats: which of two equally heavy nodes is taken first. */
  ties?: "fifo" | "heap" | "libcxx" | "textbook" | "lifo";
  /** `hc`: the contents of a `.hi` file. */
  table?: Uint8Array | string;
  /** `codes`: the bytes that have codes at the start, in order. */
  alphabet?: Uint8Array | string;
  /** `codes`: the number of codes. The default is 4096. */
  tableSize?: number;
  /** `codes`: the code of the alphabet's first byte. */
  firstCode?: number;
  /** `codes`: use CLEAR and end codes. */
  controls?: boolean;
  /** Makes warnings errors. */
  strict?: boolean;
  /** Called with each warning. The default is `console.warn`. */
  onWarning?: (message: string) => void;
}

export interface CompressOptions extends Options {
  /** `kit`: the size in bytes of the numbers in the data. */
  element?: "auto" | 1 | 2 | 4 | 8;
  /** `Z`: the widest code, from 9 to 16. */
  bits?: number;
  /** A little faster, and a little larger. */
  fast?: boolean;
  /** Far slower, and several percent smaller. */
  best?: boolean;
  /** `gif`, with `best`: keep using a full table. Some programs refuse such files. */
  deferClears?: boolean;
}

export interface DecompressOptions extends Options {
  /** Fails rather than return more bytes than this. Set it for untrusted input. */
  maxOutput?: number;
  /** Stops after this many bytes. Data that ends sooner is an error. */
  size?: number;
  /** Returns only the bytes from here on. */
  offset?: number;
  /** Returns at most this many bytes. */
  length?: number;
  /** Returns what is readable in damaged data, with a warning. */
  salvage?: boolean;
  /** `Z`: how a 9-bit file is read. By default this is detected. */
  nineBits?: "widen" | "stay";
}

/** What `compress` and `decompress` reject with. */
export class KitError extends Error {
  private constructor();
  /**
   * - `"usage"`: the options are wrong.
   * - `"data"`: the data is damaged, too large, or in another format.
   * - `"cut-short"`: the data ends too soon.
   * - `"crash"`: the wasm ran out of memory or met a bug. The next call starts afresh.
   */
  readonly kind: "usage" | "data" | "cut-short" | "crash";
}

export function compress(
  data: ArrayBufferView | ArrayBufferLike,
  options?: CompressOptions,
): Promise<Uint8Array<ArrayBuffer>>;

export function decompress(
  data: ArrayBufferView | ArrayBufferLike,
  options?: DecompressOptions,
): Promise<Uint8Array<ArrayBuffer>>;
