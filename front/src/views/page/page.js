// The page that `--html` prints: one stepper, whose position is kept in the URL.

import { mount } from "./stepper.js";
import { themeButton } from "./theme.js";

/** Browsers limit how often a page may change its URL. */
const URL_DELAY_MS = 350;

const byId = (/** @type {string} */ id) => /** @type {HTMLElement} */ (document.getElementById(id));
const linkedPosition = () => parseInt(location.hash.slice(1), 10);
let positionForUrl = /** @type {number | null} */ (null);

/** @param {number} position */
function updateUrl(position) {
  // A notebook's frame has no URL of its own.
  if (location.protocol === "about:") return;
  if (positionForUrl === null) {
    setTimeout(() => {
      history.replaceState(null, "", `#${positionForUrl}`);
      positionForUrl = null;
    }, URL_DELAY_MS);
  }
  positionForUrl = position;
}

/** @type {import("./stepper.js").Data & {name: string}} */
const pageData = JSON.parse(byId("data").textContent ?? "");
byId("name").textContent = pageData.name;
byId("top").append(themeButton());
const stepper = mount(byId("steps"), pageData, {
  position: linkedPosition(),
  onPosition: updateUrl,
});
addEventListener("hashchange", () => stepper.goTo(linkedPosition()));
