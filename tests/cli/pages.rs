//! The `--html` pages, in a browser.

use serde_json::Value;

use crate::sandbox::*;

const HOSTILE: &str = "</script><img src=x onerror=alert(1)><!--<script>&amp;";

/// Visits every position by arrow key, comes back by button, and writes down what it saw.
const VISITOR: &str = r##"<script type="module">
const problems = [];
addEventListener("error", (event) => problems.push(event.message));
const one = (selector) => document.querySelector(selector);
const shown = (selector) => [...document.querySelectorAll(selector)].filter((it) => it.getClientRects().length);
const texts = (selector) => shown(selector).map((it) => it.textContent);
const isInView = (part) => {
  const [inner, outer] = [part, part.closest(".scroll")].map((it) => it.getBoundingClientRect());
  return ["top", "left"].every((side) => inner[side] > outer[side] - 2)
    && ["bottom", "right"].every((side) => inner[side] < outer[side] + 2);
};
const look = () => {
  const where = one(".narration").textContent;
  if (document.documentElement.scrollWidth > innerWidth) problems.push(`wider than the window: ${where}`);
  if (![...shown(".forest .lit, .now:not(tr)"), ...shown("tr.now").slice(-1)].every(isInView)) problems.push(`out of view: ${where}`);
  const label = one(".forest .symbol");
  const labelSize = label && parseFloat(getComputedStyle(label).fontSize) * label.getScreenCTM().a;
  if (label && labelSize < 0.98 * parseFloat(getComputedStyle(document.body).fontSize)) problems.push(`small labels: ${where}`);
  const path = texts(".bit.lit").join("");
  if (where.startsWith("Symbol") && one(".forest line")) {
    const bits = texts(one(".decoding") ? ".current .input > span" : ".current .output").join("");
    if (!one(".caption").textContent.includes("Nothing") && path !== bits) problems.push(`path ${path} for ${bits}`);
  }
  return JSON.stringify([where, path, texts(".now"), texts(".read"), texts(".tape .panel-top")]);
};
const seen = [look()];
const captions = [one(".caption").textContent];
one(".next").focus();
while (one(".next").ariaDisabled !== "true" && !problems.length) {
  document.activeElement.dispatchEvent(new KeyboardEvent("keydown", { key: "ArrowRight", bubbles: true }));
  seen.push(look());
  captions.push(one(".caption").textContent);
}
if (!one(".next").matches(":focus:enabled")) problems.push("the focus is lost");
const end = { input: texts(".input"), output: texts(".output"), table: texts(".strings .scroll > *") };
for (const before of seen.slice(-100, -1).reverse()) {
  one(".back").click();
  if (look() !== before) problems.push(`${look()} going back, for ${before}`);
}
if (/undefined|null|NaN/.test(seen.join())) problems.push("a hole in a caption");
const report = { ...end, captions, problems, images: document.images.length };
document.body.textContent = `REPORT${encodeURIComponent(JSON.stringify(report))}REPORT`;
</script>"##;

const PHONE: &str = "390,844";
const PROJECTOR: &str = "1280,800";

fn visit(here: &Sandbox, command: &str, window: &str) -> Value {
    let page =
        here.ok(&format!("{command} --html")).replace("</body>", &format!("{VISITOR}</body>"));
    let report: Value = serde_json::from_str(&here.report_of_page(&page, window)).unwrap();
    assert_eq!(report["problems"], Value::Array(vec![]), "{command}");
    assert_eq!(report["images"], 0, "{command}");
    report
}

fn joined(list: &Value, gap: &str) -> String {
    list.as_array().unwrap().iter().map(|it| format!("{}{gap}", it.as_str().unwrap())).collect()
}

#[test]
fn a_page_holds_the_users_text_only_as_json_and_loads_nothing() {
    let here = Sandbox::new().with("<img>", HOSTILE);
    for command in ["huff steps", "lzw trace"] {
        let page = here.ok(&format!("kit {command} '<img>' --html"));
        assert_eq!(page.matches("</script>").count(), 2);
        for foreign in ["<img", "<!--", "://", " src=\"", "<link", "innerHTML"] {
            assert!(!page.contains(foreign), "{command}: {foreign}");
        }
    }
}

/// The text that a list of the page's labels stands for.
fn spelled(labels: &Value) -> String {
    joined(labels, "")
        .replace('␣', " ")
        .replace("EOF", "")
        .replace("‹CLEAR›", "")
        .replace("‹END›", "")
}

