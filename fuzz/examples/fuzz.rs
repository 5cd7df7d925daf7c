//! Runs the property that `PROPERTY` names. `fuzz/run` builds this, and reads the names from here.

#![no_main]

use std::sync::LazyLock;

use codecs::properties::{block, decoders, delta, differential, judging, optimize, resumable};

static PROPERTY: LazyLock<fn(&[u8])> =
    LazyLock::new(|| match std::env::var("PROPERTY").unwrap_or_default().as_str() {
        "zap" => decoders::zap,
        "huf" => decoders::huf,
        "pack" => decoders::pack,
        "tree_header" => decoders::tree_header,
        "algs4_lzw" => decoders::algs4_lzw,
        "hc" => decoders::hc,
        "codes" => decoders::codes,
        "z" => decoders::z,
        "raw_stream" => decoders::raw_stream,
        "kit" => decoders::kit,
        "delta" => delta::round_trip,
        "damaged_delta" => delta::damaged,
        "block" => block::any_bytes,
        "resumable" => resumable::any_stream,
        "resumable_round_trip" => resumable::round_trip,
        "huffman_reference" => differential::huffman_reference,
        "lzw_reference" => differential::lzw_reference,
        "kit_paths" => differential::kit_paths,
        "splits" => differential::splits,
        "optimize" => optimize::any_file,
        "optimize_gif" => optimize::made_gif,
        "check" => judging::any_submission,
        other => panic!("no property is called {other:?}"),
    });

libfuzzer_sys::fuzz_target!(|input: &[u8]| PROPERTY(input));
