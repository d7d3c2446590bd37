//! LNS, large neighbourhood search (Shaw, 1998), for good answers to problems that are too hard to prove.
//!
//! It walks from solution to solution. A step starts from a cost that the present solution pays, frees some
//! variables around it, lowers the constraints on those with all the others as constants, and searches that small
//! store by branch and bound. Some steps insist on lowering that very cost, and then the total may rise a little,
//! as in simulated annealing.

mod neighbourhood;
mod order;
mod subproblem;
mod tactics;

use std::collections::BTreeMap;

use fastrand::Rng;

use super::incumbent::Candidate;
use super::{Brief, Turn, Worker};
use crate::analysis::Analysis;
use crate::best_first::Failure;
use crate::budget::{Budget, Stopped};
use crate::model::{Costs, Edit, Rank, Ranking};
use crate::search::Descent;
use neighbourhood::{Neighbourhood, Scene};
use subproblem::Subproblem;
use tactics::{Tactics, draw_cost};

#[derive(Clone, Default)]
pub(crate) struct Lns {
    analysis: Analysis,
    /// The ranking that the rest has been made for, unless there has been an edit since.
    current: Option<Ranking>,
    /// The slots that can cost something on each rank.
    ranks: BTreeMap<Rank, Vec<u32>>,
    neighbourhood: Neighbourhood,
    tactics: Tactics,
    /// Where the walk is, and the costs of the incumbent as it last knew that.
    position: Candidate,
    known: Option<Costs>,
    /// Its steps so far, and the steps that it may take.
    steps: u64,
    length: u64,
    /// The rank that it is after, and how many mean weights a step may add to the cost when it begins.
    goal: Option<Rank>,
    temperature: f64,
}

impl Lns {
    fn follow(&mut self, &Brief { problem, ranking, .. }: &Brief, budget: &mut Budget) -> Result<(), Stopped> {
        if let Some(structure) = self.analysis.follow(problem, budget)? {
            (self.neighbourhood.structure, self.current) = (structure, None);
        }
        if self.current.replace(ranking) != Some(ranking) {
            self.ranks.clear();
            for entry in problem.iter().filter(|entry| entry.level > 0) {
                let slot = entry.id().slot;
                self.ranks.entry(ranking.place(slot, entry).0).or_default().push(slot);
            }
            self.neighbourhood.survey(problem);
            self.tactics = Tactics::new(self.neighbourhood.patterns());
            (self.known, self.length) = (None, 0);
            budget.spend(problem.slot_count() as u64 + problem.size() / 16);
        }
        Ok(())
    }

    /// Starts a longer walk from the incumbent, after the first open rank or at times a later one.
    fn set_out(&mut self, turn: &Turn, open: Rank, random: &mut Rng, budget: &mut Budget) {
        (self.position, self.known) = (Candidate::at(turn.incumbent), Some(turn.incumbent.costs().clone()));
        budget.spend(20 + turn.brief.problem.slot_count() as u64 / 32);
        let later = self.ranks.range(open..).skip(1).take_while(|_| self.length > 0 && random.bool());
        self.goal = Some(later.last().map_or(open, |it| *it.0));
        self.length = self.length.saturating_add(self.length / 2).max(turn.brief.tuning.lns_steps);
        (self.steps, self.temperature) = (0, 16_f64.powf(random.f64()) / 2.0);
    }

    fn step(&mut self, turn: &mut Turn, goal: Rank, random: &mut Rng, budget: &mut Budget) -> Result<(), Failure> {
        let (spent, problem) = (budget.spent(), turn.brief.problem);
        let (evaluator, slots) = (&self.position.evaluator, self.ranks.get(&goal).map_or(&[][..], Vec::as_slice));
        let above_least = |&slot: &u32| {
            let entry = problem.entry(slot);
            let least = problem.least_cost(entry) / entry.weight as i64;
            (slot, evaluator.cost_of(slot) - i128::from(least) * turn.brief.ranking.place(slot, entry).1)
        };
        let paid: Vec<_> = slots.iter().map(above_least).filter(|it| it.1 > 0).collect();
        budget.spend(20 + slots.len() as u64 / 2);
        self.steps += 1;
        let Some(slot) = draw_cost(&paid, random) else {
            self.steps = self.length;
            return Ok(());
        };
        let drawn = self.tactics.draw(random);
        let tactic = &mut self.tactics.0[drawn];
        let scene = Scene { problem, occurrences: &turn.incumbent.occurrences, values: evaluator.values() };
        let freed = self.neighbourhood.choose(scene, tactic, slot, random);
        budget.spend(freed.work);

        let cooling = (1.0 - self.steps as f64 / self.length as f64).powi(2);
        let insistence = tactic.insists.then(|| (slot, self.temperature * cooling * random.f64()));
        let (before, mut descent) = (evaluator.costs().get(goal), Descent::default());
        if let Some(mut subproblem) = Subproblem::new(&turn.brief, evaluator, &freed, goal, budget)? {
            descent = subproblem.descend(turn, insistence, budget.spent() - spent, random, budget)?;
            if descent.moved {
                let values = freed.variables.iter().copied().zip(subproblem.values());
                for (var, value) in values.filter_map(|(var, value)| Some((var, value?))) {
                    self.position.set(&turn.incumbent.occurrences, var, value);
                }
                budget.unstoppable(|budget| self.position.evaluator.update(problem, budget));
            }
        }
        // A step that gets somewhere new is worth a little, even if it is no cheaper there.
        let (costs, wandered) = (self.position.evaluator.costs(), if descent.moved && tactic.insists { 0.1 } else { 0.0 });
        let gain = if costs.get(goal) < before { 1.0 } else { wandered };
        tactic.record(freed.size, descent.exhausted, gain, budget.spent() - spent);
        let is_news = costs.beats(turn.incumbent.costs()) || !self.position.evaluator.is_feasible();
        if is_news && turn.offer(&mut self.position, turn.brief.bound, budget)? {
            self.known = Some(turn.incumbent.costs().clone());
        }
        Ok(())
    }
}

impl Worker for Lns {
    /// Walks until the budget runs out or the incumbent meets the bound.
    fn work(&mut self, turn: &mut Turn, budget: &mut Budget) -> Result<(), Failure> {
        self.follow(&turn.brief, budget)?;
        let random = &mut Rng::with_seed(turn.brief.seed);
        while let Some(open) = turn.brief.bound.first_difference(turn.incumbent.costs()) {
            budget.check()?;
            let is_on_the_way = self.known.as_ref() == Some(turn.incumbent.costs()) && self.steps < self.length;
            match self.goal.filter(|_| is_on_the_way) {
                // A step cannot be carried on later.
                Some(goal) => budget.despite_work_limit(|budget| self.step(turn, goal, random, budget))?,
                None => self.set_out(turn, open, random, budget),
            }
        }
        Ok(())
    }

    fn edited(&mut self, edit: Edit) -> bool {
        self.analysis.edited(edit);
        self.current = None;
        true
    }

    fn prepare_copy(&mut self) -> bool {
        self.current.is_some()
    }
}
