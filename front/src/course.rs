//! The courses that a student can choose from, and the format and tie rule that each one means.

use codecs::Ties;

use crate::{Choice, Format, Named};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Course {
    /// Links to the web page hold this, so it may not change.
    pub id: &'static str,
    /// Empty for an algorithm as any textbook gives it.
    pub university: &'static str,
    pub title: &'static str,
    pub format: Format,
    /// Given only where courses that share a format differ.
    pub ties: Option<Ties>,
}

impl Course {
    pub const ALL: &[Self] = &[
        Self::new("huffman", "", "Huffman coding", Format::Hbt),
        Self::new("lzw", "", "LZW", Format::Codes),
        Self::new("duke", "Duke", "CS 201", Format::Duke),
        Self::new("linkoping", "Linköping", "TDDD86", Format::Huf).with_ties(Ties::Heap),
        Self::new("algs4", "Princeton", "algs4 Huffman", Format::Algs4),
        Self::new("algs4-lzw", "Princeton", "algs4 LZW", Format::Algs4Lzw),
        Self::new("purdue", "Purdue", "ECE 368", Format::Hbt),
        Self::new("sabanci", "Sabanci", "CS 300", Format::Codes),
        Self::new("stanford", "Stanford", "CS106B/X (Shrink-It)", Format::Huf)
            .with_ties(Ties::Fifo),
        Self::new("cs106b", "Stanford", "CS106B (newer)", Format::Cs106b),
        Self::new("tufts", "Tufts", "CS 15", Format::Zap),
        Self::new("uic-251", "UIC", "CS 251", Format::Huf),
        Self::new("uic-351", "UIC", "CS 351", Format::Hc),
        Self::new("utexas", "UT Austin", "CS 314 (tree header)", Format::Utexas),
        Self::new("utexas-counts", "UT Austin", "CS 314 (count header)", Format::UtexasCounts),
    ];

    const fn new(
        id: &'static str,
        university: &'static str,
        title: &'static str,
        format: Format,
    ) -> Self {
        Self { id, university, title, format, ties: None }
    }

    const fn with_ties(self, ties: Ties) -> Self {
        Self { ties: Some(ties), ..self }
    }

    /// A university's course that uses `format`: one with a rule among `ties` if there is one, and
    /// otherwise one that follows the format's usual rule.
    pub fn using(format: Format, ties: &[Ties]) -> Option<Self> {
        let with = |rule: Option<Ties>| {
            let fits = |it: &Self| it.format == format && it.ties == rule;
            Self::ALL.iter().copied().filter(|it| !it.university.is_empty()).find(fits)
        };
        ties.iter().chain([&Ties::Fifo]).find_map(|&rule| with(Some(rule))).or_else(|| with(None))
    }
}

impl Named for Course {
    fn choices() -> Vec<Choice<Self>> {
        Self::ALL.iter().map(|&course| Choice::new(course, course.id, course.title)).collect()
    }
}

#[test]
fn every_course_format_has_a_course() {
    for &format in Format::ALL {
        assert_eq!(Course::using(format, &[]).is_some(), format.row().checked_as.is_some());
    }
    let id = |ties| Course::using(Format::Huf, ties).unwrap().id;
    assert_eq!([id(&[]), id(&[Ties::Heap])], ["stanford", "linkoping"]);
}
