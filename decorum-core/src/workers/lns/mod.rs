//! LNS, large neighbourhood search (Shaw, 1998), for good answers to problems that are too hard to prove.
//!
//! It frees a *region* of the incumbent, and lowers the constraints on that with all the other variables as
//! constants. Lowering takes many times as long as a search, so a `Walk` then makes many steps in that one store.
//! Regions grow up to a size in bytes, and on a small problem the region soon is all of it.

mod neighbourhood;
mod order;
mod tactics;
mod walk;

use fastrand::Rng;

use super::incumbent::Candidate;
use super::{Brief, Turn, Worker};
use crate::analysis::Analysis;
use crate::best_first::Failure;
use crate::budget::{Budget, Stopped};
use crate::lowering::{Restriction, estimate};
use crate::model::{Edit, Rank, Ranking};
use neighbourhood::{Neighbourhood, Scene};
use tactics::Tactics;
use walk::Walk;

/// The bytes of the store of the first region after an edit, and of the largest. The tests' problems are tiny, and are
/// to have regions too.
const FIRST_BYTES: u64 =
    if cfg!(all(feature = "self-check", debug_assertions)) { 1 << 7 } else { 2 << 20 };
const MOST_BYTES: u64 = 48 << 20;
/// A region that is not the whole problem is left after so many times the work of setting it up, or
/// after the second figure once the incumbent has moved on without it.
const LIFETIME: [u64; 2] = [12, 3];

#[derive(Clone, Default)]
pub(crate) struct Lns {
    analysis: Analysis,
    /// The ranking that the rest has been made for, unless there has been an edit since.
    current: Option<Ranking>,
    neighbourhood: Neighbourhood,
    /// The estimated bytes of the whole problem's store, and of the next region's.
    whole: u64,
    bytes: u64,
    /// The bytes for each decision in the last region.
    density: f64,
    region: Option<Region>,
}

#[derive(Clone)]
struct Region {
    walk: Walk,
    /// The variable of the whole problem that each of the walk's is, and the rank that each of its levels is.
    variables: Vec<u32>,
    ranks: Vec<Rank>,
    is_whole: bool,
    /// The version of the incumbent that the walk has to beat.
    version: u64,
    set_up: u64,
    spent: u64,
}

impl Lns {
    fn follow(
        &mut self,
        &Brief { problem, ranking, .. }: &Brief,
        budget: &mut Budget,
    ) -> Result<(), Stopped> {
        if let Some(structure) = self.analysis.follow(problem, budget)? {
            (self.neighbourhood.structure, self.current) = (structure, None);
        }
        if self.current.replace(ranking) != Some(ranking) {
            self.neighbourhood.survey(problem);
            self.whole = problem
                .iter()
                .map(|it| estimate(problem, &it.formula))
                .fold(0, u64::saturating_add);
            self.density =
                self.whole as f64 / self.neighbourhood.structure.subjects.len().max(1) as f64;
            (self.bytes, self.region) = (FIRST_BYTES, None);
            budget.spend(problem.slot_count() as u64 + problem.size() / 8);
        }
        Ok(())
    }

