//! The `--html` pages, in a browser.

use serde_json::Value;

use crate::sandbox::*;

const HOSTILE: &str = "</script><img src=x onerror=alert(1)><!--<script>&amp;";

/// Visits every frame by arrow key, comes back by button, and writes down what it saw.
const VISITOR: &str = r##"<script>
const problems = [];
addEventListener("error", (event) => problems.push(event.message));
const shown = (selector) => [...document.querySelectorAll(selector)].filter((it) => it.getClientRects().length);
const texts = (selector) => shown(selector).map((it) => it.textContent);
const look = () => {
  if (document.documentElement.scrollWidth > innerWidth) problems.push("wider than the window");
  return JSON.stringify([texts("#caption"), texts(".now"), texts(".matched"), texts("#codes span")]);
};
const seen = [look()];
while (!document.getElementById("next").disabled && !problems.length) {
  document.body.dispatchEvent(new KeyboardEvent("keydown", { key: "ArrowRight", bubbles: true }));
  seen.push(look());
}
const end = { text: texts("#text span").join(""), codes: texts("#codes span"), table: texts("#table > *") };
for (const before of seen.slice(0, -1).reverse()) {
  document.getElementById("back").click();
  if (look() !== before) problems.push(`${look()} going back, for ${before}`);
}
if (/undefined|null|NaN/.test(seen.join())) problems.push("a hole in a caption");
const report = { ...end, problems, images: document.images.length };
document.body.textContent = `REPORT${encodeURIComponent(JSON.stringify(report))}REPORT`;
</script>"##;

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

#[test]
#[ignore = "needs chromium"]
fn the_huffman_page_steps_to_the_bits_and_back() {
    for (text, format, window) in
        [(HOSTILE, "huf", "390,800"), ("aaa", "zap", "1280,800"), ("", "huf", "1280,800")]
    {
        let here = Sandbox::new().with("in", text);
        let report = visit(&here, &format!("kit huff steps in --format {format}"), window);
        assert_eq!(report["text"].as_str().unwrap().trim_end_matches("EOF"), text);
        let bits = here.ok(&format!("kit huff bits in --format {format}"));
        assert_eq!(joined(&report["codes"], ""), bits.trim_end());
    }
}

#[test]
#[ignore = "needs chromium"]
fn the_lzw_page_steps_to_the_codes_and_back() {
    let text = format!("aaaaaaa{HOSTILE}");
    let here = Sandbox::new().with("in", &text);
    let options = "--controls --table-size 280";
    let codes = here.ok(&format!("kit lzw compress in out {options}; cat out"));
    for (input, window) in [("in", "390,800"), ("out --decode", "1280,800")] {
        let report = visit(&here, &format!("kit lzw trace {input} {options}"), window);
        assert_eq!(
            (&report["text"], joined(&report["codes"], " ")),
            (&text.clone().into(), codes.clone())
        );
        assert_eq!(report["table"].as_array().unwrap().len(), 280 - 258);
    }
    let cut = visit(&here, "kit lzw trace in --from 2 --to 3", "1280,800");
    assert_eq!(joined(&cut["table"], " "), r#"256"aa" 257"aaa" 258"aaaa" "#);
    let cleared = visit(
        &here,
        "echo 256 97 258 256 98 258 257 | kit lzw trace - --decode --controls",
        "1280,800",
    );
    assert_eq!(joined(&cleared["table"], ""), r#"258"bb""#);
}
