//! The planes of some elements, each stored, a run or Huffman coded. Planes blocks and LZW blocks
//! are both made of these sets.

use super::header::{Version, number, three_bytes};
use crate::base::buffer::grown;
use crate::base::options::Effort;
use crate::engine::lanes::{Choice, Form, Malformed};
use crate::engine::planes::{self, MOST_PLANES, Shape};

const STORED: u8 = 1;
const RUN: u8 = 2;
const HUFFMAN: u8 = 3;
/// The form and the length.
const HUFFMAN_HEADER: usize = 4;
/// The bytes split or joined at a time: about as far as those steps prefetch.
pub const PIECE: usize = 2 << 10;

/// The room that [`write`] needs for `len` bytes of elements.
pub const fn bound(len: usize) -> usize {
    len + MOST_PLANES
}

/// Writes the planes of one or more whole `elements`, and returns their length. `visit` sees
/// each piece of the elements while it is in the cache, and the next is on its way.
pub fn write(
    shape: Shape,
    elements: &[u8],
    mut visit: impl FnMut(&[u8]),
    effort: Effort,
    scratch: &mut Vec<u8>,
    output: &mut [u8],
) -> usize {
    // The planes are laid out as if all were stored. Those that lead, a number's noise, then stay put.
    let (size, count) = (shape.element.size(), elements.len() / shape.element.size());
    let mut places = output.chunks_exact_mut(1 + count).take(size).map(|place| &mut place[1..]);
    let mut planes: [_; MOST_PLANES] = std::array::from_fn(|_| places.next().unwrap_or_default());
    for (number, piece) in elements.chunks(PIECE).enumerate() {
        let done = number * (PIECE / size);
        planes::split(
            shape,
            piece,
            &mut planes.each_mut().map(|plane| plane.get_mut(done..).unwrap_or_default()),
        );
        visit(piece);
    }
    let mut len = 0;
    for start in (1..).step_by(1 + count).take(size) {
        let plane = &output[start..][..count];
        let choice = Choice::new(plane, effort);
        let coded = match &choice {
            Choice::Huffman(plan) => {
                plan.encode(plane, grown(scratch, count.saturating_sub(HUFFMAN_HEADER)))
            }
            _ => None,
        };
        if let Some(coded) = coded {
            output[len] = HUFFMAN;
            output[len + 1..][..3].copy_from_slice(&three_bytes(coded));
            output[len + HUFFMAN_HEADER..][..coded].copy_from_slice(&scratch[..coded]);
            len += HUFFMAN_HEADER + coded;
        } else {
            let (form, kept) =
                if matches!(choice, Choice::Run) { (RUN, 1) } else { (STORED, count) };
            output[len] = form;
            if len + 1 != start {
                output.copy_within(start..start + kept, len + 1);
            }
            len += 1 + kept;
        }
    }
    len
}

/// Takes the planes of `count` elements, one or more, from `payload`. A stored plane is not copied.
pub fn read<'payload: 'plane, 'plane>(
    version: Version,
    shape: Shape,
    count: usize,
    payload: &mut &'payload [u8],
    scratch: &'plane mut Vec<u8>,
) -> Result<[&'plane [u8]; MOST_PLANES], Malformed> {
    let mut take = |len| payload.split_off(..len).ok_or(Malformed);
    let mut planes = [&[][..]; MOST_PLANES];
    let rooms = grown(scratch, count * shape.element.size()).chunks_exact_mut(count);
    for (plane, room) in planes.iter_mut().zip(rooms) {
        let form = match take(1)? {
            [STORED] => Form::Stored,
            [RUN] => Form::Run,
            [HUFFMAN] => Form::Huffman,
            _ => return Err(Malformed),
        };
        let len = match (version, form) {
            (Version::One, _) => number(take(2)?) as usize,
            (Version::Two, Form::Stored) => count,
            (Version::Two, Form::Run) => 1,
            (Version::Two, Form::Huffman) => number(take(3)?) as usize,
        };
        *plane = take(len)?;
        if form != Form::Stored || len != count {
            form.decode(version.layout(), plane, room)?;
            *plane = room;
        }
    }
    Ok(planes)
}
