//! Planes are found where they win, and only there.

use super::*;

fn size(kit: Kit, plain: &[u8]) -> usize {
    let file = kit.compress_to_vec(plain).unwrap();
    assert!(kit.decompress_to_vec(&file).unwrap() == plain);
    file.len()
}

#[test]
fn the_element_and_its_alignment_are_found() {
    for (bytes, most_percent) in [(2, 67), (4, 84), (8, 90)] {
        let numbers = weights(bytes, 100_000 / bytes);
        let aligned = size(Kit::new().element(Element::of_size(bytes).unwrap()), &numbers);
        assert!(aligned < numbers.len() * most_percent / 100, "{bytes}: {aligned}");
        for shift in 0..bytes {
            let shifted = &numbers[shift..];
            let file = Kit::new().compress_to_vec(shifted).unwrap();
            assert_eq!(kinds(&file), [BlockKind::Planes]);
            assert_eq!(usize::from(file[FILE_HEADER + 15]), bytes);
            assert!(size(Kit::new(), shifted) < aligned + aligned / 200, "{bytes}, {shift}");
        }
    }
}

#[test]
fn each_block_has_its_own_element() {
    let plain = [weights(4, BLOCK / 2), skewed(2 * BLOCK), vec![3], weights(2, BLOCK - 1)].concat();
    let file = huffman(&plain);
    let kind_and_first_byte = |block: &Extent| {
        (
            block.kind,
            (block.kind == 5)
                .then(|| file[block.stored.start + if block.plain.start == 0 { 15 } else { 31 }]),
        )
    };
    let found: Vec<_> = extents(&file).iter().map(kind_and_first_byte).collect();
    assert_eq!(found, [(5, Some(4)), (3, None), (3, None), (5, Some(2))]);
}

#[test]
fn planes_are_never_chosen_where_they_lose() {
    let sparse = noise(200_000).iter().map(|&byte| if byte < 2 { byte + 1 } else { 0 }).collect();
    let utf16 = text(100_000).iter().flat_map(|&byte| [byte, 0]).collect();
    let mut samples = vec![text(200_000), skewed(200_000), noise(200_000), sparse, utf16];
    samples.extend([100, 300, 1000, 5000].map(|count| weights(2, count)));
    samples.push(weights(4, 500).repeat(100));
    for (number, plain) in samples.iter().enumerate() {
        for method in [Method::Auto, Method::Huffman] {
            let kit = Kit::new().method(method);
            assert!(size(kit.clone(), plain) <= size(kit.element(Element::One), plain), "{number}");
        }
    }
}

#[test]
fn a_given_element_overrides_the_sampling() {
    let kinds_with =
        |element, plain: &[u8]| kinds(&Kit::new().element(element).compress_to_vec(plain).unwrap());
    assert_eq!(kinds_with(Element::One, &weights(2, 20_000)), [BlockKind::Huffman]);
    assert_eq!(kinds_with(Element::Four, &text(20_000)), [BlockKind::Planes]);
    assert_eq!(kinds_with(Element::Four, &noise(20_000)), [BlockKind::Stored]);
    for len in 0..100 {
        let plain: Vec<_> = (0..len).map(|index| index % 8).collect();
        assert!(size(Kit::new().element(Element::Eight), &plain) <= plain.len() + 31);
    }
}

/// `count` arrays of `len` bytes, each followed by `gap`, as in an `.npz` or ONNX file.
fn arrays(element: usize, count: usize, len: usize, gap: &[u8]) -> Vec<u8> {
    weights(element, count * len / element)
        .chunks(len)
        .flat_map(|array| [array, gap].concat())
        .collect()
}

#[test]
fn arrays_at_changing_alignments_cost_little_more_than_one_array() {
    for (element, count, len, most_extra_permille) in
        [(4, 20, 64 << 10, 4), (2, 9, 50_000, 6), (8, 9, 50_000, 6), (4, 40, 6000, 30)]
    {
        let dense = size(Kit::new(), &arrays(element, count, len, b""));
        let plain = arrays(element, count, len, b"x");
        for kit in [Kit::new(), Kit::new().element(Element::of_size(element).unwrap())] {
            let shifting = size(kit, &plain);
            let most = dense + dense * most_extra_permille / 1000;
            assert!(shifting <= most, "{element}, {len}: {shifting} against {dense}");
        }
    }
}

#[test]
fn a_block_ends_at_an_edge_and_nowhere_else() {
    let parts = [text(9000), weights(4, 10_000), vec![0], weights(4, 7000), weights(2, 30_000)];
    let blocks = extents(&huffman(&parts.concat()));
    assert_eq!(blocks.len(), 4);
    for (block, edge) in blocks[1..].iter().zip([9000, 49_000, 77_001]) {
        assert!(block.plain.start.abs_diff(edge) <= 256, "{} for {edge}", block.plain.start);
    }
    for element in [2, 4, 8] {
        assert_eq!(extents(&huffman(&weights(element, 4 * BLOCK / element))).len(), 2);
    }
}

#[test]
fn edges_that_save_nothing_are_ignored_and_the_bound_holds() {
    // In each stretch, another byte of every eight climbs steadily. That makes an edge, but all byte
    // values stay equally common, so no block can shrink.
    let mut plain = noise(4 * BLOCK);
    for (number, stretch) in plain.chunks_mut(2048).enumerate() {
        for (count, eight) in stretch.chunks_mut(8).enumerate() {
            eight[number % 7] = count as u8;
        }
    }
    assert_eq!(extents(&huffman(&plain)).len(), 4);
    assert!(size(Kit::new(), &plain) <= Kit::new().compress_bound(plain.len()));
}

#[test]
fn many_short_blocks_work_with_threads_and_ranges() {
    let plain = [vec![0; BEFORE_THREADS], arrays(4, 800, 3000, b"x")].concat();
    let file = huffman(&plain);
    assert!(extents(&file).len() > 700);
    let threaded = with_threads(3).method(Method::Huffman);
    assert!(threaded.compress_to_vec(&plain).unwrap() == file);
    assert!(threaded.decompress_to_vec(&file).unwrap() == plain);
    for start in [BEFORE_THREADS + 1, BEFORE_THREADS + SPAN - 5000, plain.len() - 10_000] {
        let (range, mut part) = (start as u64..start as u64 + 10_000, Vec::new());
        codecs::decompress_range(&Kit::new(), std::io::Cursor::new(&file), range, &mut part)
            .unwrap();
        assert!(part == plain[start..][..10_000]);
    }
}
