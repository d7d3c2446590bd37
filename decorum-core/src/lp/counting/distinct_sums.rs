//! The least that a weighted sum can be when its variables differ. The values are given out from the
//! lowest, each to the weightiest variable that can have it (Beldiceanu and others, 2012).

use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::GuardedRow;
use super::differences::Differences;
use super::graph::Vertices;
use crate::budget::Budget;
use crate::deductions::{Amount, Atom, Past, Sum, Variable};
use crate::sorting::Arrange;
use crate::store::Store;

/// The most rows whose weights are tried.
const TRIED: usize = 32;

/// A row for each clique among the amounts that rise, or among those that fall, in one of some rows.
/// A sum may also be spread over several, so the amounts of all of them are tried without weights.
pub(super) fn find(store: &Store, rows: &[GuardedRow], budget: &mut Budget) -> Vec<GuardedRow> {
    let numbers = |row: &GuardedRow| {
        let terms = row.sum.terms.iter().filter(|term| !matches!(term.1, Amount::Flag(_)));
        terms.copied().collect::<Vec<_>>()
    };
    let mut sums: Vec<_> = rows.iter().map(numbers).filter(|terms| terms.len() > 1).collect();
    let mut all: Vec<_> = sums.iter().flatten().map(|term| (1, term.1)).collect();
    all.arrange();
    all.dedup();
    let mut roots: Vec<Variable> = all.iter().map(|term| term.1.variable()).collect();
    roots.arrange();
    let admit = |variable, _: &mut Budget| roots.binary_search(&variable).is_ok();
    let differences = Differences::around(store, roots.iter().copied(), admit, budget);
    let vertices: FxHashMap<_, _> = differences.variables.iter().copied().zip(0..).collect();

    sums.truncate(TRIED);
    sums.retain(|terms| *terms != all);
    sums.push(all);
    let mut found = Vec::new();
    for (terms, rises) in sums.iter().flat_map(|terms| [(terms, true), (terms, false)]) {
        let terms = terms.iter().filter(|term| matches!(term.1, Amount::Rise(..)) == rises);
        let terms: FxHashMap<usize, _> =
            terms.filter_map(|&term| Some((*vertices.get(&term.1.variable())?, term))).collect();
        let mut left = Vertices::of(vertices.len(), terms.keys().copied());
        for first in left.clone().iter() {
            if left.contains(first) && budget.check().is_ok() {
                let clique = differences.graph.grow(vec![first], left.clone(), |_| 0, 0, budget);
                clique.iter().for_each(|&member| left.remove(member));
                if clique.len() > 1 {
                    found.extend(least_sum(store, &differences, &clique, &terms, budget));
                }
            }
        }
    }
    found
}

/// That a clique's terms add up to so much, while their lower bounds at the base hold.
fn least_sum(
    store: &Store,
    differences: &Differences,
    clique: &[usize],
    terms: &FxHashMap<usize, (i128, Amount)>,
    budget: &mut Budget,
) -> Option<GuardedRow> {
    let (domains, premises) = (store.domains(), differences.premises(clique, budget));
    let base = Past { domains, time: 0 };
    let (mut given, mut waiting) = (Vec::from_iter(premises.guards()), Vec::new());
    let mut least = 0;
    for member in clique {
        let (weight, amount) = terms[member];
        let raised = i128::from(amount.least(&base));
        let origin = match amount {
            Amount::Rise(_, from) => i128::from(from),
            Amount::Fall(_, from) => -i128::from(from),
            Amount::Flag(_) => return None,
        };
        let exempt = differences.exempt[*member];
        given.extend((exempt != 0).then(|| Atom::within(amount.variable(), !exempt)));
        given.push(amount.at_least(domains, raised));
        waiting.push((origin + raised, weight));
        least += weight * raised;
    }
    waiting.arrange_by_key(|&(earliest, _)| -earliest);
    let (mut ready, mut value, mut delay) = (BinaryHeap::new(), i128::MIN, 0);
    while !(waiting.is_empty() && ready.is_empty()) {
        value = waiting.last().filter(|_| ready.is_empty()).map_or(value + 1, |next| next.0);
        while let Some((earliest, weight)) = waiting.pop_if(|next| next.0 <= value) {
            ready.push((weight, earliest));
        }
        delay += ready.pop().map_or(0, |(weight, earliest)| weight * (value - earliest));
    }
    let least = least + delay;
    let ways_out = given.into_iter().map(|atom| (-least, Amount::Flag(!atom)));
    let terms = clique.iter().map(|member| (-terms[member].0, terms[member].1)).chain(ways_out);
    let sum = Sum { terms: terms.collect(), constant: least };
    (delay > 0)
        .then(|| GuardedRow::new(domains, Atom::TRUE, sum.normal(domains), premises.signature))?
}
