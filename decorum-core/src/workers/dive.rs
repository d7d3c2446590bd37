//! A search for any plan of a linear problem, by diving (Berthold, 2006): the column of the linear relaxation that is nearest
//! to its ceiling is rounded up, again and again. In a set partitioning, neither nogoods nor moves see which sets fit together.

use super::incumbent::Incumbent;
use super::workbench::Workbench;
use super::{Brief, Turn, Worker};
use crate::best_first::Failure;
use crate::budget::Budget;
use crate::lowering::{Objective, PenaltyList};
use crate::lp::LinearRelaxation;
use crate::model::{Op, Operand, Problem};
use crate::search::Outcome;

/// It lasts until the next edit.
#[derive(Clone)]
pub(crate) struct Dive(Workbench<PenaltyList>);

impl Dive {
    pub fn new(brief: &Brief, incumbent: &Incumbent) -> Self {
        Self(Workbench::new(brief, incumbent))
    }

    /// Whether the relaxation has all the required constraints as they are: each compares a sum, or is a clause.
    pub fn suits(problem: &Problem) -> bool {
        problem.iter().filter(|it| it.level == 0).all(|entry| {
            let inner = entry.formula.nodes.iter().rev().skip(1);
            let is_plain = |op: &Op<Operand>| match op {
                Op::Compare(_, sides) => matches!(sides, [Operand::Var(_), Operand::Const(_)]),
                _ => matches!(op, Op::Sum(_) | Op::Or(_) | Op::Not(_) | Op::Shared(_)),
            };
            let root = entry.formula.op(entry.formula.root);
            root.is_none_or(|op| matches!(op, Op::Compare(..)) || is_plain(op))
                && inner.map(|it| &it.op).all(is_plain)
        })
    }
}

impl Worker for Dive {
    fn work(&mut self, turn: &mut Turn, budget: &mut Budget) -> Result<(), Failure> {
        self.0.follow(&turn.brief, budget)?;
        let Workbench { mirror, cdcl, .. } = &mut self.0;
        if cdcl.theory.relaxation.is_none() {
            let strongest = mirror.penalties.values().map(|it| it.0).min();
            let goal = Objective::up_to(mirror, turn.brief.problem, strongest).goals.pop();
            let (cost, total) = goal.map(|it| (it.sum, it.total)).unzip();
            let store = &mut mirror.lowering.store;
            if !store.is_consistent(budget)? {
                return Ok(());
            }
            let relaxation =
                LinearRelaxation::new(store, &cost.unwrap_or_default(), total, budget)?;
            let Some(relaxation) = relaxation else { return Ok(()) };
            cdcl.theory.relaxation = Some(Box::new(relaxation.diving()));
        }
        match self.0.search(turn, budget)? {
            Outcome::Solved => self.0.offer(turn, budget).map(drop),
            // The relaxation's deductions name no constraints, so the conflict is left to the others.
            Outcome::Contradictory(_) => Ok(()),
        }
    }
}
