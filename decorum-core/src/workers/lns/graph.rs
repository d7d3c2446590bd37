//! How the user's constraints and variables hang together.

use std::collections::BTreeMap;

use crate::model::{Comparison, Formula, Op, Operand, Problem};

/// The most families that get a neighbourhood of their own.
const FAMILIES: usize = 12;

#[derive(Clone, Default)]
pub(super) struct ConstraintGraph {
    /// The variables of each slot, and the slots of each variable.
    pub scopes: Vec<Box<[u32]>>,
    pub slots: Vec<Vec<u32>>,
    /// The required equations on each variable.
    pub equations: Vec<Vec<u32>>,
    /// Constraints of one shape, in order of their slots. Where variables form an array, a family is often
    /// its rows or its columns: one nurse's month, or one period's lectures.
    pub families: Vec<Vec<u32>>,
}

fn is_equation(formula: &Formula) -> bool {
    let Operand::Node(root) = formula.root else { return false };
    matches!(formula.nodes[root as usize].op, Op::Compare(Comparison::Equal, _))
}

impl ConstraintGraph {
    pub fn new(problem: &Problem) -> Self {
        let mut graph = Self {
            scopes: vec![Box::default(); problem.slot_count()],
            slots: vec![Vec::new(); problem.variable_count()],
            equations: vec![Vec::new(); problem.variable_count()],
            families: Vec::new(),
        };
        let mut families = BTreeMap::<_, Vec<u32>>::new();
        for entry in problem.entries() {
            let (slot, scope) = (entry.id().slot, entry.formula.variables());
            let ties = entry.level == 0 && is_equation(&entry.formula);
            if scope.len() > 1 {
                for &var in &scope {
                    graph.slots[var as usize].push(slot);
                    graph.equations[var as usize].extend(ties.then_some(slot));
                }
            }
            if scope.len() > 3 {
                let shape =
                    (entry.level, ties, entry.formula.nodes.len().min(8), scope.len().ilog2());
                families.entry(shape).or_default().push(slot);
            }
            graph.scopes[slot as usize] = scope.into();
        }
        let reach = |family: &Vec<u32>| {
            family.iter().map(|&slot| graph.scopes[slot as usize].len()).sum::<usize>()
        };
        let mut families: Vec<_> =
            families.into_values().filter(|family| family.len() > 2).collect();
        families.sort_by_cached_key(|family| std::cmp::Reverse(reach(family)));
        families.truncate(FAMILIES);
        families.iter_mut().for_each(|family| family.sort_unstable());
        Self { families, ..graph }
    }
}
