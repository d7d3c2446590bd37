//! How far lists are from the order that they had in a plan.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::roster;
use crate::model::closure::Closure;
use crate::model::group::{Aggregate, Items, Measure};
use crate::model::list::{MOST_ITEMS, out_of_order};
use crate::model::{Problem, Solution, Tree, VarId};
use crate::typed::{Term, sum};

/// Of the items with these positions that are in the list that they had in a plan, the fewest that have moved.
pub(crate) fn reordered(problem: &Problem, plan: &Solution, positions: &BTreeSet<VarId>) -> Term {
    let mut terms = Vec::new();
    for entry in problem.entries().into_iter().filter(|it| it.shape().is_some()) {
        let crate::model::Op::Grouped(keys, shape) = &entry.formula.nodes[0].op else { continue };
        let present = roster(&keys.members().items);
        let mut rows = present.in_order(|var| plan.number_in(problem.names(), var));
        rows.retain(|it| {
            it.0 != present.none && positions.contains(&present.items[it.2 as usize].1[1])
        });
        for list in rows.chunk_by(|a, b| a.0 == b.0).filter(|it| it.len() > 1) {
            let ranks: FxHashMap<_, _> =
                list.iter().map(|it| (present.items[it.2 as usize].1[1], it.1)).collect();
            let function = move |items: &Items, list: &[u32]| {
                let rank =
                    |&item: &u32| ranks.get(&roster(items).items[item as usize].1[1]).copied();
                let ranks = Vec::from_iter(list.iter().filter_map(rank));
                if ranks.is_sorted() { 0 } else { out_of_order(&ranks).len() as i64 }
            };
            let measure =
                Measure::Map(Arc::new(Closure { range: (0, list.len() as i64), function }));
            let (members, key) = (shape.members.clone(), Some([list[0].0, 0, 0, 0]));
            let aggregate =
                Aggregate { members, key, measure, limit: MOST_ITEMS as i64, name: "reordered()" };
            terms.push(Term::<i64>::from_tree(Tree::Aggregate(Arc::new(aggregate))));
        }
    }
    sum(terms)
}
