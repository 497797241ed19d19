use super::*;

fn sorted_row(block: &Block, offset: usize) -> Vec<(Slot, f64)> {
    let mut row = Vec::new();
    block.row(offset).for_each(|target, weight| row.push((target, weight)));
    row.sort_by(|a, b| a.partial_cmp(b).unwrap());
    row
}

#[test]
fn rows_match_plain_lists_through_growth_and_shrinking() {
    for seed in 0..12 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let shape = Shape { undirected: false, multi: seed % 2 == 1, shift: 2 };
        let mut block = Block::default();
        let mut lists = vec![Vec::<(Slot, f64)>::new(); 4];
        for step in 0..12_000 {
            let offset = rng.usize(..4);
            let target =
                rng.u32(1..[4, 30, 70, 400][offset]) << if seed % 3 == 2 && step > 3000 { 17 } else { 0 };
            let weight = [1.0, 7.0, 0.5][rng.usize(..=(step / 2000).min(2))];
            let list = &mut lists[offset];
            if rng.f32() < if step / 3000 % 2 == 0 { 0.8 } else { 0.05 } {
                list.retain(|edge| shape.multi || edge.0 != target);
                list.push((target, weight));
                list.sort_by(|a, b| a.partial_cmp(b).unwrap());
                block.add(shape, offset, target, weight);
            } else {
                let heaviest = list.iter().rposition(|edge| edge.0 == target).map(|at| list.remove(at).1);
                let applied = block.remove(shape, offset, target, f64::NAN);
                assert_eq!(heaviest, (applied.effect == Effect::Removed).then_some(applied.old_weight));
            }
            if step % 16 == 0 {
                assert_eq!(sorted_row(&block, offset), lists[offset], "seed {seed}, step {step}");
            }
        }
    }
}

#[test]
fn deletions_give_memory_back() {
    let shape = Shape { undirected: false, multi: false, shift: 4 };
    let mut block = Block::default();
    for target in 1..100_000 {
        block.add(shape, 3, target, 2.0);
    }
    for target in 100..100_000 {
        block.remove(shape, 3, target, f64::NAN);
    }
    assert_eq!(block.degree(3), 99);
    assert!(block.entries.capacity() < 2000, "{} entries are still held", block.entries.capacity());
}
