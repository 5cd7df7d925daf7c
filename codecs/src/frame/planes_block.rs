//! The planes block: numbers of 2, 4 or 8 bytes, at any alignment.
//!
//! The bytes before the first whole number (the *head*) and after the last (the *tail*) are copied
//! as they are. The numbers between become a set of planes.

use super::header::{Checksum, Version};
use super::plane_set;
use crate::base::options::Effort;
use crate::engine::lanes::{Malformed, Upcoming};
use crate::engine::planes::survey::Cut;
use crate::engine::planes::{Element, Shape};

/// The element's size, whether it is rotated, and the length of the head.
const FIELDS: usize = 3;

/// The room that [`encode`] needs.
pub const fn bound(len: usize) -> usize {
    FIELDS + plane_set::bound(len)
}

fn shape(element: Element, rotated: bool) -> Shape {
    Shape { element, rotated, bias: Version::Two.bias() }
}

/// Returns the payload's length, and the checksum of `input`. `input` must hold an element after the head.
pub fn encode(
    Cut { element, head, rotated }: Cut,
    input: &[u8],
    effort: Effort,
    scratch: &mut Vec<u8>,
    output: &mut [u8],
) -> (usize, u32) {
    let (head, rest) = input.split_at(head);
    let (elements, tail) = rest.split_at(rest.len() - rest.len() % element.size());
    output[..FIELDS].copy_from_slice(&[element.size() as u8, rotated.into(), head.len() as u8]);
    output[FIELDS..][..head.len()].copy_from_slice(head);
    let mut len = FIELDS + head.len();
    let mut checksum = Checksum::new();
    checksum.update(head);
    let sum = |chunk: &[u8]| checksum.update(chunk);
    len += plane_set::write(
        shape(element, rotated),
        elements,
        sum,
        effort,
        scratch,
        &mut output[len..],
    );
    checksum.update(tail);
    output[len..][..tail.len()].copy_from_slice(tail);
    (len + tail.len(), checksum.finalize())
}

/// Decodes `payload` to fill `output`, and returns the checksum of `output`.
pub fn decode(payload: &[u8], scratch: &mut Vec<u8>, output: &mut [u8]) -> Result<u32, Malformed> {
    let Some((&[size, rotation @ (0 | 1), head], mut payload)) = payload.split_first_chunk() else {
        return Err(Malformed);
    };
    let (size, head) = (usize::from(size), usize::from(head));
    let shape = shape(Element::of_size(size).ok_or(Malformed)?, rotation == 1);
    if head >= size || output.len() < head + size {
        return Err(Malformed);
    }
    let (head, rest) = output.split_at_mut(head);
    head.copy_from_slice(payload.split_off(..head.len()).ok_or(Malformed)?);
    let count = rest.len() / size;
    let (elements, tail) = rest.split_at_mut(count * size);
    let upcoming = Upcoming::join(payload, elements, count);
    let planes = plane_set::read(Version::Two, shape, count, &mut payload, scratch, upcoming)?;
    if payload.len() != tail.len() {
        return Err(Malformed);
    }
    let mut checksum = Checksum::new();
    checksum.update(head);
    plane_set::join(shape, planes, elements, |chunk| checksum.update(chunk));
    tail.copy_from_slice(payload);
    checksum.update(tail);
    Ok(checksum.finalize())
}
