// Explore: the controls round the stepper, which the pages of `--html` use too.

import { mount, positionOfStep } from "../../front/src/views/page/stepper.js";
import { addressOf, isLinkable } from "./address.js";
import { courseGroups } from "./chooser.js";
import { byId, make, messageOf, part, sentence } from "./dom.js";
import { acceptFiles, readFile, save, sizeText } from "./files.js";
import { VariantControls, variantFor } from "./variant.js";

/** @typedef {import("./address.js").Scene} Scene */

const encoder = new TextEncoder();
/** @type {Scene} It opens with the tree built, and part of the text coded. */
const EXAMPLE = {
  text: encoder.encode("to be or not to be"),
  course: "huffman",
  decode: false,
  position: 20,
};
/** Browsers ignore or refuse changes of the URL that come faster than about three a second. */
const ADDRESS_DELAY_MS = 350;

const textBox = byId("explore-text", HTMLTextAreaElement);
const courseMenu = byId("explore-course", HTMLSelectElement);
const aroundBox = byId("around", HTMLInputElement);
const copyButton = byId("copy-link", HTMLButtonElement);
const saveButton = byId("save-tree", HTMLButtonElement);
const stage = part("steps");

export class Explore {
  #kit;
  #lists;
  #variant;
  #scene = EXAMPLE;
  /** @type {ReturnType<typeof mount> | undefined} */
  #stepper;
  /** @type {ReturnType<typeof setTimeout> | undefined} */
  #addressTimer;

