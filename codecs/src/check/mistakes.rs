//! The mistakes that students make, each as one or more bugs in a textbook coder.

use super::finding::Cause;
use super::huffman::HuffmanBug;
use super::lzw::{LzwBug, WhenFull};

pub struct Mistake {
    pub name: &'static str,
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
    /// A Huffman decoder writes the end symbol, 256, as a byte, which makes it a NUL.
    EndSymbolWritten,
    /// The program stops early. All that it has written is right.
    CutShort,
}

/// Evidence that a coder with some bug writes exactly the submission.
#[derive(Default)]
pub struct Proof {
    /// If the bug is a wrong number, such as the table's size: the right one and the submission's.
    pub figures: Option<[i64; 2]>,
    /// A sentence to add to the advice.
    pub note: Option<String>,
}

impl Proof {
    pub fn given(holds: bool) -> Option<Self> {
        holds.then(Self::default)
    }

    pub fn with_figures(holds: bool, expected: i64, found: i64) -> Option<Self> {
        holds.then_some(Self { figures: Some([expected, found]), note: None })
    }

    pub fn of_figures(figures: [u64; 2]) -> Self {
        Self { figures: Some(figures.map(|it| it.try_into().unwrap_or(i64::MAX))), note: None }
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
            // A negative index counts the byte outside the array, so it gets no code.
            Bug::Reads(|text| without(text, &Vec::from_iter(128..=255))),
        ],
        advice: "You take bytes over 127 for negative numbers: cast each char to unsigned char \
                 before you use or compare it.",
    },
    Mistake {
        name: "last-code-missing",
        bugs: &[Bug::Lzw(LzwBug::NoLastCode)],
        advice: "The last code is lost: when the input ends, write out what you still hold.",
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
        name: "eof-written",
        bugs: &[Bug::Reads(|text| [text, b"\xff"].concat())],
        advice: "There is an extra byte 255 at the end, which is EOF, -1, taken for data: test what \
                 get() returns before you use it, as eof() is true only after a read has failed.",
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
        advice: "You fill each byte from the wrong end: .huf and .hbt start at the lowest bit, and \
                 the other formats at the highest.",
    },
    Mistake {
        name: "no-end-symbol",
        bugs: &[Bug::Huffman(HuffmanBug::NoEndSymbol), Bug::Lzw(LzwBug::NoEndCode)],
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
    Mistake {
        name: "lone-symbol",
        bugs: &[Bug::Huffman(HuffmanBug::EmptyCode)],
        advice: "The original has only one kind of byte, so your tree is a single leaf and its \
                 code is empty: give a lone symbol the code 0.",
    },
    Mistake {
        name: "no-rewind",
        bugs: &[Bug::Huffman(HuffmanBug::NoRewind)],
        advice: "The header is right, but no byte is encoded after it: counting left the input at \
                 its end, so clear and rewind it, or open it again, before the second pass.",
    },
    Mistake {
        name: "wrong-length",
        bugs: &[Bug::Huffman(HuffmanBug::HeaderLength)],
        advice: "The tree and the codes are right, but a length in your header is {found} where it \
                 should be {expected}.",
    },
    Mistake {
        name: "end-symbol-written",
        bugs: &[Bug::EndSymbolWritten],
        advice: "There is an extra NUL at the end, which is the end symbol, 256, written as a \
                 byte: stop when you reach it, and write nothing for it.",
    },
];

/// Several other mistakes also lose the end of the file, so this is named only if they are not.
pub const CUT_SHORT: Mistake = Mistake {
    name: "cut-short",
    bugs: &[Bug::CutShort],
    advice: "All that is there is right, but the rest is missing. Your program probably crashed or \
             hung and lost its output buffer, so the bug may come some way after this point.",
};

impl Mistake {
    pub fn cause(&self, Proof { figures, note }: Proof) -> Cause {
        let mut advice = self.advice.to_owned();
        for (place, figure) in ["{expected}", "{found}"].iter().zip(figures.iter().flatten()) {
            advice = advice.replace(place, &figure.to_string());
        }
        advice.extend(note.map(|note| format!(" {note}")));
        let [expected, found] = figures.map_or([None; 2], |figures| figures.map(Some));
        Cause { name: self.name, advice, expected, found, is_mixup: false }
    }
}

fn without(text: &[u8], dropped: &[u8]) -> Vec<u8> {
    let is_dropped: [bool; 256] = std::array::from_fn(|byte| dropped.contains(&(byte as u8)));
    let mut kept = text.to_vec();
    kept.retain(|&byte| !is_dropped[usize::from(byte)]);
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
