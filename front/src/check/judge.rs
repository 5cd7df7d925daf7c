//! Judging the files that students hand in: which format each is in, and which are refused.

use std::io::Read;
use std::path::Path;

use codecs::check::{Checker, Format as CheckedFormat};

use super::Outcome;
use crate::settings::FormatOption;
use crate::suffix::{by_suffix, has_course_name};
use crate::text::{is_text, without_encoding};
use crate::views::read_up_to;
use crate::{Format, FrontEnd, Named, Problem, Result, Sample, Settings};

/// Judges any number of submissions against one original.
pub struct Judge {
    checker: Checker,
    settings: Settings,
    /// The format that the user named.
    format: Option<CheckedFormat>,
}

impl Judge {
    /// Fails if the options do not go with `format`, or if the original is too large.
    pub fn new(
        original: impl Read,
        format: Option<CheckedFormat>,
        settings: &Settings,
    ) -> Result<Self> {
        // Python's `check` ignores the options of other formats here.
        if let Some(format) = format.filter(|_| settings.front_end != FrontEnd::Python) {
            settings.refuse_options_of_others(format, options_of)?;
        }
        settings.alphabet()?;
        let checker = settings.checker(read_original(original)?)?;
        Ok(Self { checker, settings: settings.clone(), format })
    }

    pub fn original_head(&self) -> &[u8] {
        Sample::new(self.checker.original(), None).head
    }

    /// A bad submission is an [`Outcome`]. This fails only if `file` cannot be read, or if the
    /// original or the options are at fault.
    pub fn judge(&self, path: Option<&Path>, file: impl Read) -> Result<Outcome> {
        let by_name = path.and_then(format_by_name);
        let refuse = |why: String| Ok(Outcome::NotJudged(why));
        if self.format.or(by_name) == Some(CheckedFormat::Hc) {
            self.settings.required_table()?;
        } else if self.format.is_none()
            && path.and_then(Path::extension).is_some_and(|it| it == "hi")
        {
            let why =
                "a .hi table is not an encoding; give it with {table}, and check the .hc file";
            return refuse(self.settings.front_end.spell(why));
        }
        let most = self.checker.max_submission();
        let Some(file) = read_up_to(file, most).map_err(Problem::reading)? else {
            return refuse(format!("it is over {most} bytes, far more than the original can need"));
        };
        let shown = || self.checker.format_of(&file, by_name);
        let is_named_lzw = path.and_then(Path::extension).is_some_and(|suffix| suffix == "lzw");
        let format = match self.format {
            // That book has a format for each algorithm, and both go by its name.
            Some(CheckedFormat::Algs4) if is_named_lzw || shown() == CheckedFormat::Algs4Lzw => {
                CheckedFormat::Algs4Lzw
            }
            named => named.unwrap_or_else(shown),
        };
        if let Some(other) = Format::detect(Sample::new(&file, None).head)
            && other.is_everyday()
            && self.format.is_none()
            && format != CheckedFormat::Hc
            && Format::detect(self.original_head()) != Some(other)
        {
            let name = other.name();
            return refuse(format!(
                "this is {name} data, which is not a course format; decompress it and check the result"
            ));
        }
        match self.checker.check(&file, format) {
            Ok(finding) => {
                let is_lzw = by_name == Some(CheckedFormat::Plain)
                    || self.settings.code_text.first_given().is_some();
                let (finding, front_end) = (finding.into(), self.settings.front_end);
                Ok(Outcome::Checked { format, finding, is_lzw_decoder: is_lzw, front_end })
            }
            Err(error) if format == CheckedFormat::Hc => {
                Err(Problem::data(format!("{error} in the table")))
            }
            Err(error) => Err(self.settings.explain(error)),
        }
    }
}

fn options_of(format: CheckedFormat) -> &'static [FormatOption] {
    match Format::find(|row| row.checked_as == Some(format)) {
        Some(course_format) => course_format.row().options,
        // A decoder's output is shown beside the LZW codes that it came from.
        None => &[FormatOption::CodeText],
    }
}

fn is_xml(head: &[u8]) -> bool {
    let text = without_encoding(head);
    is_text(&text) && text.trim_ascii_start().starts_with(b"<")
}

/// By the suffix, or by the file names of the LZW assignment.
fn format_by_name(path: &Path) -> Option<CheckedFormat> {
    by_suffix(path)
        .and_then(|format| format.row().checked_as)
        .or(has_course_name(path, "decompout").then_some(CheckedFormat::Plain))
        .or(has_course_name(path, "compout").then_some(CheckedFormat::Codes))
}

/// Refuses to let a JUnit report replace `existing`, unless that is empty or XML. After
/// `--junit handed-in/*`, the report's name is really the first submission's.
pub fn refuse_replacing(existing: Sample, original: &[u8]) -> Result<()> {
    let text = without_encoding(existing.head);
    // If the original is XML, then so is a decoder's output.
    let is_junit = text.windows(10).any(|tag| tag == b"<testsuite");
    let is_report = is_xml(&text) && (is_junit || !is_xml(Sample::new(original, None).head));
    if existing.path.and_then(format_by_name).is_some() {
        Err(Problem::data("the report would replace a course file; name another"))
    } else if !text.is_empty() && !is_report {
        Err(Problem::data(
            "the report would replace a file that is not an XML report; name another",
        ))
    } else {
        Ok(())
    }
}

pub fn read_original(original: impl Read) -> Result<Vec<u8>> {
    let original = read_up_to(original, Checker::MAX_ORIGINAL).map_err(Problem::reading)?;
    original.ok_or_else(|| Problem::data("it is over 32 MiB, too large to check"))
}

impl Settings {
    pub(super) fn checker(&self, original: Vec<u8>) -> Result<Checker> {
        let mut checker = Checker::new(original).alphabet(self.alphabet()?);
        if let Some(table) = &self.table {
            checker = checker.table(table.clone());
        }
        if let Some(ties) = self.ties {
            checker = checker.ties(ties);
        }
        Ok(checker)
    }
}
