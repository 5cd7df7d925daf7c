// The buttons, the slider and the keys that move through a scene.

import { element } from "./dom.js";

/** @import { Scene } from "./data.js" */

/** How long each position is shown for, in milliseconds. */
const SPEEDS = { Slow: 3000, Normal: 1500, Fast: 600, Fastest: 120 };
/** This outlives a scene, so that typing another text keeps the speed. */
let chosenDelay = SPEEDS.Normal;

/** Elements that have their own use for the keys. */
const KEY_USERS =
  "textarea, select, input:not([type=range], [type=checkbox], [type=file]), [role=tab]";

/**
 * @param {Scene} scene
 * @param {(position: number) => void} moveTo Called when the user, or playing, moves.
 * @param {AbortSignal} signal Stops playing and listening.
 */
export function makeControls({ last, shortcut }, moveTo, signal) {
  let position = 0;
  let timer = 0;

  function pause() {
    clearInterval(timer);
    timer = 0;
    play.textContent = "Play";
  }

  function resume() {
    clearInterval(timer);
    timer = window.setInterval(() => {
      moveTo(position + 1);
      if (position === last) pause();
    }, chosenDelay);
    play.textContent = "Pause";
  }

  function togglePlay() {
    if (timer) return pause();
    moveTo(position === last ? 0 : position + 1);
    if (position < last) resume();
  }

  /** @param {number} wanted */
  function jump(wanted) {
    pause();
    moveTo(wanted);
  }

  /** @type {(kind: string, text: string, title: string, act: () => void) => HTMLButtonElement} */
  function button(kind, text, title, act) {
    const made = element("button", { type: "button", class: kind, title }, text);
    made.addEventListener("click", act);
    return made;
  }

  const first = button("first", "«", "First (Home)", () => jump(0));
  const back = button("back", "‹ Back", "Back (left arrow)", () => jump(position - 1));
  const next = button("next", "Next ›", "Next (right arrow)", () => jump(position + 1));
  const end = button("last", "»", "Last (End)", () => jump(last));
  const play = button("play", "Play", "Play or pause (Space)", togglePlay);
  first.ariaLabel = "First";
  end.ariaLabel = "Last";

  const options = Object.entries(SPEEDS).map(([name, value]) => element("option", { value }, name));
  const speed = element("select", { "aria-label": "Speed" }, ...options);
  speed.value = String(chosenDelay);
  speed.addEventListener("change", () => {
    chosenDelay = Number(speed.value);
    if (timer) resume();
  });
  const slider = element("input", { type: "range", min: 0, max: last, "aria-label": "Position" });
  slider.addEventListener("input", () => jump(Number(slider.value)));
  const counter = element("span", { class: "count" });
  const shortcuts = shortcut
    ? [button("shortcut", shortcut.label, "Skip to it", () => jump(shortcut.position))]
    : [];
  const box = element(
    "div",
    { class: "controls", role: "group", "aria-label": "Steps" },
    element("div", { class: "moves" }, first, back, next, end, play),
    element("div", { class: "progress" }, speed, ...shortcuts, slider),
  );

  /**
   * A presenter's remote sends the page keys.
   * @type {Record<string, HTMLButtonElement | undefined>}
   */
  const keys = {
    Home: first,
    ArrowLeft: back,
    PageUp: back,
    ArrowRight: next,
    PageDown: next,
    End: end,
    " ": play,
  };
  /** @param {KeyboardEvent} event */
  function onKey(event) {
    const { key, target } = event;
    const owners =
      key === " " ? `${KEY_USERS}, input:not([type=range]), button, summary` : KEY_USERS;
    if (!keys[key] || event.defaultPrevented || event.altKey || event.ctrlKey || event.metaKey)
      return;
    if (!box.getClientRects().length || (target instanceof Element && target.closest(owners)))
      return;
    event.preventDefault();
    keys[key].click();
  }
  document.addEventListener("keydown", onKey, { signal });
  signal.addEventListener("abort", pause);

  /**
   * @param {number} shown
   * @param {string} count
   */
  function show(shown, count) {
    position = shown;
    slider.value = String(position);
    slider.ariaValueText = counter.textContent = count;
    // A button that is really disabled would lose the focus.
    first.ariaDisabled = back.ariaDisabled = String(position === 0);
    next.ariaDisabled = end.ariaDisabled = String(position === last);
  }
  return { box, counter, show };
}
