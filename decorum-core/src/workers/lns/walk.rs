//! A walk from solution to solution in one store.
//!
//! A step starts from a cost that the present solution pays, frees some variables around it, holds the others, and
//! searches what is left by branch and bound. Some steps insist on lowering that very cost: whatever propagation
//! then shows to be in the way is freed too, and the total may rise a little, as in simulated annealing.

use fastrand::Rng;

use super::neighbourhood::{Neighbourhood, Scene};
use super::tactics::{Tactics, draw_cost};
use crate::analysis::Analysis;
use crate::budget::{Budget, Stopped};
use crate::deductions::Atom;
use crate::lowering::{Mirror, Objective, Parts, PenaltyList, Purpose, substitute};
use crate::lp::Lp;
use crate::model::{Edit, Evaluator, Occurrences, Paged, Problem, Ranking};
use crate::search::{Cdcl, Descent, FirstValues, at_reference, hold, insist, try_decide};
use crate::store::Store;
use crate::workers::Tuning;

/// A step may have one more conflict for each so much work that its set-up took.
const WORK_PER_CONFLICT: u64 = 2000;

#[derive(Clone)]
pub(super) struct Walk {
    problem: Problem,
    mirror: Mirror<PenaltyList>,
    cdcl: Cdcl<Lp>,
    /// Whether the store and these have been built.
    is_built: bool,
    objective: Objective,
    occurrences: Occurrences,
    neighbourhood: Neighbourhood,
    tactics: Tactics,
    /// The store's reference, and the best solution.
    values: Paged<i64>,
    best: Evaluator,
    /// A solution that is to take its place.
    start: Option<Paged<i64>>,
    /// The goal that it is after, its steps since it set out from the best solution, and the steps that it may take.
    goal: usize,
    steps: u64,
    length: u64,
    /// How many mean weights a step may add to the cost when it sets out.
    temperature: f64,
    atoms: Vec<Atom>,
    /// The precedences that the last step has put in the store.
    order: Option<Parts>,
}

impl Walk {
    /// The values are a solution.
    pub fn new(problem: Problem, solution: impl Iterator<Item = i64>) -> Self {
        let (mut mirror, mut values) =
            (Mirror::new(&problem, Purpose::Search, Ranking::Weighted), Paged::default());
        for (var, value) in (0..).zip(solution) {
            mirror.lowering.suggest_declared(&problem, var, value);
            values.push(value);
        }
        Self {
            problem,
            mirror,
            cdcl: Cdcl::default(),
            is_built: false,
            objective: Objective::default(),
            occurrences: Occurrences::default(),
            neighbourhood: Neighbourhood::default(),
            tactics: Tactics::default(),
            best: Evaluator::default(),
            start: Some(values.clone()),
            values,
            goal: 0,
            steps: 0,
            length: 0,
            temperature: 0.0,
            atoms: Vec::new(),
            order: None,
        }
    }

    pub fn store(&mut self) -> &mut Store {
        &mut self.mirror.lowering.store
    }

    pub fn best(&self) -> &Paged<i64> {
        self.best.values()
    }

    pub fn start_from(&mut self, best: Paged<i64>) {
        (self.start, self.steps) = (Some(best), u64::MAX);
    }

    /// Does a little work on the levels from `open` on, and says whether there is a new best solution. It gives
    /// nothing if it has nothing to try.
    pub fn step(
        &mut self,
        open: u32,
        tuning: &Tuning,
        random: &mut Rng,
        budget: &mut Budget,
    ) -> Result<Option<bool>, Stopped> {
        self.build(budget)?;
        if let Some(start) = self.start.take() {
            (0..)
                .zip(start.iter())
                .for_each(|(var, &value)| self.best.set(&self.occurrences, var, value));
            budget.unstoppable(|budget| self.best.update(&self.problem, budget));
        }
        let first = self.objective.goals.partition_point(|goal| goal.rank.level < open);
        if first == self.objective.goals.len() {
            return Ok(None);
        }
        let is_new_walk = self.steps >= self.length;
        let descent = if is_new_walk {
            self.set_out(first, tuning, random, budget)
        } else {
            self.descend(tuning, random, budget)
        };
        self.store().close_search();
        self.mirror.lowering.release(self.order.take());
        let lowering = &mut self.mirror.lowering;
        while let Some(variable) = lowering.store.take_moved() {
            let value = lowering.store.reference().value(variable);
            lowering
                .declared(variable)
                .into_iter()
                .for_each(|var| self.values.set(var as usize, value));
        }
        if !descent?.moved {
            return Ok((!is_new_walk).then_some(false));
        }
        // A total in the store only bounds a cost from above, so the formulas have the last word.
        let bounds = self.objective.goals.iter().map(|goal| goal.cost(&lowering.store));
        let costs = self.objective.goals.iter().map(|goal| self.best.costs().get(goal.rank));
        if is_new_walk || bounds.ge(costs) {
            return Ok(Some(false));
        }
        (0..)
            .zip(self.values.iter())
            .for_each(|(var, &value)| self.best.set(&self.occurrences, var, value));
        budget.unstoppable(|budget| self.best.update(&self.problem, budget));
        Ok(Some(true))
    }

