//! `kit check --junit`: a test case for each file. A wrong one fails; an unreadable one is an error.

use std::io::{self, Write};

use codecs::check::Verdict;
use quick_xml::Writer;
use quick_xml::events::{BytesDecl, BytesText, Event};

use super::text::{details, headline};
use super::{Judged, count};
use crate::Named;

pub fn junit(original: &str, judged: &[Judged], out: &mut dyn Write) -> io::Result<()> {
    let (failures, errors) = (count(judged, Verdict::Wrong), count(judged, Verdict::Unreadable));
    let [tests, failures, errors] = [judged.len(), failures, errors].map(|n| n.to_string());
    let totals = [("tests", &*tests), ("failures", &*failures), ("errors", &*errors)];
    let original = xml_safe(original);

    let mut xml = Writer::new_with_indent(out, b' ', 2);
    xml.write_event(Event::Decl(BytesDecl::new("1.0", Some("UTF-8"), None)))?;
    let suites = xml.create_element("testsuites").with_attribute(("name", "kit check"));
    suites.with_attributes(totals).write_inner_content(|xml| {
        let suite = xml.create_element("testsuite").with_attribute(("name", &*original));
        let cases = |xml: &mut Writer<_>| judged.iter().try_for_each(|it| case(&original, it, xml));
        suite.with_attributes(totals).write_inner_content(cases).map(drop)
    })?;
    writeln!(xml.into_inner())
}

fn case(original: &str, file: &Judged, xml: &mut Writer<impl Write>) -> io::Result<()> {
    let name = xml_safe(&file.file);
    let case =
        xml.create_element("testcase").with_attributes([("classname", original), ("name", &name)]);
    let tag = match file.verdict() {
        Verdict::Right => return case.write_empty().map(drop),
        Verdict::Wrong => "failure",
        Verdict::Unreadable => "error",
    };
    let kind = file.cause().map_or(file.verdict().name(), |cause| cause.name);
    let advice = file.cause().map(|cause| format!(": {}. {}", cause.name, cause.advice));
    let message = xml_safe(&(headline(file) + &advice.unwrap_or_default()));
    let body = xml_safe(&[vec![headline(file)], details(file)].concat().join("\n"));
    let problem = |xml: &mut Writer<_>| {
        let problem =
            xml.create_element(tag).with_attributes([("type", kind), ("message", &message)]);
        problem.write_text_content(BytesText::new(&body)).map(drop)
    };
    case.write_inner_content(problem).map(drop)
}

/// Replaces the two characters that XML forbids. Control characters are escaped already.
fn xml_safe(text: &str) -> String {
    text.replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}")
}
