// `nodes` has the leaves and then a branch for each merge. `queues` and `text` are indices of it.
const { nodes, queues, text } = steps;
const leaves = nodes.filter((node) => !node.children);
const merges = queues.length - 1;
const [COLUMN, LEVEL, MARGIN, SLIDE_MS] = [48, 54, 26, 350];

const parentOf = [];
nodes.forEach((node, id) => node.children?.forEach((child) => (parentOf[child] = id)));
const lineage = (id) => (id === undefined ? [] : [id, ...lineage(parentOf[id])]);
const width = COLUMN * leaves.length + MARGIN;
const height = LEVEL * Math.max(1, ...leaves.map((_, id) => lineage(id).length)) + MARGIN / 2;

function shape(parent, tag, attributes = {}, content = "") {
  const made = parent.appendChild(document.createElementNS(parent.namespaceURI, tag));
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.textContent = content;
  return made;
}

const svg = document.querySelector("svg");
svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
const sideOf = (id) => nodes[parentOf[id]]?.children.indexOf(id);
const edges = nodes.map((_, id) => {
  const edge = shape(svg, "g");
  shape(edge, "line");
  shape(edge, "text", { class: "bit" }, sideOf(id));
  return edge;
});
const boxes = nodes.map(({ label, weight, children }) => {
  const box = shape(svg, "g", { "data-kind": children ? "branch" : "leaf" });
  if (children) {
    const across = Math.max(30, 9 * String(weight).length + 12);
    shape(box, "rect", { x: -across / 2, y: -15, width: across, height: 30, rx: 15 });
    shape(box, "text", {}, weight);
  } else {
    shape(box, "rect", { x: -20, y: -19, width: 40, height: 38, rx: 4 });
    shape(box, "text", { y: -8, class: "symbol" }, label);
    shape(box, "text", { y: 9 }, weight);
  }
  return box;
});
const rows = fill(byId("table"), leaves, (leaf) =>
  element("tr", element("td", leaf.label), element("td", leaf.weight), element("td")),
);
const cells = fill(byId("text"), text, (id) => textCell(nodes[id].symbol));
const codes = fill(byId("codes"), text, (id) => element("span", nodes[id].code));

/** Where each node of the trees in `queue` goes: leaves evenly spaced, a branch over its children. */
function layOut(queue) {
  const places = [];
  let column = 0;
  function place(id, depth) {
    const below = nodes[id].children?.map((child) => place(child, depth + 1));
    const x = below ? (below[0] + below[1]) / 2 : MARGIN / 2 + COLUMN * (column++ + 0.5);
    places[id] = { x, y: MARGIN + LEVEL * depth };
    return x;
  }
  queue.forEach((root) => place(root, 0));
  return places;
}

let [shownPlaces, animation] = [[], 0];

function position(places) {
  shownPlaces = places;
  nodes.forEach((_, id) => {
    const [at, above] = [places[id], places[parentOf[id]]];
    boxes[id].style.display = at ? "" : "none";
    edges[id].style.display = above ? "" : "none";
    if (at) boxes[id].setAttribute("transform", `translate(${at.x} ${at.y})`);
    if (!above) return;
    const [line, bit] = edges[id].children;
    const ends = { x1: above.x, y1: above.y, x2: at.x, y2: at.y };
    for (const [name, value] of Object.entries(ends)) line.setAttribute(name, value);
    bit.setAttribute("x", (above.x + at.x) / 2 + (sideOf(id) ? 8 : -8));
    bit.setAttribute("y", (above.y + at.y) / 2 - 8);
  });
}

/** Moves the nodes to `places` slowly enough for the eye to follow them. */
function slide(places, focus) {
  const [from, start] = [shownPlaces, performance.now()];
  cancelAnimationFrame(animation);
  position(places);
  reveal(boxes[focus]);
  if (!from.length || matchMedia("(prefers-reduced-motion: reduce)").matches) return;
  (function advance() {
    const left = Math.max(0, 1 - (performance.now() - start) / SLIDE_MS) ** 2;
    const between = (to, was = to) => ({
      x: to.x + (was.x - to.x) * left,
      y: to.y + (was.y - to.y) * left,
    });
    position(places.map((to, id) => between(to, from[id])));
    if (left > 0) animation = requestAnimationFrame(advance);
  })();
}

