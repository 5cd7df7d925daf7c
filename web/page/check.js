// Check: gathers an original and submissions, and has them judged whenever either changes.

import { courseGroups, needsTable } from "./chooser.js";
import { byId, make, part, preformatted } from "./dom.js";
import { LARGEST_INPUT, acceptFiles, readFile, refuseOver, save, sizeText } from "./files.js";
import { findingCard, tally } from "./finding.js";
import { VariantControls, variantFor } from "./variant.js";

/**
 * @typedef {import("./address.js").Scene} Scene
 * @typedef {import("./files.js").NamedBytes} NamedBytes
 * @typedef {import("./finding.js").Finding} Finding
 */

/** With more files than this, each finding starts folded. */
const MOST_UNFOLDED = 3;
const courseMenu = byId("check-course", HTMLSelectElement);
const sideMenu = byId("check-side", HTMLSelectElement);

/** @param {string} name @param {string} text */
const exampleFile = (name, text) => ({ name, bytes: new TextEncoder().encode(text) });

/**
 * @param {import("./chooser.js").Lists} lists
 * @param {import("./jobs.js").Jobs} jobs
 * @param {(scene: Scene, step: number | undefined) => void} explore
 */
export function startCheck({ courses, ties, largestOriginal }, jobs, explore) {
  /** @type {{ original?: NamedBytes, table?: NamedBytes, submissions: NamedBytes[] }} */
  const files = { submissions: [] };
  const wantsTable = () => needsTable(courses, courseMenu, files.submissions);
  const controls = new VariantControls(part("check-course-field"), ties, () => change({}));
  const chosenCourse = () => courses.find(({ id }) => id === courseMenu.value);
  const variant = () => variantFor(chosenCourse(), controls.value);
  const options = () => ({
    ...variant(),
    course: courseMenu.value || undefined,
    table: wantsTable() ? files.table?.bytes : undefined,
  });

  /** @param {Partial<typeof files>} changes */
  function change(changes) {
    const { original, table, submissions } = Object.assign(files, changes);
    showNames("original-name", original ? [original] : []);
    showNames("check-table-name", table ? [table] : []);
    showNames("submissions-names", submissions);
    part("clear-submissions").hidden = submissions.length === 0;
    part("check-side-field").hidden = !courseMenu.value;
    controls.offerFor(chosenCourse());
    part("check-table-zone").hidden = !wantsTable();
    part("findings").replaceChildren();
    part("cases").replaceChildren();
    if (submissions.length === 0) jobs.say("");
    else if (!original) jobs.say("Now choose the original.");
    else if (wantsTable() && !table) jobs.say("Now choose the table.");
    else judge(original.bytes);
  }

  /** @param {Uint8Array} text */
  function judge(text) {
    const { table, ties: chosenTies, ...common } = options();
    // A decoder's output is plain text in every course. The course still decides what Explore shows.
    const isDecoder = common.course && sideMenu.value;
    const given = isDecoder ? { ...common, format: sideMenu.value } : options();
    /** @param {Finding} finding */
    const linkOf = ({ link, record }) => {
      if (!link) return undefined;
      const ties =
        record.verdict === "right" && record.ties.length === 1 ? record.ties[0] : chosenTies;
      const { course, decode } = link;
      const scene = { ...variant(), text, course, decode, ties, position: 0 };
      const hasTable = courses.find(({ id }) => id === link.course)?.needsTable;
      return () => explore(hasTable ? { ...scene, table } : scene, link.step ?? undefined);
    };
    jobs.run("Checking…", async (inWorker) => {
      const { results, text: report } = await inWorker("check", text, files.submissions, given);
      const json = `${JSON.stringify(
        results.map(({ record }) => record),
        null,
        2,
      )}\n`;
      part("findings").replaceChildren(
        ...results.map((finding) =>
          findingCard(finding, results.length <= MOST_UNFOLDED, linkOf(finding)),
        ),
        make(
          "div",
          { className: "row" },
          make("button", { onclick: () => save("findings.txt", report) }, "Save as text"),
          make("button", { onclick: () => save("findings.json", json) }, "Save as JSON"),
        ),
      );
      return tally(results);
    });
  }

  /** A file replaces an earlier one of the same name, so that a mended file can be dropped again.
   * @param {File[]} added */
  async function addSubmissions(added) {
    const sizes = [
      ...added.map(({ size }) => size),
      ...files.submissions.map(({ bytes }) => bytes.length),
    ];
    refuseOver(
      "this set of submissions",
      sizes.reduce((sum, size) => sum + size),
      LARGEST_INPUT,
    );
    const read = await Promise.all(added.map((file) => readFile(file, LARGEST_INPUT)));
    const kept = files.submissions.filter((old) => !read.some(({ name }) => name === old.name));
    change({ submissions: [...kept, ...read] });
  }

  function saveCases() {
    const course = courseMenu.value;
    if (!course) {
      jobs.fail("choose a course first: its test cases are files in its own format");
      courseMenu.focus();
      return;
    }
    jobs.run("Making the test cases…", async (inWorker) => {
      const { bytes, description } = await inWorker("zipCases", options());
      const name = `${course}-cases.zip`;
      save(name, bytes);
      part("cases").replaceChildren(preformatted(description));
      return `${name} holds each of these originals, and its right encoding.`;
    });
  }

  /** @param {unknown} error */
  const fail = (error) => jobs.fail(error);
  courseMenu.append(
    new Option("Work it out from each file", ""),
    ...courseGroups(courses.filter(({ university }) => university)),
  );
  courseMenu.onchange = () => {
    controls.resetTies();
    change({});
  };
  sideMenu.onchange = () => change({});
  acceptFiles(part("original-zone"), (file) =>
    readFile(file, largestOriginal).then((original) => change({ original }), fail),
  );
  acceptFiles(part("check-table-zone"), (file) =>
    readFile(file, largestOriginal).then((table) => change({ table }), fail),
  );
  acceptFiles(part("submissions-zone"), (_, all) => addSubmissions(all).catch(fail));
  part("clear-submissions").onclick = () => {
    change({ submissions: [] });
    part("submissions").focus();
  };
  part("save-cases").onclick = saveCases;
  part("check-example").onclick = () => {
    courseMenu.value = "";
    change({
      original: exampleFile("example.txt", "abababab"),
      submissions: [
        exampleFile("first-try.txt", "97 98 257 259 98 "),
        exampleFile("second-try.txt", "97 98 256 258 98 "),
      ],
    });
  };
}

/** Names the files in a drop zone, or shows its prompt again if there are none.
 * @param {string} id @param {NamedBytes[]} files */
function showNames(id, files) {
  const line = part(id);
  const prompt = (line.dataset.prompt ??= line.textContent ?? "");
  const [first] = files;
  line.classList.toggle("filled", Boolean(first));
  if (!first) line.textContent = prompt;
  else
    line.textContent =
      files.length > 1
        ? `${files.length} files`
        : `${first.name} (${sizeText(first.bytes.length)})`;
}