    /// Frees a region around a cost on a rank. There is none if that has turned out too large.
    fn free(
        &mut self,
        turn: &Turn,
        open: Rank,
        random: &mut Rng,
        budget: &mut Budget,
    ) -> Result<Option<Region>, Stopped> {
        let (Brief { problem, ranking, .. }, start) = (turn.brief, budget.spent());
        let (values, occurrences) =
            (turn.incumbent.evaluator.values(), &*turn.incumbent.occurrences);
        let is_whole = self.whole <= 8 * self.bytes && self.whole <= MOST_BYTES;
        let (variables, slots, size) = if is_whole {
            (
                Vec::from_iter(0..problem.variable_count() as u32),
                problem.iter().map(|it| it.id().slot).collect(),
                0.0,
            )
        } else {
            let place = |slot: u32| ranking.place(slot, problem.entry(slot)).0;
            let costs: Vec<_> =
                problem.iter().map(|it| it.id().slot).filter(|&slot| place(slot) == open).collect();
            let draws = (0..8).filter_map(|_| random.choice(&costs).copied());
            let Some(slot) = draws.max_by_key(|&slot| turn.incumbent.evaluator.cost_of(slot) != 0)
            else {
                return Ok(None);
            };
            let mut tactics = Tactics::new(self.neighbourhood.patterns().filter(|it| !it.1));
            let mut tactic = tactics.0.swap_remove(tactics.draw(random));
            tactic.size = (self.bytes as f64 / self.density).max(2.0);
            self.neighbourhood.choose(
                Scene { problem, occurrences, values, counts_vacant: true },
                &tactic,
                slot,
                random,
            );
            self.neighbourhood.closure(occurrences)
        };
        budget.spend(self.neighbourhood.take_work() + problem.slot_count() as u64 / 4);
        let mut restriction = Restriction::new(problem, values, &variables, &slots, ranking);
        let (mut bytes, most) = (0, if is_whole { 2 * MOST_BYTES } else { 4 * self.bytes });
        self.bytes = (2 * self.bytes).min(MOST_BYTES / 4);
        for &slot in &slots {
            bytes = restriction.add(slot).unwrap_or(u64::MAX).saturating_add(bytes);
            budget.spend(std::mem::take(&mut restriction.work));
            if budget.is_overdue(start) {
                return Err(Stopped);
            }
            if bytes > most {
                self.density *= 4.0;
                self.whole = if is_whole { u64::MAX } else { self.whole };
                return Ok(None);
            }
        }
        self.density = (self.density * (bytes.max(1) as f64 / size.max(1.0))).sqrt();
        let Restriction { problem, ranks, .. } = restriction;
        let walk = Walk::new(problem, variables.iter().map(|&var| values[var as usize]));
        let (version, set_up) = (turn.incumbent.version(), budget.spent() - start + bytes / 16);
        Ok(Some(Region { walk, variables, ranks, is_whole, version, set_up, spent: 0 }))
    }
}

impl Region {
    /// Makes a step, and says whether the region is still worth more.
    fn step(
        &mut self,
        turn: &mut Turn,
        open: Rank,
        random: &mut Rng,
        budget: &mut Budget,
    ) -> Result<bool, Failure> {
        let (start, values) = (budget.spent(), turn.incumbent.evaluator.values());
        if self.is_whole
            && std::mem::replace(&mut self.version, turn.incumbent.version()) != self.version
        {
            self.walk.start_from(values.clone());
        }
        let level = 1 + self.ranks.partition_point(|&rank| rank < open) as u32;
        let outcome = self.walk.step(level, &turn.brief.tuning, random, budget);
        turn.observer.count(self.walk.store());
        self.spent += budget.spent() - start;
        let Some(is_better) = outcome? else { return Ok(false) };
        if is_better {
            let (was_current, mut candidate) =
                (self.version == turn.incumbent.version(), Candidate::at(turn.incumbent));
            for (&var, &value) in self.variables.iter().zip(self.walk.best().iter()) {
                candidate.set(&turn.incumbent.occurrences, var, value);
            }
            budget.spend(self.variables.len() as u64 / 8);
            budget.unstoppable(|budget| candidate.evaluator.update(turn.brief.problem, budget));
            // Its gain may well carry over to a plan that has changed elsewhere.
            if !(was_current || candidate.evaluator.is_feasible())
                || !turn.offer(&mut candidate, turn.brief.bound, budget)?
            {
                return Ok(self.is_whole);
            }
            self.version = if was_current { turn.incumbent.version() } else { self.version };
        }
        Ok(self.is_whole
            || self.spent
                < self.set_up * LIFETIME[usize::from(self.version != turn.incumbent.version())])
    }
}

impl Worker for Lns {
    /// Walks until the budget runs out or the incumbent meets the bound.
    fn work(&mut self, turn: &mut Turn, budget: &mut Budget) -> Result<(), Failure> {
        self.follow(&turn.brief, budget)?;
        let random = &mut Rng::with_seed(turn.brief.seed);
        while let Some(open) = turn.brief.bound.first_difference(turn.incumbent.costs()) {
            budget.check()?;
            budget.spend(1);
            let Some(region) = &mut self.region else {
                self.region = self.free(turn, open, random, budget)?;
                continue;
            };
            match region.step(turn, open, random, budget)? {
                true => {}
                false if region.is_whole => break,
                false => self.region = None,
            }
        }
        Ok(())
    }

    fn edited(&mut self, edit: Edit) -> bool {
        self.analysis.edited(edit);
        (self.current, self.region) = (None, None);
        true
    }

    fn prepare_copy(&mut self) -> bool {
        self.current.is_some()
    }
}
