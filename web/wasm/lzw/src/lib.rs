//! Decodes TIFF strips and tiles for `web/npm/geotiff.js`.
//!
//! JavaScript copies a strip to [`reserve_input`], calls [`decode`], and copies the result from
//! [`output_start`]. The decoder and both buffers are reused for the next strip.

use std::cell::RefCell;

use codecs::resumable::{Decoder, Format, Status};

/// The output buffer starts at this size and doubles, so a false size in a header costs no memory.
const FIRST_OUTPUT_LEN: usize = 64 << 10;

/// Why decoding stopped. `geotiff.js` has the same numbers.
#[repr(u32)]
pub enum Outcome {
    /// At the end code, or at the size asked for.
    Complete = 0,
    NoEndCode = 1,
    /// The output is the error message.
    Failed = 2,
}

struct State {
    decoder: Decoder,
    input: Vec<u8>,
    output: Vec<u8>,
    /// How much of `output` is the result.
    written: usize,
}

thread_local! {
    static STATE: RefCell<State> = RefCell::new(State {
        decoder: Decoder::new(Format::Tiff).expect("TIFF has no settings to get wrong"),
        input: Vec::new(),
        output: Vec::new(),
        written: 0,
    });
}

#[unsafe(no_mangle)]
pub extern "C" fn reserve_input(len: usize) -> *mut u8 {
    STATE.with_borrow_mut(|state| {
        state.input.resize(len, 0);
        state.input.as_mut_ptr()
    })
}

/// Decodes at most `size` bytes, and ignores whatever follows them, as libtiff does.
#[unsafe(no_mangle)]
pub extern "C" fn decode(size: usize) -> Outcome {
    STATE.with_borrow_mut(|State { decoder, input, output, written }| {
        decoder.reset();
        *written = 0;
        let mut rest = &input[..];
        while *written < size {
            if *written == output.len() {
                output.resize(written.saturating_mul(2).max(FIRST_OUTPUT_LEN).min(size), 0);
            }
            let end = output.len().min(size);
            let progress = match decoder.decode(rest, &mut output[*written..end]) {
                Ok(progress) => progress,
                Err(error) => {
                    *output = error.to_string().into_bytes();
                    *written = output.len();
                    return Outcome::Failed;
                }
            };
            rest = &rest[progress.read..];
            *written += progress.written;
            match progress.status {
                Status::NeedsOutput => {}
                Status::NeedsInput if *written < size => return Outcome::NoEndCode,
                Status::NeedsInput | Status::Ended => break,
            }
        }
        Outcome::Complete
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn output_start() -> *const u8 {
    STATE.with_borrow(|state| state.output.as_ptr())
}

#[unsafe(no_mangle)]
pub extern "C" fn output_len() -> usize {
    STATE.with_borrow(|state| state.written)
}
