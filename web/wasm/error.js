export class KitError extends Error {
  /**
   * @param {"usage" | "data" | "cut-short" | "crash"} kind
   * @param {string} message
   * @param {ErrorOptions} [options]
   */
  constructor(kind, message, options) {
    super(message, options);
    this.name = "KitError";
    this.kind = kind;
  }
}

/**
 * Turns a wasm trap into a `KitError`. Any other exception is returned as it is.
 * @param {unknown} error
 */
export function explainTrap(error) {
  if (!(error instanceof WebAssembly.RuntimeError)) return error;
  const message = "kit stopped: it ran out of memory, or it has a bug";
  return new KitError("crash", message, { cause: error });
}
