//! Branch and bound on one rank, with the linear relaxation (Land and Doig, 1960), inside CDCL.
//!
//! Cores raise the bound by one weight at a time, and lose their way among many different weights:
//! in a knapsack, an assignment or a cover. The relaxation weighs them all at once.

use super::incumbent::Incumbent;
use super::workbench::Workbench;
use super::{Brief, Turn, Worker};
use crate::best_first::Failure;
use crate::budget::{Budget, Stopped};
use crate::deductions::Atom;
use crate::lowering::{Goal, Objective, PenaltyList};
use crate::lp::LinearRelaxation;
use crate::model::{Costs, Rank};
use crate::search::{Exchange, Outcome};
use crate::store::{Halt, Origin};

/// How the relaxation's bound compares with that of the cores.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Prospect {
    #[default]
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

/// Its store has the incumbent's costs as constraints. So it is of use only until the next edit,
/// and while the incumbent gets no costlier.
#[derive(Clone)]
pub(crate) struct BranchAndBound {
    workbench: Workbench<PenaltyList>,
    rank: Rank,
    /// The inner `None` says that the rank's costs can vary by too much.
    goal: Option<Option<Goal>>,
    /// What the constants cost, which bounds the weaker ranks.
    constants: Costs,
    /// The costs that the store is made to beat.
    rival: Option<Costs>,
}

impl BranchAndBound {
    /// The incumbent is proved to be the best on the ranks before `rank`.
    pub fn new(brief: &Brief, incumbent: &Incumbent, rank: Rank) -> Self {
        Self {
            workbench: Workbench::new(brief, incumbent),
            rank,
            goal: None,
            constants: Costs::default(),
            rival: None,
        }
    }

    /// Builds the store and its relaxation. If it is stopped, the next call carries on.
    fn build(&mut self, turn: &Turn, budget: &mut Budget) -> Result<(), Stopped> {
        self.workbench.follow(&turn.brief, budget)?;
        let Workbench { mirror, cdcl, .. } = &mut self.workbench;
        if self.goal.is_none() {
            mirror.penalties.values().for_each(|(rank, it)| self.constants.add(*rank, it.constant));
            let mut goals = Objective::up_to(mirror, turn.brief.problem, Some(self.rank)).goals;
            self.goal = Some(goals.pop_if(|goal| goal.rank == self.rank));
            let store = &mut mirror.lowering.store;
            for stronger in goals {
                let settled = stronger.at_most(store, turn.incumbent.costs().get(stronger.rank));
                store.add_clause(&[settled], Origin::Definition);
            }
        }
        if let (Some(Some(goal)), None) = (&self.goal, &cdcl.theory.relaxation) {
            let store = &mut mirror.lowering.store;
            store.is_consistent(budget)?;
            cdcl.theory.relaxation =
                LinearRelaxation::new(store, &goal.sum, Some(goal.total), budget)?.map(Box::new);
            if cdcl.theory.relaxation.is_none() {
                self.goal = Some(None);
            }
        }
        Ok(())
    }

    /// Searches for a solution that is cheaper than the incumbent, if that is worth trying.
    fn undercut(&mut self, turn: &mut Turn, budget: &mut Budget) -> Result<Attempt, Stopped> {
        let Some(Some(goal)) = &self.goal else { return Ok(Attempt::NotWorthIt) };
        let Workbench { mirror, cdcl, .. } = &mut self.workbench;
        let store = &mut mirror.lowering.store;

        let cost = turn.incumbent.costs().get(self.rank);
        let is_open = turn.bound().first_difference(turn.incumbent.costs()) == Some(self.rank);
        let cheaper = if is_open { goal.at_most(store, cost - 1) } else { Atom::FALSE };
        if cheaper == Atom::FALSE || self.rival.as_ref() != Some(turn.incumbent.costs()) {
            self.rival = Some(turn.incumbent.costs().clone());
            store.add_clause(&[cheaper], Origin::Definition);
        }
        if let (Some(relaxation), 0) = (&mut cdcl.theory.relaxation, store.domains().level()) {
            relaxation.tighten(goal.units(cost - 1));
            match relaxation.propagate(store, budget) {
                Err(Halt::Stopped) => return Err(Stopped),
                Err(Halt::Conflict) => return Ok(Attempt::Refuted),
                Ok(()) => self.report(turn),
            }
            if turn.findings.prospect == Prospect::Poor {
                return Ok(Attempt::NotWorthIt);
            }
        }
        Ok(match self.workbench.search(turn, budget)? {
            Outcome::Solved => Attempt::Found,
            Outcome::Contradictory(_) => Attempt::Refuted,
        })
    }

    /// Gives the bound that the relaxation has reached, and how that compares with the cores'.
    fn report(&self, turn: &mut Turn) {
        let (Some(Some(goal)), Some(relaxation)) =
            (&self.goal, &self.workbench.cdcl.theory.relaxation)
        else {
            return;
        };
        let Some(bound) = relaxation.bound().map(|units| goal.cost_of(units)) else { return };
        let (cost, by_cores) = (turn.incumbent.costs().get(self.rank), turn.brief.by_cores);
        let is_hopeless = cost - bound > turn.brief.tuning.hopeless_gap * (cost - by_cores);
        turn.findings.prospect = if is_hopeless || bound <= goal.cost_of(relaxation.floor()) {
            Prospect::Poor
        } else if bound < by_cores {
            Prospect::Fair
        } else {
            Prospect::Good
        };
        let costs = turn.findings.bound.insert(self.constants.clone());
        costs.splice(turn.incumbent.costs(), self.rank, bound.min(cost));
    }
}

impl Worker for BranchAndBound {
    fn work(&mut self, turn: &mut Turn, budget: &mut Budget) -> Result<(), Failure> {
        self.build(turn, budget)?;
        self.workbench.start_from_incumbent(turn);
        loop {
            let attempt = self.undercut(turn, budget);
            turn.observer.count(self.workbench.store());
            self.report(turn);
            match attempt? {
                Attempt::Found => self.workbench.offer(turn, budget)?,
                Attempt::NotWorthIt => return Ok(()),
                Attempt::Refuted => {
                    turn.findings.settled = Some(self.rank);
                    return Ok(());
                }
            };
        }
    }

    fn prepare_copy(&mut self) -> bool {
        self.rival.is_some() && self.workbench.prepare_copy()
    }

    fn exchange(&mut self) -> Option<&mut Exchange> {
        Some(&mut self.workbench.cdcl.exchange)
    }
}
