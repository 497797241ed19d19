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
        let shape = Shape { undirected: false, multi: seed % 2 == 1, shift: 2, storage: Default::default() };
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
    let shape = Shape { undirected: false, multi: false, shift: 4, storage: Default::default() };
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

#[test]
fn many_parallel_edges_are_indexed_and_leave_by_weight() {
    let shape = Shape { undirected: false, multi: true, shift: 2, storage: Default::default() };
    let weight = |number: u32| f64::from(number % 5000) / 4.0;
    let (mut grown, mut laid_out) = (Block::default(), Block::with_degrees(shape, &[0, 40_000, 0, 0]));
    for number in 0..20_000 {
        for (target, weight) in [(7, weight(number)), (10 + number, 1.0)] {
            grown.add(shape, 1, target, weight);
            laid_out.append(1, target, weight);
        }
    }
    for mut block in [grown, laid_out] {
        assert!(block.is_indexed(1));
        assert_eq!(block.remove(shape, 1, 7, 0.1).effect, Effect::Ignored);
        for number in 0..20_000 {
            assert_eq!(block.remove(shape, 1, 10 + number, f64::NAN).effect, Effect::Removed);
        }
        for number in 0..5000 {
            assert_eq!(block.remove(shape, 1, 7, weight(number)).old_weight, weight(number));
        }
        for left in (2..15_000).rev() {
            assert_eq!(block.remove(shape, 1, 7, f64::NAN).old_weight, weight(left / 3));
        }
        assert_eq!(sorted_row(&block, 1), [(7, 0.0); 2]);
        assert!(block.indexes.is_none());
    }
}
