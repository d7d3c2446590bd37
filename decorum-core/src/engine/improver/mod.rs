//! Large neighbourhood search (Shaw, 1998), for good answers to problems that are too hard to prove.
//!
//! It walks from solution to solution in a store of its own. A step starts from a cost that the
//! present solution pays, frees some variables around it, holds the others, and searches what is
//! left by branch and bound. Some steps insist on lowering that very cost: whatever propagation then
//! shows to be in the way is freed too, and the total may rise a little, as in simulated annealing.

mod layout;
mod neighbourhood;
mod tactics;

use fastrand::Rng;

use super::hold::{at_reference, hold, insist, try_decide};
use super::incumbent::Incumbent;
use super::objective::{self, Objective};
use super::rank::Costs;
use super::workbench::Workbench;
use super::{Failure, Question};
use crate::budget::{Budget, Stopped};
use crate::deductions::Atom;
use crate::enumeration::{Descent, Start};

use layout::Layout;
use neighbourhood::Neighbourhood;
use tactics::Tactics;

/// The steps of the first walk. Each later one is half as long again.
const FIRST_WALK: u64 = 200;

/// A step may have this many conflicts, and one more for each so much work that its set-up took.
const CONFLICTS: u64 = 30;
const WORK_PER_CONFLICT: u64 = 2000;

#[derive(Clone)]
pub(super) struct Improver {
    workbench: Workbench,
    /// Whether the three below fit the problem.
    current: bool,
    objective: Objective,
    neighbourhood: Neighbourhood,
    tactics: Tactics,
    random: Rng,
    /// The costs of the incumbent as the walk last knew it.
    known: Option<Costs>,
    /// The goal that the walk is after, its steps so far, and the steps that it may take.
    goal: usize,
    steps: u64,
    length: u64,
    /// How many mean weights a step may add to the cost when the walk begins.
    heat: f64,
    atoms: Vec<Atom>,
}

impl Improver {
    pub fn new(question: &Question, incumbent: &Incumbent) -> Self {
        Self {
            workbench: Workbench::new(question.problem, question.ranking, incumbent),
            current: false,
            objective: Objective::default(),
            neighbourhood: Neighbourhood::default(),
            tactics: Tactics::default(),
            random: Rng::with_seed(question.options.seed),
            known: None,
            goal: 0,
            steps: 0,
            length: 0,
            heat: 0.0,
            atoms: Vec::new(),
        }
    }

    pub fn edited(&mut self, slot: u32) {
        self.workbench.edited(slot);
        self.current = false;
    }

    /// Walks until the budget runs out or the incumbent meets `bound`.
    pub fn improve(
        &mut self,
        question: &mut Question,
        incumbent: &mut Incumbent,
        bound: &Costs,
        budget: &mut Budget,
    ) -> Result<(), Failure> {
        let outcome = self.walk(question, incumbent, bound, budget);
        let store = &mut self.workbench.mirror.lowering.store;
        store.close_search();
        question.statistics.collect(store);
        outcome
    }

    fn follow(&mut self, question: &Question, budget: &mut Budget) -> Result<(), Stopped> {
        if self.current && self.workbench.mirror.ranking() == question.ranking {
            return Ok(());
        }
        (self.current, self.known, self.length) = (false, None, 0);
        self.workbench.mirror.lowering.release(std::mem::take(&mut self.objective).parts);
        self.workbench.follow(question.problem, question.ranking, budget)?;
        let Workbench { mirror, learner, .. } = &mut self.workbench;
        mirror.lowering.store.is_consistent(budget)?;
        mirror.lowering.store.substitute(budget);
        self.objective = Objective::up_to(mirror, question.problem, None);
        learner.keep_low(&mirror.lowering.store, self.objective.amounts());
        self.neighbourhood.layout = Layout::new(question.problem);
        self.tactics = Tactics::new(self.neighbourhood.shapes());
        self.current = true;
        Ok(())
    }

