//! What a compressed Huffman file holds.

use std::io;

use super::merges::Recipe;
use super::model::{Ending, Model};
use super::stored::{self, Payload};
use crate::base::error::Result;
use crate::base::options::Ties;
use crate::base::report::{Detail, Report};
use crate::codec::Codec;
use crate::engine::histogram::Histogram;
use crate::engine::huffman::{Counts, FirstTaken, Link, Symbol, build_tree, byte_counts};
use crate::format::tree_header::Layout;
use crate::huffman::{Framing, Huffman, HuffmanFormat};

/// The tree, the counts and the bits of a compressed file, even one whose bits are damaged.
///
/// ```
/// use codecs::inspect::{Contents, Symbol};
/// use codecs::{Huffman, HuffmanFormat};
///
/// let file = b"{32:2, 97:3, 98:3, 99:1, 256:1}\x4d\xa3\x36";
/// let contents = Contents::read(&Huffman::new(HuffmanFormat::Huf), file)?;
/// assert_eq!(contents.model.count(Symbol::Byte(b'a')), 3);
/// assert_eq!(contents.model.spell(contents.bits()).bytes, b"ab ab cab");
/// # Ok::<(), codecs::Error>(())
/// ```
#[derive(Debug)]
#[non_exhaustive]
pub struct Contents<'a> {
    /// The file's tree. The counts come from the header if it has them, or else from the decoded bytes.
    pub model: Model,
    /// The result of decompressing the file.
    pub outcome: Result<Report>,
    payload: Payload<'a>,
}

impl<'a> Contents<'a> {
    /// Fails only if the header cannot be read.
    pub fn read(codec: &Huffman, file: &'a [u8]) -> Result<Self> {
        let outcome = codec.decompress(&mut &file[..], &mut io::sink());
        let of_tree = |(tree, payload)| Model::of_tree(tree).map(|model| (model, payload));
        let (mut model, mut payload) = match codec.format.framing() {
            Framing::Zap => of_tree(stored::zap(file)?)?,
            Framing::Pack => of_tree(stored::pack(file)?)?,
            Framing::Hc(table) => (Model::from_table(table), stored::hc(file)),
            Framing::Huf => huf(codec.ties.or(ties_used(&outcome)), file)?,
            Framing::TreeHeader(layout) => tree_header(codec, layout, file)?,
        };
        let spelled = model.spell(payload.bits_from(0));
        if outcome.is_ok() && payload.stated_bits.is_none() {
            payload.stated_bits = Some(spelled.bits);
        }
        model.counts.get_or_insert_with(|| {
            let mut counts = byte_counts(&Histogram::of(&spelled.bytes));
            counts.extend((spelled.ending == Ending::EndSymbol).then_some((Symbol::End, 1)));
            counts
        });
        Ok(Self { model, outcome, payload })
    }

    /// The bits after the header, without their padding if the file is whole. `true` is 1.
    pub fn bits(&self) -> impl Iterator<Item = bool> + 'a {
        self.payload.bits_from(0)
    }
}

fn ties_used(outcome: &Result<Report>) -> Option<Ties> {
    outcome.as_ref().ok()?.details.iter().find_map(|detail| match detail {
        Detail::Ties(ties) => Some(*ties),
        _ => None,
    })
}

fn tree_header<'a>(
    codec: &Huffman,
    layout: &Layout,
    file: &'a [u8],
) -> Result<(Model, Payload<'a>)> {
    let (header, mut payload) = stored::tree_header(layout, codec.ties, file)?;
    let mut model = Model::of_tree(header.tree.clone())?;
    if let Some(histogram) = &header.counts {
        (model.counts, model.recipe) = (Some(layout.counts(histogram)), Recipe::of(codec));
    }
    match (header.plain_len, header.tree.root) {
        (Some(len), Link::Leaf(only)) => model.counts = Some(Counts::from([(only, len)])),
        // The padding after the last code might decode to more bytes.
        (Some(len), _) => {
            let mut bits = payload.bits_from(0);
            let lengths = (0..len).map(|_| header.tree.descend(&mut bits).1);
            payload.stated_bits = Some(lengths.take_while(|&length| length > 0).sum());
        }
        (None, _) => {}
    }
    Ok((model, payload))
}

/// Tries each tie rule, with and without a line feed after the header, and picks the one whose
/// decoded bytes best match the header's counts.
fn huf(ties: Option<Ties>, file: &[u8]) -> Result<(Model, Payload<'_>)> {
    let (counts, payload) = stored::huf(file)?;
    let mut readings = Vec::new();
    for rule in ties.map_or(Ties::TRIED_IN_TURN.concat(), |named| vec![named]) {
        let mut model = Model::of_tree(build_tree(&counts, rule, FirstTaken::Left))?;
        model.counts = Some(counts.clone());
        model.recipe = Recipe::of(&Huffman::new(HuffmanFormat::Huf).ties(rule));
        let payloads = [Some(payload), payload.past_line_feed()].into_iter().flatten();
        readings.extend(payloads.map(|payload| (model.clone(), payload)));
    }
    let nearest = readings.into_iter().min_by_key(|(model, bits)| distance(&counts, model, *bits));
    Ok(nearest.expect("there is a reading for each rule"))
}

/// How far the decoded bytes are from the header's counts, and how many bytes are left unread.
fn distance(counts: &Counts, model: &Model, payload: Payload) -> (u64, u64) {
    let spelled = model.spell(payload.bits_from(0));
    let stated = |byte| counts.get(&Symbol::Byte(byte)).copied().unwrap_or(0);
    let found = (0..=u8::MAX).zip(Histogram::of(&spelled.bytes).0);
    let miscounted = found.map(|(byte, count)| count.abs_diff(stated(byte))).sum();
    (miscounted, payload.bytes_after(spelled.bits))
}
