//! `kit check --junit`: a test case for each file. A wrong one fails; an unreadable one is an error.

use std::io::{self, Write};

use codecs::check::Verdict;
use quick_xml::Writer;
use quick_xml::events::{BytesDecl, BytesText, Event};

use super::Judged;
use super::text::{details, headline};
use crate::Named;

pub(super) struct TestCase {
    pub class: String,
    pub name: String,
    /// `None` if it passed.
    pub fault: Option<Fault>,
}

pub(super) struct Fault {
    /// The element: `failure`, `error` or `skipped`.
    pub tag: &'static str,
    pub kind: &'static str,
    pub message: String,
    pub body: String,
}

pub fn junit(original: &str, judged: &[Judged], out: &mut dyn Write) -> io::Result<()> {
    let test_case = |file: &Judged| {
        let advice = file.cause().map(|cause| format!(": {}. {}", cause.name, cause.advice));
        let fault = (file.verdict() != Verdict::Right).then(|| Fault {
            tag: if file.verdict() == Verdict::Wrong { "failure" } else { "error" },
            kind: file.cause().map_or(file.verdict().name(), |cause| cause.name),
            message: headline(file) + &advice.unwrap_or_default(),
            body: [vec![headline(file)], details(file)].concat().join("\n"),
        });
        TestCase { class: original.into(), name: file.file.clone(), fault }
    };
    write_suite(original, &Vec::from_iter(judged.iter().map(test_case)), out)
}

pub(super) fn write_suite(name: &str, cases: &[TestCase], out: &mut dyn Write) -> io::Result<()> {
    let count = |tag| cases.iter().flat_map(|it| &it.fault).filter(|it| it.tag == tag).count();
    let [tests, failures, errors] =
        [cases.len(), count("failure"), count("error")].map(|n| n.to_string());
    let totals = [("tests", &*tests), ("failures", &*failures), ("errors", &*errors)];

    let mut xml = Writer::new_with_indent(out, b' ', 2);
    xml.write_event(Event::Decl(BytesDecl::new("1.0", Some("UTF-8"), None)))?;
    let suites = xml.create_element("testsuites").with_attribute(("name", "kit check"));
    suites.with_attributes(totals).write_inner_content(|xml| {
        let suite = xml.create_element("testsuite").with_attribute(("name", &*xml_safe(name)));
        let cases = |xml: &mut Writer<_>| cases.iter().try_for_each(|it| write_case(it, xml));
        suite.with_attributes(totals).write_inner_content(cases).map(drop)
    })?;
    writeln!(xml.into_inner())
}

fn write_case(case: &TestCase, xml: &mut Writer<impl Write>) -> io::Result<()> {
    let (class, name) = (xml_safe(&case.class), xml_safe(&case.name));
    let element =
        xml.create_element("testcase").with_attributes([("classname", &*class), ("name", &name)]);
    let Some(Fault { tag, kind, message, body }) = &case.fault else {
        return element.write_empty().map(drop);
    };
    let fault = |xml: &mut Writer<_>| {
        let attributes = [("type", *kind), ("message", &xml_safe(message))];
        let fault = xml.create_element(*tag).with_attributes(attributes);
        fault.write_text_content(BytesText::new(&xml_safe(body))).map(drop)
    };
    element.write_inner_content(fault).map(drop)
}

/// Replaces the two characters that XML forbids. Control characters are escaped already.
fn xml_safe(text: &str) -> String {
    text.replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}")
}
