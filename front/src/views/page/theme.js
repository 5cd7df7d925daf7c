import { element } from "./dom.js";

const THEMES = ["auto", "light", "dark"];
const THEME_KEY = "kit-theme";

/**
 * A sandboxed frame, such as a notebook's, has no storage.
 * @param {(storage: Storage) => string | null | void} use
 */
function withStorage(use) {
  try {
    return use(localStorage);
  } catch {
    return null;
  }
}

/** A button that switches between the system's theme, light and dark, and remembers the choice. */
export function themeButton() {
  const button = element("button", { type: "button", class: "theme" });
  let index = Math.max(0, THEMES.indexOf(withStorage((it) => it.getItem(THEME_KEY)) ?? ""));
  const apply = () => {
    if (index) document.documentElement.dataset.theme = THEMES[index];
    else delete document.documentElement.dataset.theme;
    button.textContent = `Theme: ${THEMES[index]}`;
  };
  button.addEventListener("click", () => {
    index = (index + 1) % THEMES.length;
    withStorage((it) => it.setItem(THEME_KEY, THEMES[index]));
    apply();
  });
  apply();
  return button;
}
