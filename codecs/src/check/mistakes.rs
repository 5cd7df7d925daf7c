//! The mistakes that students make, each as one or more bugs in a textbook coder.

use super::finding::Cause;
use super::huffman::HuffmanBug;
use super::lzw::{LzwBug, WhenFull};

pub struct Mistake {
    name: &'static str,
    /// The forms that the mistake takes. It is proved if a coder with any one of them writes the file.
    pub bugs: &'static [Bug],
    /// `{expected}` and `{found}` stand for the figures of the proof.
    advice: &'static str,
}

#[derive(Clone, Copy)]
pub enum Bug {
    /// The coder is right, but it reads the original wrongly, as this function does.
    Reads(fn(&[u8]) -> Vec<u8>),
    Lzw(LzwBug),
    Huffman(HuffmanBug),
}

/// Evidence that a coder with some bug writes exactly the submission. If the bug is a wrong number,
/// such as the table's size, this holds the right number and the submission's.
#[derive(Clone, Copy)]
pub struct Proof(pub Option<[i64; 2]>);

impl Proof {
    pub fn given(holds: bool) -> Option<Self> {
        holds.then_some(Self(None))
    }

    pub fn with_figures(holds: bool, expected: i64, found: i64) -> Option<Self> {
        holds.then_some(Self(Some([expected, found])))
    }
}

const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

