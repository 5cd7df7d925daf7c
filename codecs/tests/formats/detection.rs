use codecs::*;

use crate::support::*;

#[test]
fn one_call_decompresses_every_format_that_can_be_detected() {
    let data = text(20_000);
    let cases: [(&dyn Codec, _); 6] = [
        (&Kit::new(), Detected::Kit),
        (&Lzw::new(LzwFormat::Z(MaxBits::default())), Detected::Z),
        (&Lzw::new(LzwFormat::Codes(Alphabet::default())), Detected::Codes),
        (&Huffman::new(HuffmanFormat::Pack), Detected::Pack),
        (&Huffman::new(HuffmanFormat::Zap), Detected::Zap),
        (&Huffman::new(HuffmanFormat::Huf), Detected::Huf),
    ];
    for (codec, format) in cases {
        let (file, mut output) = (codec.compress_to_vec(&data).unwrap(), Vec::new());
        let (found, report) = decompress_any(&mut &file[..], &mut output, Options::new()).unwrap();
        assert!((found, report.bytes_read) == (format, file.len() as u64) && output == data);
        let limited = decompress_any(&mut &file[..], &mut output, Options::new().max_output(9));
        assert_fails!(limited, Error::OutputLimit { .. });
    }
}
