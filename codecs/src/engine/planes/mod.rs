//! Splitting numbers (*elements*) into *planes*, and joining them again. Plane `i` holds byte `i` of
//! every element.
//!
//! ```text
//! elements   a0 a1 | b0 b1 | c0 c1        planes   a0 b0 c0 | a1 b1 c1
//! ```
//!
//! The bytes of a number have different statistics: an exponent takes few values, and a mantissa is
//! nearly random. Once separated, each plane can be coded in the way that suits it.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(any(avx512, test, fuzzing))]
mod avx512;
pub mod edges;
#[cfg(all(target_arch = "aarch64", target_feature = "neon"))]
mod neon;
pub mod repeats;
pub mod survey;
#[cfg(any(
    test,
    fuzzing,
    target_arch = "x86_64",
    all(target_arch = "aarch64", target_feature = "neon")
))]
mod vector;

use crate::base::cpu::return_with_avx512;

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

/// Fills `planes`. There must be one for each byte of an element, with room for every element.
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
    let done = split_vectors(shape, elements, &mut planes);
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
    let done = join_vectors(shape, &planes, elements);
    for (index, element) in elements.iter_mut().enumerate().skip(done) {
        let bytes = planes.map(|plane| plane[index].wrapping_sub(shape.bias));
        *element = core::array::from_fn(|place| {
            let (byte, above) = (bytes[place], bytes[(place + 1) % N]);
            if shape.rotated { byte >> 1 | above << 7 } else { byte }
        });
    }
}

/// Splits as many elements as fill whole vectors, and returns how many. There is no NEON version:
/// on ARM the compiler vectorises the plain loop just as well.
#[cfg_attr(not(target_arch = "x86_64"), allow(unused_variables))]
fn split_vectors<const N: usize>(
    shape: Shape,
    elements: &[[u8; N]],
    planes: &mut [&mut [u8]; N],
) -> usize {
    return_with_avx512!(|cpu| vector::split(avx512::Wide(cpu), shape, elements, planes));
    #[cfg(target_arch = "x86_64")]
    if let Some(cpu) = crate::base::cpu::Avx2::detect() {
        return cpu.run(
            #[inline(always)]
            move || vector::split(cpu, shape, elements, planes),
        );
    }
    0
}

/// Joins as many elements as fill whole vectors, and returns how many.
#[allow(unused_variables, reason = "some targets have no vector path")]
fn join_vectors<const N: usize>(
    shape: Shape,
    planes: &[&[u8]; N],
    elements: &mut [[u8; N]],
) -> usize {
    return_with_avx512!(|cpu| vector::join(avx512::Wide(cpu), shape, planes, elements));
    #[cfg(target_arch = "x86_64")]
    if let Some(cpu) = crate::base::cpu::Avx2::detect() {
        return cpu.run(
            #[inline(always)]
            move || vector::join(cpu, shape, planes, elements),
        );
    }
    #[cfg(all(target_arch = "aarch64", target_feature = "neon"))]
    if let Some(cpu) = crate::base::cpu::Neon::detect() {
        return vector::join(cpu, shape, planes, elements);
    }
    0
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::cpu::on_other_paths;
    use crate::base::guarded::{Guarded, Side};

    fn planes_of(shape: Shape, elements: &[u8], side: Side) -> Vec<Vec<u8>> {
        let size = shape.element.size();
        let blank = vec![0; elements.len() / size];
        let mut planes: Vec<_> = (0..size).map(|_| Guarded::new(&blank, side)).collect();
        let mut slices: Vec<_> = planes.iter_mut().map(|plane| &mut **plane).collect();
        split(shape, &Guarded::new(elements, side), &mut slices);
        planes.iter().map(|plane| plane.to_vec()).collect()
    }

    fn joined(shape: Shape, planes: &[Vec<u8>], side: Side) -> Vec<u8> {
        let mut elements = Guarded::new(&planes.concat(), side);
        let planes: Vec<_> = planes.iter().map(|plane| Guarded::new(plane, side)).collect();
        join(shape, &planes.iter().map(|plane| &**plane).collect::<Vec<_>>(), &mut elements);
        elements.to_vec()
    }

    #[test]
    fn rotation_gives_the_exponent_a_plane_of_its_own() {
        let shape = Shape { element: Element::Four, rotated: true, bias: 0 };
        let floats = [1.0f32, -1.5, 0.25].map(f32::to_le_bytes).concat();
        assert_eq!(
            planes_of(shape, &floats, Side::End),
            [[0, 1, 0], [0; 3], [0, 128, 0], [127, 127, 125]]
        );
    }

    #[test]
    fn all_paths_agree_and_stay_within_slices_of_any_length() {
        let bytes: Vec<_> =
            (1..2000u32).map(|n| (n.wrapping_mul(0x9e37_79b9) >> 19) as u8).collect();
        for element in Element::ALL {
            for (rotated, bias) in [(false, 0), (false, 1), (true, 0), (true, 1)] {
                let counts = (0..=65).chain([127, 128, 249]);
                for (count, side) in counts.flat_map(|count| Side::BOTH.map(|side| (count, side))) {
                    let shape = Shape { element, rotated, bias };
                    let elements = &bytes[3..][..count * element.size()];
                    let planes = planes_of(shape, elements, side);
                    assert_eq!(
                        planes,
                        on_other_paths(|| planes_of(shape, elements, side)),
                        "{shape:?}"
                    );
                    assert_eq!(joined(shape, &planes, side), elements, "{shape:?}");
                    assert_eq!(
                        on_other_paths(|| joined(shape, &planes, side)),
                        elements,
                        "{shape:?}"
                    );
                }
            }
        }
    }
}
