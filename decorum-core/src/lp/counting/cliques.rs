//! Joins at-most-one inequalities. Three courses may clash two by two, in three curricula, and
//! only "at most one of the three" can be counted with.

use rustc_hash::FxHashMap;

use super::GuardedRow;
use crate::budget::Budget;
use crate::deductions::{Amount, Atom, Domains, Past, Signature, Sum};

/// The most flags to find cliques among.
const FLAGS: usize = 400;

fn is_at_most_one(row: &GuardedRow) -> bool {
    row.sum.constant == -1 && row.sum.terms.iter().all(|term| matches!(term, (1, Amount::Flag(_))))
}

/// Cliques among the flags that the other rows call for, those of the earlier rows first.
pub(super) fn find(domains: &Domains, rows: &[GuardedRow], budget: &mut Budget) -> Vec<GuardedRow> {
    let mut groups = FxHashMap::<Amount, Vec<usize>>::default();
    for (index, row) in rows.iter().enumerate().filter(|(_, row)| is_at_most_one(row)) {
        row.sum.terms.iter().for_each(|term| groups.entry(term.1).or_default().push(index));
    }
    let base = Past { domains, time: 0 };
    let demands = rows
        .iter()
        .filter(|row| !is_at_most_one(row) && -row.sum.constant * 2 > row.sum.terms.len() as i128);
    let flags: Vec<(Amount, Vec<usize>)> = demands
        .flat_map(|row| &row.sum.terms)
        .map(|term| term.1.complement(domains))
        .filter(|flag| flag.most(&base) > 0)
        .filter_map(|flag| groups.remove_entry(&flag))
        .take(FLAGS)
        .collect();
    let clash = |a: usize, b: usize| flags[a].1.iter().find(|group| flags[b].1.contains(group));

    let (mut cliques, mut covered) = (Vec::new(), vec![false; flags.len()]);
    for first in 0..flags.len() {
        if covered[first] {
            continue;
        }
        budget.spend(flags.len() as u64 / 2);
        let (mut members, mut signature) = (vec![first], Signature::default());
        for next in (0..flags.len()).filter(|&next| next != first) {
            let clashes: Option<Vec<_>> =
                members.iter().map(|&member| clash(member, next)).collect();
            if let Some(clashes) = clashes {
                clashes.into_iter().for_each(|&group| signature |= rows[group].signature);
                members.push(next);
            }
        }
        members.iter().for_each(|&member| covered[member] = true);
        let is_known =
            |group: &usize| members.iter().all(|&member| flags[member].1.contains(group));
        if !flags[first].1.iter().any(is_known) {
            let sum = Sum {
                terms: members.iter().map(|&member| (1, flags[member].0)).collect(),
                constant: -1,
            };
            cliques.push(GuardedRow { sum, guard: Atom::TRUE, signature });
        }
    }
    cliques
}