    fn walk(
        &mut self,
        question: &mut Question,
        incumbent: &mut Incumbent,
        bound: &Costs,
        budget: &mut Budget,
    ) -> Result<(), Failure> {
        self.follow(question, budget)?;
        self.workbench.rejoin(question);
        while let Some(open) = bound.first_difference(incumbent.tally.costs()) {
            budget.check()?;
            let first = self.objective.goals.partition_point(|goal| goal.rank < open);
            if first == self.objective.goals.len() {
                break;
            }
            if self.known.as_ref() != Some(incumbent.tally.costs()) || self.steps >= self.length {
                if !self.set_out(question, incumbent, first, budget)? {
                    break;
                }
            } else if !self.step(budget)?.moved {
                continue;
            }
            let store = &self.workbench.mirror.lowering.store;
            let order = |goal: &objective::Goal| {
                goal.cost(store).cmp(&incumbent.tally.costs().get(goal.rank))
            };
            let better = self.objective.goals.iter().map(order).find(|order| order.is_ne());
            if better.is_some_and(|order| order.is_lt())
                && self.workbench.offer(question.problem, incumbent, budget)?
            {
                question.statistics.collect(&mut self.workbench.mirror.lowering.store);
                question.improved(incumbent, bound);
                self.known = Some(incumbent.tally.costs().clone());
            }
        }
        Ok(())
    }

    /// Starts a longer walk from the incumbent, after the first open goal or at times a later one.
    fn set_out(
        &mut self,
        question: &Question,
        incumbent: &Incumbent,
        first: usize,
        budget: &mut Budget,
    ) -> Result<bool, Stopped> {
        self.known = None;
        self.workbench.start_from_incumbent(question.problem, incumbent);
        let Workbench { mirror, learner, .. } = &mut self.workbench;

        // The auxiliary variables take the values that go with the user's.
        let lowering = &mut mirror.lowering;
        at_reference(lowering, 0..question.problem.variable_count() as u32, &mut self.atoms);
        let store = &mut lowering.store;
        if !hold(store, &self.atoms, budget)? {
            return Ok(false);
        }
        let total = self.objective.goals[first].total;
        let descent =
            learner.descend(store, total, (Start::Reference, &mut self.random), 1000, budget);
        budget.check()?;
        self.known = descent.moved.then(|| incumbent.tally.costs().clone());
        let later = (first + 1..self.objective.goals.len()).take_while(|_| self.random.bool());
        self.goal = if self.length == 0 { first } else { later.last().unwrap_or(first) };
        self.length = self.length.saturating_add(self.length / 2).max(FIRST_WALK);
        (self.steps, self.heat) = (0, 16_f64.powf(self.random.f64()) / 2.0);
        Ok(descent.moved)
    }

    fn step(&mut self, budget: &mut Budget) -> Result<Descent, Stopped> {
        let spent = budget.spent();
        self.steps += 1;
        let Self { objective, neighbourhood, random, atoms, .. } = self;
        let Workbench { mirror, learner, .. } = &mut self.workbench;
        let (goal, lowering) = (&objective.goals[self.goal], &mut mirror.lowering);
        let paid = goal.paid(&lowering.store);
        budget.spend(10 + goal.terms.len() as u64 / 4);
        let Some(term) = objective::draw(&paid, random) else {
            self.steps = self.length;
            return Ok(Descent::default());
        };
        let drawn = self.tactics.draw(random);
        let tactic = &mut self.tactics.0[drawn];
        neighbourhood.choose(lowering, tactic.shape, term.slot, tactic.size as usize, random);
        neighbourhood.holds(lowering, atoms);
        budget.spend(neighbourhood.take_work());

        let store = &mut lowering.store;
        let cost = goal.cost(store);
        let (mut possible, rise, start) = if tactic.insists {
            let mean = paid.iter().map(|term| term.weight as f64).sum::<f64>() / paid.len() as f64;
            let cooling = (1.0 - self.steps as f64 / self.length as f64).powi(2);
            random.shuffle(atoms);
            let rise = (self.heat * mean * cooling * random.f64()) as i128;
            (insist(store, term.lowered(store), atoms, budget)?, rise, Start::Reference)
        } else {
            (hold(store, atoms, budget)?, 0, Start::Scattered)
        };
        for stronger in &objective.goals[..self.goal] {
            possible = possible
                && try_decide(store, stronger.at_most(store, stronger.cost(store)), budget)?;
        }
        let descent = if possible && try_decide(store, goal.at_most(store, cost + rise), budget)? {
            let conflicts = CONFLICTS + (budget.spent() - spent) / WORK_PER_CONFLICT;
            learner.descend(store, goal.total, (start, random), conflicts, budget)
        } else {
            store.backtrack(0, |_, _| {});
            Descent { moved: false, exhausted: true }
        };
        // A step that gets somewhere new is worth a little, even if it is no cheaper there.
        let wandered = if descent.moved && tactic.insists { 0.1 } else { 0.0 };
        let gain = if goal.cost(store) < cost { 1.0 } else { wandered };
        tactic.record(neighbourhood.len(), descent.exhausted, gain, budget.spent() - spent);
        Ok(descent)
    }
}
