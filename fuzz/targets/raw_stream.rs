#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| codecs::checks::decoders::raw_stream(input));
