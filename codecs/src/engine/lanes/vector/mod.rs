//! The block's hot loops for AVX2 and NEON. `rows` documents the three functions.
//!
//! Why this is fast:
//!
//! - Each instruction works on many lanes. A column's 32 lengths, positions or ranks are one
//!   `Vector` of bytes, and its 32 words are two.
//! - Every table has at most 256 one-byte entries, so a look-up is a few byte shuffles and not 32
//!   loads.
//! - The lanes that need a word take consecutive words. So eight lanes refill with one load and one
//!   shuffle, and nothing branches on a single lane.
//!
//! A refill of one *group* of eight lanes looks like this. The mask selects a shuffle from a table,
//! and its number of set bits says how far to advance. The encoder shuffles the other way.
//!
//! ```text
//!   words in memory    A  B  C  d  e  f  g  h      one 16-byte load; three words are used
//!   lane is low        0  1  0  0  1  1  0  0      the group's mask
//!   after the shuffle  -  A  -  -  B  C  -  -      blended into the lanes
//! ```
//!
//! The loops in `encode`, `decode` and `present` are shared. They are written over a few operations
//! on one column, which `avx2` and `neon` each provide under the name `arch`. All memory is accessed
//! through checked slices; `unsafe` is needed only to enable the instructions and to convert types.

#[cfg_attr(target_arch = "x86_64", path = "avx2/mod.rs")]
#[cfg_attr(target_arch = "aarch64", path = "neon.rs")]
mod arch;
mod decode;
mod encode;
mod present;

use core::array::from_fn;

pub use arch::Cpu;
use arch::Vector;
pub use decode::decode;
pub use encode::encode;
pub use present::mark_present;

use super::lane::{Column, Lane, WIDTH, WORD_BITS};

/// A shuffle moves bytes within 16, which is the words of eight lanes.
const GROUP: usize = 8;
const GROUPS: usize = WIDTH / GROUP;

/// The words of a group, or a shuffle of them.
type GroupBytes = [u8; 2 * GROUP];
/// One bit for each lane of a column. Each group has one byte, and `arch::PLACE_IN_MASK` says which.
/// The lowest bit of that byte is for the group's first lane.
type Mask = u32;
/// A set of byte values, laid out for shuffles. Value `v` is bit `v / 16 % 8` of the byte at index
/// `v / 128 * 16 + v % 16`.
type ByteSet = [u8; 32];

#[inline(always)]
fn load(bytes: &[u8; WIDTH]) -> Vector {
    // SAFETY: both types are 32 bytes, and every bit pattern is valid in both.
    unsafe { core::mem::transmute(*bytes) }
}

#[inline(always)]
fn bytes_of(vector: Vector) -> [u8; WIDTH] {
    // SAFETY: as in `load`.
    unsafe { core::mem::transmute(vector) }
}

#[inline(always)]
fn load_two(bytes: &[u8; 2 * WIDTH]) -> [Vector; 2] {
    each!(half < 2 => load(&bytes.as_chunks().0[half]))
}

#[inline(always)]
fn bytes_of_two(vectors: [Vector; 2]) -> [u8; 2 * WIDTH] {
    // SAFETY: as in `load`.
    unsafe { core::mem::transmute(vectors) }
}

/// Makes the calling function align its stack to 32 bytes. Otherwise half of the vectors that it
/// spills can straddle two cache lines. Gains up to 8%, depending on where the stack is.
#[inline(always)]
fn align_stack() {
    let vector = load(&[0; WIDTH]);
    core::hint::black_box(&vector);
}

/// A column's [`Lane`]s, with each field in vectors of its own. 32 words need two vectors.
#[derive(Clone, Copy)]
struct Fields {
    current: [Vector; 2],
    next: [Vector; 2],
    positions: Vector,
}

impl Fields {
    #[inline(always)]
    fn of(lanes: &Column) -> Self {
        let words = |shift: u32| {
            let words: [_; WIDTH] =
                from_fn(|lane| ((lanes[lane].pair >> shift) as u16).to_le_bytes());
            load_two(words.as_flattened().try_into().unwrap())
        };
        let positions = load(&from_fn(|lane| lanes[lane].position as u8));
        Self { current: words(WORD_BITS), next: words(0), positions }
    }

    #[inline(always)]
    fn save(self, lanes: &mut Column) {
        let (current, next) = (bytes_of_two(self.current), bytes_of_two(self.next));
        let positions = bytes_of(self.positions);
        for (index, lane) in lanes.iter_mut().enumerate() {
            let word =
                |of: &[u8; 2 * WIDTH]| u32::from(u16::from_le_bytes(of.as_chunks().0[index]));
            *lane = Lane {
                pair: word(&current) << WORD_BITS | word(&next),
                position: positions[index].into(),
            };
        }
    }
}

/// A byte shuffle for each 8-bit mask of a group's lanes. Bytes that get nothing have index 0x80.
#[repr(align(16))]
struct Shuffles([GroupBytes; 256]);

#[derive(Clone, Copy)]
enum Direction {
    /// Spreads the first words of the source over the lanes in the mask.
    Expand,
    /// Packs the words of the lanes in the mask at the end of the result.
    Compress,
}

impl Shuffles {
    const fn new(direction: Direction) -> Self {
        let mut shuffles = [[0x80; 16]; 256];
        let mut index: usize = 0;
        while index < 256 * 16 {
            let (mask, byte) = (index / 16, index % 16);
            let before = (mask & ((1 << (byte / 2)) - 1)).count_ones() as usize;
            if mask >> (byte / 2) & 1 == 1 {
                let (packed, outside) = (2 * before + byte % 2, GROUP - mask.count_ones() as usize);
                let (to, from) = match direction {
                    Direction::Expand => (byte, packed),
                    Direction::Compress => (2 * outside + packed, byte),
                };
                shuffles[mask][to] = from as u8;
            }
            index += 1;
        }
        Self(shuffles)
    }

    #[inline(always)]
    fn for_groups(&self, mask: Mask) -> [&GroupBytes; GROUPS] {
        from_fn(|group| self.get(mask, group).0)
    }

    /// A group's shuffle, and how many words it moves.
    #[inline(always)]
    fn get(&self, mask: Mask, group: usize) -> (&GroupBytes, usize) {
        let mask = (mask as usize >> (GROUP * arch::PLACE_IN_MASK[group])) & 0xff;
        (&self.0[mask], arch::count_ones(mask))
    }
}
