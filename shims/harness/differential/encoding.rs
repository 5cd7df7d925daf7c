use std::io::{BufReader, ErrorKind};

use crate::subject::{Call, Extent, Status};
use crate::{GIF, PAIRS, Settings, for_each_case};

#[test]
fn weezl_reads_what_is_written_in_any_pieces() {
    for_each_case(|mut case| {
        let mut encoder = (case.shim.encoder)(case.settings);
        let (mut rest, mut stream) = (&case.text[..], Vec::new());
        loop {
            let input = &rest[..case.random.usize(..50).min(rest.len())];
            if input.len() == rest.len() {
                encoder.end();
            }
            let mut output = vec![0; case.random.usize(..50)];
            let Call { read, written, status } = encoder.bytes(input, &mut output);
            stream.extend(&output[..written]);
            rest = &rest[read..];
            if status == Status::Done {
                break;
            }
            assert_eq!(status, Status::Ok);
            // Once finishing, a call that is given less than the rest would end the stream.
            if input.len() == rest.len() + read {
                assert_eq!(encoder.vector(rest, &mut stream, Extent::All).status, Status::Ok);
                break;
            }
        }
        assert_eq!((case.real.decoder)(case.settings).whole(&stream).unwrap(), case.text);
        encoder.restart();
        assert_eq!(encoder.whole(&case.text).unwrap(), stream);
    });
}

#[test]
fn vectors_and_writers_get_the_same_from_a_short_text() {
    for_each_case(|mut case| {
        case.text.truncate(100);
        let (start, end) = case.text.split_at(case.random.usize(..=case.text.len()));
        let (capacity, buffer_size) = (case.random.usize(1..300), case.random.usize(1..300));
        let [real, shim] = [case.real, case.shim].map(|subject| {
            let (mut encoder, mut vector) = ((subject.encoder)(case.settings), b"kept".to_vec());
            let appended = encoder.vector(&case.text, &mut vector, Extent::All);
            encoder.restart();
            let mut written = vec![];
            let calls = [(start, Extent::Part), (end, Extent::All)].map(|(input, extent)| {
                let mut reader = BufReader::with_capacity(capacity, input);
                let call = encoder.stream(&mut reader, &mut written, (extent, buffer_size));
                (call.read, call.status)
            });
            (appended, vector, calls, written)
        });
        assert_eq!(real, shim);
    });
}

#[test]
fn statuses_are_the_same_through_a_bad_byte_and_the_end() {
    for pair in PAIRS {
        let [real, shim] = pair.map(|subject| {
            let mut encoder = (subject.encoder)(Settings { size: 2, ..GIF });
            let mut calls = Vec::new();
            for (input, room) in [(&[][..], 0), (&[], 9), (&[1, 2], 0), (&[1, 4, 1], 9), (&[3], 9)]
            {
                calls.push(encoder.bytes(input, &mut vec![0; room]));
            }
            encoder.end();
            calls.extend([0, 1, 9, 9].map(|room| encoder.bytes(&[], &mut vec![0; room])));
            encoder.restart();
            let streamed = encoder.stream(&mut &[1, 4][..], &mut vec![], (Extent::All, 9));
            assert_eq!((streamed.read, streamed.status), (1, Status::Io(ErrorKind::InvalidData)));
            (calls, encoder.whole(&[4]))
        });
        assert_eq!(real, shim);
    }
}
