//! Two ways to do the same thing agree. The input is parameters and then a recipe for data.

use std::io::{Read, Write};
use std::num::NonZeroUsize;

use bitstream_io::{BigEndian, Endianness, LittleEndian};

use super::recipe::cook;
use super::{lzw_format, parameters, piece_sizes, reference, trickle};
use crate::base::bits::{BitOrder, Lsb, Msb};
use crate::base::buffer::grown;
use crate::base::cpu::portable;
use crate::driver::huffman_stream::{write_codes, write_last};
use crate::driver::sink::Sink;
use crate::engine::histogram::Histogram;
use crate::engine::huffman::{
    self, FirstTaken, Stop, Symbol, SymbolReader, Tree, build_tree, byte_counts,
};
use crate::engine::lzw::Order;
use crate::lzw::Coding;
use crate::*;

/// Runs `check` on the vector path and on the portable one.
fn on_both_paths(check: impl Fn()) {
    check();
    portable(check);
}

/// The tuned Huffman engine against the reference, on what it wrote and on bits meant for no tree.
pub fn huffman_reference(input: &[u8]) {
    let ([shape, order], recipe) = parameters(input);
    let data = cook(recipe);
    let mut counts = byte_counts(&Histogram::of(&data));
    if shape & 1 == 1 || counts.len() < 2 {
        counts.extend([(Symbol::Byte(0), 1), (Symbol::End, 1)]);
    }
    if shape & 2 == 2 {
        // Weights that grow this fast give codes of up to 90 bits.
        counts
            .values_mut()
            .rev()
            .zip(0..90)
            .for_each(|(count, power)| *count = 1.6f64.powi(power) as u64);
    }
    let ties = if shape & 4 == 4 { Ties::Heap } else { Ties::Fifo };
    let mut tree = build_tree(&counts, ties, FirstTaken::Left);
    if shape & 8 == 8 {
        tree = Tree::from_codes(
            tree.leaves().map(|(symbol, code)| (symbol, code.then(code.len % 2 == 0))),
        );
    }
    on_both_paths(|| match order % 2 {
        0 => huffman_agrees::<Msb>(BigEndian, &tree, &data),
        _ => huffman_agrees::<Lsb>(LittleEndian, &tree, &data),
    });
}

fn huffman_agrees<O: BitOrder>(order: impl Endianness + Copy, tree: &Tree, data: &[u8]) {
    let (codebook, mut packed) = (tree.codebook(), Vec::new());
    let mut sink = Sink::to_writer(&mut packed, u64::MAX);
    let mut encoder = huffman::SymbolWriter::<O>::new(&codebook);
    write_codes(&mut encoder, data, &mut sink).unwrap();
    write_last(encoder, codebook.get(Symbol::End).unwrap_or_default(), &mut sink).unwrap();
    sink.flush().unwrap();
    assert!(packed == reference::huffman_encode(order, &codebook, data));

    for input in [&packed[..], data] {
        let expected = reference::huffman_decode(order, tree, input);
        let whole = || std::iter::repeat(1 << 19);
        let plain =
            huffman_decoded(&mut SymbolReader::<O>::new(tree.clone(), u64::MAX), input, whole());
        assert!(plain == expected);
        let seed = data.len() as u8;
        let mut counting = SymbolReader::<O, huffman::ByteTally>::new(tree.clone(), u64::MAX);
        assert!(huffman_decoded(&mut counting, input, piece_sizes(seed)) == expected);
        assert!(counting.histogram() == Histogram::of(&expected.0));
    }
}

/// Each call's input and output take their lengths from `sizes`.
fn huffman_decoded(
    reader: &mut SymbolReader<impl BitOrder, impl huffman::Tally>,
    mut input: &[u8],
    mut sizes: impl Iterator<Item = usize>,
) -> (Vec<u8>, Stop, u64) {
    let (mut output, mut room) = (Vec::new(), Vec::new());
    loop {
        let piece = &input[..input.len().min(sizes.next().unwrap())];
        let room = grown(&mut room, sizes.next().unwrap());
        let progress = reader.decode(piece, room);
        output.extend(&room[..progress.written]);
        input = &input[progress.read..];
        match progress.stop {
            Some(Stop::Exhausted | Stop::InsideCode) if !input.is_empty() => {}
            Some(stop) => return (output, stop, reader.whole_bits()),
            None => {}
        }
    }
}

