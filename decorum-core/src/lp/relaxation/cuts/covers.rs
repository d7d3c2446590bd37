//! Cover cuts (Balas, 1975). If some items do not all fit into a knapsack, one of them stays out,
//! and any other item takes the room of as many of them as it outweighs.

use super::super::program::Program;
use super::Inequality;

/// A 0/1 column, or 1 less the column.
struct Item {
    column: u32,
    weight: i64,
    is_flipped: bool,
    share: f64,
}

/// The cut for the cover that `values` come nearest to filling.
pub(super) fn find(
    program: &Program,
    (entries, mut room): Inequality,
    values: &[f64],
) -> Option<Inequality> {
    let mut items = Vec::new();
    for (column, entry) in entries {
        let ((low, high), value) = (program.bounds[column as usize], values[column as usize]);
        room -= (entry * low).min(entry * high);
        if (low, high) == (0, 1) {
            let share = if entry < 0 { 1.0 - value } else { value };
            items.push(Item { column, weight: entry.abs(), is_flipped: entry < 0, share });
        }
    }
    let regret = |item: &Item| (1.0 - item.share) / item.weight as f64;
    items.sort_by(|a, b| regret(a).total_cmp(&regret(b)));
    let size = 1 + items.iter().position(|item| {
        room -= item.weight;
        room < 0
    })?;

    // The cover is made minimal, without those of its items that are least in it.
    let others = items.split_off(size);
    items.sort_by(|a, b| a.share.total_cmp(&b.share));
    let (spare, mut cover): (Vec<_>, Vec<_>) = items.into_iter().partition(|item| {
        let is_spare = room + item.weight < 0;
        room += if is_spare { item.weight } else { 0 };
        is_spare
    });
    cover.sort_by_key(|item| -item.weight);
    let totals = cover.iter().scan(0, |total, item| {
        *total += item.weight;
        Some(*total)
    });
    let heaviest: Vec<i64> = totals.collect();
    let outweighed = |item: &Item| heaviest.partition_point(|&total| total <= item.weight) as i64;

    let (mut entries, mut limit) = (Vec::new(), cover.len() as i64 - 1);
    let lifted = others.iter().chain(&spare).map(|item| (item, outweighed(item)));
    let counts = cover.iter().map(|item| (item, 1)).chain(lifted);
    for (item, count) in counts.filter(|&(_, count)| count > 0) {
        entries.push((item.column, if item.is_flipped { -count } else { count }));
        limit -= if item.is_flipped { count } else { 0 };
    }
    entries.sort_unstable();
    Some((entries, limit))
}
