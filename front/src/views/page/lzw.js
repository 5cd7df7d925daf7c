// `entries` are the table's rows, each there `from` one step `until` another. A step has the bytes
// from `start` to `end` of `text`, and `path` has the entry of each longer match on the way.
const { entries, text, trace, decoding } = steps;

document.querySelector("main").classList.toggle("decoding", decoding);
byId("match-title").textContent = decoding ? "Look-up" : "Match";
const starts = new Set(trace.map((step) => step.start));
const cells = fill(byId("text"), [...text.keys()], (at) => textCell(text[at]));
const codes = fill(byId("codes"), trace, (step) => element("span", step.code));
const rows = entries.map((entry) => element("div", element("small", entry.code), entry.string));
for (const id of [...entries.keys()].sort((a, b) => entries[a].code - entries[b].code)) {
  byId(entries[id].is_byte ? "bytes" : "table").append(rows[id]);
}

function chip(state, string, note) {
  const made = element("span", string, element("small", note));
  made.className = state;
  return made;
}

const entryChip = (state, id) => chip(state, entries[id].string, entries[id].code);

/**
 * `done` steps are over, and `coded` codes are written or read. The text is matched from `start` to
 * `end`, and `peek` is the byte that broke the match. `found` and `added` are rows of the table.
 */
function draw({ done, coded = done, cursor, start, end = start, peek, found, added, chips = [] }) {
  const behind = (at) =>
    `${starts.has(at) ? "opens" : ""} ${starts.has(at + 1) || at + 1 === end ? "closes" : ""}`;
  const ahead = decoding ? "hidden" : "ahead";
  mark(cells, (at) =>
    at === peek ? "now" : at >= end ? ahead : `${behind(at)} ${at >= start ? "matched" : ""}`,
  );
  mark(codes, (at) =>
    at === cursor ? "matched" : at < coded ? "" : decoding ? "ahead" : "hidden",
  );
  const isThere = ({ from, until }) => from <= done && (until === null || done < until);
  mark(rows, (id) =>
    !isThere(entries[id]) ? "hidden" : id === added ? "now" : id === found ? "matched" : "",
  );
  byId("match").replaceChildren(...chips);
  byId("read").textContent = plural(end, "byte");
  byId("total").textContent = plural(coded, "code");
  byId("state").textContent = (done ? trace[done - 1].is_full : steps.starts_full) ? "full" : "";
  [
    cells[peek ?? Math.max(0, end - 1)],
    codes[Math.max(0, coded - 1)],
    rows[found],
    rows[added],
    chips.at(-1),
  ].forEach(reveal);
}

const numbered = (step, ...words) => [`Step ${step.number}. `, ...words.flat()];
const fullness = (step) => (step.fills_table ? " That fills the table." : "");

function control(step, index) {
  return [
    () => {
      draw({ done: index + 1, cursor: index, start: step.start });
      const meaning =
        step.control === "CLEAR" ? "CLEAR: the table holds single bytes only." : "the end code.";
      return numbered(step, decoding ? "Read " : "Write ", say`${step.code}, `, meaning);
    },
  ];
}

function encoding(step, index) {
  const { start, end, path, added } = step;
  const match = entries[path.at(-1)];
  // The chips of a long match would hide its end.
  const chain = (count) =>
    path
      .slice(Math.max(0, count - 4), count)
      .map((id, at, all) => entryChip(at === all.length - 1 ? "matched" : "", id));
  const growing = path.map((found, at) => () => {
    draw({ done: index, start, end: start + at + 1, found, chips: chain(at + 1) });
    const { string, code } = entries[found];
    return numbered(
      step,
      at
        ? say`${string} is in the table too, as ${code}, so the match grows.`
        : say`Start a match at ${string}, which is ${code}.`,
    );
  });
  return [
    ...growing,
    () => {
      const missed = step.missed === null ? [] : [chip("now", step.missed, "not in the table")];
      const peek = missed.length ? end : undefined;
      draw({
        done: index + 1,
        cursor: index,
        start,
        end,
        peek,
        found: path.at(-1),
        added,
        chips: [...chain(path.length), ...missed],
      });
      if (!missed.length)
        return numbered(step, say`The text ends. Write ${step.code} for ${match.string}.`);
      const adding =
        added === null
          ? [". The table is full, so add nothing."]
          : say`, and add ${entries[added].string} as ${entries[added].code}.`;
      return numbered(
        step,
        say`${step.missed} is not in the table. Write ${step.code} for ${match.string}`,
        adding,
        fullness(step),
      );
    },
  ];
}

function decodingOf(step, index) {
  const { start, end, added } = step;
  const found = step.path.at(-1);
  const { string } = entries[found];
  const reading = () => {
    const chips = [
      step.text_q_fc_q
        ? chip("now", step.code, "not in the table yet")
        : entryChip("matched", found),
    ];
    draw({
      done: index,
      coded: index + 1,
      cursor: index,
      start,
      end: step.text_q_fc_q ? start : end,
      found,
      chips,
    });
    return numbered(
      step,
      step.text_q_fc_q
        ? say`Read ${step.code}, which is not in the table yet. It can only be the entry about to be added: the case text(q)fc(q).`
        : say`Read ${step.code}, and write its string, ${string}.`,
    );
  };
  const adding = () => {
    const chips = step.text_q_fc_q ? [] : [entryChip("matched", found)];
    draw({
      done: index + 1,
      cursor: index,
      start,
      end,
      found,
      added,
      chips: [...chips, entryChip("now", added)],
    });
    return numbered(
      step,
      step.text_q_fc_q
        ? say`The string before and its own first byte make ${string}. Add that as ${step.code}, and write it.`
        : say`The string before and the first byte of ${string} make ${entries[added].string}. Add that as ${entries[added].code}.`,
      fullness(step),
    );
  };
  return added === null ? [reading] : [reading, adding];
}

const length = trace.at(-1)?.end ?? 0;
const opening = () => {
  draw({ done: 0, start: 0 });
  if (!trace.length) return ["There are no steps to show."];
  return [
    trace[0].number > 1
      ? `This starts at step ${trace[0].number}. Of the table so far, only the entries that these steps use are shown.`
      : "The table starts with a code for each single byte. Those that the text uses are shown.",
  ];
};
const closing = () => {
  draw({ done: trace.length, start: length });
  const sizes = [plural(length, "byte"), plural(trace.length, "code")];
  return [`Done: ${(decoding ? sizes.reverse() : sizes).join(" became ")}.`];
};
const framesOf = (step, index) =>
  (step.control ? control : decoding ? decodingOf : encoding)(step, index);
play([opening, ...trace.flatMap(framesOf), ...(trace.length ? [closing] : [])]);