/// If several mistakes give the same file, the one that is listed first is named first.
pub const MISTAKES: &[Mistake] = &[
    Mistake {
        name: "first-entry",
        bugs: &[Bug::Lzw(LzwBug::FirstEntry)],
        advice: "Your new codes start at {found}: give the first string you add the code \
                 {expected}.",
    },
    Mistake {
        name: "table-not-frozen",
        bugs: &[Bug::Lzw(LzwBug::NeverFull)],
        advice: "Your table keeps growing, and you write codes up to {found}: add no entry after \
                 {expected}, and go on with those you have.",
    },
    Mistake {
        name: "table-size",
        bugs: &[Bug::Lzw(LzwBug::TableSize)],
        advice: "Your table freezes at the wrong size, and the highest entry you use is {found}: \
                 make {expected} the last entry you add.",
    },
    Mistake {
        name: "table-reset",
        bugs: &[
            Bug::Lzw(LzwBug::Reset(WhenFull::EmptyAtOnce)),
            Bug::Lzw(LzwBug::Reset(WhenFull::EmptyAtNextEntry)),
            Bug::Lzw(LzwBug::Reset(WhenFull::EmptyThenAddString)),
            Bug::Lzw(LzwBug::Reset(WhenFull::EmptyThenAddPair)),
        ],
        advice: "You empty the table when it is full: keep every entry, and just stop adding.",
    },
    Mistake {
        name: "signed-bytes",
        bugs: &[
            Bug::Lzw(LzwBug::ByteCode(|byte| (byte as i8).into())),
            Bug::Lzw(LzwBug::ByteCode(|byte| (byte as i8 as u16).into())),
            Bug::Lzw(LzwBug::ByteCode(|byte| (byte as i8 as u32).into())),
            // A table that is filled from -128 up.
            Bug::Lzw(LzwBug::ByteCode(|byte| i64::from(byte as i8) + 128)),
            // Byte 255 is -1, which is taken for the end of the file.
            Bug::Reads(|text| text.iter().copied().take_while(|&b| b != 255).collect()),
        ],
        advice: "You take bytes over 127 for negative numbers: cast each char to unsigned char \
                 before you use or compare it.",
    },
    Mistake {
        name: "final-newline",
        bugs: &[
            Bug::Reads(|text| text.strip_suffix(b"\n").unwrap_or(text).into()),
            Bug::Reads(|text| text.strip_suffix(b"\r\n").unwrap_or(text).into()),
            Bug::Reads(|text| [text, b"\n"].concat()),
        ],
        advice: "You add or lose a newline at the very end: work byte by byte, not line by line, \
                 and write nothing of your own after the data.",
    },
    Mistake {
        name: "last-code-missing",
        bugs: &[Bug::Lzw(LzwBug::NoLastCode)],
        advice: "The last code is lost: when the input ends, write out what you still hold.",
    },
    Mistake {
        name: "newlines-dropped",
        bugs: &[Bug::Reads(|text| without(text, b"\n")), Bug::Reads(|text| without(text, b"\r\n"))],
        advice: "Every newline is lost, as getline loses it: read with get(), and treat a newline \
                 like any other byte.",
    },
    Mistake {
        name: "whitespace-dropped",
        bugs: &[Bug::Reads(|text| without(text, b" \t\n\x0b\x0c\r"))],
        advice: "All spaces, tabs and newlines are lost, as >> skips them: read with get().",
    },
    Mistake {
        name: "line-endings",
        bugs: &[
            Bug::Reads(|text| replaced(text, b"\r\n", b"\n")),
            Bug::Reads(|text| replaced(text, b"\n", b"\r\n")),
            Bug::Reads(|text| replaced(&replaced(text, b"\r\n", b"\n"), b"\n", b"\r\n")),
        ],
        advice: "Your line endings change between CRLF and LF: open every file in binary mode, \
                 and see that your copy of the original was not converted.",
    },
    Mistake {
        name: "byte-order-mark",
        bugs: &[
            Bug::Reads(|text| text.strip_prefix(BYTE_ORDER_MARK).unwrap_or(text).into()),
            Bug::Reads(|text| [BYTE_ORDER_MARK, text].concat()),
        ],
        advice: "A UTF-8 byte-order mark is added or lost at the very start: read bytes, not \
                 characters, and do not save either file from an editor.",
    },
    Mistake {
        name: "not-optimal",
        bugs: &[Bug::Huffman(HuffmanBug::AnyTree)],
        advice: "Your tree takes {found} bits where an optimal one takes {expected}: count every \
                 byte, and always merge the two lightest nodes.",
    },
    Mistake {
        name: "bits-inverted",
        bugs: &[Bug::Huffman(HuffmanBug::Inverted)],
        advice: "Every bit is the opposite of what the tree says: write 0 for the left child and \
                 1 for the right.",
    },
    Mistake {
        name: "bit-order",
        bugs: &[Bug::Huffman(HuffmanBug::OtherBitOrder)],
        advice: "You fill each byte from the wrong end: .huf starts at the lowest bit, and .zap \
                 and .hc at the highest.",
    },
    Mistake {
        name: "no-end-symbol",
        bugs: &[Bug::Huffman(HuffmanBug::NoEndSymbol)],
        advice: "The end symbol is missing: count 256 once, and write its code after that of the \
                 last byte.",
    },
    Mistake {
        name: "wrong-counts",
        bugs: &[Bug::Huffman(HuffmanBug::HeaderCounts)],
        advice: "The header's counts are not the original's: count each byte once, starting from \
                 0, and the end symbol once.",
    },
    Mistake {
        name: "zero-filler",
        bugs: &[Bug::Huffman(HuffmanBug::ZeroFiller)],
        advice: "You fill the last byte with 0s, which decode as more text: fill it with the \
                 start of a code too long to fit.",
    },
];

impl Mistake {
    pub fn cause(&self, Proof(figures): Proof) -> Cause {
        let mut advice = self.advice.to_owned();
        for (place, figure) in ["{expected}", "{found}"].iter().zip(figures.iter().flatten()) {
            advice = advice.replace(place, &figure.to_string());
        }
        let [expected, found] = figures.map_or([None; 2], |figures| figures.map(Some));
        Cause { name: self.name, advice, expected, found }
    }
}

fn without(text: &[u8], dropped: &[u8]) -> Vec<u8> {
    let mut kept = text.to_vec();
    kept.retain(|byte| !dropped.contains(byte));
    kept
}

fn replaced(mut text: &[u8], old: &[u8], new: &[u8]) -> Vec<u8> {
    let growth = text.windows(old.len()).filter(|&it| it == old).count() * new.len();
    let mut result = Vec::with_capacity(text.len() + growth);
    while !text.is_empty() {
        let (written, read) =
            if text.starts_with(old) { (new, old.len()) } else { (&text[..1], 1) };
        result.extend_from_slice(written);
        text = &text[read..];
    }
    result
}
