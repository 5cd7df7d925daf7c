//! The delta block: the differences between numbers and those of the base, as planes.
//!
//! A plane may be sorted into groups. Each group, or each plane that is not sorted, is a *stream*,
//! which is coded as a plane of a planes block is, or else as gaps and values.

use crate::base::buffer::grown;
use crate::base::options::Effort;
use crate::engine::delta::groups::{Groups, MOST_GROUPS, PerGroup, SLACK};
use crate::engine::delta::sparse::{self, Sparse};
use crate::engine::delta::{add, exponents, subtract};
use crate::engine::lanes::{Malformed, Upcoming};
use crate::engine::planes::survey::Cut;
use crate::engine::planes::{self, Element, MOST_PLANES, Shape};
use crate::frame::header::{Checksum, Version, checksum, number, three_bytes};
use crate::frame::plane_set;

/// The form of a stream of gaps and values. It follows the forms of a plane.
const SPARSE: u8 = 4;
/// The bytes that go through all the steps together, while they are in the level 1 cache.
const CHUNK_LEN: usize = 8 << 10;

/// The start of a payload, which says what the block was coded against.
#[derive(Clone, Copy)]
pub struct Reference {
    pub offset: u64,
    /// The CRC-32 of the base's bytes. The block's own checksum catches a wrong base too, so this
    /// is needed only to tell that from damage.
    pub checksum: u32,
}

impl Reference {
    const LEN: usize = 16;
    /// No base is so long, and a file cannot seek much further.
    const OFFSET_LIMIT: u64 = 1 << 62;

    /// It ends with a CRC of its own, so that damage to it is not blamed on the base.
    fn to_bytes(self, plain_checksum: u32) -> [u8; Self::LEN] {
        let mut bytes = [0; Self::LEN];
        bytes[..8].copy_from_slice(&self.offset.to_le_bytes());
        bytes[8..12].copy_from_slice(&self.checksum.to_le_bytes());
        bytes[12..].copy_from_slice(&plain_checksum.to_le_bytes());
        let crc = checksum(&bytes);
        bytes[12..].copy_from_slice(&crc.to_le_bytes());
        bytes
    }

    /// Reads it from the front of `payload`, and advances that.
    pub fn take(payload: &mut &[u8], plain_checksum: u32) -> Result<Self, Malformed> {
        let bytes = take(payload, Self::LEN)?;
        let found = Self { offset: number(&bytes[..8]), checksum: number(&bytes[8..12]) as u32 };
        let is_good = found.to_bytes(plain_checksum) == bytes && found.offset < Self::OFFSET_LIMIT;
        is_good.then_some(found).ok_or(Malformed)
    }
}

fn take<'a>(payload: &mut &'a [u8], len: usize) -> Result<&'a [u8], Malformed> {
    payload.split_off(..len).ok_or(Malformed)
}

fn shape(element: Element) -> Shape {
    Shape { element, rotated: false, bias: 0 }
}

/// The room for one plane of `count` bytes, sorted or not.
fn plane_room(count: usize) -> usize {
    count + MOST_GROUPS * SLACK
}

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
    planes: Vec<u8>,
    exponents: Vec<u8>,
    sorted: Vec<u8>,
    streams: StreamCoder,
}

