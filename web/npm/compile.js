/**
 * Compiles a module that is embedded in the script. With no file to fetch, the package works in
 * node, in a browser and under any bundler without being configured.
 * @param {string} base64
 */
export function compile(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index);
  return WebAssembly.compile(bytes);
}
