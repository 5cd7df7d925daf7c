//! Long and varied data from a few bytes, so that small inputs reach the paths for large ones.

const LONGEST: usize = 300_000;

/// Each four bytes add a stretch: a kind, an argument, and a length.
pub fn cook(recipe: &[u8]) -> Vec<u8> {
    let mut data = Vec::new();
    let mut state = 1u64;
    let mut random = move || {
        state =
            state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 32) as u32
    };
    for &[kind, argument, digits, scale] in recipe.as_chunks().0 {
        let len = ((1 + usize::from(digits)) << (scale % 10)).min(LONGEST - data.len());
        let (start, spread) = (data.len(), 1 + u32::from(argument));
        for index in start..start + len {
            data.push(match kind % 6 {
                0 => argument,
                1 => (random() % spread) as u8,
                // Each byte half as likely as the one before: a deep tree.
                2 => argument.wrapping_add(random().trailing_zeros() as u8),
                // A few common bytes and a long tail, like text.
                3 => (random() % spread * (random() % 256) / 256 * (random() % 256) / 256) as u8,
                4 if start > 0 => data[index - 1 - usize::from(argument) * 37 % start],
                _ => (index as u32 % spread) as u8,
            });
        }
    }
    data
}
