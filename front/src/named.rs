//! The words for option values, which are the same in every front end.

use codecs::check::{self, Verdict};
use codecs::{EarlyChange, Element, Method, NineBits, Ties};

use crate::{Format, FrontEnd, Problem, Result};

/// One value of an option.
pub struct Choice<T> {
    pub value: T,
    pub name: &'static str,
    /// Empty if the name says it all.
    pub help: &'static str,
}

impl<T> Choice<T> {
    pub(crate) fn new(value: T, name: &'static str, help: &'static str) -> Self {
        Self { value, name, help }
    }
}

/// A type whose values people choose by name.
pub trait Named: Copy + PartialEq {
    fn choices() -> Vec<Choice<Self>>;

    fn name(self) -> &'static str {
        let choice = Self::choices().into_iter().find(|choice| choice.value == self);
        choice.expect("every value is listed").name
    }

    fn from_name(name: &str) -> Option<Self> {
        Self::choices().into_iter().find(|choice| choice.name == name).map(|choice| choice.value)
    }

    /// As [`Named::from_name`], with an error that lists the choices for `option`.
    fn parse(option: &str, name: &str, front_end: FrontEnd) -> Result<Self> {
        Self::from_name(name).ok_or_else(|| {
            let names = Vec::from_iter(Self::choices().iter().map(|choice| choice.name)).join(", ");
            let option = front_end.option(option);
            let option = option.trim_end_matches('=');
            Problem::usage(format!("{option} must be one of {names}, not '{name}'"))
        })
    }
}

impl Named for Ties {
    fn choices() -> Vec<Choice<Self>> {
        vec![
            Choice::new(Self::Fifo, "fifo", "Oldest first, as at Stanford"),
            Choice::new(
                Self::Heap,
                "heap",
                "As GNU C++'s priority queue does, as at Linköping and Tufts",
            ),
            Choice::new(Self::Libcxx, "libcxx", "As the C++ priority queue of macOS does"),
            Choice::new(Self::Textbook, "textbook", "As Java's PriorityQueue and algs4's MinPQ do"),
            Choice::new(Self::Lifo, "lifo", "Newest first, as in Stanford's newer library"),
        ]
    }
}

impl Named for Method {
    fn choices() -> Vec<Choice<Self>> {
        vec![
            Choice::new(Self::Auto, "auto", "Whichever is smaller, block by block"),
            Choice::new(Self::Huffman, "huff", "Huffman: by far the faster"),
            Choice::new(Self::Lzw, "lzw", "LZW: usually the smaller"),
        ]
    }
}

/// `None` lets the encoder find the size.
impl Named for Option<Element> {
    fn choices() -> Vec<Choice<Self>> {
        let sizes = [("auto", 0), ("1", 1), ("2", 2), ("4", 4), ("8", 8)];
        sizes.map(|(name, size)| Choice::new(Element::of_size(size), name, "")).into()
    }
}

impl Named for NineBits {
    fn choices() -> Vec<Choice<Self>> {
        vec![
            Choice::new(
                Self::Widen,
                "widen",
                "The codes widen to 10 bits, as in gzip, compress 4.0 and kit",
            ),
            Choice::new(
                Self::Stay,
                "stay",
                "The codes stay at 9 bits, as in 7-Zip and ncompress 5.1",
            ),
        ]
    }
}

impl Named for EarlyChange {
    fn choices() -> Vec<Choice<Self>> {
        vec![Choice::new(Self::Off, "0", ""), Choice::new(Self::On, "1", "")]
    }
}

impl Named for check::Format {
    fn choices() -> Vec<Choice<Self>> {
        let course_formats =
            Format::choices().into_iter().filter_map(|Choice { value, name, help }| {
                Some(Choice::new(value.row().checked_as?, name, help))
            });
        course_formats.chain([Choice::new(Self::Plain, "plain", "A decoder's output")]).collect()
    }
}

impl Named for Verdict {
    fn choices() -> Vec<Choice<Self>> {
        let names =
            [(Self::Right, "right"), (Self::Wrong, "wrong"), (Self::Unreadable, "unreadable")];
        names.map(|(verdict, name)| Choice::new(verdict, name, "")).into()
    }
}
