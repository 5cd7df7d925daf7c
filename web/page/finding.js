// Lays out what `kit check` says about a submission. The words are all the library's.

import { make, preformatted } from "./dom.js";

/** @typedef {ReturnType<import("../wasm/kit.js").Kit["check"]>["results"][number]} Finding */

const VERDICTS = ["right", "wrong", "unreadable"];

/** @param {Finding[]} findings */
export function tally(findings) {
  /** @param {string} verdict */
  const count = (verdict) => findings.filter(({ record }) => record.verdict === verdict).length;
  return VERDICTS.map((verdict) => `${count(verdict)} ${verdict}`).join(", ");
}

/**
 * @param {Finding} finding
 * @param {boolean} isUnfolded
 * @param {(() => void) | undefined} explore Shows the step in Explore, if the finding has one.
 */
export function findingCard({ record, headline, details, link }, isUnfolded, explore) {
  const className = `card finding ${record.verdict}`;
  const heading = [
    make("span", { className: "sign", ariaHidden: "true" }),
    make("bdi", { className: "name" }, record.file),
    make("span", { className: "headline" }, headline),
    ...(record.cause ? [make("code", {}, record.cause)] : []),
  ];
  const body = layOut(details);
  if (explore) {
    const label = link?.step
      ? `Show step ${link.step} in Explore`
      : "Show the right steps in Explore";
    body.push(make("button", { className: "primary", onclick: explore }, label));
  } else if (record.format === "plain" && record.verdict === "wrong") {
    const hint = "To see this step in Explore, choose your course above, and then “A decoder”.";
    body.push(make("p", { className: "hint" }, hint));
  }
  if (body.length === 0)
    return make("div", { className }, make("div", { className: "heading" }, ...heading));
  const summary = make("summary", { className: "heading" }, ...heading);
  return make(
    "details",
    { className, open: isUnfolded && record.verdict !== "right" },
    summary,
    ...body,
  );
}

/** Sentences become paragraphs, which wrap. Lines with columns keep them, and the marked row is lit.
 * @param {string[]} lines */
function layOut(lines) {
  /** @type {HTMLElement[]} */
  const blocks = [];
  for (const line of lines) {
    if (!line.includes("  ")) {
      blocks.push(make("p", { className: line.startsWith("cause: ") ? "cause" : "" }, line));
      continue;
    }
    if (!(blocks.at(-1) instanceof HTMLPreElement)) blocks.push(preformatted());
    blocks.at(-1)?.append(make(line.startsWith(">") ? "mark" : "span", {}, line));
  }
  return blocks;
}