/** Fits the forest to its panel, unless that would make it too small to read. */
function fit() {
  const panel = byId("forest");
  const room = Math.min((panel.offsetWidth - 2) / width, (panel.offsetHeight - 2) / height);
  const scale = Math.max(0.6, Math.min(room, 2.2));
  svg.setAttribute("width", width * scale);
  svg.setAttribute("height", height * scale);
}

const bitsOf = (count) => text.slice(0, count).reduce((sum, id) => sum + nodes[id].code.length, 0);

/** `lit` are the nodes to light, and `litEdges` those whose edge upwards is lit. */
function draw({ merged = merges, hasCodes = true, written = 0, cursor, lit = [], litEdges = [] }) {
  byId("forest-title").textContent = merged < merges ? "Queue, front first" : "Tree";
  byId("total").textContent = written ? plural(bitsOf(written), "bit") : "";
  rows.forEach((row, id) => (row.lastChild.textContent = hasCodes ? nodes[id].code : ""));
  for (const parts of [boxes, rows]) mark(parts, (id) => (lit.includes(id) ? "now" : ""));
  mark(edges, (id) => (litEdges.includes(id) ? "now" : ""));
  mark(cells, (at) => (at === cursor ? "now" : at < written ? "" : "ahead"));
  mark(codes, (at) => (at === cursor ? "now" : at < written ? "" : "hidden"));
  [cells[cursor ?? 0], codes[written - 1], rows[lit[0]]].forEach(reveal);
  fit();
  slide(layOut(queues[merged]), lit[0] ?? queues[merged][0]);
}

const named = (id) =>
  nodes[id].children
    ? [`a tree of weight ${nodes[id].weight}`]
    : [...say`${nodes[id].label}`, ` (${nodes[id].weight})`];

const frames = [
  () => {
    draw({ merged: 0, hasCodes: false });
    return [
      leaves.length
        ? "Count each symbol, and put a leaf for it in the queue. The lightest is at the front."
        : "The text is empty, so there is no tree.",
    ];
  },
];
for (let merge = 1; merge <= merges; merge++) {
  const [[first, second], parent] = [queues[merge - 1], leaves.length + merge - 1];
  frames.push(
    () => {
      draw({ merged: merge - 1, hasCodes: false, lit: [first, second] });
      return [
        `Merge ${merge} of ${merges}. Take the two lightest: `,
        ...named(first),
        " and ",
        ...named(second),
        ".",
      ];
    },
    () => {
      draw({ merged: merge, hasCodes: false, lit: [parent], litEdges: [first, second] });
      const sum = `${nodes[first].weight} + ${nodes[second].weight} = ${nodes[parent].weight}`;
      const next = merge < merges ? "Put it back in the queue." : "It is the only tree left.";
      return [`Merge ${merge} of ${merges}. Join them under a branch of weight ${sum}. ${next}`];
    },
  );
}
if (leaves.length) {
  frames.push(() => {
    draw({});
    return merges
      ? say`A symbol's code is the path to its leaf: ${"0"} for left, ${"1"} for right.`
      : ["A lone leaf has no path. The table shows what is written for it."];
  });
  text.forEach((id, cursor) =>
    frames.push(() => {
      draw({ written: cursor + 1, cursor, lit: lineage(id), litEdges: lineage(id) });
      return nodes[id].code
        ? say`Follow the path to ${nodes[id].label}, and write ${nodes[id].code}.`
        : say`${nodes[id].label} takes no bits.`;
    }),
  );
  frames.push(() => {
    draw({ written: text.length });
    return [
      `Done: ${plural(steps.bytes, "byte")} (${8 * steps.bytes} bits) became ${plural(bitsOf(text.length), "bit")}, not counting the header.`,
    ];
  });
}
play(frames);
