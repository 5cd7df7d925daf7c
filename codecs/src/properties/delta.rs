//! `.kit` against a base.

use std::io::Cursor;
use std::num::NonZeroUsize;

use super::differential::{adapters_agree, kit_case};
use super::kit::every_reader_agrees;
use super::recipe::cook;
use super::{parameters, trickle};
use crate::base::cpu::on_other_paths;
use crate::frame::MAGIC;
use crate::{Base, Codec, Element, Error, Kit, Method};

/// A base, and a later version of it: changed in place, and then with bytes cut out or put in.
fn versions([often, amount, place, len]: [u8; 4], recipe: &[u8]) -> (Vec<u8>, Vec<u8>) {
    let mut base = cook(recipe);
    if base.starts_with(MAGIC) {
        base[0] = 0;
    }
    let mut new = base.clone();
    for index in (0..base.len().saturating_sub(1)).step_by(1 << (often % 10)) {
        // As in a float, the change depends on the byte above, so that groups are worth having.
        let random = ((index as u32).wrapping_mul(0x9e37_79b9) >> 24) as u8;
        new[index] = new[index].wrapping_add((random & amount) >> base[index + 1].min(7));
    }
    let (place, count) = (new.len() * usize::from(place) / 256, usize::from(len / 2).pow(2));
    if len % 2 == 0 {
        new.drain(place..new.len().min(place + count));
    } else {
        new.splice(place..place, (0..count).map(|index| ((index * index) >> 3) as u8));
    }
    (base, new)
}

/// The file is the same on every path, and for every form of the base. It decodes with that base,
/// is not much larger than without it, and gives no wrong bytes with another.
pub fn round_trip(input: &[u8]) {
    let ([choice, seed, changes @ ..], recipe) = parameters::<6>(input);
    let ((alone, options), (base, new)) = (kit_case(choice), versions(changes, recipe));
    let kit = alone.clone().base(Base::from_bytes(base.clone()));
    let file = kit.compress_to_vec(&new).unwrap();
    let size_alone = alone.compress_to_vec(&new).unwrap().len();
    assert!(
        file.len()
            <= kit.compress_bound(new.len()).min(size_alone + size_alone / 8 + new.len() / 1000)
    );
    assert!(on_other_paths(|| kit.compress_to_vec(&new).unwrap()) == file);
    assert!(on_other_paths(|| kit.decompress_to_vec(&file).unwrap()) == new);

    let packed_base = Kit::new().method(Method::Huffman).compress_to_vec(&base).unwrap();
    let threads = options.threads(NonZeroUsize::new(2).unwrap());
    let other = alone.clone().options(threads).base(Base::from_reader(Cursor::new(packed_base)));
    adapters_agree(other.writer(Vec::new()), other.reader(trickle(&file, seed)), &new, &file, seed);
    every_reader_agrees(&other, &file, Some(&new));

    let mut wrong = base;
    let start = wrong.len() * usize::from(seed) / 256;
    wrong.iter_mut().skip(start.max(MAGIC.len())).step_by(7).for_each(|byte| *byte ^= seed | 1);
    let mut delivered = Vec::new();
    match alone.base(Base::from_bytes(wrong)).decompress(&mut &file[..], &mut delivered) {
        Ok(_) => assert!(delivered == new),
        Err(error) => {
            assert!(matches!(error, Error::WrongBase { .. }) && new.starts_with(&delivered))
        }
    }
}

/// A damaged file gives the right bytes or an error, alike on every path, and the base is not blamed.
/// After the parameters come a recipe of 8 bytes, and then changes of 3: a place, and the bits to flip.
pub fn damaged(input: &[u8]) {
    let ([element, changes @ ..], rest) = parameters::<5>(input);
    let (recipe, damage) = parameters::<8>(rest);
    let (base, new) = versions(changes, &recipe);
    let kit =
        Kit::new().element(Element::ALL[usize::from(element % 4)]).base(Base::from_bytes(base));
    let mut file = kit.compress_to_vec(&new).unwrap();
    for &[digits, scale, bits] in damage.as_chunks().0 {
        // Most places are near the start of the first payload, where its fields are.
        let index = (20 + (usize::from(digits) << (scale % 16).saturating_sub(6))) % file.len();
        file[index] ^= bits;
    }
    let decode = || match kit.decompress_to_vec(&file) {
        Err(Error::WrongBase { .. } | Error::Base(_)) => panic!("damage was blamed on the base"),
        outcome => outcome.map_err(|error| error.to_string()),
    };
    assert!(on_other_paths(decode) == decode());
    assert!(decode().ok().is_none_or(|decoded| decoded == new));
}
