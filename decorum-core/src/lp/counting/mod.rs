//! Learns by counting, where nogoods are no use.
//!
//! That 21 lectures do not fit into 20 periods takes exponentially many nogoods, but only one sum
//! of the inequalities concerned. When a search drags on, the inequalities in its conflicts go to
//! the simplex method, under more and more of the present decisions. If it finds that they
//! contradict each other, their sum is learned as a *cut*. The sum is taken in integers, so a cut
//! is true whatever the floating point has done.

mod cliques;
#[cfg(test)]
mod tests;

use rustc_hash::FxHashMap;

use super::simplex::{LpStatus, Simplex};
use crate::budget::{Budget, Stopped};
use crate::deductions::{Amount, Atom, Past, Signature, Source, State, Sum};
use crate::lowering::inequality;
use crate::store::Store;
use crate::work_list::WorkList;

/// The most inequalities, and the most amounts in them, that one attempt looks at.
const ROWS: usize = 400;
const COLUMNS: usize = 1500;

/// Inequalities whose sides can be further apart than this are left out, and multipliers stay
/// below the second. A cut then fits `i128` with room to spare.
const LARGEST_SPAN: i128 = 1 << 40;
const LARGEST_MULTIPLIER: f64 = 65536.0;

/// The conflicts before the first attempt, and after one that was fruitful.
const PATIENCE: u64 = 50;

#[derive(Clone, Debug, Default)]
pub(super) struct Counting {
    /// The sources in recent conflicts, and how often each was.
    seen: WorkList,
    uses: Vec<u32>,
    /// The conflicts since the last attempt, and how many of them to wait for.
    conflicts: u64,
    patience: u64,
    /// The work done by the end of the last attempt.
    spent: u64,
}

/// A normal sum that is at most zero in any case, and the guard without which it says little.
struct GuardedRow {
    sum: Sum,
    guard: Atom,
    signature: Signature,
}

impl Counting {
    pub fn reset(&mut self) {
        while let Some(index) = self.seen.pop() {
            self.uses[index] = 0;
        }
        (self.conflicts, self.patience) = (0, 2 * PATIENCE);
    }

    /// The search's work counts from here.
    pub fn start_clock(&mut self, budget: &Budget) {
        self.spent = budget.spent();
    }

    pub fn note_conflict(&mut self, sources: &[Source]) {
        self.conflicts += 1;
        for index in sources.iter().map(|source| source.index()) {
            self.seen.insert(index);
            self.uses.resize(self.uses.len().max(index + 1), 0);
            self.uses[index] = self.uses[index].saturating_add(1);
        }
    }

    /// Looks for a cut if it is time to, with about as much work as the search has done meanwhile.
    pub fn attempt(&mut self, store: &Store, budget: &mut Budget) -> Option<(Sum, Signature)> {
        if self.conflicts < self.patience {
            return None;
        }
        let mut rows = self.hottest(store, budget);
        rows.extend(cliques::find(store.domains(), &rows, budget));
        let allowance = 20_000 + (budget.spent() - self.spent) / 2;
        let cut = budget.within(allowance, |budget| find_cut(store, &rows, budget));
        let cut = cut.ok().flatten();
        self.patience =
            if cut.is_some() { (self.patience / 2).max(PATIENCE) } else { 2 * self.patience };
        (self.conflicts, self.spent) = (0, budget.spent());
        cut
    }

    /// The inequalities that were in the most conflicts. Clauses alone are not worth counting.
    fn hottest(&mut self, store: &Store, budget: &mut Budget) -> Vec<GuardedRow> {
        let mut indices: Vec<usize> = self.seen.iter().collect();
        indices.sort_by_key(|&index| !self.uses[index]);
        budget.spend(indices.len() as u64);
        self.seen.clear();
        for &index in &indices {
            self.uses[index] /= 2;
            if self.uses[index] > 0 {
                self.seen.insert(index);
            }
        }
        let sources = indices.into_iter().map(Source::from_index);
        let rows = sources.filter_map(|source| Some((source, row(store, source)?)));
        let (sources, rows): (Vec<_>, Vec<_>) = rows.take(ROWS).unzip();
        if sources.iter().any(|source| matches!(source, Source::Propagator(_))) {
            rows
        } else {
            Vec::new()
        }
    }
}

fn row(store: &Store, source: Source) -> Option<GuardedRow> {
    let (guard, sum) = inequality(store, source)?;
    let excess = sum.max(store.domains());
    (excess > 0 && excess.max(excess - sum.constant) < LARGEST_SPAN).then(|| {
        let sum = (sum - Sum::from(!guard) * excess).normal(store.domains());
        GuardedRow { sum, guard, signature: store.signature(source) }
    })
}

