//! Writing a delta block.

use super::{CHUNK_LEN, Chunk, Reference, SPARSE, aligned, plane_room};
use crate::base::options::Effort;
use crate::engine::delta::groups::{Groups, PerGroup};
use crate::engine::delta::sparse::{self, Sparse};
use crate::engine::delta::{exponents, subtract};
use crate::engine::planes::survey::Cut;
use crate::engine::planes::{self, MOST_PLANES, Shape};
use crate::frame::header::{Checksum, three_bytes};
use crate::frame::plane_set::{self, put};

/// Some bytes, and as many of the base.
#[derive(Clone, Copy)]
pub struct Pair<'a> {
    pub new: &'a [u8],
    pub base: &'a [u8],
    pub base_offset: u64,
}

/// Buffers that one thread reuses from block to block.
#[derive(Default)]
pub struct Encoder {
    /// The planes, the exponents and one sorted plane. As three allocations, glibc gives them back
    /// after each call, and the page faults then take a fifth of the time on a file of 2 MB.
    scratch: Vec<u8>,
    sparse: Sparse,
}

impl Encoder {
    /// Writes a payload to the front of `output`, and advances that. Returns the checksum of the new
    /// bytes, or `None` if the payload does not fit. They must hold an element after the head.
    pub fn encode(
        &mut self,
        cut: Cut,
        pair: Pair,
        effort: Effort,
        output: &mut &mut [u8],
    ) -> Option<u32> {
        let (Cut { element, head, .. }, size) = (cut, cut.element.size());
        let count = (pair.new.len() - head) / size;
        let tail = head + count * size;
        let (new, base) = (&pair.new[head..tail], &pair.base[head..tail]);

        let (mut new_sum, mut base_sum) = (Checksum::new(), Checksum::new());
        new_sum.update(&pair.new[..head]);
        base_sum.update(&pair.base[..head]);
        let scratch = aligned(&mut self.scratch, (size + 2) * plane_room(count));
        let (found, rest) = scratch.split_at_mut(plane_room(count));
        let (found, (sorted, rooms)) = (&mut found[..count], rest.split_at_mut(plane_room(count)));
        let mut rooms = rooms.chunks_exact_mut(plane_room(count)).map(|room| &mut room[..count]);
        let mut planes: [_; MOST_PLANES] =
            std::array::from_fn(|_| rooms.next().unwrap_or_default());
        let Chunk(differences) = &mut Chunk([0; CHUNK_LEN]);
        for (number, (new, base)) in new.chunks(CHUNK_LEN).zip(base.chunks(CHUNK_LEN)).enumerate() {
            let (differences, done) = (&mut differences[..new.len()], number * CHUNK_LEN / size);
            subtract(element, new, base, differences);
            let mut rests =
                planes.each_mut().map(|plane| plane.get_mut(done..).unwrap_or_default());
            planes::split(Shape { element, rotated: false, bias: 0 }, differences, &mut rests);
            exponents(element, base, &mut found[done..]);
            new_sum.update(new);
            base_sum.update(base);
        }
        new_sum.update(&pair.new[tail..]);
        base_sum.update(&pair.base[tail..]);
        let (planes, checksum) = (&planes.map(|plane| &*plane)[..size], new_sum.finalize());

        let reference = Reference { offset: pair.base_offset, checksum: base_sum.finalize() };
        put(output, &reference.to_bytes(checksum))?;
        let grouping = Groups::choose(element, base, planes);
        let sorted_planes = grouping.as_ref().map_or(0, |&(_, sorted_planes)| sorted_planes);
        put(output, &[size as u8, head as u8, sorted_planes])?;
        let mut sizes = PerGroup::default();
        if let Some((groups, _)) = &grouping {
            groups.count(found, &mut sizes);
            put(output, &[groups.len() as u8])?;
            put(output, groups.starts())?;
            sizes[..groups.len()].iter().try_for_each(|&size| put(output, &three_bytes(size)))?;
        }
        put(output, &pair.new[..head])?;
        for (number, plane) in planes.iter().enumerate() {
            match &grouping {
                Some((groups, _)) if sorted_planes >> number & 1 == 1 => {
                    let places = Groups::places(&sizes);
                    groups.sort(found, plane, &mut places.clone(), sorted);
                    for (place, size) in places.into_iter().zip(sizes).filter(|&(_, size)| size > 0)
                    {
                        write_stream(&mut self.sparse, &sorted[place..][..size], effort, output)?;
                    }
                }
                _ => write_stream(&mut self.sparse, plane, effort, output)?,
            }
        }
        put(output, &pair.new[tail..])?;
        Some(checksum)
    }
}

/// `stream` must not be empty.
fn write_stream(
    buffers: &mut Sparse,
    stream: &[u8],
    effort: Effort,
    output: &mut &mut [u8],
) -> Option<()> {
    if !sparse::is_sparse(stream) {
        return plane_set::write_plane(stream, effort, output);
    }
    let [gaps, values] = buffers.gather(stream);
    put(output, &[SPARSE])?;
    put(output, &three_bytes(gaps.len()))?;
    let mut planes = [gaps, values].into_iter().filter(|plane| !plane.is_empty());
    planes.try_for_each(|plane| plane_set::write_plane(plane, effort, output))
}
