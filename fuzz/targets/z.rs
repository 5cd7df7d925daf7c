#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| codecs::properties::decoders::z(input));
