//! Helpers for the `.kit` properties.

use std::io::{Cursor, Read, Seek, SeekFrom};

use crate::{Codec, Kit};

fn number(bytes: &[u8]) -> usize {
    bytes.iter().rev().fold(0, |number, &byte| number << 8 | usize::from(byte))
}

/// `input` with its header checksums and links corrected, as far as it can be parsed. Without this,
/// random changes would never get past a header.
pub fn with_correct_checksums(input: &[u8]) -> Vec<u8> {
    let mut bytes = input.to_vec();
    let mut rest = &mut bytes[..];
    while let Some(file_header) = rest.split_off_mut(..5) {
        let ended = match file_header[4] {
            1 => correct_v1(crc32c::crc32c(file_header), &mut rest),
            _ => correct_v2(&mut rest),
        };
        if ended.is_none() {
            break;
        }
    }
    bytes
}

fn correct_v1(mut checksum: u32, rest: &mut &mut [u8]) -> Option<()> {
    loop {
        let (fields, stated) = rest.split_off_mut(..13)?.split_at_mut(9);
        let payload =
            rest.split_off_mut(..if fields[0] == 0 { 0 } else { number(&fields[5..]) })?;
        checksum = crc32c::crc32c_append(crc32c::crc32c_append(checksum, fields), payload);
        stated.copy_from_slice(&checksum.to_le_bytes());
        if fields[0] == 0 {
            return Some(());
        }
    }
}

/// The checksums of plain bytes are left: a payload is decoded before they are looked at.
fn correct_v2(rest: &mut &mut [u8]) -> Option<()> {
    let (mut first, mut previous) = (None, [0; 4]);
    loop {
        let (kind, is_long) = (*rest.first()? & 127, rest[0] > 127);
        let len = [[15, 31], [11, 32]][usize::from(kind == 127)][usize::from(is_long)];
        let (fields, crc) = rest.split_off_mut(..len)?.split_at_mut(len - 4);
        let payload = rest.split_off_mut(..if kind == 127 { 0 } else { number(&fields[4..7]) })?;
        if (64..127).contains(&kind) {
            fields[7..11].copy_from_slice(&crc32fast::hash(payload).to_le_bytes());
        }
        if is_long {
            fields[len - 12..]
                .copy_from_slice([first.unwrap_or(previous), previous].as_flattened());
        }
        previous = (crc32fast::hash(fields) | 1 << 31).to_le_bytes();
        first.get_or_insert(previous);
        crc.copy_from_slice(&previous);
        if kind == 127 {
            return Some(());
        }
    }
}

/// Checks salvage, ranges, `measure` and the seekable reader against plain decoding. `decoded` is
/// the result of that, or `None` if it failed. `kit` must have an output limit.
pub fn every_reader_agrees(kit: &Kit, file: &[u8], decoded: Option<&[u8]>) {
    let (mut before_damage, mut salvaged, mut losses) = (Vec::new(), Vec::new(), Vec::new());
    assert_eq!(kit.decompress(&mut &file[..], &mut before_damage).is_ok(), decoded.is_some());
    let outcome = kit.salvage(Cursor::new(file), &mut salvaged, |loss| losses.push(loss));
    assert_eq!(outcome.is_ok() && losses.is_empty(), decoded.is_some());
    assert!(salvaged.starts_with(&before_damage));
    for loss in losses {
        assert!(
            salvaged[loss.offset as usize..][..loss.len as usize].iter().all(|&byte| byte == 0)
        );
    }

    let measured = kit.measure(Cursor::new(file)).map(|report| report.bytes_written).ok();
    let mut reader = kit.seekable_reader(Cursor::new(file));
    for start in [salvaged.len() * 2 / 3, salvaged.len() / 7, salvaged.len()] {
        let (mut part, mut read) = (Vec::new(), Vec::new());
        let ranged =
            kit.decompress_range(Cursor::new(file), start as u64..start as u64 + 99, &mut part);
        reader.seek(SeekFrom::Start(start as u64)).unwrap();
        let sought = reader.by_ref().take(99).read_to_end(&mut read);
        if let Some(plain) = decoded {
            assert!(ranged.is_ok() && sought.is_ok() && measured == Some(plain.len() as u64));
            assert!(part == plain[start..plain.len().min(start + 99)] && read == part);
        }
    }
}
