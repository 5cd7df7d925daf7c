//! The edges of the interface, and where `docs/weezl.md` says that the shims differ.

use std::panic::catch_unwind;

use crate::subject::{Call, Extent, Status};
use crate::{GIF, PAIRS, Settings, stream_of};

#[test]
fn sizes_outside_the_documented_ranges_panic() {
    for [real, shim] in PAIRS {
        for size in 0..=14 {
            let settings = Settings { size, ..GIF };
            for subject in [real, shim] {
                assert_eq!(catch_unwind(|| (subject.decoder)(settings)).is_ok(), size <= 12);
            }
            let builds = catch_unwind(|| (shim.encoder)(settings)).is_ok();
            assert_eq!(builds, (2..=12).contains(&size));
        }
    }
}

#[test]
fn an_empty_buffer_panics() {
    for subject in PAIRS.as_flattened() {
        let decode = || (subject.decoder)(GIF).stream(&mut &[][..], &mut vec![], (Extent::All, 0));
        assert!(catch_unwind(decode).is_err());
    }
}

#[test]
fn sizes_0_and_12_are_errors() {
    for [real, shim] in PAIRS {
        let twelve = Settings { size: 12, ..GIF };
        let stream = (real.encoder)(twelve).whole(b"ab").unwrap();
        assert!((shim.encoder)(twelve).whole(b"ab").is_err());
        assert!((shim.decoder)(twelve).whole(&stream).is_err());
        assert!((shim.decoder)(Settings { size: 0, ..GIF }).whole(&[0b1001]).is_err());
    }
}

#[test]
fn a_literal_that_is_not_a_byte_is_an_error() {
    for pair in PAIRS {
        let stream = stream_of(10, &[512, 300, 513]);
        let texts = pair.map(|one| (one.decoder)(Settings { size: 9, ..GIF }).whole(&stream).ok());
        assert_eq!(texts, [Some(vec![44]), None]);
    }
}

#[test]
fn a_bad_code_after_a_full_output_is_not_reported() {
    for pair in PAIRS {
        let statuses = pair.map(|subject| {
            let mut decoder = (subject.decoder)(GIF);
            decoder.bytes(&stream_of(9, &[97, 400]), &mut [0]).status
        });
        assert_eq!(statuses, [Status::Invalid, Status::Ok]);
    }
}

#[test]
fn a_bad_code_is_not_skipped() {
    for pair in PAIRS {
        let afterwards = pair.map(|subject| {
            let (mut decoder, stream) = ((subject.decoder)(GIF), stream_of(9, &[97, 400, 98, 257]));
            assert_eq!(decoder.bytes(&stream, &mut [0; 9]).status, Status::Invalid);
            decoder.bytes(&[], &mut [0; 9]).status
        });
        assert_eq!(afterwards, [Status::Done, Status::Invalid]);
    }
}

#[test]
fn a_writer_gets_all_that_comes_before_a_bad_code() {
    for pair in PAIRS {
        let texts = pair.map(|subject| {
            let (stream, mut text) = (stream_of(9, &[256, 97, 256, 98, 400]), vec![]);
            (subject.decoder)(GIF).stream(&mut &stream[..], &mut text, (Extent::All, 99));
            text
        });
        assert_eq!(texts, [&b"a"[..], b"ab"]);
    }
}

#[test]
fn nothing_after_the_end_code_is_read() {
    for [_, shim] in PAIRS {
        let stream = [stream_of(9, &[256, 97, 257]), vec![1; 20]].concat();
        let call = (shim.decoder)(GIF).bytes(&stream, &mut [0; 1]);
        assert_eq!(call, Call { read: 4, written: 1, status: Status::Done });
    }
}

#[test]
fn a_part_can_be_encoded_into_a_vector() {
    for [real, shim] in PAIRS {
        let (mut encoder, mut stream) = ((shim.encoder)(GIF), vec![]);
        assert_eq!(encoder.vector(b"to be", &mut stream, Extent::Part).status, Status::Ok);
        assert_eq!(encoder.vector(b" or not", &mut stream, Extent::All).status, Status::Ok);
        assert_eq!((real.decoder)(GIF).whole(&stream).unwrap(), b"to be or not");
    }
}
