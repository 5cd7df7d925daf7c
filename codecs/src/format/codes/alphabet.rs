//! What differs between one course's code text and another's.

use crate::base::error::{Error, Field, Result};
use crate::engine::lzw::textbook::{self, Code, Numbering};

/// `Step::code` is a `u16`.
const LARGEST_TABLE: u64 = 1 << 16;

/// The bytes that an LZW table starts with, in the order of their codes, and how the table is
/// numbered. The default is all 256, each with its own value as its code, in a table of 4096.
///
/// Each setting must fit with those before it, so set the table's size first.
///
/// ```
/// use codecs::{Alphabet, Codec, Lzw, LzwFormat};
///
/// let text = |alphabet| Lzw::new(LzwFormat::Codes(alphabet)).compress_to_vec(b"abab");
/// assert_eq!(text(Alphabet::new(b"ab")?.first_code(1)?)?, b"1 2 3 ");
/// assert_eq!(text(Alphabet::default().controls()?)?, b"256 97 98 258 257 ");
/// # Ok::<(), codecs::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Alphabet {
    bytes: Vec<u8>,
    pub(crate) numbering: Numbering,
}

/// A code that stands for no string. See [`Alphabet::controls`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Control {
    /// Empties the table.
    Clear,
    /// Ends the codes.
    End,
}

impl Alphabet {
    /// Fails if `bytes` is empty or holds a byte twice.
    pub fn new(bytes: &[u8]) -> Result<Self> {
        Error::check_setting(Field::AlphabetSize, bytes.len() as u64, 1..=256)?;
        match bytes.iter().enumerate().find(|&(index, byte)| bytes[..index].contains(byte)) {
            Some((_, &byte)) => Err(Error::AlphabetRepeat { byte }),
            None => Ok(Self { bytes: bytes.to_vec(), numbering: Numbering::plain(bytes.len()) }),
        }
    }

    /// Keeps every code below `size`: the table freezes after entry `size - 1`.
    /// Fails if the alphabet does not fit, or if `size` is over 65,536.
    pub fn table_size(mut self, size: u32) -> Result<Self> {
        self.numbering.table_size = size;
        self.if_it_fits()
    }

    /// Numbers the alphabet from `code`. Fails if it then does not fit in the table.
    pub fn first_code(mut self, code: u32) -> Result<Self> {
        let Numbering { first_code, first_entry, table_size } = self.numbering;
        let taken = first_entry - first_code;
        Error::check_setting(Field::FirstCode, code.into(), 0..=(table_size - taken).into())?;
        self.numbering = Numbering { first_code: code, first_entry: code + taken, table_size };
        Ok(self)
    }

    /// Reserves the two codes after the alphabet as CLEAR and the end code. The encoder writes CLEAR
    /// first and the end code last. The decoder obeys a CLEAR anywhere. Fails if they do not fit.
    pub fn controls(mut self) -> Result<Self> {
        self.numbering.first_entry = self.after_bytes() + 2;
        self.if_it_fits()
    }

    fn if_it_fits(self) -> Result<Self> {
        let Numbering { first_entry, table_size, .. } = self.numbering;
        let sizes = first_entry.into()..=LARGEST_TABLE;
        Error::check_setting(Field::TableSize, table_size.into(), sizes).map(|()| self)
    }

    fn after_bytes(&self) -> Code {
        self.numbering.first_code + self.bytes.len() as Code
    }

    /// The numbering of [`LzwFormat::Algs4`](crate::LzwFormat::Algs4), for
    /// [`inspect`](crate::inspect): all 256 bytes, then an end code, and no CLEAR.
    #[doc(hidden)]
    pub fn algs4() -> Self {
        let numbering = Numbering { first_entry: 257, ..Numbering::plain(256) };
        Self { numbering, ..Self::default() }
    }

    /// The end code comes just before the first entry, and CLEAR before that, where there is a gap.
    pub(crate) fn code_of(&self, control: Control) -> Option<Code> {
        let before_entries = if control == Control::End { 1 } else { 2 };
        let code = self.numbering.first_entry.checked_sub(before_entries);
        code.filter(|&code| code >= self.after_bytes())
    }

    pub(crate) fn control(&self, code: Code) -> Option<Control> {
        [Control::Clear, Control::End].into_iter().find(|&it| self.code_of(it) == Some(code))
    }

    pub(crate) fn has(&self, byte: u8) -> bool {
        self.bytes.contains(&byte)
    }

    /// The byte that `code` stands for, if it is one of the alphabet's.
    pub(crate) fn byte(&self, code: Code) -> Option<u8> {
        self.bytes.get(code.checked_sub(self.numbering.first_code)? as usize).copied()
    }

    pub(crate) fn encoder(&self, table_size: Code) -> textbook::Encoder {
        textbook::Encoder::new(&self.bytes, Numbering { table_size, ..self.numbering })
    }

    pub(crate) fn decoder(&self) -> textbook::Decoder {
        textbook::Decoder::new(&self.bytes, self.numbering)
    }
}

impl Default for Alphabet {
    fn default() -> Self {
        Self { bytes: (0..=u8::MAX).collect(), numbering: Numbering::plain(256) }
    }
}
