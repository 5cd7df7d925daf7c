const steps = JSON.parse(document.getElementById("steps").textContent);
const byId = (id) => document.getElementById(id);

/** The user's text only ever enters the page through here, as text nodes. */
function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

/** A template tag: what is put into the sentence is set as code. */
function say(words, ...values) {
  return words.flatMap((word, at) =>
    at < values.length ? [word, element("code", values[at])] : [word],
  );
}

function plural(count, noun) {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

/** Fills `parent` with one child for each item, and returns the children. */
function fill(parent, items, make) {
  return items.map((item) => parent.appendChild(make(item)));
}

/** Scrolls the panel of `target` to it. scrollIntoView would move the whole page too. */
function reveal(target) {
  const panel = target?.closest(".scroll");
  if (!panel || !target.getClientRects().length) return;
  const [inner, outer] = [target, panel].map((it) => it.getBoundingClientRect());
  const heading = panel.querySelector("th")?.offsetHeight ?? 0;
  panel.scrollTop += Math.min(
    inner.top - outer.top - heading,
    Math.max(0, inner.bottom - outer.top - panel.clientHeight),
  );
  if (inner.left < outer.left || inner.right > outer.right) {
    panel.scrollLeft += (inner.left + inner.right - outer.left - outer.right) / 2;
  }
}

/** Gives each of `elements` the class that `stateOf` its index says. */
function mark(elements, stateOf) {
  elements.forEach((it, at) => {
    const name = `${it.dataset.kind ?? ""} ${stateOf(at)}`.trim();
    if (it.getAttribute("class") !== name) it.setAttribute("class", name);
  });
}

function textCell(text, kind = "") {
  const cell = element("span", text);
  cell.dataset.kind = text === " " ? `${kind} space` : kind;
  return cell;
}

/** Runs the controls. Each frame is a function that draws it and returns its caption. */
function play(frames) {
  const last = frames.length - 1;
  let current;
  function go(wanted) {
    current = Math.max(0, Math.min(last, wanted));
    byId("caption").replaceChildren(...frames[current]());
    byId("position").textContent = `${current} / ${last}`;
    byId("slider").value = current;
    byId("first").disabled = byId("back").disabled = current === 0;
    byId("last").disabled = byId("next").disabled = current === last;
  }
  const moves = {
    first: () => go(0),
    back: () => go(current - 1),
    next: () => go(current + 1),
    last: () => go(last),
  };
  // A presenter's remote sends the page keys.
  const keys = {
    Home: "first",
    ArrowLeft: "back",
    PageUp: "back",
    ArrowRight: "next",
    PageDown: "next",
    End: "last",
  };
  const followLink = () => go(parseInt(location.hash.slice(1), 10) || 0);

  for (const [id, move] of Object.entries(moves)) byId(id).addEventListener("click", move);
  addEventListener("keydown", (event) => {
    if (!keys[event.key] || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    moves[keys[event.key]]();
  });
  addEventListener("hashchange", followLink);
  addEventListener("resize", () => go(current));
  byId("slider").max = last;
  byId("slider").addEventListener("input", (event) => go(Number(event.target.value)));
  byId("position").style.minWidth = `${2 * String(last).length + 2}ch`;
  byId("name").textContent = steps.name;
  followLink();
}
