//! Search on rows (`analysis::rows`): each in turn gets its best replacement under the present prices.
//!
//! The prices of the links are those of an augmented Lagrangian, and a *sweep* over the rows is a step of the alternating
//! direction method of multipliers (Boyd and others, 2011), as Wedelin's heuristic (1995) is for set partitioning. A run begins
//! with supple prices, which are nearly the duals of column generation, and ends with the true costs. It needs no linear program.
//!
//! - `path` is a row's options, `pricing` the dynamic program that bounds a stretch of them, and `beam` picks the new ones.
//! - `links` has the prices of the links, and `rest` those of all else.
//!
//! Its figures were chosen on Curtois and Qu's rosters, in runs of 2 to 5 s.

mod beam;
mod links;
mod path;
mod pricing;
mod rest;
#[cfg(test)]
mod tests;

use std::ops::Range;
use std::sync::Arc;

use fastrand::Rng;

use super::pace::Pace;
use crate::analysis::Structure;
use crate::analysis::rows::{BANNED, Decomposition};
use crate::budget::{Budget, Stopped};
use crate::model::{Paged, Problem, Ranking};
use links::Links;
use path::Path;
use pricing::{Pricer, Task};
use rest::Rest;

/// So many steps, each an arc or an option, make a unit of work.
const STEPS_PER_UNIT: u64 = 12;
/// The cells that are replaced at once.
const STRETCH: usize = 42;
/// The sweeps of the first run, the factor from one run to the next, and the most sweeps of any.
const FIRST_RUN: f64 = 12.0;
const GROWTH: f64 = 3.0;
const LONGEST_RUN: f64 = 1500.0;
/// A run is stretched to this part of a time limit once so many times its length would not fit.
const STRETCHED: f64 = 0.97;
const LAST_RUN: f64 = 3.0;
/// The part of a run that has the true costs, and at least so many sweeps.
const POLISH: (f64, f64) = (0.04, 2.0);
/// What is added to a price at most, to break ties.
const NOISE: f32 = 0.1;
/// How often it tries to find any path for a row, each time with less regard for the prices.
const TRIES: u32 = 40;

#[derive(Clone)]
pub(crate) struct RowSearch {
    parts: Arc<Decomposition>,
    paths: Vec<Path>,
    links: Links,
    rest: Option<Rest>,
    pricer: Pricer,
    random: Rng,
    /// What is left of this sweep: the rows, the present one last, and its stretches.
    agenda: Vec<usize>,
    stretches: Vec<Range<usize>>,
    tries: u32,
    /// The sweeps of the present run, done and in all, and whether it is stretched to a time limit.
    done: f64,
    length: f64,
    is_stretched: bool,
    /// The runs that have ended.
    pub runs: u64,
    pace: Pace,
    /// The cost and the options of the best plan.
    best: Option<(f64, Vec<Vec<u8>>)>,
    has_news: bool,
}

impl RowSearch {
    pub fn new(
        problem: &Problem,
        structure: &Structure,
        ranking: Ranking,
        budget: &mut Budget,
    ) -> Result<Option<Self>, Stopped> {
        let Some(parts) = Decomposition::read(problem, structure, ranking, budget)? else {
            return Ok(None);
        };
        Ok(Some(Self {
            paths: parts.rows.iter().map(Path::new).collect(),
            links: Links::new(&parts),
            rest: Rest::new(&parts, ranking, budget)?,
            parts: Arc::new(parts),
            pricer: Pricer::default(),
            random: Rng::with_seed(0),
            agenda: Vec::new(),
            stretches: Vec::new(),
            tries: 0,
            done: 0.0,
            length: FIRST_RUN,
            is_stretched: false,
            runs: 0,
            pace: Pace::default(),
            best: None,
            has_news: false,
        }))
    }

    /// Its cells, if it sees all of the problem.
    pub fn whole_size(&self) -> usize {
        if self.parts.is_whole { self.paths.iter().map(|it| it.options.len()).sum() } else { 0 }
    }

    pub fn seed(&mut self, seed: u64) {
        self.random.seed(seed);
    }

    /// Takes these values for the rows whose rules they keep, and for all that is no cell. If they `are_near` a good plan, it begins by polishing.
    pub fn start_from(&mut self, values: &Paged<i64>, are_near: bool) {
        self.rest.iter_mut().for_each(|it| it.load(values));
        for (row, path) in self.parts.rows.iter().zip(&mut self.paths) {
            for (cell, option) in row.cells.iter().zip(&mut path.options) {
                let value = cell.decision.value(|it| values[it as usize]);
                *option = cell.values.binary_search(&value).unwrap_or(0) as u8;
            }
            if are_near && path.trace(row) {
                self.links.count(&self.parts, &row.cells, &path.options, 1);
            }
            self.rest.iter_mut().for_each(|it| it.go_to(&row.cells, &path.options));
        }
        self.length = if are_near { POLISH.1 } else { FIRST_RUN };
    }

    pub fn has_plan(&self) -> bool {
        self.best.is_some()
    }

    /// Whether it has found no path for some row.
    pub fn is_stuck(&self) -> bool {
        self.tries >= TRIES
    }

    /// Whether some row has yet to get a path.
    pub fn is_building(&self) -> bool {
        self.paths.iter().any(|it| !it.is_valid)
    }

    /// The values that the best plan gives to the cells and the defined variables, if it is new.
    pub fn take_best(&mut self) -> Option<Vec<(u32, i64)>> {
        let (_, rows) = self.best.as_ref().filter(|_| std::mem::take(&mut self.has_news))?;
        let cells = self.parts.rows.iter().flat_map(|it| &it.cells).zip(rows.iter().flatten());
        let mut values = Vec::from_iter(cells.flat_map(|(cell, &option)| {
            cell.decision.assignment(cell.values[usize::from(option)])
        }));
        self.rest.iter_mut().for_each(|it| it.define(&self.parts, &mut values));
        Some(values)
    }

