use std::io::{self, BufReader, ErrorKind, Read};
use std::task::{Context, Poll, Waker};

use fastrand::Rng;

use crate::subject::{Call, Decoder, Extent, Status};
use crate::{Case, GIF, PAIRS, for_each_case, stream_of};

/// The case's text as a stream that is sound, followed by other bytes, cut or damaged.
fn any_stream(case: &mut Case) -> Vec<u8> {
    let mut stream = (case.real.encoder)(case.settings).whole(&case.text).unwrap();
    let place = case.random.usize(..stream.len());
    match case.random.u8(..5) {
        0 => {}
        1 => stream.extend([case.random.u8(..); 20]),
        // Above 8 bits damage makes literals that are not bytes, on which the two differ.
        2 | 3 if case.settings.size <= 8 => stream[place] ^= case.random.u8(1..),
        _ => stream.truncate(place),
    }
    stream
}

/// Feeds pieces of any size, empty ones included, until the decoder ends, fails or starves.
fn in_pieces(decoder: &mut dyn Decoder, mut rest: &[u8], random: &mut Rng) -> (Vec<u8>, Status) {
    let (mut text, most) = (Vec::new(), 2 << random.u8(..9));
    loop {
        let input = &rest[..random.usize(..most).min(rest.len())];
        let mut output = vec![0; random.usize(..most)];
        let Call { read, written, status } = decoder.bytes(input, &mut output);
        text.extend(&output[..written]);
        assert_eq!(decoder.ended(), status == Status::Done);
        let has_starved = rest.is_empty() && !output.is_empty() && written == 0;
        if matches!(status, Status::Done | Status::Invalid)
            || has_starved && status == Status::NoProgress
        {
            return (text, status);
        }
        rest = &rest[read..];
    }
}

#[test]
fn any_pieces_give_the_same_bytes_and_last_status() {
    for_each_case(|mut case| {
        let stream = any_stream(&mut case);
        let mut text = Vec::new();
        let mut real = (case.real.decoder)(case.settings);
        let status = match real.vector(&stream, &mut text, Extent::Part).status {
            Status::Ok if real.ended() => Status::Done,
            Status::Ok => Status::NoProgress,
            other => other,
        };
        let mut shim = (case.shim.decoder)(case.settings);
        for _ in 0..2 {
            assert_eq!(in_pieces(&mut *shim, &stream, &mut case.random), (text.clone(), status));
            shim.restart();
        }
    });
}

#[test]
fn the_end_or_the_error_comes_with_the_same_byte() {
    for_each_case(|mut case| {
        let stream = any_stream(&mut case);
        let [real, shim] = [case.real, case.shim].map(|subject| {
            let (mut decoder, mut output) = ((subject.decoder)(case.settings), vec![0; 8192]);
            let mut written = 0;
            for (index, mut input) in stream.chunks(1).enumerate() {
                loop {
                    let call = decoder.bytes(input, &mut output);
                    (input, written) = (&input[call.read..], written + call.written);
                    match call.status {
                        Status::Ok => {}
                        Status::NoProgress => break,
                        last => return (Some((index, last)), written),
                    }
                }
            }
            (None, written)
        });
        assert_eq!(real, shim);
    });
}

#[test]
fn a_yielding_decoder_fills_its_output_without_judging_what_follows() {
    let stream = stream_of(9, &[256, 97, 98, 258, 260, 400]);
    for subject in PAIRS.as_flattened() {
        let mut decoder = (subject.decoder)(crate::Settings { yields: true, ..GIF });
        let (mut read, mut written, mut output) = (0, 0, [0; 7]);
        while written < output.len() {
            let call = decoder.bytes(&stream[read..], &mut output[written..]);
            assert_eq!(call.status, Status::Ok);
            (read, written) = (read + call.read, written + call.written);
        }
        assert_eq!(&output, b"abababa");
        assert_eq!(decoder.bytes(&stream[read..], &mut [0]).status, Status::Invalid);
    }
}

#[test]
fn odd_streams_read_alike() {
    let streams = [
        (8, stream_of(9, &[])),
        (8, stream_of(9, &[257])),
        (8, stream_of(9, &[97, 98, 258, 260, 257])),
        (8, stream_of(9, &[256, 256, 97, 256, 256, 257])),
        (8, stream_of(9, &[256, 258, 257])),
        (8, stream_of(9, &[256, 97, 256, 258, 257])),
        // The table fills, and is never cleared.
        (8, vec![0; 8000]),
    ];
    let of_size_one = (0..=u8::MAX).map(|byte| (1, vec![byte, 0x21, 0x43]));
    for (size, stream) in streams.into_iter().chain(of_size_one).chain([(1, vec![0; 8000])]) {
        for [real, shim] in PAIRS {
            // At this size weezl 0.1 widens its codes late, and both shims read as 0.2 does.
            let real = if size == 1 { &crate::WEEZL } else { real };
            let [real, shim] = [real, shim].map(|subject| {
                let (mut decoder, mut text) =
                    ((subject.decoder)(crate::Settings { size, ..GIF }), vec![]);
                (decoder.vector(&stream, &mut text, Extent::All).status, text)
            });
            assert_eq!(real, shim, "size {size}: {stream:?}");
        }
    }
}