  /** @param {import("../wasm/kit.js").Kit} kit */
  constructor(kit) {
    this.#kit = kit;
    this.#lists = kit.lists();
    courseMenu.append(...courseGroups(this.#lists.courses));
    this.#variant = new VariantControls(part("course-field"), this.#lists.ties, () =>
      this.#change(this.#variant.value),
    );

    // While you type, the last step is the one that changes.
    textBox.oninput = () =>
      this.#change({ text: encoder.encode(textBox.value), position: Infinity });
    textBox.addEventListener("keydown", (event) => event.key === "Escape" && stage.focus());
    courseMenu.onchange = () => this.#chooseCourse(courseMenu.value);
    aroundBox.onchange = () => {
      const step = Math.max(1, Math.floor(aroundBox.valueAsNumber) || 1);
      this.#change({ around: step }, step);
    };
    part("encode").onclick = () => this.#change({ decode: false, position: 0 });
    part("decode").onclick = () => this.#change({ decode: true, position: 0 });
    acceptFiles(part("explore"), (file) => this.#load(file).catch(showProblem));

    copyButton.onclick = () => this.#copyLink();
    saveButton.onclick = () => save("tree.svg", kit.treeSvg(this.#scene.text, this.#options()));
    stage.tabIndex = -1;
    part("full-screen").hidden = !document.fullscreenEnabled;
    part("full-screen").onclick = () =>
      stage.requestFullscreen().then(() => stage.focus(), showProblem);
  }

  /** Shows what a URL asks for. With no text in the URL, the present text stays.
   * @param {Partial<Scene>} asked */
  follow(asked) {
    const course = this.#course(asked.course ?? "")?.id ?? EXAMPLE.course;
    const decode = asked.decode ?? false;
    if (asked.text) {
      const ties = this.#lists.ties.find(({ name }) => name === asked.ties)?.name;
      this.#open({
        ...asked,
        text: asked.text,
        course,
        ties,
        decode,
        position: asked.position ?? 0,
      });
    } else {
      const isSame = course === this.#scene.course && decode === this.#scene.decode;
      this.#open({
        ...this.#scene,
        course,
        decode,
        table: course === this.#scene.course ? this.#scene.table : undefined,
        position: asked.position ?? (isSame ? this.#scene.position : 0),
      });
    }
  }

  /** Shows a step as `kit check` counts them.
   * @param {Scene} scene @param {number | undefined} step */
  showStep(scene, step) {
    this.#open({ ...scene, around: step }, step);
    stage.focus({ preventScroll: true });
    scrollTo(0, 0);
  }

  /** Stops playing, and leaves the URL to another part of the page. */
  leave() {
    clearTimeout(this.#addressTimer);
    this.#stepper?.destroy();
    this.#stepper = undefined;
  }

  /** The position stays within one algorithm, so that courses can be compared.
   * @param {string} course */
  #chooseCourse(course) {
    const isSameAlgorithm = this.#course(course)?.algorithm === this.#course()?.algorithm;
    this.#variant.resetTies();
    this.#change({
      course,
      ties: undefined,
      table: undefined,
      position: isSameAlgorithm ? this.#scene.position : 0,
    });
  }

  /** @param {File} file */
  async #load(file) {
    const { bytes } = await readFile(file, this.#lists.largestOriginal);
    this.#open({ ...this.#scene, text: bytes, position: 0, around: undefined });
  }

  /** @param {Scene} scene @param {number} [step] */
  #open(scene, step) {
    // The box cannot hold every byte, so the steps use the scene's own bytes until the box is edited.
    textBox.value = new TextDecoder().decode(scene.text.subarray(0, this.#lists.longestText));
    courseMenu.value = scene.course;
    this.#variant.value = scene;
    this.#scene = scene;
    this.#change({}, step);
  }

  /** @param {Partial<Scene>} changes @param {number} [step] The step to go to. */
  #change(changes, step) {
    const scene = (this.#scene = { ...this.#scene, ...changes });
    scene.around = scene.text.length > this.#lists.longestText ? (scene.around ?? 1) : undefined;
    this.leave();
    stage.replaceChildren();
    part("explore-problem").textContent = "";
    try {
      if (scene.text.length > 0) this.#draw(step);
      else
        stage.append(make("p", { className: "empty" }, "Type a text above, or drop a file here."));
    } catch (error) {
      showProblem(error);
    }
    this.#updateControls();
    this.#updateAddress();
  }

  /** @param {number} [step] */
  #draw(step) {
    const scene = this.#scene;
    const { data } = this.#kit.steps(scene.text, {
      ...this.#options(),
      decode: scene.decode,
      around: scene.around,
    });
    if (step !== undefined) scene.position = positionOfStep(data, step);
    this.#stepper = mount(stage, data, {
      position: scene.position,
      onPosition: (position) => {
        scene.position = position;
        this.#updateAddress();
      },
    });
  }

  #course(id = this.#scene.course) {
    return this.#lists.courses.find((course) => course.id === id);
  }

  #options() {
    const { course, table } = this.#scene;
    return { course, table, ...variantFor(this.#course(), this.#scene) };
  }

  #updateControls() {
    const scene = this.#scene;
    part("encode").setAttribute("aria-pressed", String(!scene.decode));
    part("decode").setAttribute("aria-pressed", String(scene.decode));
    this.#variant.offerFor(this.#course());
    saveButton.hidden = this.#course()?.algorithm !== "huffman";
    saveButton.disabled = !this.#stepper;
    copyButton.disabled = !isLinkable(scene);
    part("excerpt").hidden = scene.around === undefined;
    part("excerpt-note").textContent =
      `This text has ${sizeText(scene.text.length)}: too many to show at once, or to put in a link.`;
    aroundBox.value = String(scene.around ?? "");
  }

  #updateAddress() {
    const address = addressOf(this.#scene);
    part("explore-link").setAttribute("href", address);
    clearTimeout(this.#addressTimer);
    this.#addressTimer = setTimeout(
      () => history.replaceState(null, "", address),
      ADDRESS_DELAY_MS,
    );
  }

  async #copyLink() {
    history.replaceState(null, "", addressOf(this.#scene));
    try {
      await navigator.clipboard.writeText(location.href);
      copyButton.textContent = "Copied";
      setTimeout(() => (copyButton.textContent = "Copy link"), 1500);
    } catch {
      showProblem("this browser does not let the page copy; the link is in the address bar");
    }
  }
}

/** @param {unknown} error */
function showProblem(error) {
  part("explore-problem").textContent = sentence(messageOf(error));
}
