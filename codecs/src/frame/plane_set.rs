//! A *set* of planes: some elements, split so that plane 0 has the first byte of each, plane 1 the
//! second, and so on. Each plane is then stored, a run or Huffman coded. Planes blocks and LZW blocks
//! are both made of sets.

use super::header::{Version, number, three_bytes};
use crate::base::buffer::grown;
use crate::base::options::Effort;
use crate::engine::lanes::{Choice, Encoded, Form, Malformed, Upcoming};
use crate::engine::planes::{self, MOST_PLANES, Shape};

pub const STORED: u8 = 1;
const RUN: u8 = 2;
const HUFFMAN: u8 = 3;
/// A Huffman plane starts with its form and a 3-byte length.
const HUFFMAN_HEADER: usize = 4;
/// The bytes split or joined at a time. This is about as far as those loops prefetch, so the next
/// chunk is being loaded while the caller takes the checksum of this one.
const CHUNK_LEN: usize = 2 << 10;

/// The room that [`write`] needs for `len` bytes of elements.
pub const fn bound(len: usize) -> usize {
    len + MOST_PLANES
}

/// Writes the planes of one or more whole `elements`, and returns their length. `visit` sees
/// each chunk of the elements while it is still in the cache.
pub fn write(
    shape: Shape,
    elements: &[u8],
    mut visit: impl FnMut(&[u8]),
    effort: Effort,
    scratch: &mut Vec<u8>,
    output: &mut [u8],
) -> usize {
    // Split straight into `output`, laid out as if every plane were stored. The first planes hold a
    // number's low bytes, which seldom compress, so usually they need no further copy.
    let (size, count) = (shape.element.size(), elements.len() / shape.element.size());
    let mut places = output.chunks_exact_mut(1 + count).take(size).map(|place| &mut place[1..]);
    let mut planes: [_; MOST_PLANES] = std::array::from_fn(|_| places.next().unwrap_or_default());
    for (number, chunk) in elements.chunks(CHUNK_LEN).enumerate() {
        let done = number * (CHUNK_LEN / size);
        planes::split(
            shape,
            chunk,
            &mut planes.each_mut().map(|plane| plane.get_mut(done..).unwrap_or_default()),
        );
        visit(chunk);
    }
    let (mut len, upcoming) = (0, Upcoming::next_elements(elements, count));
    for start in (1..).step_by(1 + count).take(size) {
        let plane = &output[start..][..count];
        let room = grown(scratch, count.saturating_sub(HUFFMAN_HEADER));
        len += match Choice::new(plane, effort).encode_prefetching(plane, room, upcoming) {
            Encoded::Huffman(coded) => {
                output[len] = HUFFMAN;
                output[len + 1..][..3].copy_from_slice(&three_bytes(coded));
                output[len + HUFFMAN_HEADER..][..coded].copy_from_slice(&room[..coded]);
                HUFFMAN_HEADER + coded
            }
            Encoded::Run(byte) => {
                output[len..][..2].copy_from_slice(&[RUN, byte]);
                2
            }
            Encoded::Stored => {
                output[len] = STORED;
                if len + 1 != start {
                    output.copy_within(start..start + count, len + 1);
                }
                1 + count
            }
        };
    }
    len
}

/// Puts `planes` together again as `elements`. `visit` sees each chunk while it is in the cache.
pub fn join(
    shape: Shape,
    planes: [&[u8]; MOST_PLANES],
    elements: &mut [u8],
    mut visit: impl FnMut(&[u8]),
) {
    for (number, chunk) in elements.chunks_mut(CHUNK_LEN).enumerate() {
        let done = number * (CHUNK_LEN / shape.element.size());
        planes::join(shape, &planes.map(|plane| plane.get(done..).unwrap_or_default()), chunk);
        visit(chunk);
    }
}

/// Decodes the planes of `count` elements from the front of `payload`, and advances it. `count` must
/// not be 0. A stored plane is borrowed from the payload, and the others from `scratch`.
pub fn read<'payload: 'plane, 'plane>(
    version: Version,
    shape: Shape,
    count: usize,
    payload: &mut &'payload [u8],
    scratch: &'plane mut Vec<u8>,
    upcoming: Upcoming,
) -> Result<[&'plane [u8]; MOST_PLANES], Malformed> {
    let mut planes = [&[][..]; MOST_PLANES];
    let rooms = grown(scratch, count * shape.element.size()).chunks_exact_mut(count);
    for (plane, room) in planes.iter_mut().zip(rooms) {
        *plane = read_plane(version, payload, room, upcoming)?.unwrap_or(room);
    }
    Ok(planes)
}

/// Decodes one plane from the front of `payload` to fill `room`, and advances `payload`. A stored
/// plane is returned instead of being copied.
pub fn read_plane<'a>(
    version: Version,
    payload: &mut &'a [u8],
    room: &mut [u8],
    upcoming: Upcoming,
) -> Result<Option<&'a [u8]>, Malformed> {
    let mut take = |len| payload.split_off(..len).ok_or(Malformed);
    let form = match take(1)? {
        [STORED] => Form::Stored,
        [RUN] => Form::Run,
        [HUFFMAN] => Form::Huffman,
        _ => return Err(Malformed),
    };
    let len = match (version, form) {
        (Version::One, _) => number(take(2)?) as usize,
        (Version::Two, Form::Stored) => room.len(),
        (Version::Two, Form::Run) => 1,
        (Version::Two, Form::Huffman) => number(take(3)?) as usize,
    };
    let coded = take(len)?;
    if form == Form::Stored && len == room.len() {
        return Ok(Some(coded));
    }
    form.decode(version.layout(), coded, room, upcoming).map(|()| None)
}

/// Writes one plane, which must not be empty, to the front of `output`, and advances that. `None` if
/// it does not fit.
pub fn write_plane(plane: &[u8], effort: Effort, output: &mut &mut [u8]) -> Option<()> {
    let end = output.len().min(plane.len());
    let room = output.get_mut(HUFFMAN_HEADER..end).unwrap_or_default();
    match Choice::new(plane, effort).encode(plane, room) {
        Encoded::Huffman(coded) => {
            put(output, &[HUFFMAN])?;
            put(output, &three_bytes(coded))?;
            output.split_off_mut(..coded).map(drop)
        }
        Encoded::Run(byte) => put(output, &[RUN, byte]),
        Encoded::Stored => put(output, &[STORED]).and_then(|()| put(output, plane)),
    }
}

/// Copies `bytes` to the front of `output`, and advances that. `None` if they do not fit.
pub fn put(output: &mut &mut [u8], bytes: &[u8]) -> Option<()> {
    output.split_off_mut(..bytes.len()).map(|room| room.copy_from_slice(bytes))
}
