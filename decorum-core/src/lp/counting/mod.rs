//! Learns by counting, where nogoods are no use.
//!
//! That 21 lectures do not fit into 20 periods takes exponentially many nogoods, but only one sum
//! of the inequalities concerned. When a search drags on, the inequalities in its conflicts go to
//! the simplex method, under more and more of the present decisions. If it finds that they
//! contradict each other, their sum is learned as a *cut*. The sum is taken in integers, so a cut
//! is true whatever the floating point has done.
//! Variables that must differ are counted too, alone and in sums.

mod cliques;
mod columns;
mod crowds;
mod differences;
mod distinct_sums;
mod graph;
mod rows;
#[cfg(test)]
mod tests;
mod totals;

pub(crate) use crowds::overfull_crowds;
pub(crate) use graph::{Adjacency, Vertices};

use super::simplex::LpStatus;
use crate::budget::{Budget, Stopped};
use crate::deductions::{Amount, Source, State};
use crate::sorting::Arrange;
use crate::store::{Lemma, Store};
use crate::work_list::WorkList;
use columns::CountedColumns;
use rows::GuardedRow;

/// The most inequalities and columns that one attempt looks at. An attempt with much work has these
/// figures once more for each `WORK_PER_SCALE`, up to `MOST_SCALE` times.
const ROWS: usize = 400;
const COLUMNS: usize = 1500;
const WORK_PER_SCALE: u64 = 50_000;
const MOST_SCALE: u64 = 32;

/// The multipliers of the rows in a cut stay below this.
const LARGEST_MULTIPLIER: f64 = 65536.0;

/// The work of an attempt, beyond its share of the search's.
const LEAST_WORK: u64 = 20_000;

#[derive(Clone, Debug, Default)]
pub(super) struct Counting {
    /// The sources in recent conflicts, and how often each was.
    seen: WorkList,
    uses: Vec<u32>,
    /// The conflicts since the last attempt, and how many restart units of them to wait for.
    conflicts: u64,
    patience: u64,
    /// The search's work since the last attempt, up to when the budget had `spent` so much.
    work: u64,
    spent: u64,
}

