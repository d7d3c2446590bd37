//! Branch and bound on one rank (Land and Doig, 1960), inside CDCL: each solution must beat the last.
//!
//! Cores raise the bound by one weight at a time, and lose their way among many different weights:
//! in a knapsack, an assignment or a cover. The linear relaxation weighs them all at once. Where it
//! sees little, the search is many times as fast without it. So the two take turns, and share their nogoods.

use super::incumbent::Incumbent;
use super::workbench::Workbench;
use super::{Brief, Turn, Worker};
use crate::best_first::Failure;
use crate::budget::{Budget, Stopped};
use crate::deductions::{Atom, Past};
use crate::lowering::{Goal, Objective, PenaltyList};
use crate::lp::LinearRelaxation;
use crate::model::{Costs, Rank};
use crate::search::{Exchange, Outcome};
use crate::store::{Halt, Origin};

/// How a search for a cheaper solution ends.
enum Attempt {
    Found,
    Refuted,
    /// The relaxation has been found to be of no use.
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
    /// The relaxation's eighths of the work.
    eighths: u64,
    /// The relaxation, while the search goes without it.
    parked: Option<Box<LinearRelaxation>>,
    /// The work done with the relaxation, and without it.
    spent: [u64; 2],
    /// Whether the present stint is one with the relaxation, and the work that is left of it.
    stint: (bool, u64),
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
            eighths: 4,
            parked: None,
            spent: [0; 2],
            stint: (false, 0),
        }
    }

    /// Builds the store. If it is stopped, the next call carries on.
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
            if let Some(Some(goal)) = &self.goal {
                cdcl.keep_low(store, goal.terms.iter().map(|term| term.amount).chain([goal.total]));
            }
        }
        Ok(())
    }

    /// Chooses between the relaxation and the plain search, and says whether either is worth a stint.
    fn begin_stint(&mut self, turn: &Turn, budget: &mut Budget) -> Result<bool, Stopped> {
        let Some(Some(goal)) = &self.goal else { return Ok(false) };
        let Workbench { mirror, cdcl, .. } = &mut self.workbench;
        let (store, [relaxed, plain], tuning) =
            (&mut mirror.lowering.store, self.spent, &turn.brief.tuning);
        // The cores search for a lower value of a single term in just the same way as the plain search.
        // And in the opening it is too early to tell that the cores need a rival.
        let is_plain_idle = goal.terms.len() <= 1 || turn.brief.is_opening;
        let relaxes = tuning.affords_relaxation(store, turn.brief.length)
            && self.eighths > 0
            && (is_plain_idle || relaxed * 8 <= (relaxed + plain) * self.eighths);
        if relaxes != cdcl.theory.relaxation.is_some() {
            store.end_pause();
            std::mem::swap(&mut cdcl.theory.relaxation, &mut self.parked);
        }
        if relaxes && cdcl.theory.relaxation.is_none() {
            store.is_consistent(budget)?;
            cdcl.theory.relaxation =
                LinearRelaxation::new(store, &goal.sum, Some(goal.total), budget)?.map(Box::new);
            self.eighths *= u64::from(cdcl.theory.relaxation.is_some());
        }
        let is_worth_it = relaxes || !is_plain_idle;
        self.stint =
            (relaxes, if is_worth_it { tuning.first_stint + (relaxed + plain) / 8 } else { 0 });
        Ok(is_worth_it)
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
            if self.eighths == 0 {
                return Ok(Attempt::NotWorthIt);
            }
        }
        Ok(match self.workbench.search(turn, budget)? {
            Outcome::Solved => Attempt::Found,
            Outcome::Contradictory(_) => Attempt::Refuted,
        })
    }

    /// Gives the bound that has been reached. The more of the gap the relaxation closes, the more
    /// work it gets. It gets none if it closes nothing, or far less than the cores do.
    fn report(&mut self, turn: &mut Turn) {
        let (Some(Some(goal)), Workbench { mirror, cdcl, .. }) = (&self.goal, &self.workbench)
        else {
            return;
        };
        let base = Past { domains: mirror.lowering.store.domains(), time: 0 };
        let (cost, mut bound) =
            (turn.incumbent.costs().get(self.rank), goal.cost_of(goal.total.least(&base).into()));
        let relaxation = cdcl.theory.relaxation.as_ref().or(self.parked.as_ref());
        turn.findings.is_relaxing = relaxation.is_some_and(|it| it.bound().is_none());
        if let Some((floor, Some(relaxed))) = relaxation.map(|it| (it.floor(), it.bound())) {
            let [floor, relaxed] = [floor, relaxed].map(|units| goal.cost_of(units).min(cost));
            let is_hopeless =
                cost - relaxed > turn.brief.tuning.hopeless_gap * (cost - turn.brief.by_cores);
            let closed = (relaxed - floor) as f64 / (cost - floor) as f64;
            // From 1 to 7 eighths. Only a relaxation that closes nearly all of the gap gets most of them.
            self.eighths = if is_hopeless || relaxed <= floor {
                0
            } else {
                1 + (6.5 * closed * closed) as u64
            };
            bound = bound.max(relaxed);
        }
        let costs = turn.findings.bound.insert(self.constants.clone());
        costs.splice(turn.incumbent.costs(), self.rank, bound.min(cost));
    }
}

impl Worker for BranchAndBound {
    fn work(&mut self, turn: &mut Turn, budget: &mut Budget) -> Result<(), Failure> {
        self.build(turn, budget)?;
        self.workbench.start_from_incumbent(turn);
        self.report(turn);
        loop {
            if self.stint.1 == 0 && !self.begin_stint(turn, budget)? {
                return Ok(());
            }
            let start = budget.spent();
            let attempt = budget.within(self.stint.1, |budget| self.undercut(turn, budget));
            self.spent[usize::from(!self.stint.0)] += budget.spent() - start;
            self.stint.1 = self.stint.1.saturating_sub(budget.spent() - start);
            turn.observer.count(self.workbench.store());
            self.report(turn);
            match attempt {
                Ok(Attempt::Found) => {
                    // The way that finds solutions goes on.
                    self.stint.1 = self.stint.1.max(turn.brief.tuning.first_stint);

                    self.workbench.offer(turn, budget)?;
                }
                Ok(Attempt::NotWorthIt) => self.stint.1 = 0,
                Ok(Attempt::Refuted) => {
                    turn.findings.settled = Some(self.rank);
                    return Ok(());
                }
                Err(Stopped) => budget.check()?,
            }
        }
    }

    fn prepare_copy(&mut self) -> bool {
        self.rival.is_some() && self.workbench.prepare_copy()
    }

    fn exchange(&mut self) -> Option<&mut Exchange> {
        Some(&mut self.workbench.cdcl.exchange)
    }
}
