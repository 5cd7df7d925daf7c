#![no_main]

use codecs::properties::optimize;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    optimize::any_file(input);
    optimize::made_gif(input);
});
