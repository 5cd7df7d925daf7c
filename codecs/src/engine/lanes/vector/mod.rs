//! Whole rows with AVX2 or NEON, a *column* of 32 lanes at a time.
//!
//! The loops, the tables and the moving of words are here, in `encode` and in `decode`. `avx2` and
//! `neon` each give the same few steps on one column, under the name `arch`.

/// An array of `$value` for each index. Unlike a closure given to `array::from_fn`, it is sure to be
/// compiled in place, with the caller's instruction set.
macro_rules! each {
    ($index:ident < $count:expr => $value:expr) => {{
        let $index = 0;
        let mut values = [$value; $count];
        for $index in 1..$count {
            values[$index] = $value;
        }
        values
    }};
}

#[cfg_attr(target_arch = "x86_64", path = "avx2/mod.rs")]
#[cfg_attr(target_arch = "aarch64", path = "neon.rs")]
mod arch;
mod decode;
mod encode;
mod present;

use core::array::from_fn;

use arch::Vector;
pub use decode::{decode, decode_v1};
pub use encode::encode;
pub use present::note_present;

use super::lane::{Column, Lane, WIDTH, WORD_BITS};

/// The lanes whose words one shuffle can move among.
const GROUP: usize = 8;
const GROUPS: usize = WIDTH / GROUP;

/// The words of a group, or a shuffle of them.
type GroupBytes = [u8; 2 * GROUP];
/// A bit for each lane of a column. A group has a byte of it, whose lowest bit is for its first lane.
type Mask = u32;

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

/// Makes the calling function align its stack. Else each other vector that it spills straddles two
/// cache lines.
#[inline(always)]
fn align_stack() {
    let vector = load(&[0; WIDTH]);
    core::hint::black_box(&vector);
}

/// A column's [`Lane`]s, field by field. Words take two vectors, for 16 lanes each.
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

/// By the mask of a group's lanes: a shuffle of its words. An index with its top bit set moves nothing.
#[repr(align(16))]
struct Shuffles([GroupBytes; 256]);

#[derive(Clone, Copy)]
enum Motion {
    /// From the first words to the lanes in a mask.
    Deal,
    /// From the lanes in a mask to the last words.
    Gather,
}

impl Shuffles {
    const fn new(motion: Motion) -> Self {
        let mut shuffles = [[0x80; 16]; 256];
        let mut index: usize = 0;
        while index < 256 * 16 {
            let (mask, byte) = (index / 16, index % 16);
            let before = (mask & ((1 << (byte / 2)) - 1)).count_ones() as usize;
            if mask >> (byte / 2) & 1 == 1 {
                let (packed, outside) = (2 * before + byte % 2, GROUP - mask.count_ones() as usize);
                let (to, from) = match motion {
                    Motion::Deal => (byte, packed),
                    Motion::Gather => (2 * outside + packed, byte),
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