fn find_cut(
    store: &Store,
    rows: &[GuardedRow],
    budget: &mut Budget,
) -> Result<Option<(Sum, Signature)>, Stopped> {
    let domains = store.domains();
    let at = |level| Past { domains, time: domains.end_of(level) };
    let bounds =
        |amount: Amount, state: &Past| (amount.least(state) as f64, amount.most(state) as f64);
    let (mut amounts, mut columns, mut matrix) = (Vec::new(), FxHashMap::default(), Vec::new());
    for GuardedRow { sum, .. } in rows {
        budget.spend(2 * sum.terms.len() as u64);
        let scale = sum.terms.iter().map(|term| term.0).max().unwrap_or(1) as f64;
        let (mut entries, mut limit) = (Vec::new(), -sum.constant as f64);
        for &(weight, amount) in &sum.terms {
            // Of an amount and its complement, the lesser is the column.
            let column = amount.min(amount.complement(domains));
            let (least, most) = bounds(amount, &at(0));
            if least == most || amounts.len() >= COLUMNS && !columns.contains_key(&column) {
                limit -= weight as f64 * least;
                continue;
            }
            let index = *columns.entry(column).or_insert_with(|| {
                amounts.push(column);
                amounts.len() - 1
            });
            if column != amount {
                limit -= weight as f64 * amount.span(domains) as f64;
            }
            entries.push((
                index as u32,
                if column == amount { weight } else { -weight } as f64 / scale,
            ));
        }
        matrix.push(((entries, limit / scale), scale));
    }
    let (matrix, scales): (Vec<_>, Vec<_>) = matrix.into_iter().unzip();
    if amounts.is_empty() {
        return Ok(None);
    }
    // The costs are arbitrary, and only prevent cycling.
    let mut random = fastrand::Rng::with_seed(amounts.len() as u64);
    let columns_at_base = amounts.iter().map(|&it| (1.0 + random.f64(), bounds(it, &at(0))));
    let mut simplex = Simplex::new(columns_at_base);
    for (entries, limit) in matrix {
        let least = |&(column, entry): &(u32, f64)| {
            let (low, high) = bounds(amounts[column as usize], &at(0));
            (entry * low).min(entry * high)
        };
        let floor = entries.iter().map(least).sum::<f64>().min(limit);
        simplex.add_row(entries, (floor, limit));
    }

    // The fewer decisions a contradiction needs, the more its cut is worth. The guards come first.
    let guards = rows
        .iter()
        .filter(|row| domains.holds(row.guard))
        .map(|row| Amount::Flag(domains.normal(row.guard)));
    let guards: Vec<usize> = guards
        .filter_map(|guard| columns.get(&guard.min(guard.complement(domains))).copied())
        .collect();
    let deepest = domains.level() * 3 / 4;
    let levels = (0..4).rev().map(|halvings| deepest >> halvings).filter(|&level| level > 0);
    let all: Vec<usize> = (0..amounts.len()).collect();
    let stages = [(&[][..], 0), (&guards, domains.level())];
    let mut reached = vec![0; amounts.len()];
    for (columns, level) in stages.into_iter().chain(levels.map(|level| (&all[..], level))) {
        for &column in columns {
            reached[column] = level.max(reached[column]);
            simplex.set_bounds(column, bounds(amounts[column], &at(reached[column])));
        }
        if simplex.solve(f64::INFINITY, budget)? == LpStatus::Infeasible {
            let upward = simplex.multipliers().filter(|&(_, multiplier)| multiplier > 1e-5);
            let multipliers: Vec<_> = upward.map(|(row, it)| (row, it / scales[row])).collect();
            return Ok((multipliers.len() > 1).then(|| add_up(rows, &multipliers)));
        }
    }
    Ok(None)
}

/// The sum of some rows, with whole multipliers in about the given proportions.
fn add_up(rows: &[GuardedRow], multipliers: &[(usize, f64)]) -> (Sum, Signature) {
    let values = || multipliers.iter().map(|&(_, multiplier)| multiplier);
    let (least, greatest) = (values().fold(f64::MAX, f64::min), values().fold(0.0, f64::max));
    let is_whole =
        |scale: &f64| values().all(|value| (value * scale - (value * scale).round()).abs() < 1e-3);
    let exact = (1..=24).map(|count| f64::from(count) / least).find(is_whole);
    let scale = exact.unwrap_or(f64::MAX).min(LARGEST_MULTIPLIER / greatest);
    let (mut sum, mut signature) = (Sum::default(), Signature::default());
    for &(row, multiplier) in multipliers {
        let whole = ((multiplier * scale).round() as i128).clamp(0, LARGEST_MULTIPLIER as i128);
        sum = sum + rows[row].sum.clone() * whole;
        signature |= rows[row].signature;
    }
    (sum, signature)
}
