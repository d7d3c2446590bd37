//! Branch and bound on one rank, with the linear relaxation.
//!
//! Cores raise the bound by one weight at a time, and lose their way among many different weights:
//! in a knapsack, an assignment or a cover. The relaxation weighs them all at once.

use super::incumbent::Incumbent;
use super::objective::{Goal, Objective};
use super::optimizer::Optimizer;
use super::rank::{Costs, Rank};
use super::workbench::Workbench;
use super::{Failure, Question};
use crate::budget::{Budget, Stopped};
use crate::deductions::Atom;
use crate::enumeration::{LinearRelaxation, Outcome};

use crate::store::{Halt, Origin};

/// How the relaxation's bound compares with that of the cores.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Prospect {
    Unknown,
    Poor,
    Fair,
    Good,
}

/// How a search for a cheaper solution ends.
enum Attempt {
    Found,
    Refuted,
    NotWorthIt,
}

/// Its store has the incumbent's costs as constraints, and so lasts only until the next edit.
#[derive(Clone)]
pub(super) struct Bounder {
    workbench: Workbench,
    goal: Goal,
    /// The costs that the store is made to beat.
    rival: Option<Costs>,
}

impl Bounder {
    /// The incumbent is proved to be the best on the ranks before `rank`. There is no bounder for
    /// costs that can vary by too much.
    pub fn new(
        question: &Question,
        incumbent: &Incumbent,
        rank: Rank,
        budget: &mut Budget,
    ) -> Result<Option<Self>, Stopped> {
        let problem = question.problem;
        let mut workbench = Workbench::new(problem, question.ranking, incumbent);
        workbench.follow(problem, question.ranking, budget)?;
        let mut goals = Objective::up_to(&mut workbench.mirror, problem, Some(rank)).goals;
        let Some(goal) = goals.pop().filter(|goal| goal.rank == rank) else { return Ok(None) };
        let store = &mut workbench.mirror.lowering.store;
        for stronger in goals {
            let settled = stronger.at_most(store, incumbent.tally.costs().get(stronger.rank));
            store.add_clause(&[settled], Origin::Definition);
        }
        store.is_consistent(budget)?;
        let Some(relaxation) = LinearRelaxation::new(store, &goal.sum, goal.total, budget) else {
            return Ok(None);
        };
        workbench.learner.relaxation = Some(Box::new(relaxation));
        Ok(Some(Self { workbench, goal, rival: None }))
    }

    /// A user's comparator can put a costlier solution in the incumbent's place. That nothing beats
    /// the earlier one then proves nothing of it.
    pub fn serves(&self, incumbent: &Incumbent) -> bool {
        self.rival.as_ref().is_none_or(|rival| incumbent.tally.costs().compare(rival).is_le())
    }

    /// Looks for ever cheaper solutions, unless the prospect is poor. If there are none, it gives
    /// the optimizer that proof; and in any case the bound that it has reached.
    pub fn bound(
        &mut self,
        question: &mut Question,
        incumbent: &mut Incumbent,
        optimizer: &mut Optimizer,
        budget: &mut Budget,
    ) -> Result<(), Failure> {
        self.workbench.rejoin(question);
        self.workbench.start_from_incumbent(question.problem, incumbent);
        loop {
            let outcome = self.undercut(incumbent, optimizer, budget);
            question.statistics.collect(&mut self.workbench.mirror.lowering.store);
            if let Some((_, bound)) = self.linear_bounds() {
                // This mirror has no cores, so its bound on the weaker ranks holds in any case.
                let mut costs = self.workbench.mirror.cores.bound().clone();
                let ours = incumbent.tally.costs();
                costs.splice(ours, self.goal.rank, bound.min(ours.get(self.goal.rank)));
                optimizer.raise_bound(costs);
            }
            match outcome? {
                Attempt::NotWorthIt => return Ok(()),
                Attempt::Refuted => {
                    optimizer.accept(question.problem, self.goal.rank, incumbent);
                    return Ok(());
                }
                Attempt::Found => {
                    if self.workbench.offer(question.problem, incumbent, budget)? {
                        question.improved(incumbent, optimizer.bound());
                    }
                }
            }
        }
    }

    /// Searches for a solution that is cheaper than the incumbent, if that is worth trying.
    fn undercut(
        &mut self,
        incumbent: &Incumbent,
        optimizer: &Optimizer,
        budget: &mut Budget,
    ) -> Result<Attempt, Stopped> {
        let Workbench { mirror, learner, .. } = &mut self.workbench;
        let (store, rank) = (&mut mirror.lowering.store, self.goal.rank);
        let (cost, floor) = (incumbent.tally.costs().get(rank), optimizer.bound().get(rank));
        let cheaper = if cost > floor { self.goal.at_most(store, cost - 1) } else { Atom::FALSE };
        if cheaper == Atom::FALSE || self.rival.as_ref() != Some(incumbent.tally.costs()) {
            self.rival = Some(incumbent.tally.costs().clone());
            store.add_clause(&[cheaper], Origin::Definition);
        }
        if let (Some(relaxation), 0) = (&mut learner.relaxation, store.domains().level()) {
            relaxation.tighten(self.goal.units(cost - 1));
            match relaxation.propagate(store, budget) {
                Err(Halt::Stopped) => return Err(Stopped),
                Err(Halt::Conflict) => return Ok(Attempt::Refuted),
                Ok(()) if self.prospect(incumbent, optimizer) == Prospect::Poor => {
                    return Ok(Attempt::NotWorthIt);
                }
                Ok(()) => {}
            }
        }
        let Workbench { mirror, learner, .. } = &mut self.workbench;
        Ok(match learner.solve(&mut mirror.lowering.store, budget)? {
            Outcome::Solved => Attempt::Found,
            Outcome::Contradictory(_) => Attempt::Refuted,
        })
    }

    /// What the rank costs at least: by the bounds of its terms, and by the relaxation.
    fn linear_bounds(&self) -> Option<(i128, i128)> {
        let relaxation = self.workbench.learner.relaxation.as_ref()?;
        Some((self.goal.cost_of(relaxation.floor()), self.goal.cost_of(relaxation.bound()?)))
    }

    pub fn prospect(&self, incumbent: &Incumbent, optimizer: &Optimizer) -> Prospect {
        let Some((floor, bound)) = self.linear_bounds() else { return Prospect::Unknown };
        let cost = incumbent.tally.costs().get(self.goal.rank);
        let by_cores = optimizer.core_bound().get(self.goal.rank);
        if bound <= floor || cost - bound > 3 * (cost - by_cores) {
            Prospect::Poor
        } else if bound < by_cores {
            Prospect::Fair
        } else {
            Prospect::Good
        }
    }
}