fn effort(choice: u8) -> Effort {
    [Effort::Normal, Effort::Normal, Effort::Fast, Effort::Best][usize::from(choice % 4)]
}

/// A format, and data whose every byte it can express.
pub(super) fn lzw_case(choice: u8, recipe: &[u8]) -> (LzwFormat, Vec<u8>) {
    let (format, mut data) = (lzw_format(choice), cook(recipe));
    if let Ok(Coding::Binary(dialect)) = format.to_write() {
        data.iter_mut().for_each(|byte| *byte &= (dialect.literals() - 1) as u8);
    }
    (format, data)
}

/// The tuned LZW engine against the reference decoder, and against the textbook encoder: the same
/// codes, or at the best effort no more bytes.
pub fn lzw_reference(input: &[u8]) {
    let ([choice, tuning], recipe) = parameters(input);
    let (format, data) = lzw_case(choice, recipe);
    let codec = Lzw::new(format.clone()).options(Options::new().effort(effort(tuning)));
    let packed = codec.compress_to_vec(&data).unwrap();
    assert!(portable(|| codec.compress_to_vec(&data)).unwrap() == packed);
    on_both_paths(|| {
        let mut restored = Vec::new();
        let warnings = codec.decompress(&mut &packed[..], &mut restored).unwrap().warnings;
        assert!(restored == data && matches!(warnings[..], [] | [Warning::AmbiguousNineBits]));
    });

    let threaded = codec.options(Options::new().threads(NonZeroUsize::new(3).unwrap()));
    assert!(threaded.decompress_to_vec(&packed).unwrap() == data);

    let Ok(Coding::Binary(dialect)) = format.to_write() else { return };
    if dialect.has_end() {
        let expected = match dialect.order {
            Order::MsbFirst => reference::lzw_encode(BigEndian, &dialect, &data),
            Order::LsbFirst => reference::lzw_encode(LittleEndian, &dialect, &data),
        };
        if effort(tuning) != Effort::Best {
            return assert!(packed == expected);
        }
        let decoded = match dialect.order {
            Order::MsbFirst => reference::lzw_decode(BigEndian, &dialect, &packed, usize::MAX),
            Order::LsbFirst => reference::lzw_decode(LittleEndian, &dialect, &packed, usize::MAX),
        };
        assert!(packed.len() <= expected.len() && decoded == (data, true));
    } else {
        assert!(
            reference::lzw_decode(LittleEndian, &dialect, &packed[3..], usize::MAX) == (data, true)
        );
    }
}

pub(super) fn kit_case(choice: u8) -> (Kit, Options) {
    let method = [Method::Huffman, Method::Lzw, Method::Auto][usize::from(choice % 3)];
    let options = Options::new().effort(effort(choice / 3));
    let kit = Kit::new().method(method).options(options);
    match Element::of_size(usize::from(choice / 18)) {
        Some(element) => (kit.element(element), options),
        None => (kit, options),
    }
}

/// `.kit` on the vector path against the portable one, and on one thread against three.
pub fn kit_paths(input: &[u8]) {
    let ([choice, size], recipe) = parameters(input);
    let ((kit, options), mut data) = (kit_case(choice), cook(recipe));
    // Each thread takes a whole span, so some cases are made three spans long. The best effort would
    // be too slow for that.
    if size % 8 == 1 && effort(choice / 3) != Effort::Best && !data.is_empty() {
        data = data.repeat((2 << 20) / data.len() + 1);
    }
    let threaded = kit.clone().options(options.threads(NonZeroUsize::new(3).unwrap()));
    let packed = kit.compress_to_vec(&data).unwrap();
    assert!(packed.len() <= data.len() + data.len() / 1000 + 32);
    assert!(portable(|| kit.compress_to_vec(&data)).unwrap() == packed);
    assert!(threaded.compress_to_vec(&data).unwrap() == packed);
    on_both_paths(|| assert!(kit.decompress_to_vec(&packed).unwrap() == data));
    assert!(threaded.decompress_to_vec(&packed).unwrap() == data);
}

