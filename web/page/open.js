// Open: says what a file is, and decompresses or compresses it.

import { chosen, courseGroups, formatOption, hasTies, needsTable, tiesOptions } from "./chooser.js";
import { byId, make, messageOf, part, preformatted, sentence } from "./dom.js";
import {
  LARGEST_INPUT,
  LARGEST_OUTPUT,
  acceptFiles,
  readFile,
  refuseOver,
  save,
  sizeText,
} from "./files.js";

/** @typedef {import("./files.js").NamedBytes} NamedBytes */

/** Enough for the library to recognise a file, and for a glance at a text. */
const HEAD_BYTES = 2048;
/** The library's advice names this button when it could help, and only then is it offered. */
const SALVAGE = "Recover what is readable";
const readMenu = byId("read-format", HTMLSelectElement);
const writeMenu = byId("write-format", HTMLSelectElement);
const tiesMenu = byId("open-ties", HTMLSelectElement);
const opened = part("opened");
/** What a raw stream leaves to its container. Each box names its format and its option. */
const streamBoxes = [...part("open-actions").querySelectorAll("input")];

/** @param {HTMLSelectElement} menu */
const streamBoxesOf = (menu) =>
  streamBoxes.filter((box) => box.dataset.format === chosen(menu).format);

/** @param {import("../wasm/kit.js").Kit} kit @param {import("./jobs.js").Jobs} jobs */
export function startOpen(kit, jobs) {
  const { courses, formats, ties } = kit.lists();
  /** @type {File | undefined} */
  let file;
  /** @type {NamedBytes | undefined} */
  let table;
  /** @type {string | null} */
  let foundFormat = null;

  /** @param {HTMLSelectElement} menu */
  const wantsTable = (menu) => needsTable(courses, menu, file ? [file] : []);
  /** @param {HTMLSelectElement} menu */
  const takesTies = (menu) =>
    hasTies(
      courses.find(({ id, format }) => (menu.value ? id === menu.value : format === foundFormat)),
    );
  /** @param {HTMLSelectElement} menu */
  const options = (menu) => ({
    ...chosen(menu),
    ...Object.fromEntries(streamBoxesOf(menu).map((box) => [box.name, box.valueAsNumber])),
    name: file?.name,
    table: wantsTable(menu) ? table?.bytes : undefined,
    ties: (takesTies(menu) && tiesMenu.value) || undefined,
  });

  function offerOptions() {
    part("open-table-zone").hidden = ![readMenu, writeMenu].some(wantsTable);
    part("open-ties-field").hidden = ![readMenu, writeMenu].some(takesTies);
    const wanted = [readMenu, writeMenu].flatMap(streamBoxesOf);
    for (const box of streamBoxes)
      box.parentElement?.toggleAttribute("hidden", !wanted.includes(box));
  }

  /** @param {File} dropped */
  async function take(dropped) {
    file = dropped;
    jobs.say("");
    opened.replaceChildren();
    readMenu.value = tiesMenu.value = "";
    part("open-name").textContent = `${file.name} (${sizeText(file.size)})`;
    part("open-description").textContent = "";
    part("open-actions").hidden = true;
    refuseOver(`the file ${file.name}`, file.size, LARGEST_INPUT);
    const { name, bytes } = await readFile(
      new File([file.slice(0, HEAD_BYTES)], file.name),
      HEAD_BYTES,
    );
    if (file !== dropped) return;
    const { format, description } = kit.identify(bytes, { name });
    part("open-description").textContent = sentence(description);
    part("open-actions").hidden = false;
    foundFormat = format;
    offerOptions();
    if (format) decompress(false);
  }

  /** @param {boolean} salvage */
  function decompress(salvage) {
    const source = file;
    if (!source) return;
    opened.replaceChildren();
    if (wantsTable(readMenu) && !table) return jobs.say("Now choose the table.");
    jobs.run("Decompressing…", async (inWorker) => {
      const { bytes } = await readFile(source, LARGEST_INPUT);
      const given = {
        ...options(readMenu),
        maxOutput: LARGEST_OUTPUT,
        salvage: salvage || undefined,
      };
      const result = await inWorker("decompress", bytes, given).catch((error) => {
        if (messageOf(error).includes(SALVAGE) && !salvage)
          opened.append(make("button", { onclick: () => decompress(true) }, SALVAGE));
        throw new Error(`cannot decompress ${source.name}: ${messageOf(error)}`);
      });
      showResult(result, [
        ...(result.infoText ? [preformatted(result.infoText)] : []),
        ...preview(result.bytes),
      ]);
      return `${salvage ? "Recovered" : "Decompressed to"} ${sizeText(result.bytes.length)}.`;
    });
  }

  function compress() {
    const source = file;
    if (!source) return;
    opened.replaceChildren();
    if (wantsTable(writeMenu) && !table) return jobs.say("Choose the table first.");
    jobs.run("Compressing…", async (inWorker) => {
      const { bytes } = await readFile(source, LARGEST_INPUT);
      const result = await inWorker("compress", bytes, options(writeMenu));
      showResult(result, []);
      return `Compressed ${sizeText(bytes.length)} to ${sizeText(result.bytes.length)}.`;
    });
  }

  /** @param {File} dropped */
  async function takeTable(dropped) {
    table = await readFile(dropped, LARGEST_INPUT);
    part("open-table-name").textContent = table.name;
    if (wantsTable(readMenu)) decompress(false);
    else jobs.say("");
  }

  const others = () => {
    const entries = formats
      .filter(({ isCourse }) => !isCourse)
      .map(({ help, name }) => formatOption(help, name));
    return make("optgroup", { label: "General formats" }, ...entries);
  };
  const taught = courses.filter(({ university }) => university);
  readMenu.append(new Option("The format that kit finds", ""), others(), ...courseGroups(taught));
  writeMenu.append(others(), ...courseGroups(taught));
  tiesMenu.append(...tiesOptions(ties));
  readMenu.onchange = writeMenu.onchange = offerOptions;
  part("open-limit").textContent =
    `Up to ${sizeText(LARGEST_INPUT)}, and ${sizeText(LARGEST_OUTPUT)} once decompressed. For more, use the kit command.`;
  part("read").onclick = () => decompress(false);
  part("write").onclick = compress;
  acceptFiles(part("open-zone"), (dropped) => take(dropped).catch((error) => jobs.fail(error)));
  acceptFiles(part("open-table-zone"), (dropped) =>
    takeTable(dropped).catch((error) => jobs.fail(error)),
  );
}

/** @param {NamedBytes & { warnings: string[] }} result @param {HTMLElement[]} details */
function showResult({ name, bytes, warnings }, details) {
  const button = make(
    "button",
    { className: "primary", onclick: () => save(name, bytes) },
    "Save ",
    make("bdi", {}, name),
  );
  const notes = warnings.map((warning) =>
    make("p", { className: "warning" }, `Warning: ${warning}`),
  );
  opened.replaceChildren(
    make(
      "div",
      { className: "card result" },
      button,
      ...notes,
      make("div", { className: "columns" }, ...details),
    ),
  );
}

/** The start of the contents, if they can be shown as text.
 * @param {Uint8Array} bytes */
function preview(bytes) {
  const head = bytes.subarray(0, HEAD_BYTES);
  if (head.length === 0 || head.includes(0)) return [];
  const title = head.length < bytes.length ? "The start of the contents" : "The contents";
  return [
    make(
      "div",
      { className: "preview" },
      make("h3", {}, title),
      preformatted(new TextDecoder().decode(head)),
    ),
  ];
}
