//! A tree as people type it: the preorder of `.zap`, with escapes.

use crate::base::error::{Error, Field, Result};
use crate::engine::huffman::{Link, Symbol, Tree};

/// Far more than 257 escaped leaves and their branches take. It bounds the number of branches.
const LONGEST_TEXT: u64 = 8 << 10;
const DEEPEST: u64 = u128::BITS as u64;

pub fn parse(text: &[u8]) -> Result<Tree> {
    Error::check_setting(Field::TreeLength, text.len() as u64, 1..=LONGEST_TEXT)?;
    let mut parser = Parser { text, rest: text, tree: Tree::default() };
    parser.tree.root = parser.subtree(0)?;
    match parser.rest.trim_ascii() {
        [] => Ok(parser.tree),
        _ => Err(parser.unexpected()),
    }
}

struct Parser<'a> {
    text: &'a [u8],
    rest: &'a [u8],
    tree: Tree,
}

impl Parser<'_> {
    fn subtree(&mut self, depth: u64) -> Result<Link> {
        Error::check_setting(Field::TreeDepth, depth, 0..=DEEPEST)?;
        if self.skip(b"I") {
            let children = [self.subtree(depth + 1)?, self.subtree(depth + 1)?];
            Ok(self.tree.join(children))
        } else if self.skip(b"L") {
            self.symbol().map(Link::Leaf)
        } else if self.skip(b"-") {
            Ok(Link::Missing)
        } else {
            Err(self.unexpected())
        }
    }

    /// A backslash that starts no escape stands for itself, as it does in a `.zap` file.
    fn symbol(&mut self) -> Result<Symbol> {
        let digit = |digit: u8| char::from(digit).to_digit(16).map(|value| value as u8);
        let (symbol, len) = match *self.rest {
            [b'\\', b'E', b'O', b'F', ..] => (Symbol::End, 4),
            [b'\\', b'x', high, low, ..] => match digit(high).zip(digit(low)) {
                Some((high, low)) => (Symbol::Byte(high << 4 | low), 4),
                None => return Err(self.unexpected()),
            },
            [b'\\', b'n', ..] => (Symbol::Byte(b'\n'), 2),
            [b'\\', b'r', ..] => (Symbol::Byte(b'\r'), 2),
            [b'\\', b't', ..] => (Symbol::Byte(b'\t'), 2),
            [b'\\', b'\\', ..] => (Symbol::Byte(b'\\'), 2),
            [byte, ..] => (Symbol::Byte(byte), 1),
            [] => return Err(self.unexpected()),
        };
        self.rest = &self.rest[len..];
        Ok(symbol)
    }

    fn skip(&mut self, prefix: &[u8]) -> bool {
        self.rest.strip_prefix(prefix).map(|rest| self.rest = rest).is_some()
    }

    fn unexpected(&self) -> Error {
        let offset = (self.text.len() - self.rest.len()) as u64;
        match self.rest.first() {
            Some(&byte) => Error::invalid(offset, Field::TreeByte, byte),
            None => Error::Truncated { offset },
        }
    }
}