    /// Replaces one stretch of one row.
    pub fn advance(&mut self, budget: &mut Budget) {
        if self.agenda.is_empty() {
            self.begin_sweep();
        }
        let (parts, number) = (&*self.parts, self.agenda[self.agenda.len() - 1]);
        let (row, path) = (&parts.rows[number], &mut self.paths[number]);
        if self.stretches.is_empty() {
            self.stretches = stretches(row.cells.len(), path.is_valid, &mut self.random);
        }
        let range = self.stretches.pop().unwrap_or_default();
        let (cells, before) = (&row.cells[range.clone()], Vec::from(&path.options[range.clone()]));
        if path.is_valid {
            self.links.count(parts, cells, &before, -1);
        }

        let (heed, noise) = (0.8_f32.powi(self.tries as i32), NOISE * (1 + self.tries) as f32);
        let prices = &mut self.pricer.prices;
        prices.clear();
        self.rest.iter_mut().for_each(|it| it.prices.clear());
        for (cell, &now) in cells.iter().zip(&before) {
            let (first, mut bits) = (prices.len(), self.random.u64(..));
            for (option, &own) in cell.prices.iter().enumerate() {
                bits = bits.wrapping_mul(0x9e37_79b9_7f4a_7c15).wrapping_add(1);
                let price = || heed * (own + self.links.price(parts, cell.links.of(option)));
                prices.push(if own < BANNED {
                    price() + noise * (bits >> 48) as f32 / 65536.0
                } else {
                    own
                });
            }
            self.rest.iter_mut().for_each(|it| it.price(parts, cell, heed, &mut prices[first..]));
            // Only differences matter, and small numbers keep more of them.
            let base = if path.is_valid { prices[first + usize::from(now)] } else { 0.0 };
            prices[first..].iter_mut().for_each(|it| *it -= base);
        }
        self.pricer.steps += prices.len() as u64 + 12 * cells.len() as u64;

        let saves = !self.stretches.is_empty() && !self.links.is_exact();
        let found = self.pricer.solve(&Task {
            row,
            path,
            range: range.clone(),
            reach: parts.reach,
            tries: self.tries,
            saves,
        });
        let is_valid = path.is_valid;
        if let Some(gain) = found
            && self.rest.as_mut().is_none_or(|it| {
                it.accepts(parts, cells, &self.pricer.best, if is_valid { gain } else { BANNED })
            })
        {
            path.options[range.clone()].copy_from_slice(&self.pricer.best);
            path.trace(row);
            self.pricer.steps += 3 * row.cells.len() as u64;
        }
        path.note_wishes(&self.pricer.wishes);
        if path.is_valid {
            self.links.count(parts, cells, &path.options[range], 1);
        }
        self.tries = if path.is_valid { 0 } else { self.tries + 1 };
        if self.stretches.is_empty() {
            path.update_multipliers(row, parts.penalty);
            self.agenda.pop_if(|_| path.is_valid);
            if self.agenda.is_empty() {
                self.end_sweep(budget);
            }
        }
        let of_rest = self.rest.as_mut().map_or(0, Rest::take_steps);
        budget.spend(1 + (std::mem::take(&mut self.pricer.steps) + of_rest) / STEPS_PER_UNIT);
    }

    fn begin_sweep(&mut self) {
        let supple = self.length - (POLISH.0 * self.length).max(POLISH.1);
        self.links.stiffen(
            &self.parts,
            Some(self.done / supple).filter(|_| self.done < supple),
            self.length,
        );
        self.agenda.extend(0..self.paths.len());
        self.random.shuffle(&mut self.agenda);
        // A plan comes soonest if the rows that have no path go first.
        if self.is_building() {
            self.agenda.retain(|&it| !self.paths[it].is_valid);
        }
    }

    fn end_sweep(&mut self, budget: &mut Budget) {
        let own: f64 = self.paths.iter().map(|it| it.cost).sum();
        let cost = own + self.links.cost(&self.parts) + self.rest.as_ref().map_or(0.0, Rest::cost);
        if cost < self.best.as_ref().map_or(f64::from(BANNED) / 2.0, |it| it.0) {
            (self.best, self.has_news) =
                (Some((cost, self.paths.iter().map(|it| it.options.clone()).collect())), true);
        }
        self.links.update_multipliers(&self.parts);
        self.pricer.steps += 12 * self.parts.links.len() as u64;

        self.done += 1.0;
        self.pace.advance(1.0, budget.deadline());
        self.is_stretched = self.pace.is_near()
            && (self.is_stretched || self.pace.is_too_long(self.length - self.done));
        if self.is_stretched {
            self.length = STRETCHED * (self.done + self.pace.steps_left());
        }
        if self.done >= self.length {
            self.runs += 1;
            (self.done, self.length) = (0.0, (GROWTH * self.length).clamp(FIRST_RUN, LONGEST_RUN));
            // What is left after a stretched run is only good for polishing.
            self.is_stretched =
                self.pace.is_too_long(LAST_RUN * self.length) && self.length < LONGEST_RUN;
        }
    }
}

/// A row is cut at other places in each sweep. One without a path is taken whole.
fn stretches(length: usize, has_path: bool, random: &mut Rng) -> Vec<Range<usize>> {
    let mut cuts = vec![0];
    if has_path && length > STRETCH {
        cuts.extend((random.usize(STRETCH / 4..STRETCH)..length - STRETCH / 4).step_by(STRETCH));
    }
    cuts.push(length);
    let mut stretches = Vec::from_iter(cuts.windows(2).map(|it| it[0]..it[1]));
    random.shuffle(&mut stretches);
    stretches
}
