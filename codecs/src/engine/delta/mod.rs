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
use crate::base::cpu::tuned;

/// Runs `$body` with `$number` as the unsigned type of the element's size, and `$size` as that size.
macro_rules! with_number {
    ($element:expr, |$number:ident, $size:ident| $body:expr) => {
        tuned(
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

/// Undoes [`subtract`].
pub fn add(element: Element, differences: &[u8], base: &[u8], new: &mut [u8]) {
    with_number!(element, |Number, SIZE| {
        let pairs = differences.as_chunks::<SIZE>().0.iter().zip(base.as_chunks::<SIZE>().0);
        for (new, (&zigzag, &base)) in new.as_chunks_mut::<SIZE>().0.iter_mut().zip(pairs) {
            let zigzag = Number::from_le_bytes(zigzag);
            let difference = zigzag >> 1 ^ (zigzag & 1).wrapping_neg();
            *new = Number::from_le_bytes(base).wrapping_add(difference).to_le_bytes();
        }
    });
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
