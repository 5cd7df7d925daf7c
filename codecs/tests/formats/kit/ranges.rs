//! Reading a part, and measuring without decoding.

use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;

use super::*;

/// Counts the bytes read. As a pipe, it refuses to seek.
pub struct Watched<'a> {
    file: Cursor<&'a [u8]>,
    is_pipe: bool,
    pub read: usize,
}

impl<'a> Watched<'a> {
    pub fn file(bytes: &'a [u8]) -> Self {
        Self { file: Cursor::new(bytes), is_pipe: false, read: 0 }
    }

    pub fn pipe(bytes: &'a [u8]) -> Self {
        Self { is_pipe: true, ..Self::file(bytes) }
    }
}

impl Read for Watched<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.file.read(buffer).inspect(|count| self.read += count)
    }
}

impl Seek for Watched<'_> {
    fn seek(&mut self, from: SeekFrom) -> io::Result<u64> {
        if self.is_pipe { Err(io::ErrorKind::NotSeekable.into()) } else { self.file.seek(from) }
    }
}

fn part(kit: &Kit, input: impl Read + Seek, range: Range<usize>) -> codecs::Result<Vec<u8>> {
    let mut output = Vec::new();
    kit.decompress_range(input, range.start as u64..range.end as u64, &mut output)?;
    Ok(output)
}

fn assert_ranges_hold(
    file: &[u8],
    plain: &[u8],
    starts: impl IntoIterator<Item = usize>,
    len: usize,
) {
    let mut reader = Kit::new().seekable_reader(Cursor::new(file));
    for start in starts {
        let expected = &plain[start.min(plain.len())..(start + len).min(plain.len())];
        let range = start..start + len;
        assert!(
            part(&with_threads(2), Watched::file(file), range.clone()).unwrap() == expected,
            "{start}"
        );
        assert!(part(&Kit::new(), Watched::pipe(file), range).unwrap() == expected, "{start}");
        let mut read = Vec::new();
        reader.seek(SeekFrom::Start(start as u64)).unwrap();
        reader.by_ref().take(len as u64).read_to_end(&mut read).unwrap();
        assert!(read == expected, "{start}");
    }
    assert_eq!(reader.seek(SeekFrom::End(0)).unwrap(), plain.len() as u64);
    for input in [Watched::file(file), Watched::pipe(file)] {
        let report = Kit::new().measure(input).unwrap();
        assert_eq!(
            (report.bytes_read, report.bytes_written),
            (file.len() as u64, plain.len() as u64)
        );
    }
}

#[test]
fn any_range_of_joined_files_of_both_versions() {
    let [new, old] = small_files().map(|(pieces, plain)| (pieces.concat(), plain));
    let (tiny, empty, padding) =
        ((huffman(b"tiny"), b"tiny".to_vec()), (huffman(b""), vec![]), (vec![0; 5000], vec![]));
    for parts in [
        vec![&new, &tiny, &empty, &padding, &new, &padding],
        vec![&old, &padding, &tiny, &new],
        vec![&empty, &new, &old, &old, &empty, &tiny],
    ] {
        let file: Vec<_> = parts.iter().flat_map(|part| part.0.clone()).collect();
        let plain: Vec<_> = parts.iter().flat_map(|part| part.1.clone()).collect();
        let starts = (0..150).map(|turn| turn * 577 % (plain.len() + 9));
        assert_ranges_hold(&file, &plain, starts.chain([0, plain.len()]), 70);
    }
}

#[test]
fn long_ranges_cross_spans_and_files() {
    let plain = skewed(2 * SPAN + 999);
    let starts = [3 * SPAN, 5, SPAN, 2 * SPAN + 999, SPAN - 1];
    assert_ranges_hold(&huffman(&plain).repeat(2), &plain.repeat(2), starts, SPAN + BLOCK);
}

#[test]
fn a_range_may_end_inside_a_threads_job() {
    let plain = [vec![1; BEFORE_THREADS], skewed(SPAN + 999)].concat();
    let range = 5..plain.len() - BLOCK;
    let read = part(&with_threads(2), Cursor::new(huffman(&plain)), range.clone()).unwrap();
    assert!(read == plain[range]);
}

