//! LNS, large neighbourhood search (Shaw, 1998), for good answers to problems that are too hard to prove.
//!
//! It walks from solution to solution in a store of its own. A step starts from a cost that the
//! present solution pays, frees some variables around it, holds the others, and searches what is
//! left by branch and bound. Some steps insist on lowering that very cost: whatever propagation then
//! shows to be in the way is freed too, and the total may rise a little, as in simulated annealing.

mod agenda;
mod graph;
mod neighbourhood;
mod tactics;

use fastrand::Rng;

use super::incumbent::Incumbent;
use super::workbench::Workbench;
use super::{Brief, Turn, Worker};
use crate::best_first::Failure;
use crate::budget::{Budget, Stopped};
use crate::deductions::Atom;
use crate::lowering::{Goal, Objective, Parts, PenaltyList, substitute};
use crate::model::{Costs, Edit};
use crate::search::{Descent, FirstValues, at_reference, hold, insist, try_decide};
use agenda::Agenda;
use graph::ConstraintGraph;
use neighbourhood::{Neighbourhood, Pattern};
use tactics::{Tactics, draw_cost};

/// A step may have one more conflict for each so much work that its set-up took.
const WORK_PER_CONFLICT: u64 = 2000;

#[derive(Clone)]
pub(crate) struct Lns {
    workbench: Workbench<PenaltyList>,
    /// Whether the objective, the neighbourhood and the tactics have been made since the last edit.
    current: bool,
    objective: Objective,
    neighbourhood: Neighbourhood,
    tactics: Tactics,
    /// The costs of the incumbent as the walk last knew it.
    known: Option<Costs>,
    /// The goal that the walk is after, its steps so far, and the steps that it may take.
    goal: usize,
    steps: u64,
    length: u64,
    /// How many mean weights a step may add to the cost when the walk begins.
    heat: f64,
    atoms: Vec<Atom>,
    /// The precedences that the last step has put in the store.
    order: Option<Parts>,
}

impl Lns {
    pub fn new(brief: &Brief, incumbent: &Incumbent) -> Self {
        Self {
            workbench: Workbench::new(brief, incumbent),
            current: false,
            objective: Objective::default(),
            neighbourhood: Neighbourhood::default(),
            tactics: Tactics::default(),

            known: None,
            goal: 0,
            steps: 0,
            length: 0,
            heat: 0.0,
            atoms: Vec::new(),
            order: None,
        }
    }

    fn follow(&mut self, brief: &Brief, budget: &mut Budget) -> Result<(), Stopped> {
        if self.current && self.workbench.mirror.ranking() == brief.ranking {
            return self.workbench.follow(brief, budget);
        }
        (self.current, self.known, self.length) = (false, None, 0);
        self.workbench.mirror.lowering.release(std::mem::take(&mut self.objective).parts);
        self.workbench.follow(brief, budget)?;
        let Workbench { mirror, cdcl, .. } = &mut self.workbench;
        mirror.lowering.store.is_consistent(budget)?;
        substitute(&mut mirror.lowering.store, budget);
        self.objective = Objective::up_to(mirror, brief.problem, None);
        cdcl.keep_low(&mirror.lowering.store, self.objective.amounts());
        self.neighbourhood.graph = ConstraintGraph::new(brief.problem);
        self.neighbourhood.agenda = Agenda::new(brief.problem);
        self.tactics = Tactics::new(self.neighbourhood.patterns());
        self.current = true;
        Ok(())
    }

    /// Walks until the budget runs out or the incumbent meets the bound.
    fn walk(&mut self, turn: &mut Turn, budget: &mut Budget) -> Result<(), Failure> {
        self.follow(&turn.brief, budget)?;
        let random = &mut Rng::with_seed(turn.brief.seed);
        while let Some(open) = turn.brief.bound.first_difference(turn.incumbent.costs()) {
            budget.check()?;
            let first = self.objective.goals.partition_point(|goal| goal.rank < open);
            if first == self.objective.goals.len() {
                break;
            }
            if self.known.as_ref() != Some(turn.incumbent.costs()) || self.steps >= self.length {
                if !self.set_out(turn, first, random, budget)? {
                    break;
                }
            } else {
                let descent = self.step(&turn.brief, random, budget);
                if let Some(order) = self.order.take() {
                    self.workbench.store().close_search();
                    self.workbench.mirror.lowering.release([order]);
                }
                if !descent?.moved {
                    continue;
                }
            }
            let store = &self.workbench.mirror.lowering.store;
            let order = |goal: &Goal| goal.cost(store).cmp(&turn.incumbent.costs().get(goal.rank));
            let better = self.objective.goals.iter().map(order).find(|order| order.is_ne());
            if better.is_some_and(|order| order.is_lt()) && self.workbench.offer(turn, budget)? {
                self.known = Some(turn.incumbent.costs().clone());
            }
        }
        Ok(())
    }

