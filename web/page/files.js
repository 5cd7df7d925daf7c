// Files in, by a file input or a drop, and out, as downloads.

import { make } from "./dom.js";

/** @typedef {{ name: string, bytes: Uint8Array }} NamedBytes */

// The input and the output must both fit in wasm's 4 GiB, with room for the output to grow.
export const LARGEST_INPUT = 256 * 2 ** 20;
export const LARGEST_OUTPUT = 512 * 2 ** 20;

/** @param {number} bytes */
export function sizeText(bytes) {
  if (bytes < 2 ** 20) return `${bytes.toLocaleString("en")} ${bytes === 1 ? "byte" : "bytes"}`;
  return `${(bytes / 2 ** 20).toLocaleString("en", { maximumFractionDigits: 1 })} MiB`;
}

/** @param {string} what @param {number} size @param {number} limit */
export function refuseOver(what, size, limit) {
  if (size <= limit) return;
  throw new Error(
    `${what} is too large: it has ${size.toLocaleString("en")} bytes, and the limit here is ${sizeText(limit)}`,
  );
}

/** A file that is too large is refused before any of it is read.
 * @param {File} file
 * @param {number} limit
 * @returns {Promise<NamedBytes>} */
export async function readFile(file, limit) {
  const name = file.webkitRelativePath || file.name;
  refuseOver(`the file ${name}`, file.size, limit);
  try {
    return { name, bytes: new Uint8Array(await file.arrayBuffer()) };
  } catch (cause) {
    throw new Error(`cannot read ${name}: it is a folder, or has changed since you chose it`, {
      cause,
    });
  }
}

/** Calls `take` with the files that are dropped on `zone`, or chosen with a file input in it.
 * @param {HTMLElement} zone
 * @param {(first: File, all: File[]) => void} take */
export function acceptFiles(zone, take) {
  /** @param {FileList | null | undefined} list */
  const offer = (list) => {
    const files = Array.from(list ?? []);
    if (files[0]) take(files[0], files);
  };
  for (const input of zone.querySelectorAll("input")) {
    if (input.type !== "file") continue;
    input.addEventListener("change", () => {
      offer(input.files);
      // Without this, choosing the same file again after editing it would do nothing.
      input.value = "";
    });
  }
  zone.addEventListener("dragover", (event) =>
    zone.classList.toggle("dragged-over", hasFiles(event)),
  );
  zone.addEventListener("dragleave", () => zone.classList.remove("dragged-over"));
  zone.addEventListener("drop", (event) => {
    zone.classList.remove("dragged-over");
    offer(event.dataTransfer?.files);
  });
}

/** Stops the browser from leaving the page to show a dropped file. */
export function keepPageOnDrop() {
  /** @param {DragEvent} event */
  const keep = (event) => hasFiles(event) && event.preventDefault();
  addEventListener("dragover", keep);
  addEventListener("drop", keep);
}

/** @param {DragEvent} event */
const hasFiles = (event) => event.dataTransfer?.types.includes("Files") ?? false;

/** @param {string} name @param {Uint8Array | string} contents */
export function save(name, contents) {
  // With any other type, browsers add a suffix to a name that has none.
  const blob = new Blob([/** @type {BlobPart} */ (contents)], { type: "application/octet-stream" });
  const href = URL.createObjectURL(blob);
  make("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
