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