/// Any split of the input or the output against none, in every format.
pub fn splits(input: &[u8]) {
    let ([family, choice, seed], recipe) = parameters(input);
    match family % 3 {
        0 => {
            let format = [HuffmanFormat::Zap, HuffmanFormat::Huf, HuffmanFormat::Pack];
            let ties = if choice & 4 == 4 { Ties::Heap } else { Ties::Fifo };
            let codec = Huffman::new(format[usize::from(choice % 3)].clone()).ties(ties);
            let data = cook(recipe);
            let (packed, mut restored) = (calls_agree(&codec, &data, seed), Vec::new());
            codec.reader(trickle(&packed, seed)).read_to_end(&mut restored).unwrap();
            assert!(restored == data);
        }
        1 => {
            let (format, data) = lzw_case(choice, recipe);
            let codec = Lzw::new(format).options(Options::new().effort(effort(family / 3)));
            let packed = calls_agree(&codec, &data, seed);
            let reader = codec.reader(trickle(&packed, seed));
            adapters_agree(codec.writer(Vec::new()).unwrap(), reader, &data, &packed, seed);
            let mut encoder = codec.encoder().unwrap();
            let mut again = Vec::new();
            encoder.encode(&data[data.len() / 2..], &mut Vec::new()).unwrap();
            encoder.encode(&data, &mut again).unwrap();
            assert!(again == packed);
        }
        _ => {
            let (kit, data) = (kit_case(choice % 9).0, cook(recipe));
            let packed = calls_agree(&kit, &data, seed);
            adapters_agree(
                kit.writer(Vec::new()),
                kit.reader(trickle(&packed, seed)),
                &data,
                &packed,
                seed,
            );
        }
    }
}

fn calls_agree(codec: &dyn Codec, data: &[u8], seed: u8) -> Vec<u8> {
    let packed = codec.compress_to_vec(data).unwrap();
    let (mut streamed, mut restored) = (Vec::new(), Vec::new());
    codec.compress(&mut trickle(data, seed), &mut streamed).unwrap();
    codec.decompress(&mut trickle(&packed, seed), &mut restored).unwrap();
    assert!(streamed == packed && restored == data);
    assert!(packed.len() <= codec.compress_bound(data.len()));
    streamed.fill(seed);
    codec.compress_to_slice(data, &mut streamed).unwrap();
    assert!(streamed == packed);
    if let Some((_, short)) = restored.split_last_mut() {
        assert!(matches!(
            codec.decompress_to_slice(&packed, short),
            Err(Error::SliceTooSmall { .. })
        ));
    }
    packed
}

pub(super) fn adapters_agree(
    mut writer: Writer<Vec<u8>>,
    mut reader: impl Read,
    data: &[u8],
    packed: &[u8],
    seed: u8,
) {
    let (mut rest, mut sizes) = (data, piece_sizes(seed));
    let mut buffer = Vec::new();
    while !rest.is_empty() {
        let piece = rest.split_off(..sizes.next().unwrap().min(rest.len())).unwrap();
        writer.write_all(piece).and_then(|()| writer.flush()).unwrap();
        buffer.resize(piece.len(), 0);
        assert_eq!((writer.write(&[]).unwrap(), reader.read(&mut []).unwrap()), (0, 0));
        reader.read_exact(&mut buffer).unwrap();
        assert!(buffer == piece);
    }
    assert_eq!(reader.read(&mut [0]).unwrap(), 0);
    assert!(writer.finish().unwrap() == packed);
}
