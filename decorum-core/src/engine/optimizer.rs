//! `solve` under the built-in comparators: Algorithm 1, with the cores as its base.

use super::hold::at_reference;
use super::incumbent::Incumbent;
use super::mirror::Mirror;
use super::rank::{Costs, Rank, Ranking};
use super::workbench::Workbench;
use super::{Failure, Notice, Question};
use crate::budget::Budget;
use crate::deductions::Source;
use crate::enumeration::Outcome;
use crate::error::Error;

use crate::model::paged::Paged;
use crate::model::problem::Problem;

#[derive(Clone)]
pub(super) struct Optimizer {
    pub workbench: Workbench,
    /// Whether the assumptions in the store had a solution when they were last searched.
    solved: bool,
    /// A bound from the linear relaxation. Unlike the cores, it does not outlive an edit.
    linear_bound: Option<Costs>,
    /// During a repair, the assumptions that hold variables at their values, by their keys.
    holds: Option<Vec<Option<Source>>>,
}

impl Optimizer {
    pub fn new(problem: &Problem, ranking: Ranking, incumbent: &Incumbent) -> Self {
        let workbench = Workbench::new(problem, ranking, incumbent);
        Self { workbench, solved: false, linear_bound: None, holds: None }
    }

    pub fn edited(&mut self, slot: u32) {
        self.workbench.edited(slot);
        self.linear_bound = None;
    }

    pub fn set_ranking(&mut self, ranking: Ranking) {
        self.linear_bound.take_if(|_| self.workbench.mirror.ranking() != ranking);
        self.workbench.mirror.set_ranking(ranking);
    }

    /// What every solution is proved to cost.
    pub fn bound(&self) -> &Costs {
        let by_cores = self.core_bound();
        self.linear_bound.as_ref().filter(|it| it.compare(by_cores).is_gt()).unwrap_or(by_cores)
    }

    /// What the cores alone prove.
    pub fn core_bound(&self) -> &Costs {
        self.workbench.mirror.cores.bound()
    }

    pub fn raise_bound(&mut self, bound: Costs) {
        if bound.compare(self.bound()).is_gt() {
            self.linear_bound = Some(bound);
        }
    }

    /// Takes over a proof that the incumbent is the best as far as `rank`.
    pub fn accept(&mut self, problem: &Problem, rank: Rank, incumbent: &Incumbent) {
        self.workbench.mirror.accept(problem, rank, |slot| incumbent.tally.cost_of(slot));
    }

    /// The strongest rank on which the cores do not prove the incumbent's cost.
    pub fn open_rank(&self, incumbent: &Incumbent) -> Option<Rank> {
        self.core_bound().first_difference(incumbent.tally.costs())
    }

    pub fn is_proved(&self, incumbent: &Incumbent) -> bool {
        incumbent.tally.costs() == self.bound()
    }