impl Encoder {
    /// Appends a payload to `output`, and returns the checksum of the new bytes. They must hold an
    /// element after the head.
    pub fn encode(&mut self, cut: Cut, pair: Pair, effort: Effort, output: &mut Vec<u8>) -> u32 {
        let (Cut { element, head, .. }, size) = (cut, cut.element.size());
        let count = (pair.new.len() - head) / size;
        let tail = head + count * size;
        let (new, base) = (&pair.new[head..tail], &pair.base[head..tail]);

        let (mut new_sum, mut base_sum) = (Checksum::new(), Checksum::new());
        new_sum.update(&pair.new[..head]);
        base_sum.update(&pair.base[..head]);
        let mut rooms = grown(&mut self.planes, size * plane_room(count))
            .chunks_exact_mut(plane_room(count))
            .map(|room| &mut room[..count]);
        let mut planes: [_; MOST_PLANES] =
            std::array::from_fn(|_| rooms.next().unwrap_or_default());
        let mut differences = [0; CHUNK_LEN];
        for (number, (new, base)) in new.chunks(CHUNK_LEN).zip(base.chunks(CHUNK_LEN)).enumerate() {
            let (differences, done) = (&mut differences[..new.len()], number * CHUNK_LEN / size);
            subtract(element, new, base, differences);
            let mut rests =
                planes.each_mut().map(|plane| plane.get_mut(done..).unwrap_or_default());
            planes::split(shape(element), differences, &mut rests);
            new_sum.update(new);
            base_sum.update(base);
        }
        new_sum.update(&pair.new[tail..]);
        base_sum.update(&pair.base[tail..]);
        let (planes, checksum) = (&planes.map(|plane| &*plane)[..size], new_sum.finalize());

        let reference = Reference { offset: pair.base_offset, checksum: base_sum.finalize() };
        output.extend(reference.to_bytes(checksum));
        let grouping = Groups::choose(element, base, planes);
        let sorted_planes = grouping.as_ref().map_or(0, |&(_, sorted_planes)| sorted_planes);
        output.extend([size as u8, head as u8, sorted_planes]);
        let mut sizes = PerGroup::default();
        if let Some((groups, _)) = &grouping {
            let found = grown(&mut self.exponents, count).chunks_mut(CHUNK_LEN / size);
            for (base, found) in base.chunks(CHUNK_LEN).zip(found) {
                exponents(element, base, found);
                groups.count(found, &mut sizes);
            }
            output.push(groups.len() as u8);
            output.extend(groups.starts());
            output.extend(sizes[..groups.len()].iter().flat_map(|&size| three_bytes(size)));
        }
        output.extend(&pair.new[..head]);
        for (number, plane) in planes.iter().enumerate() {
            match &grouping {
                Some((groups, _)) if sorted_planes >> number & 1 == 1 => {
                    let (sorted, places) =
                        (grown(&mut self.sorted, plane_room(count)), Groups::places(&sizes));
                    groups.sort(&self.exponents[..count], plane, &mut places.clone(), sorted);
                    for (place, size) in places.into_iter().zip(sizes).filter(|&(_, size)| size > 0)
                    {
                        self.streams.write(&sorted[place..][..size], effort, output);
                    }
                }
                _ => self.streams.write(plane, effort, output),
            }
        }
        output.extend(&pair.new[tail..]);
        checksum
    }
}

/// Buffers that one thread reuses from block to block.
#[derive(Default)]
pub struct Decoder {
    planes: Vec<u8>,
    streams: StreamCoder,
}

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

impl Decoder {
    /// Decodes what follows the [`Reference`] to fill `output`, and returns the checksum of `output`.
    /// `base` must be as long as `output`.
    pub fn decode(
        &mut self,
        mut payload: &[u8],
        base: &[u8],
        output: &mut [u8],
    ) -> Result<u32, Malformed> {
        let fields = Fields::take(&mut payload, output.len())?;
        let Fields { element, head, count, sizes, .. } = fields;
        let (size, places) = (element.size(), Groups::places(&sizes));
        let (head, rest) = output.split_at_mut(head);
        let (elements, tail) = rest.split_at_mut(count * size);
        head.copy_from_slice(take(&mut payload, head.len())?);

        let mut planes = [&[][..]; MOST_PLANES];
        let rooms = grown(&mut self.planes, size * plane_room(count));
        for (number, room) in rooms.chunks_exact_mut(plane_room(count)).enumerate() {
            planes[number] = if fields.is_sorted(number) {
                for (place, size) in places.into_iter().zip(sizes).filter(|&(_, size)| size > 0) {
                    let room = &mut room[place..][..size];
                    if let Some(stored) = self.streams.read(&mut payload, room)? {
                        room.copy_from_slice(stored);
                    }
                }
                room
            } else {
                self.streams.read(&mut payload, &mut room[..count])?.unwrap_or(room)
            };
        }
        if payload.len() != tail.len() {
            return Err(Malformed);
        }
        tail.copy_from_slice(payload);

        let mut checksum = Checksum::new();
        checksum.update(head);
        rebuild(&fields, &planes[..size], &base[head.len()..], elements, &mut checksum)?;
        checksum.update(tail);
        Ok(checksum.finalize())
    }
}