#[test]
#[ignore = "needs chromium"]
fn the_huffman_page_steps_to_the_bits_and_back() {
    for (text, format, window) in
        [(HOSTILE, "huf", PHONE), ("aaa", "zap", PROJECTOR), ("", "huf", PROJECTOR)]
    {
        let here = Sandbox::new().with("in", text);
        let report = visit(&here, &format!("kit huff steps in --format {format}"), window);
        assert_eq!(spelled(&report["input"]), text);
        let bits = here.ok(&format!("kit huff bits in --format {format}"));
        assert_eq!(joined(&report["output"], ""), bits.trim_end());
    }
}

#[test]
#[ignore = "needs chromium"]
fn the_huffman_decoder_spells_the_text() {
    for (text, format) in [(HOSTILE, "zap"), ("ab ab cab", "huf"), ("abc", "pack"), ("aaa", "hbt")]
    {
        let here = Sandbox::new().with("in", text);
        here.ok(&format!("kit huff compress in out --format {format}"));
        let report = visit(&here, &format!("kit huff steps out --decode --format {format}"), PHONE);
        assert_eq!(spelled(&report["output"]), text);
        let bits = here.ok(&format!("kit huff bits out --decode --format {format}"));
        assert_eq!(joined(&report["input"], ""), bits.trim_end());
    }
}

#[test]
#[ignore = "needs chromium"]
fn the_lit_path_of_a_large_tree_stays_in_view_with_large_labels() {
    // About 60 symbols, with counts that make the tree deep as well as wide.
    let run =
        |(rank, symbol): (usize, char)| symbol.to_string().repeat(1 + 100 / (1 + rank * rank));
    let here = Sandbox::new().with("in", String::from_iter(('0'..='l').enumerate().map(run)));
    for window in [PHONE, PROJECTOR] {
        visit(&here, "kit huff steps in --format huf", window);
    }
}

#[test]
#[ignore = "needs chromium"]
fn captions_name_ties_sides_and_characters() {
    let here = Sandbox::new().with("in", "aéé").with("tie", "abc");
    let captions = |command| joined(&visit(&here, command, PROJECTOR)["captions"], "\n");
    let zap = captions("kit huff steps tie --format zap");
    assert!(zap.contains("3 trees weigh 1, so the tie rule picks which two."), "{zap}");
    assert!(zap.contains("on the right") && !zap.contains("on the left"), "{zap}");
    let huf = captions("kit huff steps in --format huf");
    assert!(huf.contains("with the first, a (1), on the left"), "{huf}");
    assert!(huf.contains(r"(\xc3 is one byte of é.)"), "{huf}");
}

#[test]
#[ignore = "needs chromium"]
fn the_lzw_page_steps_to_the_codes_and_back() {
    let text = format!("aaaaaaa{HOSTILE}");
    let here = Sandbox::new().with("in", &text);
    let options = "--controls --table-size 280";
    let codes = here.ok(&format!("kit lzw compress in out {options}; cat out"));
    for (input, window, [text_row, code_row]) in
        [("in", PHONE, ["input", "output"]), ("out --decode", PROJECTOR, ["output", "input"])]
    {
        let report = visit(&here, &format!("kit lzw trace {input} {options}"), window);
        assert_eq!(spelled(&report[text_row]), text);
        assert_eq!(joined(&report[code_row], " "), codes);
        assert_eq!(report["table"].as_array().unwrap().len(), 280 - 258);
    }
    let cut = visit(&here, "kit lzw trace in --from 2 --to 3", PROJECTOR);
    assert_eq!(joined(&cut["table"], " "), "256aa 257aaa 258aaaa ");
    let command = "echo 256 97 258 256 98 258 257 | kit lzw trace - --decode --controls";
    assert_eq!(joined(&visit(&here, command, PROJECTOR)["table"], ""), "258bb");
}

#[test]
#[ignore = "needs chromium"]
fn the_huffman_decoder_stops_where_a_file_is_cut() {
    let here = Sandbox::new().with("in", "she sells sea shells");
    here.ok("kit huff zap in whole; head -c -2 whole > cut");
    let script = r#"failing() { ! kit huff steps cut --decode "$@" 2> errors; }; failing"#;
    let report = visit(&here, script, PROJECTOR);
    assert_eq!(spelled(&report["output"]), "she sells sea s");
    let captions = joined(&report["captions"], " ");
    let ending = "inside a code. Decoding stops after 15 bytes: the file is damaged. ";
    assert!(captions.ends_with(ending), "{captions}");
}
