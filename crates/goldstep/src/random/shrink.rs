//! Making a failing sequence short and plain.

use proptest::strategy::ValueTree;

/// The most values tried for one operation.
const TRIES_PER_OPERATION: usize = 1_000;

/// Drops operations for as long as the rest still `fails`: long stretches first, then single
/// ones, until no single one can go.
pub fn remove_operations<T: Clone>(
    mut items: Vec<T>,
    mut fails: impl FnMut(&[T]) -> bool,
) -> Vec<T> {
    let mut stretch = items.len().max(1);
    loop {
        let before = items.len();
        let mut end = before;
        while end > 0 {
            let start = end.saturating_sub(stretch);
            let shorter = [&items[..start], &items[end..]].concat();
            if fails(&shorter) {
                items = shorter;
            }
            end = start;
        }
        if stretch == 1 && items.len() == before {
            return items;
        }
        stretch = (stretch / 2).max(1);
    }
}

/// Removes operations, simplifies each that is left, and removes again.
pub(super) fn shrink<T: ValueTree>(
    mut trees: Vec<T>,
    mut fails: impl FnMut(&[T::Value]) -> bool,
) -> Vec<T::Value>
where
    T::Value: Clone,
{
    let pick = |kept: &[usize]| -> Vec<T::Value> {
        kept.iter().map(|&index| trees[index].current()).collect()
    };
    let kept = remove_operations((0..trees.len()).collect(), |kept| fails(&pick(kept)));
    let mut best = pick(&kept);
    for (position, &index) in kept.iter().enumerate() {
        let tree = &mut trees[index];
        let (mut changed, mut tries) = (tree.simplify(), 0);
        while changed && tries < TRIES_PER_OPERATION {
            let failing = std::mem::replace(&mut best[position], tree.current());
            changed = if fails(&best) {
                tree.simplify()
            } else {
                best[position] = failing;
                // A tree may have nothing to go back to, and yet more to try.
                tree.complicate() || tree.simplify()
            };
            tries += 1;
        }
    }
    remove_operations(best, fails)
}

#[cfg(test)]
mod tests {
    use super::remove_operations;

    #[test]
    fn keeps_exactly_the_operations_that_matter() {
        for needed in [vec![], vec![0], vec![99], vec![3, 4, 77], (0..100).collect()] {
            let kept =
                remove_operations((0..100).collect(), |ops| needed.iter().all(|n| ops.contains(n)));
            assert_eq!(kept, needed);
        }
    }
}
