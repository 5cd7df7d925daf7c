//! `.Z` files joined end to end are reported on every decoding path.

use std::io::{self, Cursor, Read};
use std::num::NonZeroUsize;

use codecs::{Codec, Error, Lzw, LzwFormat, MaxBits, Options, Warning, decompress_range, optimize};

use crate::support::{assert_fails, decode, noise, strict, text};

fn z(options: Options) -> Lzw {
    Lzw::new(LzwFormat::Z(MaxBits::default())).options(options)
}

fn compressed(plain: &[u8]) -> Vec<u8> {
    z(Options::new()).compress_to_vec(plain).unwrap()
}

/// The offset of the join that an error or the first warning reports.
fn reported_join(outcome: Result<Vec<Warning>, Error>) -> Option<usize> {
    match outcome.as_deref() {
        Ok([Warning::JoinedZ { offset, .. }, ..])
        | Err(Error::JoinedZ { offset, .. } | Error::Strict(Warning::JoinedZ { offset, .. })) => {
            Some(*offset as usize)
        }
        _ => None,
    }
}

/// Gives at most so many bytes for each read.
struct ShortReads<'a>(&'a [u8], usize);

impl Read for ShortReads<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = buffer.len().min(self.1);
        self.0.read(&mut buffer[..len])
    }
}

fn read_all(codec: &Lzw, input: impl Read) -> Result<Vec<Warning>, Error> {
    let mut reader = codec.reader(input);
    io::copy(&mut reader, &mut io::sink()).map_err(|error| error.downcast::<Error>().unwrap())?;
    Ok(reader.warnings().to_vec())
}

#[test]
fn every_pair_of_short_files_is_reported_on_every_path() {
    let files = Vec::from_iter((0..20).map(|n| compressed(&text(n * n * n / 5 + n))));
    let (mut decoded, mut failed) = (0, 0);
    for (first, second) in files.iter().flat_map(|a| files.iter().map(move |b| (a, b))) {
        let joined = [&first[..], second].concat();
        for codec in [z(Options::new()), z(strict())] {
            let (mut decoder, output) = (codec.decoder(), &mut [0; 1 << 16]);
            let outcomes = [
                codec.decompress_to_slice(&joined, output).map(|report| report.warnings),
                decompress_range(&codec, Cursor::new(&joined), 1..1 << 20, &mut io::sink())
                    .map(|report| report.warnings),
                decoder.decode(&joined, output).map(|_| decoder.warnings().to_vec()),
                read_all(&codec, ShortReads(&joined, 1)),
                read_all(&codec, ShortReads(&joined, 127)),
            ];
            decoded += usize::from(outcomes[0].is_ok());
            failed += usize::from(matches!(outcomes[0], Err(Error::JoinedZ { .. })));
            assert_eq!(outcomes.map(reported_join), [Some(first.len()); 5], "{joined:x?}");
        }
    }
    assert!(decoded > 0 && failed > 0, "both the warning and the error must occur");
}

#[test]
fn the_first_join_is_reported_when_a_short_file_lies_between_two_others() {
    let first = compressed(&noise(3000));
    let joined = [&first[..], &compressed(b"ab"), &first].concat();
    assert_eq!(reported_join(read_all(&z(strict()), &joined[..])), Some(first.len()));
}

#[test]
fn a_range_is_warned_only_if_it_reaches_the_join() {
    // After this much noise the table is full, so any code decodes.
    let first = compressed(&noise(200_000));
    for second in [compressed(&text(40)), compressed(&text(5000))] {
        let joined = [&first[..], &second].concat();
        for (end, join) in [(199_900, None), (200_006, Some(first.len()))] {
            let report =
                decompress_range(&z(strict()), Cursor::new(&joined), ..end, &mut io::sink());
            assert_eq!(report.is_ok(), join.is_none());
            assert_eq!(reported_join(report.map(|report| report.warnings)), join);
        }
    }
}

#[test]
fn threads_report_the_join_too() {
    let threaded = z(Options::new().threads(NonZeroUsize::new(2).unwrap()));
    // Threads start after 12 MiB. The first table still grows at the join, and the second is full.
    let zeros = vec![0; 13 << 20];
    for (plain, is_error) in [(zeros.clone(), true), ([zeros, noise(200_000)].concat(), false)] {
        let first = compressed(&plain);
        let joined = [&first[..], &compressed(&text(200))].concat();
        let outcome = threaded.decompress(&mut &joined[..], &mut io::sink());
        assert_eq!(outcome.is_err(), is_error);
        assert_eq!(reported_join(outcome.map(|report| report.warnings)), Some(first.len()));
    }
}

#[test]
fn damage_before_the_join_is_reported_as_damage() {
    let mut joined = compressed(&text(100)).repeat(2);
    joined[5..8].fill(0xff);
    assert_fails!(z(Options::new()).decompress_to_vec(&joined), Error::UndefinedCode { .. });
}

#[test]
fn a_header_followed_by_undefined_codes_is_no_join() {
    let mut file = compressed(&noise(200_000));
    file.extend(b"\x1f\x9d\x90\xff\xff\xff".repeat(50));
    let warnings = decode(&z(Options::new()), &file).1;
    assert_eq!(reported_join(Ok(warnings)), None);
}

#[test]
fn optimize_refuses_joined_files() {
    let joined = [compressed(&noise(200_000)), compressed(&text(1000))].concat();
    assert_fails!(
        optimize(&mut &joined[..], &mut io::sink(), Options::new()),
        Error::JoinedZ { .. }
    );
}
