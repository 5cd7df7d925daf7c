use std::io::{self, ErrorKind, Read, Write};

use codecs::{Codec, Error, Kit, Lzw, LzwFormat, MaxBits, Options};

use crate::support::*;

fn z() -> Lzw {
    Lzw::new(LzwFormat::Z(MaxBits::default()))
}

#[test]
fn reading_the_start_takes_only_the_start() {
    let data = text(4 << 20);
    let file = z().compress_to_vec(&data).unwrap();
    let (mut reader, mut start) = (z().reader(&file[..]), [0; 3000]);
    reader.read_exact(&mut start).unwrap();
    assert_eq!(start, data[..3000]);
    assert!(file.len() - reader.into_inner().len() <= 4096);
}

#[test]
fn a_reader_delivers_up_to_its_limit_and_then_keeps_failing() {
    let file = z().compress_to_vec(&[0; 100_000]).unwrap();
    let (mut reader, mut output) =
        (z().options(Options::new().max_output(777)).reader(&file[..]), Vec::new());
    let error = reader.read_to_end(&mut output).unwrap_err();
    assert_eq!(output.len(), 777);
    assert!(matches!(error.downcast(), Ok(Error::OutputLimit { limit: 777, .. })));
    assert_eq!(reader.read(&mut [0]).unwrap_err().kind(), ErrorKind::InvalidData);
}

/// Is not ready at every other call, and moves a few bytes at the others.
struct Hesitant<T>(T, bool);

impl<T> Hesitant<T> {
    fn ready(&mut self) -> io::Result<&mut T> {
        self.1 = !self.1;
        if self.1 { Ok(&mut self.0) } else { Err(ErrorKind::WouldBlock.into()) }
    }
}

impl Read for Hesitant<&[u8]> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.ready()?.take(1).read(buffer)
    }
}

impl Write for Hesitant<Vec<u8>> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.ready()?.write(&bytes[..bytes.len().min(100)])
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn persistently<T>(mut call: impl FnMut() -> io::Result<T>) -> T {
    loop {
        match call() {
            Err(error) if error.kind() == ErrorKind::WouldBlock => {}
            outcome => return outcome.unwrap(),
        }
    }
}

#[test]
fn reading_can_be_tried_again_after_the_inner_reader_fails() {
    let data = [text(30_000), noise(30_000)].concat();
    let formats = [
        LzwFormat::Z(MaxBits::new(9).unwrap()),
        LzwFormat::Tiff,
        LzwFormat::Codes(Default::default()),
    ];
    let check = |reader: &mut dyn Read| {
        let mut output = Vec::new();
        persistently(|| reader.read_to_end(&mut output));
        assert!(output == data);
    };
    for lzw in formats.map(Lzw::new) {
        check(&mut lzw.reader(Hesitant(&lzw.compress_to_vec(&data).unwrap()[..], true)));
    }
    check(&mut Kit::new().reader(Hesitant(&Kit::new().compress_to_vec(&data).unwrap()[..], true)));
}

#[test]
fn a_failed_write_takes_nothing_and_loses_nothing() {
    let data = noise(100_000);
    let mut inner = Hesitant(Vec::new(), true);
    let mut writer = z().writer(&mut inner).unwrap();
    for piece in data.chunks(1000) {
        assert_eq!(persistently(|| writer.write(piece)), piece.len());
    }
    persistently(|| writer.flush());
    drop(writer);
    assert!(inner.0.len() > 100_000 && z().compress_to_vec(&data).unwrap().starts_with(&inner.0));
}

#[test]
fn a_failed_final_flush_is_an_error() {
    struct Unflushable;
    impl Write for Unflushable {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            Ok(bytes.len())
        }

        fn flush(&mut self) -> io::Result<()> {
            Err(ErrorKind::StorageFull.into())
        }
    }
    assert_fails!(z().compress(&mut &b"abc"[..], &mut Unflushable), Error::Write(_));
    assert_fails!(z().decompress(&mut &b"\x1f\x9d\x90a\0"[..], &mut Unflushable), Error::Write(_));
    assert!(Kit::new().writer(Unflushable).finish().is_err());
}
