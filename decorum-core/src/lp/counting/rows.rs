//! The inequalities to count with, as they are read from the store.

use rustc_hash::FxHashSet;

use super::columns::many_sided;
use crate::budget::Budget;
use crate::deductions::{Amount, Atom, Domains, Signature, Source, Sum, Variable};
use crate::lowering::inequality;
use crate::propagators::{Encoding, Word};
use crate::sorting::Arrange;
use crate::store::{Origin, Store};

/// Inequalities whose sides can be further apart than this are left out. A sum of multiples of them
/// then fits `i128` with room to spare.
const LARGEST_SPAN: i128 = 1 << 72;

/// A normal sum that is at most zero in any case, and the guard without which it says little.
pub(super) struct GuardedRow {
    pub sum: Sum,
    pub guard: Atom,
    pub signature: Signature,
}

impl GuardedRow {
    /// The row for a guard that keeps a normal sum at most zero.
    pub fn new(domains: &Domains, guard: Atom, sum: Sum, signature: Signature) -> Option<Self> {
        let excess = sum.max(domains);
        (excess > 0 && excess.max(excess - sum.constant) < LARGEST_SPAN).then(|| Self {
            sum: (sum - Sum::from(!guard) * excess).normal(domains),
            guard,
            signature,
        })
    }

    /// The row of a sum, or of a clause on small variables that is not learned.
    pub fn of(store: &Store, source: Source) -> Option<Self> {
        let (guard, sum) = match source {
            Source::Clause(id) if store.contains(source) => {
                let atoms = store.clause(id).iter().copied();
                (store.is_stated(source) && atoms.clone().all(|atom| !atom.variable().is_wide()))
                    .then(|| (Atom::TRUE, any_of(store.domains(), atoms)))?
            }
            _ => inequality(store, source)?,
        };
        Self::new(store.domains(), guard, in_words(store, sum), store.signature(source))
    }
}

/// The sum of some rows, each taken so many times, with its signature and a variable of each row.
pub(super) fn add_up<'a>(
    multiples: impl Iterator<Item = (&'a GuardedRow, i128)>,
) -> (Sum, Signature, Vec<Variable>) {
    let (mut sum, mut signature, mut regions) = (Sum::default(), Signature::default(), Vec::new());
    for (row, times) in multiples {
        sum = sum + row.sum.clone() * times;
        signature |= row.signature;
        regions.extend(row.sum.terms.first().map(|term| term.1.variable()));
    }
    (sum, signature, regions)
}

/// The same sum, with each bound on a wide variable that has words as the values that it allows.
/// That it takes its least or its greatest value is written as a bound, and would otherwise not be
/// counted together with its other values.
fn in_words(store: &Store, mut sum: Sum) -> Sum {
    let (domains, mut terms) = (store.domains(), Vec::new());
    sum.terms.retain(|&(weight, amount)| {
        let Amount::Flag(atom) = amount else { return true };
        let words =
            if atom.variable().is_wide() { words_of(store, atom.variable()) } else { Vec::new() };
        let masks = |atom: Atom| {
            let holds = move |value: i64| {
                atom.holds_in(if atom.side().is_lower() { !value } else { value } as u64)
            };
            words.iter().map(move |(_, it)| {
                let values = it.values.iter().enumerate();
                Atom::within(
                    it.word,
                    values.map(|(bit, &value)| u64::from(holds(value)) << bit).sum(),
                )
            })
        };
        let size = |atom| masks(atom).map(|it| it.bits().count_ones()).sum::<u32>();
        let (fewer, weight) = if words.is_empty() || size(atom) <= size(!atom) {
            (atom, weight)
        } else {
            (!atom, -weight)
        };
        sum.constant -= weight.min(0);
        terms.extend(masks(fewer).map(|atom| (weight, Amount::Flag(atom))));
        words.is_empty()
    });
    if terms.is_empty() { sum } else { (sum + Sum { terms, constant: 0 }).normal(domains) }
}

fn any_of(domains: &Domains, atoms: impl Iterator<Item = Atom>) -> Sum {
    Sum { terms: atoms.map(|atom| (-1, Amount::Flag(atom))).collect(), constant: 1 }.normal(domains)
}

/// The rows of some sources, at most so many. Clauses alone are not worth counting.
///
/// A search fills the first values without a conflict, and fails among the last. So if the rows count
/// the values of a variable, the other sums on it come too, those on its sibling words included.
pub(super) fn read(
    store: &Store,
    sources: &[Source],
    most: usize,
    budget: &mut Budget,
) -> Vec<GuardedRow> {
    let rows = sources.iter().filter_map(|&it| Some((it, GuardedRow::of(store, it)?)));
    let (sources, mut rows): (Vec<_>, Vec<_>) = rows.take(most).unzip();
    if !sources.iter().any(|source| matches!(source, Source::Propagator(_))) {
        return Vec::new();
    }
    let mut variables = Vec::from_iter(many_sided(store.domains(), &rows));
    variables.arrange();
    let (mut seen, mut ties) =
        (FxHashSet::from_iter(sources.iter().map(|it| it.index())), Vec::new());
    let mut next = 0;
    while let Some(&variable) = variables.get(next).filter(|_| budget.check().is_ok()) {
        next += 1;
        store.sources_on(variable, |source| {
            budget.spend(1);
            if matches!(source, Source::Clause(_)) || !seen.insert(source.index()) {
                return;
            }
            if let Some(word) = store.propagator_as::<Word>(source)
                && let words = words_of(store, word.variable)
                && !words.is_empty()
            {
                seen.extend(words.iter().map(|it| it.0.index()));
                variables.extend(words.iter().map(|it| it.1.word).chain([word.variable]));
                let here = words.iter().map(|it| Atom::within(it.1.word, !Encoding::ELSEWHERE));
                let sum = any_of(store.domains(), here);
                ties.extend([(-sum.clone()).normal(store.domains()), sum]);
            } else if rows.len() < most && store.origin(source) != Origin::Learned {
                rows.extend(GuardedRow::of(store, source));
            }
        });
    }
    let tie = |sum| GuardedRow::new(store.domains(), Atom::TRUE, sum, Signature::default());
    rows.extend(ties.into_iter().filter_map(tie));
    rows
}

/// The words of a wide variable, of which exactly one has its value, each with its source.
/// An excerpt of a store may lack some, and then there are none.
fn words_of(store: &Store, variable: Variable) -> Vec<(Source, &Word)> {
    let mut words = Vec::new();
    store.sources_on(variable, |source| {
        words.extend(store.propagator_as::<Word>(source).map(|it| (source, it)));
    });
    words.arrange_by_key(|it| it.1.word);
    words.dedup_by_key(|it| it.1.word);
    let is_followed = |word: &Word| {
        word.zone.1.checked_add(1).is_none_or(|next| words.iter().any(|it| it.1.values[0] == next))
    };
    let is_whole =
        words.iter().any(|it| it.1.zone.0 == i64::MIN) && words.iter().all(|it| is_followed(it.1));
    if is_whole { words } else { Vec::new() }
}
