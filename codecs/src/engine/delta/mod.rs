//! Coding numbers against an earlier copy of them, the *base*.
//!
//! | Step | Where |
//! |---|---|
//! | Finding which bytes of the base correspond to the new ones | `similarity` |
//! | Subtracting the base, so that small changes become small numbers | here |
//! | Sorting the differences by the size of the base's number | `groups` |
//! | Leaving out the zeros, where little has changed | `sparse` |

pub mod groups;
pub mod similarity;
pub mod sparse;

use super::planes::Element;
use crate::base::cpu::{prefetch, return_with_avx512, tuned};

/// As [`tuned`], but with AVX-512 too, for loops that the compiler turns into vectors by itself.
#[inline(always)]
fn widest<T>(work: impl FnOnce() -> T) -> T {
    return_with_avx512!(|_cpu| work());
    tuned(work)
}

/// Runs `$body` with `$number` as the unsigned type of the element's size, and `$size` as that size.
macro_rules! with_number {
    ($element:expr, |$number:ident, $size:ident| $body:expr) => {
        widest(
            #[inline(always)]
            || match $element {
                Element::One => with_number!(u8, $number, $size, $body),
                Element::Two => with_number!(u16, $number, $size, $body),
                Element::Four => with_number!(u32, $number, $size, $body),
                Element::Eight => with_number!(u64, $number, $size, $body),
            },
        )
    };
    ($type:ty, $number:ident, $size:ident, $body:expr) => {{
        type $number = $type;
        const $size: usize = size_of::<$type>();
        $body
    }};
}

/// Writes `new - base` for each element. The subtraction wraps, and the result is zigzag coded:
/// 0, -1, 1, -2 become 0, 1, 2, 3.
pub fn subtract(element: Element, new: &[u8], base: &[u8], differences: &mut [u8]) {
    with_number!(element, |Number, SIZE| {
        let pairs = new.as_chunks::<SIZE>().0.iter().zip(base.as_chunks::<SIZE>().0);
        for (zigzag, (&new, &base)) in differences.as_chunks_mut::<SIZE>().0.iter_mut().zip(pairs) {
            let difference = Number::from_le_bytes(new).wrapping_sub(Number::from_le_bytes(base));
            let sign = (difference >> (Number::BITS - 1)).wrapping_neg();
            *zigzag = (difference << 1 ^ sign).to_le_bytes();
        }
    });
}

/// Undoes [`subtract`], given the `planes` of the differences. `ahead` advances by `lines` for each
/// 64 elements.
pub fn add(
    element: Element,
    planes: &[&[u8]],
    base: &[u8],
    new: &mut [u8],
    ahead: Lookahead,
    lines: usize,
) {
    const ROW: usize = 64;
    with_number!(element, |Number, SIZE| {
        let (new, mut ahead) = (new.as_chunks_mut::<SIZE>().0, ahead);
        let base = &base.as_chunks::<SIZE>().0[..new.len()];
        let planes: [_; SIZE] = std::array::from_fn(|place| &planes[place][..new.len()]);
        #[inline(always)]
        fn sum(base: [u8; SIZE], bytes: [u8; SIZE]) -> [u8; SIZE] {
            let zigzag =
                (0..SIZE).fold(0, |number, at| number | Number::from(bytes[at]) << (8 * at));
            let difference: Number = zigzag >> 1 ^ (zigzag & 1).wrapping_neg();
            Number::from_le_bytes(base).wrapping_add(difference).to_le_bytes()
        }
        let (rows, rest) = new.as_chunks_mut::<ROW>();
        for (number, (row, base)) in rows.iter_mut().zip(base.as_chunks::<ROW>().0).enumerate() {
            ahead.advance(lines);
            // Copies show the compiler that nothing overlaps, so that it uses vectors.
            let (base, planes) = (
                *base,
                std::array::from_fn::<_, SIZE, _>(|place| {
                    planes[place].as_chunks::<ROW>().0[number]
                }),
            );
            for at in 0..ROW {
                row[at] = sum(base[at], std::array::from_fn(|place| planes[place][at]));
            }
        }
        for (index, new) in (rows.len() * ROW..).zip(rest) {
            *new = sum(base[index], planes.map(|plane| plane[index]));
        }
    });
}

pub const CACHE_LINE: usize = 64;

/// Prefetches the base and the output a few lines at a time, so that the waiting for memory is
/// spread over all the steps of decoding.
#[derive(Clone, Copy)]
pub struct Lookahead([*const u8; 2]);

impl Lookahead {
    /// Starts `distance` bytes into each. It may run past their ends.
    pub fn new(base: &[u8], output: &[u8], distance: usize) -> Self {
        Self([base, output].map(|bytes| bytes.as_ptr().wrapping_add(distance)))
    }

    #[inline(always)]
    pub fn advance(&mut self, lines: usize) {
        for next in &mut self.0 {
            (0..lines).for_each(|line| prefetch(*next, line * CACHE_LINE));
            *next = next.wrapping_add(lines * CACHE_LINE);
        }
    }
}

/// Writes each element's *exponent*: the eight bits below its top bit. In bf16 and fp32 that is
/// exactly the exponent, and in other floats it also grows with the size of the number.
pub fn exponents(element: Element, elements: &[u8], exponents: &mut [u8]) {
    with_number!(element, |Number, SIZE| {
        for (exponent, &bytes) in exponents.iter_mut().zip(elements.as_chunks::<SIZE>().0) {
            *exponent = (Number::from_le_bytes(bytes) << 1 >> (Number::BITS - 8)).to_le_bytes()[0];
        }
    });
}
