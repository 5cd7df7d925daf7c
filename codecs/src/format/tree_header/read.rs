//! Reading the header of any [`Layout`].

use bitstream_io::{BigEndian, BitRead, BitReader, LittleEndian};

use super::{Layout, MAX_INT, Part};
use crate::base::error::{Error, Field, Result, TreeFault};
use crate::base::options::Ties;
use crate::engine::histogram::Histogram;
use crate::engine::huffman::{Link, Symbol, Tree};
use crate::engine::lzw::Order;

/// The longest header has two magic numbers and 256 counts. No tree, even a faulty one, is longer.
pub const MAX_HEADER_LEN: usize = 8 + 256 * 4;
/// 257 different leaves cannot make a deeper tree.
const MAX_DEPTH: u32 = 256;

/// What a header says. A field is `None` if the layout does not have it.
#[derive(Default)]
pub struct Header {
    pub tree: Tree,
    /// The header's own length, which need not be a whole number of bytes.
    pub bits: u64,
    pub counts: Option<Histogram>,
    pub plain_len: Option<u64>,
    pub file_len: Option<u64>,
    pub last_byte_bits: Option<u8>,
}

impl Layout {
    /// Reads the header from the first [`MAX_HEADER_LEN`] bytes of a file, or all of a shorter one.
    /// `ties` matters only if the tree is built from counts.
    ///
    /// Whether the sizes fit the rest of the file, and whether the tree has an end symbol, is left to
    /// the caller, so that `check` can say more about such files.
    pub fn read_header(&self, head: &[u8], ties: Option<Ties>) -> Result<Header> {
        match self.order {
            Order::MsbFirst => {
                Parser::new(self, head, BitReader::endian(head, BigEndian)).run(ties)
            }
            Order::LsbFirst => {
                Parser::new(self, head, BitReader::endian(head, LittleEndian)).run(ties)
            }
        }
    }
}

struct Parser<'a, R> {
    layout: &'a Layout,
    head: &'a [u8],
    reader: R,
    /// What has been read so far.
    header: Header,
    /// The symbols of a `Leaves` part that the `Shape` has not used yet.
    leaves: &'a [u8],
    /// Which symbols have a leaf already, by their numbers.
    has_leaf: [bool; 257],
}

impl<'a, R: BitRead> Parser<'a, R> {
    fn new(layout: &'a Layout, head: &'a [u8], reader: R) -> Self {
        Self {
            layout,
            head,
            reader,
            header: Header::default(),
            leaves: &[],
            has_leaf: [false; 257],
        }
    }

    fn run(mut self, ties: Option<Ties>) -> Result<Header> {
        // The tree's stated length, and how many bits its unit has.
        let mut tree_len = None;
        for &part in self.layout.parts {
            let (start, offset) = (self.header.bits, self.offset());
            match part {
                Part::Magic(magics) => self.magic(magics)?,
                Part::TreeBits => tree_len = Some((self.number(32)?, 1)),
                Part::TreeBytes => tree_len = Some((self.number(64)?, 8)),
                Part::Tree if tree_len == Some((0, 8)) => {}
                Part::Tree => {
                    self.header.tree.root = self.subtree(part, 0)?;
                    if let Some((stated, unit)) = tree_len {
                        let actual = (self.header.bits - start).div_ceil(unit);
                        Error::check_stated(Field::TreeLength, stated, actual)?;
                    }
                }
                Part::Leaves => {
                    let count = self.number(8)? as usize + 1;
                    self.leaves = self.bytes(count)?;
                }
                Part::Shape => {
                    let stated = self.leaves.len() as u64;
                    self.header.tree.root = self.subtree(part, 0)?;
                    let used = stated - self.leaves.len() as u64;
                    Error::check_stated(Field::LeafCount, stated, used)?;
                    if used < 2 {
                        return Err(Error::invalid(offset, Field::LeafCount, used));
                    }
                }
                Part::Counts => {
                    let mut counts = Histogram::default();
                    for count in &mut counts.0 {
                        *count = self.java_int(Field::Count)?;
                    }
                    self.header.tree = self.layout.tree(&counts, ties);
                    self.header.counts = Some(counts);
                }
                Part::PlainLen(32) => self.header.plain_len = Some(self.java_int(Field::Length)?),
                Part::PlainLen(width) => self.header.plain_len = Some(self.number(width)?),
                Part::FileLen => self.header.file_len = Some(self.number(64)?),
                Part::LastByteBits => match self.number(8)? {
                    bits @ 1..=8 => self.header.last_byte_bits = Some(bits as u8),
                    bits => return Err(Error::invalid(offset, Field::BitCount, bits)),
                },
                Part::Padding => _ = self.number((start.wrapping_neg() % 8) as u32)?,
            }
        }
        Ok(self.header)
    }

    fn offset(&self) -> u64 {
        self.header.bits / 8
    }

    fn number(&mut self, width: u32) -> Result<u64> {
        self.header.bits += u64::from(width);
        self.reader.read_var(width).map_err(|_| Error::Truncated { offset: self.head.len() as u64 })
    }

    fn java_int(&mut self, field: Field) -> Result<u64> {
        let (offset, value) = (self.offset(), self.number(32)?);
        if value > MAX_INT { Err(Error::invalid(offset, field, value)) } else { Ok(value) }
    }

    /// For parts that start on a byte boundary.
    fn bytes(&mut self, count: usize) -> Result<&'a [u8]> {
        let start = self.offset() as usize;
        (0..count).try_for_each(|_| self.number(8).map(drop))?;
        Ok(&self.head[start..start + count])
    }

    fn magic(&mut self, magics: &[&[u8]]) -> Result<()> {
        let agrees = |magic: &&[u8]| magic.iter().zip(self.head).all(|(one, other)| one == other);
        let magic = magics.iter().copied().find(agrees).ok_or(Error::WrongMagic)?;
        self.bytes(magic.len()).map(drop)
    }

    /// Reads a node of a `Tree` or `Shape` part, and all that is below it.
    fn subtree(&mut self, part: Part, depth: u32) -> Result<Link> {
        let offset = self.offset();
        let fail = |fault| Error::Tree { offset, fault };
        if depth > MAX_DEPTH {
            return Err(fail(TreeFault::TooDeep));
        }
        let number = match (part, self.number(1)?) {
            (Part::Tree, 1) => self.number(self.layout.symbol_bits())? as u16,
            (Part::Shape, 0) => {
                (*self.leaves.split_off_first().ok_or(fail(TreeFault::TooManyLeaves))?).into()
            }
            _ => {
                let children = [self.subtree(part, depth + 1)?, self.subtree(part, depth + 1)?];
                return Ok(self.header.tree.join(children));
            }
        };
        match self.has_leaf.get_mut(usize::from(number)) {
            None => Err(fail(TreeFault::UnknownSymbol(number))),
            Some(true) => Err(fail(TreeFault::RepeatedSymbol(number))),
            Some(has_leaf) => {
                *has_leaf = true;
                Ok(Link::Leaf(u8::try_from(number).map_or(Symbol::End, Symbol::Byte)))
            }
        }
    }
}