#[test]
fn a_full_index_block_is_written_on_the_way() {
    let mut writer = Kit::new().writer(Vec::new());
    (0..258).for_each(|span| writer.write_all(&vec![span as u8; SPAN]).unwrap());
    let mut file = writer.finish().unwrap();
    let blocks = extents(&file);
    let indexes: Vec<_> = (0..blocks.len()).filter(|&at| blocks[at].kind == INDEX).collect();
    assert_eq!(indexes, [256, 259]);
    file[..blocks[200].stored.start][FILE_HEADER..].fill(0xff);
    assert_eq!(
        part(&Kit::new(), Cursor::new(file), 201 * SPAN - 1..201 * SPAN + 1).unwrap(),
        [200, 201]
    );
}

#[test]
fn threads_write_the_same_index_blocks() {
    let compress = |threads| {
        let (mut plain, mut file) = (io::repeat(7).take(258 * SPAN as u64), Vec::new());
        with_threads(threads).compress(&mut plain, &mut file).unwrap();
        file
    };
    let file = compress(2);
    assert_eq!(extents(&file)[256].kind, INDEX);
    assert!(file == compress(1));
}

/// A file of three spans, each one run block, whose index has been changed by `edit`. The index
/// block's own checksums are then put right, if `is_forged`.
fn with_edited_index(is_forged: bool, edit: impl Fn(&mut [u8], &[Extent])) -> Vec<u8> {
    let mut file = huffman(&[vec![1; SPAN], vec![2; SPAN], vec![3; SPAN]].concat());
    let blocks = extents(&file);
    let (header, entries) = file[blocks[3].stored.clone()].split_at_mut(31);
    edit(entries, &blocks);
    if is_forged {
        header[7..11].copy_from_slice(&crc32fast::hash(entries).to_le_bytes());
        header.copy_from_slice(&with_crc(&header[..27]));
    }
    file
}

#[test]
fn an_index_entry_that_leads_astray_is_not_followed() {
    // The second entry is made to point at the third block, the index itself, and beyond any file.
    let targets: [fn(&[Extent]) -> u64; 3] =
        [|blocks| blocks[2].stored.start as u64, |blocks| blocks[3].stored.start as u64, |_| !0];
    for target in targets {
        let file = with_edited_index(true, |entries, blocks| {
            entries[24..32].copy_from_slice(&target(blocks).to_le_bytes());
        });
        let joined = [huffman(b"x"), file].concat();
        assert_eq!(part(&Kit::new(), Cursor::new(joined), SPAN + 1..SPAN + 3).unwrap(), [2, 2]);
    }
}

#[test]
fn an_index_is_trusted_only_with_its_checksum_and_the_right_plain_offset() {
    // With the first header gone, the third block can be reached only through the index.
    let is_followed = |mut file: Vec<u8>| {
        file[FILE_HEADER + 1] ^= 1;
        part(&Kit::new(), Cursor::new(file), 2 * SPAN + 5..2 * SPAN + 6).is_ok()
    };
    assert!(is_followed(with_edited_index(true, |entries, _| entries[8] ^= 1)));
    assert!(!is_followed(with_edited_index(false, |entries, _| entries[8] ^= 1)));
    assert!(!is_followed(with_edited_index(true, |entries, _| entries[32] ^= 1)));
}

#[test]
fn an_index_length_beyond_the_file_is_ignored() {
    let mut file = with_edited_index(false, |_, _| {});
    let end_mark = file.last_chunk_mut::<32>().unwrap();
    end_mark[9..12].fill(0xff);
    let forged = with_crc(&end_mark[..28]);
    end_mark.copy_from_slice(&forged);
    assert_eq!(part(&Kit::new(), Cursor::new(file), SPAN..SPAN + 1).unwrap(), [2]);
}

#[test]
fn an_index_is_not_followed_in_an_unknown_version() {
    let mut file = with_edited_index(false, |_, _| {});
    file[FILE_HEADER - 1] = 3;
    assert_fails!(part(&Kit::new(), Cursor::new(file), SPAN..SPAN + 1), Error::NewerFormat { .. });
}

#[test]
fn an_index_is_found_behind_a_file_whose_block_header_is_where_a_long_end_mark_would_be() {
    let mut joined = [with_edited_index(false, |_, _| {}), huffman(b"sixish")].concat();
    assert_eq!(joined[joined.len() - 32 - FILE_HEADER..][..4], *b"\x89KIT");
    joined[FILE_HEADER + 1] ^= 1;
    assert_eq!(part(&Kit::new(), Cursor::new(joined), SPAN..SPAN + 1).unwrap(), [2]);
}

