//! The resumable coders keep their progress rule, and agree with the calls for whole streams, with
//! input and output split at random down to empty slices.

use super::differential::lzw_case;
use super::{lzw_format, parameters, piece_sizes};
use crate::lzw::Coding;
use crate::resumable::{self, Decoder, Encoder, Fault, Format, Progress, Status};
use crate::*;

const LIMIT: usize = 5 << 20;
const UNTOUCHED: u8 = 0xa5;

fn format_of(format: &LzwFormat) -> Option<Format> {
    let Ok(Coding::Binary(dialect)) = format.to_write() else { return None };
    Some(match format {
        LzwFormat::Z(_) => Format::Z { max_bits: dialect.table_bits as u8 },
        LzwFormat::Tiff => Format::Tiff,
        LzwFormat::Pdf(early_change) => Format::Pdf(*early_change),
        _ => Format::Gif { min_code_size: dialect.literal_bits as u8 },
    })
}

/// Calls `code` until it ends, fails, or needs more than `input`. Returns the output, and how much
/// input was read by then or what failed.
fn drive(
    input: &[u8],
    seed: u8,
    mut code: impl FnMut(&[u8], &mut [u8]) -> std::result::Result<Progress, resumable::Error>,
) -> (Vec<u8>, std::result::Result<usize, Fault>) {
    let sizes = |seed| piece_sizes(seed).map(|size| size - 1).flat_map(|size| [size, size + 1, 1]);
    let (mut read, mut output, untouched) = (0, Vec::new(), vec![UNTOUCHED; 1 << 17]);
    for (len, room) in sizes(seed).zip(sizes(seed / 5).skip(1)) {
        let (piece, start) = (&input[read..input.len().min(read + len)], output.len());
        output.extend_from_slice(&untouched[..room]);
        let outcome = code(piece, &mut output[start..]);
        let written = outcome.map_or_else(|error| error.written, |progress| progress.written);
        assert!(output[start + written..] == untouched[..room - written]);
        output.truncate(start + written);
        let progress = match outcome {
            Ok(progress) => progress,
            Err(error) => return (output, Err(error.fault)),
        };
        read += progress.read;
        match progress.status {
            Status::NeedsOutput => assert_eq!(written, room),
            Status::NeedsInput => assert_eq!(progress.read, piece.len()),
            Status::Ended => break,
        }
        if output.len() > LIMIT || progress.status == Status::NeedsInput && read == input.len() {
            break;
        }
    }
    (output, Ok(read))
}

/// A format, a seed for the splits, and a recipe for data.
pub fn round_trip(input: &[u8]) {
    let ([choice, seed], recipe) = parameters(input);
    let (whole, data) = lzw_case(choice, recipe);
    let Some(format) = format_of(&whole) else { return };
    let expected = Lzw::new(whole).compress_to_vec(&data).unwrap();

    // Both start in the middle of another stream, which `reset` must forget.
    let (mut encoder, mut decoder) = (Encoder::new(format).unwrap(), Decoder::new(format).unwrap());
    _ = encoder.encode(&data, &mut [0; 9]).unwrap();
    _ = decoder.decode(&expected, &mut [0; 9]).unwrap();
    encoder.reset();
    decoder.reset();

    let (mut stream, read) = drive(&data, seed, |input, output| encoder.encode(input, output));
    stream.extend(drive(&[], seed, |_, output| Ok(encoder.finish(output))).0);
    assert!(read == Ok(data.len()) && stream == expected);

    let has_end = !matches!(format, Format::Z { .. });
    stream.extend(if has_end { &b"more"[..] } else { b"" });
    let (restored, read) = drive(&stream, seed, |input, output| decoder.decode(input, output));
    assert!(read == Ok(expected.len()) && restored == data && decoder.has_ended() == has_end);

    decoder.reset();
    let exact = decoder.decode(&stream, &mut vec![0; data.len()]).unwrap();
    assert!(exact.written == data.len() && decoder.has_ended() == has_end);
}

/// A format, a seed for the splits, and any bytes as its stream.
pub fn any_stream(input: &[u8]) {
    let ([choice, seed], stream) = parameters(input);
    let whole = lzw_format(choice);
    let Some(format) = format_of(&whole) else { return };
    let nine_bits = if seed % 2 == 0 { NineBits::Widen } else { NineBits::Stay };
    let mut decoder = Decoder::new(format).unwrap().nine_bits(nine_bits);
    let (output, outcome) = drive(stream, seed, |input, output| decoder.decode(input, output));
    if let Err(fault) = outcome {
        assert_eq!(decoder.decode(&[], &mut [0]).map_err(|error| error.fault), Err(fault));
    }

    let (options, mut expected) = (Options::new().max_output(LIMIT as u64), Vec::new());
    let codec = Lzw::new(whole).options(options.nine_bits(nine_bits));
    match (codec.decompress(&mut &stream[..], &mut expected), outcome) {
        (Err(Error::OutputLimit { .. }), _) => return assert!(output.starts_with(&expected)),
        (Ok(_) | Err(Error::Truncated { .. }), Ok(_)) => {}
        (Err(Error::WrongMagic), Err(Fault::WrongMagic)) => {}
        (Err(Error::Invalid { .. }), Err(Fault::Width(_))) => {}
        (Err(Error::UndefinedCode { offset, code }), Err(fault)) => {
            assert_eq!(fault, Fault::UndefinedCode { offset, code });
        }
        outcomes => panic!("{outcomes:?}"),
    }
    assert!(output == expected);
}
