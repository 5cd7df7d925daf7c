// Slow work, with its progress bar, Cancel button and outcome.
//
// Each call gets a new worker. Ending the worker is the only way to interrupt wasm, and the only
// way to give its memory back.

import { make, messageOf, part, sentence } from "./dom.js";

/**
 * @typedef {import("./worker.js").Calls} Calls
 * @typedef {<Name extends keyof Calls>(call: Name, ...args: Parameters<Calls[Name]>)
 *   => Promise<ReturnType<Calls[Name]>>} InWorker
 */

const workerUrl = URL.createObjectURL(
  new Blob([part("worker").textContent ?? ""], { type: "text/javascript" }),
);

/** Runs one job at a time: a new job cancels the one before. */
export class Jobs {
  #wasm;
  #running = new AbortController();
  #message = make("p", { role: "status", tabIndex: -1 });
  #problem = make("p", { role: "alert", className: "problem" });
  #bar = make("progress", { ariaLabel: "Progress" });
  #cancel = make("button", { onclick: () => this.say("Cancelled.") }, "Cancel");
  #busy = make("div", { className: "row busy", hidden: true }, this.#bar, this.#cancel);

  /** @param {HTMLElement} place @param {ArrayBuffer} wasm */
  constructor(place, wasm) {
    this.#wasm = wasm;
    place.append(this.#message, this.#busy, this.#problem);
  }

  /** Ends any job, and shows `message` in its place.
   * @param {string} message */
  say(message) {
    this.#running.abort();
    if (document.activeElement === this.#cancel) this.#message.focus();
    this.#busy.hidden = true;
    this.#problem.textContent = "";
    this.#message.textContent = message;
  }

  /** @param {unknown} error */
  fail(error) {
    this.say("");
    this.#problem.textContent = sentence(messageOf(error));
    this.#problem.scrollIntoView({ block: "nearest" });
  }

  /** `work` returns what to say when it is done. A call that is cancelled never returns to it.
   * @param {string} message
   * @param {(inWorker: InWorker) => Promise<string>} work */
  async run(message, work) {
    this.say(message);
    const { signal } = (this.#running = new AbortController());
    this.#bar.removeAttribute("value");
    this.#busy.hidden = false;
    try {
      const outcome = await work((call, ...args) => this.#call(call, args, signal));
      if (signal.aborted) return;
      this.say(outcome);
      this.#message.scrollIntoView({ block: "nearest" });
    } catch (error) {
      if (!signal.aborted) this.fail(error);
    }
  }

  /**
   * @template Result
   * @param {keyof Calls} call @param {unknown[]} args @param {AbortSignal} signal
   * @returns {Promise<Result>}
   */
  #call(call, args, signal) {
    signal.throwIfAborted();
    const worker = new Worker(workerUrl);
    const outcome = new Promise((resolve, reject) => {
      signal.addEventListener("abort", () => reject(signal.reason));
      worker.onerror = () =>
        reject(new Error("the browser stopped the work, perhaps for lack of memory"));
      worker.onmessage = ({ data }) => {
        if ("progress" in data) this.#bar.value = data.progress;
        else if ("error" in data) reject(Object.assign(new Error(data.error), { kind: data.kind }));
        else resolve(data.result);
      };
      worker.postMessage({ wasm: this.#wasm, call, args });
    });
    return outcome.finally(() => worker.terminate());
  }
}
