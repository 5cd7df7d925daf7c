//! Sorting 64 bytes at a time, with one compress or expand instruction for each group.

use super::{Groups, PerGroup};
use crate::base::avx512::{ByteTable, Operations, VECTOR_LEN};
use crate::engine::lanes::Malformed;

/// Each group's place is loaded and stored once for this many vectors.
const BATCH: usize = 4;

/// The bytes of `BATCH` vectors.
type Batch = [[u8; VECTOR_LEN]; BATCH];

fn batches(bytes: &[u8]) -> &[Batch] {
    bytes.as_chunks().0.as_chunks().0
}

#[inline(always)]
fn groups_of<O: Operations>(
    cpu: O,
    table: &ByteTable<O, 4>,
    exponents: &Batch,
) -> [O::Vector; BATCH] {
    let mut groups = [cpu.splat_byte(0); BATCH];
    for (groups, exponents) in groups.iter_mut().zip(exponents) {
        *groups = table.get(cpu, cpu.load(exponents));
    }
    groups
}

#[inline(always)]
pub fn count<O: Operations>(
    cpu: O,
    groups: &Groups,
    exponents: &[u8],
    sizes: &mut PerGroup,
) -> usize {
    let table = ByteTable::new(cpu, &groups.group_of);
    for exponents in batches(exponents) {
        let found = groups_of(cpu, &table, exponents);
        for (group, size) in sizes[..groups.len()].iter_mut().enumerate() {
            for found in found {
                *size += cpu.equal_bytes(found, cpu.splat_byte(group as u8)).count_ones() as usize;
            }
        }
    }
    size_of_val(batches(exponents))
}

#[inline(always)]
pub fn sort<O: Operations>(
    cpu: O,
    groups: &Groups,
    exponents: &[u8],
    plane: &[u8],
    places: &mut PerGroup,
    sorted: &mut [u8],
) -> usize {
    let table = ByteTable::new(cpu, &groups.group_of);
    for (exponents, bytes) in batches(exponents).iter().zip(batches(plane)) {
        let found = groups_of(cpu, &table, exponents);
        for (group, place) in places[..groups.len()].iter_mut().enumerate() {
            let (wanted, mut at) = (cpu.splat_byte(group as u8), *place);
            for (&found, bytes) in found.iter().zip(bytes) {
                let mask = cpu.equal_bytes(found, wanted);
                let packed = cpu.bytes(cpu.compress_bytes(mask, cpu.load(bytes)));
                sorted[at..at + VECTOR_LEN].copy_from_slice(&packed);
                at += mask.count_ones() as usize;
            }
            *place = at;
        }
    }
    size_of_val(batches(exponents))
}

#[inline(always)]
pub fn unsort<O: Operations>(
    cpu: O,
    groups: &Groups,
    exponents: &[u8],
    sorted: &[u8],
    places: &mut PerGroup,
    plane: &mut [u8],
    mut meanwhile: impl FnMut(),
) -> Result<usize, Malformed> {
    let table = ByteTable::new(cpu, &groups.group_of);
    let last_place = sorted.len().checked_sub(VECTOR_LEN).ok_or(Malformed)?;
    let outputs = plane.as_chunks_mut().0.as_chunks_mut::<BATCH>().0;
    for (exponents, output) in batches(exponents).iter().zip(outputs) {
        let found = groups_of(cpu, &table, exponents);
        let mut bytes = found;
        meanwhile();
        for (group, place) in places[..groups.len()].iter_mut().enumerate() {
            let (wanted, mut at) = (cpu.splat_byte(group as u8), *place);
            for (&found, bytes) in found.iter().zip(&mut bytes) {
                if at > last_place {
                    return Err(Malformed);
                }
                let next = sorted[at..].first_chunk().ok_or(Malformed)?;
                let mask = cpu.equal_bytes(found, wanted);
                *bytes = cpu.expand_bytes(*bytes, mask, cpu.load(next));
                at += mask.count_ones() as usize;
            }
            *place = at;
        }
        for (output, bytes) in output.iter_mut().zip(bytes) {
            *output = cpu.bytes(bytes);
        }
    }
    Ok(size_of_val(batches(exponents)))
}
