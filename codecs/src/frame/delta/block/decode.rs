//! Reading a delta block.

use super::{CHUNK_LEN, Chunk, SPARSE, aligned, plane_room, take};
use crate::base::buffer::grown;
use crate::engine::delta::groups::{Groups, PerGroup};
use crate::engine::delta::sparse::{self, Scatter, Sparse};
use crate::engine::delta::{Lookahead, add, exponents};
use crate::engine::lanes::{Malformed, Upcoming};
use crate::engine::planes::{Element, MOST_PLANES};
use crate::frame::header::{Checksum, Version, number};
use crate::frame::plane_set;

/// The fields between the reference and the head.
struct Fields {
    element: Element,
    head: usize,
    count: usize,
    /// A bit for each plane that is sorted.
    sorted_planes: u8,
    groups: Groups,
    sizes: PerGroup,
}

impl Fields {
    fn take(payload: &mut &[u8], plain_len: usize) -> Result<Self, Malformed> {
        let &[size, head, sorted_planes] = take(payload, 3)? else { return Err(Malformed) };
        let (size, head) = (usize::from(size), usize::from(head));
        let element = Element::of_size(size).ok_or(Malformed)?;
        if head >= size || plain_len < head + size || u32::from(sorted_planes) >> size != 0 {
            return Err(Malformed);
        }
        let count = (plain_len - head) / size;
        let (mut groups, mut sizes) = (Groups::new(&[])?, PerGroup::default());
        if sorted_planes != 0 {
            let starts = take(payload, 1)?[0].checked_sub(1).ok_or(Malformed)?;
            groups = Groups::new(take(payload, starts.into())?)?;
            for size in &mut sizes[..groups.len()] {
                *size = number(take(payload, 3)?) as usize;
            }
            if sizes.iter().sum::<usize>() != count {
                return Err(Malformed);
            }
        }
        Ok(Self { element, head, count, sorted_planes, groups, sizes })
    }

    fn is_sorted(&self, plane: usize) -> bool {
        self.sorted_planes >> plane & 1 == 1
    }
}

/// Buffers that one thread reuses from block to block.
#[derive(Default)]
pub struct Decoder {
    buffers: [PlaneBuffers; MOST_PLANES],
}

#[derive(Default)]
struct PlaneBuffers {
    bytes: Vec<u8>,
    sparse: Sparse,
}

/// A plane of differences, from which a chunk is taken at a time.
enum Plane<'a> {
    /// The bytes that are left.
    InOrder(&'a [u8]),
    /// The groups, and the next place in each.
    Sorted(&'a [u8], PerGroup),
    /// It is never written out whole, as clearing that much memory would take a fifth of the time.
    Sparse(Scatter<'a>),
}

impl Decoder {
    /// Decodes what follows the reference to fill `output`, and returns the checksum of `output`.
    /// `base` must be as long as `output`.
    pub fn decode(
        &mut self,
        mut payload: &[u8],
        base: &[u8],
        output: &mut [u8],
    ) -> Result<u32, Malformed> {
        let fields = Fields::take(&mut payload, output.len())?;
        let size = fields.element.size();
        let (head, rest) = output.split_at_mut(fields.head);
        let (elements, tail) = rest.split_at_mut(fields.count * size);
        head.copy_from_slice(take(&mut payload, head.len())?);
        let mut planes = Vec::with_capacity(size);
        for (number, buffers) in self.buffers[..size].iter_mut().enumerate() {
            planes.push(if fields.is_sorted(number) {
                buffers.read_sorted(&mut payload, &fields)?
            } else {
                buffers.read_unsorted(&mut payload, fields.count)?
            });
        }
        if payload.len() != tail.len() {
            return Err(Malformed);
        }
        tail.copy_from_slice(payload);

        let mut checksum = Checksum::new();
        checksum.update(head);
        rebuild(&fields, &mut planes, &base[head.len()..], elements, &mut checksum)?;
        checksum.update(tail);
        Ok(checksum.finalize())
    }
}

impl PlaneBuffers {
    fn read_unsorted<'a, 'payload: 'a>(
        &'a mut self,
        payload: &mut &'payload [u8],
        count: usize,
    ) -> Result<Plane<'a>, Malformed> {
        Ok(match payload.first() {
            Some(&SPARSE) => Plane::Sparse(read_sparse(payload, count, &mut self.sparse)?),
            Some(&plane_set::STORED) => Plane::InOrder(&take(payload, 1 + count)?[1..]),
            _ => Plane::InOrder(read_unless_empty(payload, aligned(&mut self.bytes, count))?),
        })
    }

    fn read_sorted(
        &mut self,
        payload: &mut &[u8],
        fields: &Fields,
    ) -> Result<Plane<'_>, Malformed> {
        let sorted = aligned(&mut self.bytes, plane_room(fields.count));
        let places = Groups::places(&fields.sizes);
        for (place, size) in places.into_iter().zip(fields.sizes).filter(|&(_, size)| size > 0) {
            let room = &mut sorted[place..][..size];
            if payload.first() == Some(&SPARSE) {
                let mut scatter = read_sparse(payload, size, &mut self.sparse)?;
                scatter.fill(room);
                scatter.finish()?;
            } else if let Some(stored) =
                plane_set::read_plane(Version::Two, payload, room, Upcoming::NOTHING)?
            {
                room.copy_from_slice(stored);
            }
        }
        Ok(Plane::Sorted(sorted, places))
    }
}

