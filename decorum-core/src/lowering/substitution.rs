//! Restates long sums in terms of the variables that sum up their parts.
//!
//! A model says `works = early + late + night` for each day, and bounds the hours as a sum over
//! the shifts. That sum learns nothing from `works` until each shift is chosen, and a search then
//! refutes one choice after another. The same sum over `works` sees the fault at once.

use rustc_hash::FxHashMap;

use super::inequalities::{has_converse, inequality};
use crate::budget::Budget;
use crate::deductions::{Amount, Atom, PropagatorId, Signature, Source, State, Sum};
use crate::sorting::Arrange;
use crate::store::{Origin, Store};

/// Shorter sums are not worth restating, and longer parts not worth looking at.
const SHORTEST_SUM: usize = 8;
const LONGEST_PART: usize = 64;

/// A sum is left alone if none of its first so many terms is in a part.
const SAMPLE: usize = 3;

/// The fewest pieces that get a variable for their sum.
const SHORTEST_RUN: usize = 7;

/// Sums that can vary by more are left alone, so that nothing overflows.
const WIDEST: i128 = 1 << 40;

/// Adds cuts, at the base, for each sum that is new and can be restated.
pub(crate) fn substitute(store: &mut Store, budget: &mut Budget) {
    while budget.check().is_ok()
        && let Some(id) = store.take_new_propagator()
    {
        budget.spend(1);

        let source = Source::Propagator(id);
        if let Some((guard, sum)) = inequality(store, source)
            && store.origin(source) != Origin::Learned
            && sum.terms.len() >= SHORTEST_SUM
            && sum.max(store.domains()) - sum.constant < WIDEST
            && let Some((mut versions, mut signature)) = restate(store, &sum, budget)
        {
            signature |= store.signature(source);
            versions.dedup();
            for pieces in versions {
                let staged = stage(store, pieces, id) + sum.constant;
                store.add_cut(guard, staged, signature, Some(id), None);
            }
        }
    }
}

/// The sum without its constant, piece by piece, each with a multiple of an equation added.
///
/// Where shifts differ in length there are two versions: the day counts as the shortest shift
/// and the longer ones add to it, or the other way round. The first is the sharper once the long
/// shifts are used up, and the second once the short ones are.
fn restate(store: &Store, sum: &Sum, budget: &mut Budget) -> Option<(Vec<Vec<Sum>>, Signature)> {
    let complement = |amount: Amount| amount.complement(store.domains());
    // What a part would cancel.
    let mut open: FxHashMap<Amount, i128> =
        sum.terms.iter().map(|&(weight, amount)| (complement(amount), weight)).collect();
    let mut amounts: Vec<Amount> = open.keys().copied().collect();
    amounts.arrange_by_key(|&amount| (amount.variable(), amount));
    let mut versions = vec![Vec::new(); 2];
    let (mut signature, mut restated) = (Signature::default(), false);
    for amount in amounts {
        if versions[0].len() == SAMPLE && !restated {
            return None;
        }
        if !open.contains_key(&amount) {
            continue;
        }
        let (source, part) = part(store, amount, &open, budget).unzip();
        let part = part.unwrap_or_default();
        let cancelled = part.terms.iter().map(|term| term.1).chain([amount]);
        let terms: Vec<_> = cancelled
            .filter_map(|amount| Some((open.remove(&amount)?, complement(amount))))
            .collect();
        let is_open = |term: &&(i128, Amount)| store.domains().fixed(term.1.variable()).is_none();
        let weights = terms.iter().filter(is_open).map(|term| term.0);
        for (pieces, weight) in versions.iter_mut().zip([weights.clone().min(), weights.max()]) {
            let piece = Sum { terms: terms.clone(), constant: 0 };
            pieces.push(piece + part.clone() * weight.unwrap_or(0));
        }
        source.inspect(|&source| signature |= store.signature(source));
        restated |= source.is_some();
    }
    restated.then_some((versions, signature))
}

/// Gives each run of pieces a variable that is at least its sum, and returns the sum of these.
/// A nogood can then speak of how much a week holds, and not of each way to fill it.
fn stage(store: &mut Store, pieces: Vec<Sum>, original: PropagatorId) -> Sum {
    let mut total = Sum::default();
    for run in pieces.chunks(pieces.len().isqrt().max(SHORTEST_RUN)) {
        let mut sum = run
            .iter()
            .cloned()
            .fold(Sum::default(), |sum, piece| sum + piece)
            .normal(store.domains());
        let (unit, least) = (sum.divisor().max(1), std::mem::take(&mut sum.constant));
        let [span, start] = [sum.max(store.domains()), sum.value(&store.reference())]
            .map(|value| (value / unit) as i64);
        let variable = store.new_wide(0, span, start);
        let stage = Sum::of(store.domains(), variable) * unit;
        store.add_cut(
            Atom::TRUE,
            sum - stage.clone(),
            Signature::default(),
            Some(original),
            Some(variable),
        );
        total = total + stage + least;
    }
    total
}

/// An inequality with unit weights, on `amount` and others of `open`, and on one more amount.
fn part(
    store: &Store,
    amount: Amount,
    open: &FxHashMap<Amount, i128>,
    budget: &mut Budget,
) -> Option<(Source, Sum)> {
    let variable = amount.variable();
    if variable.is_wide() || store.domains().values(variable).len() != 2 {
        return None;
    }
    let mut found = None;
    store.sources_on(amount.variable(), |source| {
        let mut length = 0;
        if found.is_none() && store.origin(source) != Origin::Learned {
            store.scope(source, |_| length += 1);
        }
        budget.spend(1 + length as u64 / 2);
        if (3..=LONGEST_PART).contains(&length)
            && let Some((Atom::TRUE, part)) = inequality(store, source)
            && part.terms.contains(&(1, amount))
            && part.terms.iter().all(|term| matches!(term, (1, Amount::Flag(_))))
            && let [outside] =
                part.terms.iter().filter(|term| !open.contains_key(&term.1)).collect::<Vec<_>>()[..]
            && !open.contains_key(&outside.1.complement(store.domains()))
            && has_converse(store, Atom::TRUE, &part)
        {
            found = Some((source, part));
        }
    });
    found
}