    /// If it is stopped, the next call carries on.
    fn build(&mut self, budget: &mut Budget) -> Result<(), Stopped> {
        if self.is_built {
            return Ok(());
        }
        let Self { problem, mirror, .. } = self;
        mirror.follow(problem, budget)?;
        mirror.lowering.store.is_consistent(budget)?;
        for slot in 0..problem.slot_count() as u32 {
            self.occurrences.edited(slot);
            self.best.edited(Edit::Constraint(slot));
        }
        self.best.follow(problem, Ranking::Weighted);
        budget.despite_work_limit(|budget| {
            self.neighbourhood.structure =
                Analysis::default().follow(problem, budget)?.unwrap_or_default();
            self.occurrences.follow(problem, budget)
        })?;
        self.neighbourhood.survey(problem);
        self.tactics = Tactics::new(self.neighbourhood.patterns());
        if crate::ablation::is_on("substitution") {
            substitute(&mut mirror.lowering.store, budget);
        }
        self.objective = Objective::up_to(mirror, problem, None);
        self.cdcl.keep_low(&mirror.lowering.store, self.objective.amounts());
        self.is_built = true;
        Ok(())
    }

    /// Starts a longer walk from the best solution, after the first open goal or at times a later one.
    fn set_out(
        &mut self,
        first: usize,
        tuning: &Tuning,
        random: &mut Rng,
        budget: &mut Budget,
    ) -> Result<Descent, Stopped> {
        let lowering = &mut self.mirror.lowering;
        (0..)
            .zip(self.best.values().iter())
            .for_each(|(var, &value)| lowering.suggest_declared(&self.problem, var, value));
        self.cdcl.trust_reference();
        at_reference(lowering, 0..self.values.len() as u32, &mut self.atoms);
        // The auxiliary variables take the values that go with the user's.
        let (store, start) = (&mut lowering.store, (FirstValues::Reference, &mut *random));
        let total = self.objective.goals[first].total;
        let moved = hold(store, &self.atoms, budget)?
            && self.cdcl.descend(store, total, start, (1000, &tuning.cdcl), budget).moved;
        budget.check()?;
        if !moved {
            return Ok(Descent::default());
        }
        let later = (first + 1..self.objective.goals.len()).take_while(|_| random.bool());
        self.goal = if self.length == 0 { first } else { later.last().unwrap_or(first) };
        self.length = self.length.saturating_add(self.length / 2).max(tuning.lns_steps);
        (self.steps, self.temperature) = (0, 16_f64.powf(random.f64()) / 2.0);
        Ok(Descent { moved: true, exhausted: true })
    }

    fn descend(
        &mut self,
        tuning: &Tuning,
        random: &mut Rng,
        budget: &mut Budget,
    ) -> Result<Descent, Stopped> {
        let spent = budget.spent();
        self.steps += 1;
        let Self { problem, occurrences, values, objective, neighbourhood, atoms, .. } = self;
        let (goal, lowering) = (&objective.goals[self.goal], &mut self.mirror.lowering);
        let paid = goal.paid(&lowering.store);
        budget.spend(10 + goal.terms.len() as u64 / 4);
        let Some(term) = draw_cost(&paid, random) else {
            self.steps = self.length;
            return Ok(Descent::default());
        };
        let drawn = self.tactics.draw(random);
        let (tactic, scene) = (
            &mut self.tactics.0[drawn],
            Scene { problem, occurrences, values, counts_vacant: false },
        );
        let order = neighbourhood.choose(scene, tactic, term.slot, random);
        at_reference(lowering, neighbourhood.held(scene), atoms);
        if let Some(order) = order {
            let (guard, parts) = lowering.guard((problem, &order), budget)?;
            atoms.push(guard);
            self.order = Some(parts);
        }
        budget.spend(neighbourhood.take_work() + lowering.take_effort() + values.len() as u64 / 8);

        let store = &mut lowering.store;
        let cost = goal.cost(store);
        let (mut possible, rise, start) = if tactic.insists {
            let mean = paid.iter().map(|term| term.weight as f64).sum::<f64>() / paid.len() as f64;
            let cooling = (1.0 - self.steps as f64 / self.length as f64).powi(2);
            random.shuffle(atoms);
            let rise = (self.temperature * mean * cooling * random.f64()) as i128;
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
            self.cdcl.descend(store, goal.total, (start, random), (conflicts, &tuning.cdcl), budget)
        } else {
            store.backtrack(0, |_, _| {});
            Descent { moved: false, exhausted: true }
        };
        // A step that gets somewhere new is worth a little, even if it is no cheaper there.
        let wandered = if descent.moved && tactic.insists { 0.1 } else { 0.0 };
        let gain = if goal.cost(store) < cost { 1.0 } else { wandered };
        tactic.record(neighbourhood.size, descent.exhausted, gain, budget.spent() - spent);
        Ok(descent)
    }
}