#[test]
fn a_range_passes_a_damaged_skippable_block() {
    let (mut blocks, plain) = small_blocks();
    blocks.insert(1, Block { checksum: 0, ..Block::skippable(100, b"damaged") });
    let file = pieces(&blocks).concat();
    assert_eq!(part(&Kit::new(), Cursor::new(file), 190..210).unwrap(), plain[190..210]);
}

#[test]
fn a_range_of_joined_files_reads_little_more_than_its_block() {
    let plain = noise(4 * SPAN);
    let file = huffman(&plain).repeat(2);
    let mut input = Watched::file(&file);
    assert!(
        part(&Kit::new(), &mut input, 7 * SPAN - 9..7 * SPAN).unwrap()
            == plain[3 * SPAN - 9..3 * SPAN]
    );
    assert!(input.read < 2 * BLOCK, "{}", input.read);
    let mut input = Watched::file(&file);
    assert_eq!(Kit::new().measure(&mut input).unwrap().details, [Detail::Version(2)]);
    assert!(input.read < BLOCK, "{}", input.read);
}

#[test]
fn more_joined_files_than_are_remembered() {
    let plain = noise(40_000);
    let files: Vec<_> = (0..=255).map(|byte| huffman(&[byte])).collect();
    let joined: Vec<_> = plain.iter().flat_map(|&byte| files[usize::from(byte)].clone()).collect();
    assert_ranges_hold(&joined, &plain, [39_990, 1, 20_001], 5);
    let old = v1_pieces(&v1_blocks(&plain, 1), 0).concat();
    assert_ranges_hold(&old, &plain, [39_990, 1, 20_001], 5);
}

#[test]
fn a_damaged_index_or_end_only_slows_a_range() {
    let plain = skewed(2 * SPAN + 10);
    let (file, range) = (huffman(&plain), SPAN + 7..SPAN + 99);
    let index = extents(&file).pop().unwrap().stored;
    for at in index.start..file.len() {
        let mut flipped = file.clone();
        flipped[at] ^= 0x10;
        for damaged in [&flipped[..], &file[..at]] {
            assert!(
                part(&Kit::new(), Cursor::new(damaged), range.clone()).unwrap()
                    == plain[range.clone()]
            );
        }
        assert!(Kit::new().measure(Cursor::new(&file[..at])).is_err());
    }
}

#[test]
fn a_damaged_block_fails_only_the_reads_that_need_it() {
    let plain = skewed(SPAN + 3 * BLOCK);
    let mut file = huffman(&plain);
    let block = extents(&file).swap_remove(9);
    file[block.stored.start + 500] ^= 1;
    let error = part(&Kit::new(), Cursor::new(&file), block.plain.clone()).unwrap_err();
    assert!(
        error.to_string().starts_with(&format!("the block at byte {} fails", block.stored.start))
    );
    let (mut reader, mut byte) = (Kit::new().seekable_reader(Cursor::new(&file)), [0]);
    for at in [block.plain.start, block.plain.end, block.plain.end - 1, block.plain.start - 1] {
        reader.seek(SeekFrom::Start(at as u64)).unwrap();
        let read = reader.read_exact(&mut byte).map(|()| byte[0]).ok();
        assert_eq!(read, (!block.plain.contains(&at)).then_some(plain[at]));
    }
}

#[test]
fn a_damaged_length_in_version_1_never_shifts_a_range() {
    let mut file = v1_pieces(&v1_blocks(&noise(100), 20), 0).concat();
    file[FILE_HEADER + 1] += 1;
    assert_fails!(part(&Kit::new(), Cursor::new(&file), 50..55), Error::Block { block: 1, .. });
    assert_fails!(Kit::new().measure(Cursor::new(&file)), Error::LengthMismatch { .. });
}

#[test]
fn the_reader_starts_where_its_input_stands_and_keeps_the_limit() {
    let mut input = Cursor::new([b"before".to_vec(), huffman(b"0123456789")].concat());
    input.set_position(6);
    let mut reader = Kit::new().options(Options::new().max_output(3)).seekable_reader(input);
    assert!(reader.seek(SeekFrom::Current(-1)).is_err());
    reader.seek(SeekFrom::End(-5)).unwrap();
    let mut read = Vec::new();
    let error = reader.read_to_end(&mut read).unwrap_err();
    assert!(matches!(error.downcast(), Ok(Error::OutputLimit { .. })));
    assert_eq!(read, b"567");
}
