//! Every check, on inputs from a fixed seed.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{Config, RngSeed};

use super::recipe::cook;
use super::{decoders, differential, judging, lzw_format, resumable};
use crate::*;

/// Short files of both versions, some of several blocks.
const KIT_FILES: [&[u8]; 7] = [
    include_bytes!("../../tests/golden/v1-run.kit"),
    include_bytes!("../../tests/golden/v1-stored.kit"),
    include_bytes!("../../tests/golden/v1-lzw.kit"),
    include_bytes!("../../tests/golden/v2-empty.kit"),
    include_bytes!("../../tests/golden/v2-lzw.kit"),
    include_bytes!("../../tests/golden/v2-planes-integers.kit"),
    include_bytes!("../../tests/golden/v2-huffman-two-blocks.kit"),
];

fn config(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

fn recipe() -> impl Strategy<Value = Vec<u8>> {
    vec(any::<u8>(), 0..40)
}

/// Bytes to change, most of them near the start, and perhaps where to cut.
#[derive(Debug)]
struct Damage(Vec<(Index, u8, bool)>, Option<Index>);

fn damage() -> impl Strategy<Value = Damage> {
    let cut = proptest::option::weighted(0.2, any::<Index>());
    (vec(any::<(Index, u8, bool)>(), 0..3), cut).prop_map(|(changes, cut)| Damage(changes, cut))
}

impl Damage {
    fn to_encoded(&self, codec: &dyn Codec, recipe: &[u8]) -> Vec<u8> {
        self.to_bytes(codec.compress_to_vec(&cook(recipe)).unwrap())
    }

    fn to_bytes(&self, mut bytes: Vec<u8>) -> Vec<u8> {
        bytes.push(0);
        for &(place, flipped, is_early) in &self.0 {
            let index = place.index(if is_early { bytes.len().min(48) } else { bytes.len() });
            bytes[index] ^= flipped;
        }
        bytes.truncate(self.1.map_or(bytes.len() - 1, |cut| cut.index(bytes.len())));
        bytes
    }
}

proptest! {
    #![proptest_config(config(150))]

    #[test]
    fn huffman_engine_agrees_with_the_reference(input in recipe()) {
        differential::huffman_reference(&input);
    }

    #[test]
    fn lzw_engine_agrees_with_the_reference(input in recipe()) {
        differential::lzw_reference(&input);
    }

    #[test]
    fn kit_is_the_same_on_every_path(input in recipe()) {
        differential::kit_paths(&input);
    }

    #[test]
    fn a_delta_is_the_same_on_every_path(input in recipe()) {
        super::delta::round_trip(&input);
    }

    #[test]
    fn damaged_delta_files(input in vec(any::<u8>(), 16..23)) {
        super::delta::damaged(&input);
    }

    #[test]
    fn huffman_blocks_are_the_same_on_both_paths(input in recipe()) {
        super::block::any_bytes(&input);
    }

    #[test]
    fn splitting_changes_nothing(input in recipe()) {
        differential::splits(&input);
    }

    #[test]
    fn resumable_coders_keep_their_rule(input in recipe()) {
        resumable::round_trip(&input);
    }

    #[test]
    fn damaged_huffman_files(recipe in recipe(), damage in damage()) {
        decoders::zap(&damage.to_encoded(&Huffman::new(HuffmanFormat::Zap), &recipe));
        decoders::huf(&damage.to_encoded(&Huffman::new(HuffmanFormat::Huf), &recipe));
        decoders::pack(&damage.to_encoded(&Huffman::new(HuffmanFormat::Pack), &recipe));
    }

    #[test]
    fn damaged_course_files(choice in 0..6u8, recipe in recipe(), damage in damage()) {
        let codec = Huffman::new(decoders::TREE_HEADER_FORMATS[usize::from(choice)].clone());
        decoders::tree_header(&[&[choice][..], &damage.to_encoded(&codec, &recipe)].concat());
        decoders::algs4_lzw(&damage.to_encoded(&Lzw::new(LzwFormat::Algs4), &recipe[..recipe.len() / 4]));
    }

    #[test]
    fn damaged_tables(counts in vec(0..4u64, 128), recipe in recipe(), damage in damage()) {
        let table = CodeTable::from_counts(&counts.try_into().unwrap(), Ties::Heap);
        decoders::hc(&[damage.to_bytes(table.to_string().into()), b"#".into(), cook(&recipe)].concat());
    }

    #[test]
    fn damaged_lzw_files(choice: u8, recipe in recipe(), damage in damage()) {
        let format = lzw_format(choice);
        let small_bytes: Vec<u8> = cook(&recipe).iter().map(|byte| byte % 4).collect();
        let codec = Lzw::new(format.clone());
        let packed = codec.compress_to_vec(&cook(&recipe)).or(codec.compress_to_vec(&small_bytes));
        let damaged = damage.to_bytes(packed.unwrap());
        resumable::any_stream(&[&[choice, damaged.len() as u8][..], &damaged].concat());
        match format {
            LzwFormat::Z(_) => decoders::z(&damaged),
            LzwFormat::Codes(_) => decoders::codes(&damaged),
            _ => decoders::raw_stream(&[&[choice][..], &damaged].concat()),
        }
    }

    #[test]
    fn damaged_kit_files(choice in 0..5usize, recipe in recipe(), damage in damage()) {
        let element = Element::of_size(1 << choice);
        let kit = element.map_or(Kit::new().method(Method::Lzw), |element| Kit::new().element(element));
        decoders::kit(&damage.to_encoded(&kit, &recipe));
    }

    #[test]
    fn optimizing_changes_nothing_that_is_seen(shape: u8, recipe in recipe(), damage in damage()) {
        let few_stretches = &recipe[..recipe.len().min(12)];
        super::optimize::any_file(&match lzw_format(shape) {
            format @ LzwFormat::Z(_) => damage.to_encoded(&Lzw::new(format), few_stretches),
            _ => damage.to_bytes(super::optimize::gif(shape, few_stretches)),
        });
    }

    #[test]
    fn damaged_submissions(original in vec(b'a'..b'h', 0..60), damage in damage()) {
        let newer = decoders::TREE_HEADER_FORMATS[original.len() % 6].clone();
        let [zap, huf, newer] = [HuffmanFormat::Zap, HuffmanFormat::Huf, newer].map(Huffman::new);
        let [text, binary] = [LzwFormat::Codes(Alphabet::default()), LzwFormat::Algs4].map(Lzw::new);
        for codec in [&zap as &dyn Codec, &huf, &newer, &text, &binary] {
            let file = damage.to_bytes(codec.compress_to_vec(&original).unwrap());
            judging::any_submission(&[&[original.len() as u8][..], &original, &file].concat());
        }
    }

    #[test]
    fn damaged_joined_kit_files(picks in vec(0..KIT_FILES.len(), 1..5), damage in damage(), more in damage()) {
        let joined = picks.into_iter().flat_map(|pick| KIT_FILES[pick].iter().copied()).collect();
        decoders::kit(&more.to_bytes(damage.to_bytes(joined)));
    }

    #[test]
    fn noise(input in vec(any::<u8>(), 0..200)) {
        let all = [decoders::zap, decoders::huf, decoders::pack, decoders::tree_header, decoders::algs4_lzw, decoders::hc, decoders::codes, decoders::raw_stream, resumable::any_stream];
        all.into_iter().for_each(|check| check(&input));
        decoders::z(&[b"\x1f\x9d", &input[..]].concat());
        decoders::kit(&[b"\x89KIT\x01", &input[..]].concat());
        decoders::kit(&[b"\x89KIT\x02", &input[..]].concat());
    }
}