#[test]
fn vectors_get_the_same() {
    for_each_case(|mut case| {
        let stream = any_stream(&mut case);
        let [real, shim] = [case.real, case.shim].map(|subject| {
            let mut decoder = (subject.decoder)(case.settings);
            let appended = [Extent::Part, Extent::All].map(|extent| {
                let mut text = b"kept".to_vec();
                let call = decoder.vector(&stream, &mut text, extent);
                let ended = decoder.ended();
                decoder.restart();
                (call.written, call.status, ended, text)
            });
            (appended, decoder.whole(&stream))
        });
        assert_eq!(real, shim);
    });
}

#[test]
fn writers_get_the_same() {
    for_each_case(|mut case| {
        let stream = any_stream(&mut case);
        let extent = if case.random.bool() { Extent::Part } else { Extent::All };
        let (capacity, buffer_size) = (case.random.usize(1..300), case.random.usize(4096..9000));
        let [(real, real_text), (shim, shim_text)] = [case.real, case.shim].map(|subject| {
            let (mut reader, mut text) = (BufReader::with_capacity(capacity, &stream[..]), vec![]);
            let mut decoder = (subject.decoder)(case.settings);
            (decoder.stream(&mut reader, &mut text, (extent, buffer_size)), text)
        });
        assert_eq!((real.written, real.status), (shim.written, shim.status));
        assert_eq!(shim.written, shim_text.len());
        match real.status {
            Status::Io(ErrorKind::InvalidData) => assert!(shim_text.starts_with(&real_text)),
            _ => assert_eq!(real_text, shim_text),
        }
    });
}

struct Broken;

impl Read for Broken {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        Err(ErrorKind::BrokenPipe.into())
    }
}

#[test]
fn the_errors_of_readers_and_writers_are_passed_on() {
    let stream = stream_of(9, &[256, 97, 98, 258, 260, 257]);
    for subject in PAIRS.as_flattened() {
        let decode = |input: &[u8], room| {
            let (mut reader, mut text) = (BufReader::new(input.chain(Broken)), vec![0; room]);
            (subject.decoder)(GIF).stream(&mut reader, &mut &mut text[..], (Extent::All, 99)).status
        };
        assert_eq!(decode(&stream[..3], 7), Status::Io(ErrorKind::BrokenPipe));
        assert_eq!(decode(&stream.repeat(3), 6), Status::Io(ErrorKind::WriteZero));
    }
}

#[test]
fn a_shim_asks_its_reader_for_nothing_after_the_end_code() {
    let stream = stream_of(9, &[256, 97, 98, 258, 260, 257]);
    for [_, shim] in PAIRS {
        let mut reader = BufReader::new(stream.chain(Broken));
        let call = (shim.decoder)(GIF).stream(&mut reader, &mut vec![], (Extent::All, 1));
        assert_eq!(call, Call { read: 7, written: 7, status: Status::Ok });
    }
}

#[test]
fn asynchronous_calls_do_as_the_others() {
    fn ready(future: impl Future<Output = shim::StreamResult> + Send) -> Result<usize, ErrorKind> {
        match std::pin::pin!(future).poll(&mut Context::from_waker(Waker::noop())) {
            Poll::Ready(done) => done.status.map(|()| done.bytes_written).map_err(|e| e.kind()),
            Poll::Pending => panic!("slices and vectors never wait"),
        }
    }
    let (text, mut stream, mut back) = (b"to be or not to be".repeat(9), vec![], vec![]);
    let mut encoder = shim::encode::Encoder::new(shim::BitOrder::Lsb, 8);
    assert_eq!(ready(encoder.into_async(&mut stream).encode_all(&text[..])), Ok(stream.len()));
    assert_eq!((crate::WEEZL.decoder)(GIF).whole(&stream).unwrap(), text);

    let (mut decoder, (start, end)) =
        (shim::decode::Decoder::new(shim::BitOrder::Lsb, 8), stream.split_at(20));
    let mut sink = decoder.into_async(&mut back);
    sink.set_buffer_size(5);
    assert!(ready(sink.decode(start)).is_ok() && ready(sink.decode_all(end)).is_ok());
    assert_eq!(back, text);
    decoder.reset();
    assert_eq!(ready(decoder.into_async(back).decode_all(start)), Err(ErrorKind::UnexpectedEof));
}