    /// Starts a longer walk from the incumbent, after the first open goal or at times a later one.
    fn set_out(
        &mut self,
        turn: &Turn,
        first: usize,
        random: &mut Rng,
        budget: &mut Budget,
    ) -> Result<bool, Stopped> {
        self.known = None;
        let Brief { problem, tuning, .. } = turn.brief;
        self.workbench.start_from_incumbent(turn);
        let Workbench { mirror, cdcl, .. } = &mut self.workbench;

        // The auxiliary variables take the values that go with the user's.
        let lowering = &mut mirror.lowering;
        at_reference(lowering, 0..problem.variable_count() as u32, &mut self.atoms);
        let store = &mut lowering.store;
        if !hold(store, &self.atoms, budget)? {
            return Ok(false);
        }
        let total = self.objective.goals[first].total;
        let descent = cdcl.descend(
            store,
            total,
            (FirstValues::Reference, random),
            (1000, &tuning.cdcl),
            budget,
        );
        budget.check()?;
        self.known = descent.moved.then(|| turn.incumbent.costs().clone());
        let later = (first + 1..self.objective.goals.len()).take_while(|_| random.bool());
        self.goal = if self.length == 0 { first } else { later.last().unwrap_or(first) };
        self.length = self.length.saturating_add(self.length / 2).max(tuning.lns_steps);
        (self.steps, self.heat) = (0, 16_f64.powf(random.f64()) / 2.0);
        Ok(descent.moved)
    }

    fn step(
        &mut self,
        Brief { problem, tuning, .. }: &Brief,
        random: &mut Rng,
        budget: &mut Budget,
    ) -> Result<Descent, Stopped> {
        let spent = budget.spent();
        self.steps += 1;
        let Self { objective, neighbourhood, atoms, .. } = self;
        let Workbench { mirror, cdcl, .. } = &mut self.workbench;
        let (goal, lowering) = (&objective.goals[self.goal], &mut mirror.lowering);
        let paid = goal.paid(&lowering.store);
        budget.spend(10 + goal.terms.len() as u64 / 4);
        let Some(term) = draw_cost(&paid, random) else {
            self.steps = self.length;
            return Ok(Descent::default());
        };
        let drawn = self.tactics.draw(random);
        let tactic = &mut self.tactics.0[drawn];
        if tactic.keeps_order || tactic.pattern == Pattern::Window {
            budget.spend(neighbourhood.agenda.read(problem, lowering));
        }
        neighbourhood.choose(lowering, tactic.pattern, term.slot, tactic.size as usize, random);
        neighbourhood.holds(lowering, tactic.keeps_order, atoms);
        let order = tactic
            .keeps_order
            .then(|| neighbourhood.agenda.order(problem, |var| neighbourhood.is_freed(var)));
        if let Some((guard, parts)) = order.flatten().map(|order| lowering.guard(problem, &order)) {
            atoms.push(guard);
            self.order = Some(parts);
        }
        budget.spend(neighbourhood.take_work() + lowering.take_effort());

        let store = &mut lowering.store;
        let cost = goal.cost(store);
        let (mut possible, rise, start) = if tactic.insists {
            let mean = paid.iter().map(|term| term.weight as f64).sum::<f64>() / paid.len() as f64;
            let cooling = (1.0 - self.steps as f64 / self.length as f64).powi(2);
            random.shuffle(atoms);
            let rise = (self.heat * mean * cooling * random.f64()) as i128;
            (insist(store, term.lowered(store), atoms, budget)?, rise, FirstValues::Reference)
        } else {
            (hold(store, atoms, budget)?, 0, FirstValues::Scattered)
        };
        for stronger in &objective.goals[..self.goal] {
            possible = possible
                && try_decide(store, stronger.at_most(store, stronger.cost(store)), budget)?;
        }
        let descent = if possible && try_decide(store, goal.at_most(store, cost + rise), budget)? {
            let conflicts = tuning.lns_conflicts + (budget.spent() - spent) / WORK_PER_CONFLICT;
            cdcl.descend(store, goal.total, (start, random), (conflicts, &tuning.cdcl), budget)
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

impl Worker for Lns {
    fn work(&mut self, turn: &mut Turn, budget: &mut Budget) -> Result<(), Failure> {
        let outcome = self.walk(turn, budget);
        self.workbench.store().close_search();
        turn.observer.count(self.workbench.store());
        outcome
    }

    fn edited(&mut self, edit: Edit) -> bool {
        self.workbench.edited(edit);
        self.current = false;
        true
    }

    fn prepare_copy(&mut self) -> bool {
        self.current
    }
}
