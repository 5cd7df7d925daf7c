use std::io::{self, ErrorKind, Read, Write};

use codecs::{Codec, Error, Huffman, HuffmanFormat, Kit, Lzw, LzwFormat, MaxBits, Options, Ties};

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

#[test]
fn the_first_stream_ends_at_its_end_mark_and_leaves_what_follows() {
    /// Fails if it is asked for more than it has.
    struct Open<'a>(&'a [u8]);
    impl Read for Open<'_> {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            if self.0.is_empty() { Err(ErrorKind::WouldBlock.into()) } else { self.0.read(buffer) }
        }
    }
    macro_rules! check {
        ($($codec:expr),*) => {$(
            for (len, rest) in [(1, &b""[..]), (5000, b""), (5000, b"\n"), (300_000, b"and more")] {
                let (data, mut plain) = (text(len), Vec::new());
                let input = [&$codec.compress_to_vec(&data).unwrap()[..], rest].concat();
                let mut reader = $codec.reader(Open(&input)).first_stream_only();
                reader.read_to_end(&mut plain).expect(stringify!($codec));
                assert!(plain == data && reader.warnings().is_empty());
                assert_eq!([reader.unused(), reader.get_ref().0].concat(), rest);
            }
        )*};
    }
    let [zap, pack] = [HuffmanFormat::Zap, HuffmanFormat::Pack].map(Huffman::new);
    check!(Kit::new(), Lzw::new(LzwFormat::Tiff), zap, pack);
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
    for huffman in [HuffmanFormat::Zap, HuffmanFormat::Huf, HuffmanFormat::Pack].map(Huffman::new) {
        let file = huffman.clone().ties(Ties::Heap).compress_to_vec(&data).unwrap();
        check(&mut huffman.reader(Hesitant(&file[..], true)));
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

#[test]
fn finishing_can_be_tried_again() {
    let data = text(50_000);
    let mut writer = z().writer(Hesitant(Vec::new(), true)).unwrap();
    assert_eq!(persistently(|| writer.write(&data)), data.len());
    persistently(|| writer.try_finish());
    assert_eq!(writer.write(b"more").unwrap_err().kind(), ErrorKind::InvalidInput);
    writer.get_mut().0.push(b'!');
    assert!(writer.get_ref().0 == [&z().compress_to_vec(&data).unwrap()[..], b"!"].concat());
}

#[test]
fn a_writer_finishes_on_drop_only_if_asked() {
    let (mut plain, mut finished) = (Vec::new(), Vec::new());
    z().writer(&mut plain).unwrap().write_all(b"abc").unwrap();
    z().writer(&mut finished).unwrap().finish_on_drop().write_all(b"abc").unwrap();
    assert_eq!((plain, finished), (vec![], z().compress_to_vec(b"abc").unwrap()));
}

#[test]
fn nothing_is_written_to_a_slice_beyond_the_limit() {
    let limited = Options::new().max_output(10);
    let codecs: [&dyn Codec; 3] = [
        &z().options(limited),
        &Kit::new().options(limited),
        &Huffman::new(HuffmanFormat::Zap).options(limited),
    ];
    for codec in codecs {
        let (file, mut slice) = (codec.compress_to_vec(&text(100_000)).unwrap(), vec![0; 1 << 20]);
        assert_fails!(codec.decompress_to_slice(&file, &mut slice), Error::OutputLimit { .. });
        assert!(slice[10..].iter().all(|&byte| byte == 0));
    }
}

#[test]
fn the_bound_holds_for_bytes_that_do_not_shrink() {
    let huffman = [HuffmanFormat::Zap, HuffmanFormat::Huf, HuffmanFormat::Pack].map(Huffman::new);
    let lzw = [9, 16].map(|bits| LzwFormat::Z(MaxBits::new(bits).unwrap()));
    let lzw = lzw.into_iter().chain([LzwFormat::Tiff, LzwFormat::Codes(Default::default())]);
    let mut codecs: Vec<Box<dyn Codec>> = vec![Box::new(Kit::new())];
    codecs.extend(huffman.map(|codec| Box::new(codec) as _));
    codecs.extend(lzw.map(|format| Box::new(Lzw::new(format)) as _));
    for (codec, len) in codecs.iter().flat_map(|c| [0, 1, 256, 5000, 300_032].map(|len| (c, len))) {
        for data in [noise(len), (0..len).map(|index| index as u8).collect()] {
            let mut output = vec![0; codec.compress_bound(len)];
            let len = codec.compress_to_slice(&data, &mut output).unwrap().bytes_written;
            assert!(codec.decompress_to_vec(&output[..len as usize]).unwrap() == data);
        }
    }
}

#[test]
fn a_huffman_writer_gives_the_same_bytes_as_one_call() {
    use codecs::{Huffman, HuffmanFormat};
    for format in [HuffmanFormat::Pack, HuffmanFormat::Zap, HuffmanFormat::Huf] {
        // The longer output takes several calls to pass on.
        for plain in [Vec::new(), crate::support::noise(300_000)] {
            let codec = Huffman::new(format.clone());
            let mut writer = codec.writer(Vec::new());
            plain.chunks(7000).for_each(|piece| writer.write_all(piece).unwrap());
            writer.try_finish().unwrap();
            assert!(writer.finish().unwrap() == codec.compress_to_vec(&plain).unwrap());
        }
    }
}