    /// Algorithm 1. It goes on until the incumbent meets the bound, or is merely `enough`.
    ///
    /// Preferences enter the configuration a stratum at a time. That gives solutions on the way,
    /// and finds the cores of strong preferences before those of the weak.
    pub fn explore(
        &mut self,
        question: &mut Question,
        incumbent: &mut Incumbent,
        enough: fn(&Incumbent) -> bool,
        budget: &mut Budget,
    ) -> Result<(), Failure> {
        self.report_jump(question);
        // A solution of any kind comes first.
        let mut widen = incumbent.tally.is_feasible() && self.solved;
        while !self.is_proved(incumbent) && !enough(incumbent) {
            if question.ceiling.as_ref().is_some_and(|it| self.bound().compare(it).is_gt()) {
                return Err(Failure::Infeasible(Vec::new()));
            }
            let Mirror { lowering, cores, .. } = &mut self.workbench.mirror;
            let widened = widen && cores.assume_stratum(&mut lowering.store);
            self.solved &= !widened;
            let store = &mut self.workbench.mirror.lowering.store;
            let conflicts = store.conflicts();
            question.statistics.configurations += 1;
            let outcome = self.workbench.learner.enumerate(store, question.search, budget);
            let effort = store.conflicts() - conflicts;
            question.statistics.collect(store);
            self.solved = matches!(outcome, Ok(Outcome::Solved));
            match outcome? {
                Outcome::Contradictory(contradiction) if contradiction.assumptions.is_empty() => {
                    let blamed =
                        self.workbench.mirror.blamed_after(question.search, &contradiction);
                    return Err(Failure::Infeasible(blamed));
                }
                Outcome::Contradictory(contradiction) => {
                    let (mirror, search) = (&self.workbench.mirror, question.search);
                    question.notify(|_| {
                        Notice::Contradiction(mirror.blamed_after(search, &contradiction))
                    });
                    self.workbench.mirror.cores.absorb(
                        &mut self.workbench.mirror.lowering,
                        question.problem,
                        &contradiction,
                        effort,
                    );
                    self.report_jump(question);
                }
                Outcome::Solved => {
                    self.offer(question, incumbent, budget)?;
                    if widen && !widened && !self.is_proved(incumbent) {
                        return Err(Failure::Error(Error::Internal(
                            "the best configuration's solution misses its bound".into(),
                        )));
                    }
                }
            }
            widen = self.solved;
        }
        Ok(())
    }

    /// Offers a solution near some values, with no wish assumed. Every variable is assumed to keep
    /// its value instead, and those in a contradiction are let go. All at once, they take one pass
    /// of propagation, where a decision for each would take one each.
    ///
    /// If it is stopped it can be carried on. Before anything else, call `release_holds`.
    pub fn repair(
        &mut self,
        question: &mut Question,
        values: &Paged<i64>,
        incumbent: &mut Incumbent,
        budget: &mut Budget,
    ) -> Result<(), Failure> {
        let (problem, workbench) = (question.problem, &mut self.workbench);
        let holds = self.holds.get_or_insert_with(|| {
            workbench.start_from(problem, incumbent, (0..).zip(values.iter().copied()));
            let (Mirror { lowering, cores, .. }, mut atoms) = (&mut workbench.mirror, Vec::new());
            cores.assume_all(lowering, false);
            lowering.store.end_pause();
            at_reference(lowering, 0..problem.variable_count() as u32, &mut atoms);
            (0..).zip(atoms).map(|(key, atom)| lowering.store.assume(atom, key)).collect()
        });
        loop {
            let store = &mut workbench.mirror.lowering.store;
            let outcome = workbench.learner.enumerate(store, question.search, budget);
            question.statistics.collect(store);
            self.solved = matches!(outcome, Ok(Outcome::Solved));
            let Outcome::Contradictory(contradiction) = outcome? else { break };
            if contradiction.assumptions.is_empty() {
                return Err(Failure::Infeasible(
                    workbench.mirror.blamed_after(question.search, &contradiction),
                ));
            }
            let let_go =
                contradiction.assumptions.iter().filter_map(|it| holds[it.key as usize].take());
            store.retract(&let_go.collect::<Vec<_>>());
        }
        workbench.offer(problem, incumbent, budget)?;
        incumbent.credit("repair");
        Ok(())
    }

    pub fn release_holds(&mut self) {
        let holds: Vec<_> = self.holds.take().into_iter().flatten().flatten().collect();
        self.workbench.mirror.lowering.store.retract(&holds);
    }

    fn offer(
        &mut self,
        question: &mut Question,
        incumbent: &mut Incumbent,
        budget: &mut Budget,
    ) -> Result<(), Failure> {
        let Mirror { lowering, cores, .. } = &mut self.workbench.mirror;
        cores.solved();
        cores.flush(lowering);
        if self.workbench.offer(question.problem, incumbent, budget)? {
            incumbent.credit("cores");
            question.improved(incumbent, self.bound());
        }
        Ok(())
    }

    fn report_jump(&mut self, question: &mut Question) {
        if let Some(changes) = &mut self.workbench.mirror.cores.changes {
            question.jump(changes.drain(..));
        }
    }
}
