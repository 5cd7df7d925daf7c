//! What kit writes is read by the programs that people have, and the other way round.

use crate::sandbox::*;

fn inputs() -> [Vec<u8>; 7] {
    let deep = std::iter::successors(Some((1, 2)), |&(a, b)| Some((b, a + b)));
    let deep = (0..27).zip(deep).flat_map(|(byte, (count, _))| vec![byte; count]).collect();
    [vec![], vec![b'a'], (0..254).collect(), noise(3900), vec![0; 100_000], deep, varied()]
}

#[test]
#[ignore = "needs ncompress, gzip, pigz and bsdcat"]
fn every_reader_takes_our_z() {
    for data in inputs() {
        let here = Sandbox::new().with("in", data);
        let widths = (9..=16).map(|bits| format!("--bits {bits}"));
        for flags in widths
            .chain(["--best", "--best --bits 9", "--best --bits 12", "--fast"].map(String::from))
        {
            here.ok(&format!("kit lzw compress in out.Z {flags}"));
            here.ok("for reader in 'compress -dc' 'gzip -dc' 'pigz -dc' bsdcat; do $reader out.Z | cmp - in; done");
        }
    }
}

#[test]
#[ignore = "needs ncompress and gzip"]
fn segments_joined_by_threads_are_a_standard_z() {
    let here = Sandbox::new().with("in", varied().repeat(9));
    here.ok(
        "cat in | kit lzw compress - out.Z -T2; gzip -dc out.Z | cmp - in; compress -dc out.Z | cmp - in",
    );
}

#[test]
#[ignore = "needs ncompress"]
fn we_read_what_compress_writes() {
    for data in inputs() {
        // This version's own 9-bit files are damaged.
        let script = "for bits in 10 11 12 13 14 15 16; do compress -cfb $bits in | kit lzw decompress - - | cmp - in; done";
        Sandbox::new().with("in", data).ok(script);
    }
}

#[test]
#[ignore = "needs gzip"]
fn gzip_reads_our_pack() {
    for data in inputs().into_iter().chain([(0..=255).collect()]) {
        Sandbox::new()
            .with("in", data)
            .ok("kit huff compress in out.z; gzip -dc < out.z | cmp - in");
    }
}

/// The inputs that make an image of one row, or of 1000 columns, with that width and height.
fn images() -> impl Iterator<Item = (Vec<u8>, u16, u16)> {
    inputs().into_iter().filter(|data| !data.is_empty()).map(|mut data| {
        let width = if data.len() < 10_000 { data.len() } else { 1000 };
        let height = data.len() / width;
        data.truncate(width * height);
        (data, width as u16, height as u16)
    })
}

#[test]
#[ignore = "needs giflib"]
fn giflib_reads_our_gif() {
    for (data, width, height) in images() {
        for (bits, effort) in [(2, ""), (5, ""), (8, ""), (2, "--best"), (8, "--best")] {
            let pixels: Vec<u8> =
                data.iter().map(|&byte| (u16::from(byte) % (1 << bits)) as u8).collect();
            let here = Sandbox::new().with("in", &pixels);
            here.ok(&format!(
                "kit lzw compress in raw --format gif --min-code-size {bits} {effort}"
            ));
            let size = [width.to_le_bytes(), height.to_le_bytes()].concat();
            let greys: Vec<u8> = (0..=255).flat_map(|grey| [grey; 3]).collect();
            let blocks: Vec<u8> = here
                .read("raw")
                .chunks(255)
                .flat_map(|part| [&[part.len() as u8], part].concat())
                .collect();
            let gif = [
                b"GIF89a",
                &size[..],
                b"\xf7\0\0",
                &greys,
                b",\0\0\0\0",
                &size,
                &[0, bits],
                &blocks,
                b"\0;",
            ];
            let here = here.with("in.gif", gif.concat());
            here.ok("gif2rgb -o plane in.gif");
            assert!(here.read("plane.R") == pixels);
        }
    }
}

fn at_both_efforts<T: Clone>(
    cases: impl Iterator<Item = T>,
) -> impl Iterator<Item = (T, &'static str)> {
    cases.flat_map(|case| [(case.clone(), ""), (case, "--best")])
}

/// A grey image whose one strip follows the 8-byte header.
fn tiff(strip: &[u8], width: u16, height: u16, compression: u32) -> Vec<u8> {
    let (len, height) = (strip.len() as u32, height.into());
    let tags = [
        (256, width.into()),
        (257, height),
        (258, 8),
        (259, compression),
        (262, 1),
        (273, 8),
        (278, height),
        (279, len),
    ];
    let entry = |(tag, value): (u16, u32)| {
        [&tag.to_le_bytes()[..], b"\x04\0\x01\0\0\0", &value.to_le_bytes()].concat()
    };
    let directory = (8 + len).next_multiple_of(2);
    let padding = vec![0; (len % 2) as usize];
    [
        b"II*\0",
        &directory.to_le_bytes()[..],
        strip,
        &padding,
        b"\x08\0",
        &tags.map(entry).concat(),
        &[0; 4],
    ]
    .concat()
}

#[test]
#[ignore = "needs libtiff"]
fn libtiff_reads_our_strips_and_we_read_its() {
    for ((data, width, height), effort) in at_both_efforts(images()) {
        let here =
            Sandbox::new().with("in", &data).with("plain.tif", tiff(&data, width, height, 1));
        here.ok(&format!("kit lzw compress in raw --format tiff {effort}"));
        let ours = tiff(&here.read("raw"), width, height, 5);
        let here = here.with("ours.tif", ours);
        here.ok(&format!("tiffcp -c none -r {height} ours.tif back.tif; tiffcp -c lzw -r {height} plain.tif theirs.tif"));
        assert!(here.read("back.tif")[8..].starts_with(&data));
        let strip = here.read("theirs.tif")[8..].to_vec();
        here.with("strip", strip).ok(&format!(
            "kit lzw decompress strip - --format tiff --size {} | cmp - in",
            data.len()
        ));
    }
}

#[test]
#[ignore = "needs qpdf"]
fn qpdf_reads_our_streams() {
    let cases = inputs().into_iter().flat_map(|data| [(data.clone(), 0), (data, 1)]);
    for ((data, early), effort) in at_both_efforts(cases) {
        let here = Sandbox::new().with("in", data);
        here.ok(&format!("kit lzw compress in raw --format pdf --early-change {early} {effort}"));
        let raw = here.read("raw");
        let head = format!(
            "<</Length {}/Filter/LZWDecode/DecodeParms<</EarlyChange {early}>>>>\nstream\n",
            raw.len()
        );
        let stream = [head.as_bytes(), &raw, b"\nendstream"].concat();
        let (mut pdf, mut table) =
            (b"%PDF-1.4\n".to_vec(), "xref\n0 4\n0000000000 65535 f \n".to_owned());
        for (number, object) in (1..).zip([
            &b"<</Type/Catalog/Pages 2 0 R>>"[..],
            b"<</Type/Pages/Kids[]/Count 0>>",
            &stream,
        ]) {
            table += &format!("{:010} 00000 n \n", pdf.len());
            pdf.extend([format!("{number} 0 obj\n").as_bytes(), object, b"\nendobj\n"].concat());
        }
        pdf.extend(
            format!("{table}trailer\n<</Size 4/Root 1 0 R>>\nstartxref\n{}\n%%EOF\n", pdf.len())
                .bytes(),
        );
        here.with("in.pdf", pdf)
            .ok("qpdf --show-object=3 --filtered-stream-data in.pdf | cmp - in");
    }
}
