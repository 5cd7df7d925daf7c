//! Elements of a few bytes to *planes* and back. A plane holds one byte of each element.
//!
//! The bytes of a number differ in kind: an exponent takes few values, and a mantissa is noise. Apart,
//! each can be coded in the way that suits it.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(all(target_arch = "aarch64", target_feature = "neon"))]
mod neon;
pub mod survey;
#[cfg(any(target_arch = "x86_64", all(target_arch = "aarch64", target_feature = "neon")))]
mod vector;

#[cfg(target_arch = "x86_64")]
use avx2 as native;
#[cfg(all(target_arch = "aarch64", target_feature = "neon"))]
use neon as native;

#[cfg(not(any(target_arch = "x86_64", all(target_arch = "aarch64", target_feature = "neon"))))]
mod native {
    use super::Shape;

    pub fn split<const N: usize>(_: Shape, _: &[[u8; N]], _: &mut [&mut [u8]; N]) -> usize {
        0
    }

    pub fn join<const N: usize>(_: Shape, _: &[&[u8]; N], _: &mut [[u8; N]]) -> usize {
        0
    }
}

pub const MOST_PLANES: usize = 8;

/// The size of the numbers that some data consists of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Element {
    /// Single bytes, which are not split.
    One = 1,
    /// Two bytes, such as bf16, fp16 or 16-bit samples.
    Two = 2,
    /// Four bytes, such as fp32.
    Four = 4,
    /// Eight bytes, such as fp64.
    Eight = 8,
}

impl Element {
    pub(crate) const ALL: [Self; 4] = [Self::One, Self::Two, Self::Four, Self::Eight];

    /// The element of `bytes` bytes, which must be 1, 2, 4 or 8.
    pub fn of_size(bytes: usize) -> Option<Self> {
        Self::ALL.into_iter().find(|element| element.size() == bytes)
    }

    pub(crate) const fn size(self) -> usize {
        self as usize
    }
}

/// How elements become planes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape {
    pub element: Element,
    /// Each element, as a little-endian number, is first rotated left by a bit. That moves a float's
    /// sign out of the way, so that an 8-bit exponent fills the last plane.
    pub rotated: bool,
    /// Added to each byte of each plane.
    pub bias: u8,
}

/// `planes` has a plane for each byte of an element, each with a byte for each element.
pub fn split(shape: Shape, elements: &[u8], planes: &mut [&mut [u8]]) {
    match shape.element {
        Element::One => split_sized::<1>(shape, elements, planes),
        Element::Two => split_sized::<2>(shape, elements, planes),
        Element::Four => split_sized::<4>(shape, elements, planes),
        Element::Eight => split_sized::<8>(shape, elements, planes),
    }
}

/// Undoes [`split`], for as many elements as there is room for.
pub fn join(shape: Shape, planes: &[&[u8]], elements: &mut [u8]) {
    match shape.element {
        Element::One => join_sized::<1>(shape, planes, elements),
        Element::Two => join_sized::<2>(shape, planes, elements),
        Element::Four => join_sized::<4>(shape, planes, elements),
        Element::Eight => join_sized::<8>(shape, planes, elements),
    }
}

fn split_sized<const N: usize>(shape: Shape, elements: &[u8], planes: &mut [&mut [u8]]) {
    let elements = elements.as_chunks::<N>().0;
    let planes = planes.first_chunk_mut::<N>().expect("a plane for each byte");
    let mut planes = planes.each_mut().map(|plane| &mut plane[..elements.len()]);
    let done = native::split(shape, elements, &mut planes);
    for (index, element) in elements.iter().enumerate().skip(done) {
        for (place, plane) in planes.iter_mut().enumerate() {
            let (byte, below) = (element[place], element[(place + N - 1) % N]);
            let byte = if shape.rotated { byte << 1 | below >> 7 } else { byte };
            plane[index] = byte.wrapping_add(shape.bias);
        }
    }
}

fn join_sized<const N: usize>(shape: Shape, planes: &[&[u8]], elements: &mut [u8]) {
    let elements = elements.as_chunks_mut::<N>().0;
    let planes: [_; N] = core::array::from_fn(|place| &planes[place][..elements.len()]);
    let done = native::join(shape, &planes, elements);
    for (index, element) in elements.iter_mut().enumerate().skip(done) {
        let bytes = planes.map(|plane| plane[index].wrapping_sub(shape.bias));
        *element = core::array::from_fn(|place| {
            let (byte, above) = (bytes[place], bytes[(place + 1) % N]);
            if shape.rotated { byte >> 1 | above << 7 } else { byte }
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::cpu::portable;

    fn planes_of(shape: Shape, elements: &[u8]) -> Vec<Vec<u8>> {
        let size = shape.element.size();
        let mut planes = vec![vec![0; elements.len() / size]; size];
        split(shape, elements, &mut planes.iter_mut().map(Vec::as_mut_slice).collect::<Vec<_>>());
        planes
    }

    fn joined(shape: Shape, planes: &[Vec<u8>]) -> Vec<u8> {
        let mut elements = planes.concat();
        join(shape, &planes.iter().map(Vec::as_slice).collect::<Vec<_>>(), &mut elements);
        elements
    }

    #[test]
    fn rotation_gives_the_exponent_a_plane_of_its_own() {
        let shape = Shape { element: Element::Four, rotated: true, bias: 0 };
        let floats = [1.0f32, -1.5, 0.25].map(f32::to_le_bytes).concat();
        assert_eq!(planes_of(shape, &floats), [[0, 1, 0], [0; 3], [0, 128, 0], [127, 127, 125]]);
    }

    #[test]
    fn the_vector_path_agrees_with_the_portable_one() {
        let bytes: Vec<_> =
            (1..2000u32).map(|n| (n.wrapping_mul(0x9e37_79b9) >> 19) as u8).collect();
        for element in Element::ALL {
            for (rotated, bias) in [(false, 0), (false, 1), (true, 0), (true, 1)] {
                for count in [0, 1, 15, 16, 17, 31, 32, 33, 64, 249] {
                    let shape = Shape { element, rotated, bias };
                    let elements = &bytes[3..][..count * element.size()];
                    let planes = planes_of(shape, elements);
                    assert_eq!(planes, portable(|| planes_of(shape, elements)), "{shape:?}");
                    assert_eq!(joined(shape, &planes), elements, "{shape:?}");
                    assert_eq!(portable(|| joined(shape, &planes)), elements, "{shape:?}");
                }
            }
        }
    }
}