/// Reads the gaps and values of a stream of `len` bytes.
fn read_sparse<'a, 'payload: 'a>(
    payload: &mut &'payload [u8],
    len: usize,
    buffers: &'a mut Sparse,
) -> Result<Scatter<'a>, Malformed> {
    let gap_count = number(&take(payload, 4)?[1..]) as usize;
    if gap_count > len {
        return Err(Malformed);
    }
    let gaps = read_unless_empty(payload, grown(&mut buffers.gaps, gap_count))?;
    let values = grown(&mut buffers.values, sparse::count_values(gaps));
    Ok(Scatter::new(gaps, read_unless_empty(payload, values)?))
}

/// Reads a plane as long as `room`. An empty one takes no bytes of the payload.
fn read_unless_empty<'payload: 'plane, 'plane>(
    payload: &mut &'payload [u8],
    room: &'plane mut [u8],
) -> Result<&'plane [u8], Malformed> {
    if room.is_empty() {
        return Ok(room);
    }
    Ok(plane_set::read_plane(Version::Two, payload, room, Upcoming::NOTHING)?.unwrap_or(room))
}

/// Puts the `planes` back in order and adds the `base`, to fill `elements`.
fn rebuild(
    fields: &Fields,
    planes: &mut [Plane],
    base: &[u8],
    elements: &mut [u8],
    checksum: &mut Checksum,
) -> Result<(), Malformed> {
    let &Fields { element, ref groups, ref sizes, sorted_planes, .. } = fields;
    let size = element.size();
    // 64 elements take `size` lines. Half of those are prefetched while unsorting, if there is any.
    // That is 1.2 times as fast as no prefetching, on 2 to 5 MB of weights.
    let while_unsorting = if sorted_planes == 0 { 0 } else { size / 2 };
    let lines_per_plane = 4 * while_unsorting / sorted_planes.count_ones().max(1) as usize;
    let [Chunk(found), Chunk(rooms)] = &mut [Chunk([0; CHUNK_LEN]); 2];
    for (new, base) in elements.chunks_mut(CHUNK_LEN).zip(base.chunks(CHUNK_LEN)) {
        let (count, mut ahead) = (new.len() / size, Lookahead::new(base, new, CHUNK_LEN));
        let found = &mut found[..count];
        if sorted_planes != 0 {
            exponents(element, base, found);
        }
        let mut parts = [&[][..]; MOST_PLANES];
        let rooms = rooms.chunks_exact_mut(count);
        for ((part, plane), room) in parts.iter_mut().zip(&mut *planes).zip(rooms) {
            *part = match plane {
                Plane::InOrder(bytes) => take(bytes, count)?,
                Plane::Sorted(sorted, places) => {
                    groups.unsort(
                        found,
                        sorted,
                        places,
                        room,
                        #[inline(always)]
                        || ahead.advance(lines_per_plane),
                    )?;
                    room
                }
                Plane::Sparse(scatter) => {
                    scatter.fill(room);
                    room
                }
            };
        }
        add(element, &parts, base, new, ahead, size - while_unsorting);
        checksum.update(new);
    }
    let starts = Groups::places(sizes);
    let ends: PerGroup = std::array::from_fn(|group| starts[group] + sizes[group]);
    planes.iter().try_for_each(|plane| match plane {
        Plane::Sorted(_, places) if *places != ends => Err(Malformed),
        Plane::Sparse(scatter) => scatter.finish(),
        _ => Ok(()),
    })
}