/// Puts the `planes` back in order, joins them, and adds the `base`, to fill `elements`.
fn rebuild(
    fields: &Fields,
    planes: &[&[u8]],
    base: &[u8],
    elements: &mut [u8],
    checksum: &mut Checksum,
) -> Result<(), Malformed> {
    let &Fields { element, ref groups, ref sizes, sorted_planes, .. } = fields;
    let (starts, per_chunk) = (Groups::places(sizes), CHUNK_LEN / element.size());
    let mut places = [starts; MOST_PLANES];
    let [mut found, mut unsorted, mut differences] = [[0; CHUNK_LEN]; 3];
    for (number, (new, base)) in
        elements.chunks_mut(CHUNK_LEN).zip(base.chunks(CHUNK_LEN)).enumerate()
    {
        let found = &mut found[..new.len() / element.size()];
        if sorted_planes != 0 {
            exponents(element, base, found);
        }
        let mut parts = [&[][..]; MOST_PLANES];
        for (plane, room) in unsorted.chunks_exact_mut(per_chunk).enumerate() {
            parts[plane] = if fields.is_sorted(plane) {
                groups.unsort(found, planes[plane], &mut places[plane], room)?;
                room
            } else {
                &planes[plane][number * per_chunk..]
            };
        }
        planes::join(shape(element), &parts, &mut differences[..new.len()]);
        add(element, &differences, base, new);
        checksum.update(new);
    }
    let ends: PerGroup = std::array::from_fn(|group| starts[group] + sizes[group]);
    let is_used_up = |plane| !fields.is_sorted(plane) || places[plane] == ends;
    (0..planes.len()).all(is_used_up).then_some(()).ok_or(Malformed)
}

#[derive(Default)]
struct StreamCoder {
    sparse: Sparse,
    scratch: Vec<u8>,
}

impl StreamCoder {
    /// `stream` must not be empty.
    fn write(&mut self, stream: &[u8], effort: Effort, output: &mut Vec<u8>) {
        if !sparse::is_sparse(stream) {
            return plane_set::append_plane(stream, effort, &mut self.scratch, output);
        }
        self.sparse.gather(stream);
        output.push(SPARSE);
        output.extend(three_bytes(self.sparse.gaps.len()));
        for plane in [&self.sparse.gaps, &self.sparse.values] {
            if !plane.is_empty() {
                plane_set::append_plane(plane, effort, &mut self.scratch, output);
            }
        }
    }

    /// Decodes a stream into `room`, unless it is stored, in which case its bytes are returned.
    fn read<'a>(
        &mut self,
        payload: &mut &'a [u8],
        room: &mut [u8],
    ) -> Result<Option<&'a [u8]>, Malformed> {
        if payload.first() != Some(&SPARSE) {
            return plane_set::read_plane(Version::Two, payload, room, Upcoming::NOTHING);
        }
        let gap_count = number(&take(payload, 4)?[1..]) as usize;
        if gap_count > room.len() {
            return Err(Malformed);
        }
        let gaps = read_unless_empty(payload, grown(&mut self.sparse.gaps, gap_count))?;
        let values = grown(&mut self.sparse.values, sparse::count_values(gaps));
        sparse::scatter(gaps, read_unless_empty(payload, values)?, room).map(|()| None)
    }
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
