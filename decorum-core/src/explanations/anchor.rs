//! A solution with room to spare, from which others are easy to reach.
//!
//! Under a budget or a capacity, a search stops at the first solution that fits, and after a few repairs each
//! is at the limit. The next repair is then a hard knapsack problem. From a solution that leaves as much of
//! the budget unused as it can, most values are a few steps away: with 200 options under a budget, a click
//! takes a tenth of the time.

use crate::budget::Budget;
use crate::model::{Comparison, Entry, Op, Operand, Paged, Problem, Role, Tree};
use crate::portfolio::{Options, Variant};

/// An inequality is a budget if it is on so many variables. The tests' problems are tiny.
const LONG: usize = if cfg!(all(feature = "self-check", debug_assertions)) { 2 } else { 8 };
/// The work on each anchor. It carries on from the last.
const WORK: u64 = 300_000;

#[derive(Default)]
pub(super) struct Anchor(Variant);

impl Anchor {
    /// `None` if the configuration has no budget, or no solution was found.
    pub fn find(&mut self, configuration: &Problem, budget: &mut Budget) -> Option<Paged<i64>> {
        let uses: Vec<_> =
            configuration.iter().filter_map(|it| excess(it, configuration)).collect();
        // Each budget counts alike, whatever its unit.
        let widest = uses.iter().map(|it| it.0).max()?;
        let terms = uses.into_iter().map(|(span, term)| ((widest / span) as i64, term));
        let total = Op::Sum(terms.collect()).into();
        self.0
            .replace(configuration.with_objective(Role::Minimize, &total, self.0.problem()).ok()?);
        let solve =
            |it: &mut Budget| self.0.solve(&Options::default(), &mut Default::default(), it);
        budget.within(WORK + configuration.size(), solve).ok().map(|answer| answer.values)
    }
}

/// For a budget, how far its use can vary, and the term that must not be positive.
fn excess(entry: &Entry, problem: &Problem) -> Option<(u64, Tree)> {
    let nodes = &entry.formula.nodes;
    let Op::Compare(comparison, sides) = nodes.last()?.op else { return None };
    let sign = match comparison {
        Comparison::Less | Comparison::LessOrEqual => 1,
        Comparison::Greater | Comparison::GreaterOrEqual => -1,
        Comparison::Equal | Comparison::NotEqual => return None,
    };
    let span = |side| {
        if let Operand::Node(it) = side {
            nodes[it as usize].high.abs_diff(nodes[it as usize].low)
        } else {
            0
        }
    };
    let span = span(sides[0]).max(span(sides[1]));
    if span == 0 || entry.formula.variables().len() < LONG {
        return None;
    }
    let Tree::Op(tree) = &entry.formula.to_tree(|var| problem.names().id(var)) else { return None };
    Some((span, Op::Sum([sign, -sign].into_iter().zip(tree.operands().cloned()).collect()).into()))
}
