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
    /// For each variable, whether an equation computes it from others. Such a one is never held.
    pub is_defined: Vec<bool>,
    /// Constraints of one shape, in order of their slots. Where variables form an array, a family is often
    /// its rows or its columns: one nurse's month, or one period's lectures.
    pub families: Vec<Vec<u32>>,
}

fn is_equation(formula: &Formula) -> bool {
    let Operand::Node(root) = formula.root else { return false };
    matches!(formula.nodes[root as usize].op, Op::Compare(Comparison::Equal, _))
}

/// The variables that stand alone on one side of a comparison, and are not on the other.
fn results(formula: &Formula) -> impl Iterator<Item = u32> {
    let sides = formula.nodes.last().into_iter().flat_map(|root| root.op.operands());
    let is_once = |side: &&Operand| formula.operands().filter(|it| it == *side).count() == 1;
    sides
        .take(2)
        .filter(is_once)
        .filter_map(|side| if let Operand::Var(var) = *side { Some(var) } else { None })
}

impl ConstraintGraph {
    pub fn new(problem: &Problem) -> Self {
        let mut graph = Self {
            scopes: vec![Box::default(); problem.slot_count()],
            slots: vec![Vec::new(); problem.variable_count()],
            equations: vec![Vec::new(); problem.variable_count()],
            is_defined: vec![false; problem.variable_count()],
            families: Vec::new(),
        };
        let mut is_argument = vec![false; problem.variable_count()];
        let mut families = BTreeMap::<_, Vec<u32>>::new();
        for entry in problem.entries() {
            let (slot, scope) = (entry.id().slot, entry.formula.variables());
            let ties = entry.level == 0 && is_equation(&entry.formula);
            // What has been an argument is not defined later, so no cycle comes about.
            let is_new = |&var: &u32| !is_argument[var as usize] && !graph.is_defined[var as usize];
            if let Some(var) =
                results(&entry.formula).find(is_new).filter(|_| ties && scope.len() > 1)
            {
                graph.is_defined[var as usize] = true;
                scope.iter().for_each(|&other| is_argument[other as usize] = true);
            }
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
