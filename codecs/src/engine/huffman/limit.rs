//! Optimal code lengths under a limit, by the package-merge method of Larmore and Hirschberg.

/// The lengths of the cheapest complete code with no length over `limit`, longest first.
/// `weights` ascend, and there are from 2 to `2^limit` of them.
pub fn limited_lengths(weights: &[u64], limit: u32) -> Vec<u32> {
    #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
    enum Item {
        Leaf,
        Package,
    }

    // A level lists the leaves, merged with the pairs of the level below it.
    let mut levels: Vec<Vec<(u64, Item)>> = Vec::new();
    for _ in 0..limit {
        let below = levels.last().map_or(&[][..], Vec::as_slice);
        let packages = below.chunks_exact(2).map(|pair| (pair[0].0 + pair[1].0, Item::Package));
        let mut level: Vec<_> = weights.iter().map(|&w| (w, Item::Leaf)).chain(packages).collect();
        level.sort();
        levels.push(level);
    }

    // A leaf's length is the number of levels on which it is among the cheapest items needed.
    let mut lengths = vec![0; weights.len()];
    let mut needed = 2 * weights.len() - 2;
    for level in levels.iter().rev() {
        let leaves = level[..needed].iter().filter(|(_, item)| *item == Item::Leaf).count();
        lengths[..leaves].iter_mut().for_each(|length| *length += 1);
        needed = 2 * (needed - leaves);
    }
    lengths
}