impl Counting {
    pub fn reset(&mut self) {
        while let Some(index) = self.seen.pop() {
            self.uses[index] = 0;
        }
        (self.conflicts, self.work, self.patience) = (0, 0, 2);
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

    /// Counts if it is time to, with about as much work as the search has done meanwhile.
    pub fn attempt(&mut self, store: &Store, unit: u64, budget: &mut Budget) -> Vec<Lemma> {
        self.work += budget.spent() - std::mem::replace(&mut self.spent, budget.spent());
        if self.conflicts < self.patience * unit {
            return Vec::new();
        }
        // An attempt cannot be carried on later, so it has its least work whatever the limit.
        let allowance = LEAST_WORK + budget.left().min(self.work / 2);
        let sources = self.hottest(store, budget);
        let lemmas =
            budget.despite_work_limit(|it| it.within(allowance, |it| count(store, &sources, it)));
        self.patience =
            if has_cut(&lemmas) { (self.patience / 2).max(1) } else { 2 * self.patience };
        (self.conflicts, self.work, self.spent) = (0, 0, budget.spent());
        lemmas
    }

    /// The sources of the recent conflicts, those that were in the most first.
    fn hottest(&mut self, store: &Store, budget: &mut Budget) -> Vec<Source> {
        let mut indices: Vec<usize> = self.seen.iter().collect();
        indices.arrange_by_key(|&index| !self.uses[index]);
        budget.spend(indices.len() as u64);
        self.seen.clear();
        for &index in &indices {
            self.uses[index] /= 2;
            if self.uses[index] > 0 {
                self.seen.insert(index);
            }
        }
        indices.into_iter().map(Source::from_index).filter(|&it| store.contains(it)).collect()
    }
}

fn has_cut(lemmas: &[Lemma]) -> bool {
    lemmas.iter().any(|lemma| matches!(lemma, Lemma::Cut(..)))
}

/// The counting arguments among some sources, the cheapest first.
fn count(store: &Store, sources: &[Source], budget: &mut Budget) -> Vec<Lemma> {
    let scale = (budget.left() / WORK_PER_SCALE).clamp(1, MOST_SCALE) as usize;
    let mut variables = Vec::new();
    for &source in sources.iter().filter(|it| matches!(it, Source::Propagator(_))).take(ROWS) {
        store.scope(source, |variable| variables.push(variable));
    }
    let mut lemmas = crowds::find(store, variables, budget);
    if has_cut(&lemmas) {
        return lemmas;
    }
    store.drop_known(&mut lemmas, budget);
    let mut rows = rows::read(store, sources, scale * ROWS, budget);
    let cut = totals::find(store.domains(), &rows, budget).or_else(|| {
        rows.extend(cliques::find(store.domains(), &rows, budget));
        rows.extend(distinct_sums::find(store, &rows, budget));
        find_cut(store, &rows, scale * COLUMNS, budget).ok().flatten()
    });
    lemmas.extend(cut);
    lemmas
}

fn find_cut(
    store: &Store,
    rows: &[GuardedRow],
    most_columns: usize,
    budget: &mut Budget,
) -> Result<Option<Lemma>, Stopped> {
    let domains = store.domains();
    let (columns, mut simplex, scales) = CountedColumns::read(domains, rows, most_columns, budget);
    if columns.amounts.is_empty() {
        return Ok(None);
    }

    // The fewer decisions a contradiction needs, the more its cut is worth. The guards come first.
    let guards = rows.iter().filter(|row| domains.holds(row.guard));
    let guards: Vec<usize> =
        guards.filter_map(|row| columns.of(Amount::Flag(domains.normal(row.guard)))).collect();
    let deepest = domains.level() * 3 / 4;
    // A value that is given out too often shows only in the last few variables.
    let last = columns.has_choices().then_some(domains.level());
    let levels = (0..4).rev().map(|halvings| deepest >> halvings).chain(last).filter(|&it| it > 0);
    let all: Vec<usize> = (0..columns.amounts.len()).collect();
    let stages = [(&[][..], 0), (&guards, domains.level())];
    let mut reached = vec![0; all.len()];
    for (stage, level) in stages.into_iter().chain(levels.map(|level| (&all[..], level))) {
        for &column in stage {
            reached[column] = level.max(reached[column]);
            simplex.set_bounds(column, columns.bounds(column, reached[column]));
        }
        if simplex.solve(f64::INFINITY, budget)? == LpStatus::Infeasible {
            let upward = simplex.multipliers().filter(|&(row, it)| row < rows.len() && it > 1e-5);
            let multipliers: Vec<_> = upward.map(|(row, it)| (row, it / scales[row])).collect();
            let (sum, signature, regions) =
                rows::add_up(whole(&multipliers).map(|(row, times)| (&rows[row], times)));
            return Ok((multipliers.len() > 1)
                .then(|| Lemma::Cut(columns.in_flags(sum), signature, regions)));
        }
    }
    Ok(None)
}

/// Whole multipliers for the same rows, in about the given proportions.
fn whole(multipliers: &[(usize, f64)]) -> impl Iterator<Item = (usize, i128)> {
    let values = || multipliers.iter().map(|&(_, multiplier)| multiplier);
    let (least, greatest) = (values().fold(f64::MAX, f64::min), values().fold(0.0, f64::max));
    let is_whole =
        |scale: &f64| values().all(|value| (value * scale - (value * scale).round()).abs() < 1e-3);
    let exact = (1..=24).map(|count| f64::from(count) / least).find(is_whole);
    let scale = exact.unwrap_or(f64::MAX).min(LARGEST_MULTIPLIER / greatest);
    multipliers.iter().map(move |&(row, it)| {
        (row, ((it * scale).round() as i128).clamp(0, LARGEST_MULTIPLIER as i128))
    })
}
