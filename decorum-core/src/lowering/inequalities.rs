//! The store's clauses and propagators, read as linear inequalities: each is a guard, and a sum that
//! the guard keeps at most zero.

use crate::deductions::{Amount, Atom, ClauseId, Source, Sum};
use crate::store::{Origin, Store};

/// The inequality that says all that a source does. Assumptions and nogoods have none, and nor do
/// clauses on variables that are not 0/1.
pub(crate) fn inequality(store: &Store, source: Source) -> Option<(Atom, Sum)> {
    let is_flag = |atom: &Atom| {
        !atom.variable().is_wide() && store.domains().values(atom.variable()).len() == 2
    };
    match source {
        _ if !store.contains(source) => None,
        Source::Propagator(id) => store.propagator(id).inequality(),
        Source::Clause(id) => {
            let is_stated =
                matches!(store.origin(source), Origin::Definition | Origin::Required { .. });
            (is_stated && store.clause(id).iter().all(is_flag)).then(|| one_of(store, id))
        }
    }
}

/// What is linear in each source that is not learned.
pub(crate) fn inequalities(store: &Store) -> Vec<(Atom, Sum)> {
    let linear_part = |source| match source {
        Source::Clause(id) => Some(one_of(store, id)),
        Source::Propagator(id) => store.propagator(id).linear_part(store.domains()),
    };
    store
        .sources()
        .filter(|&it| store.origin(it) != Origin::Learned)
        .filter_map(linear_part)
        .collect()
}

fn one_of(store: &Store, id: ClauseId) -> (Atom, Sum) {
    let terms = store.clause(id).iter().map(|&atom| (-1, Amount::Flag(atom))).collect();
    (Atom::TRUE, Sum { terms, constant: 1 }.normal(store.domains()))
}

/// Whether the guard also keeps this normal sum at least zero, which makes it an equation.
pub(crate) fn has_converse(store: &Store, guard: Atom, sum: &Sum) -> bool {
    let Some(first) = sum.terms.first() else { return false };
    let converse = (guard, (-sum.clone()).normal(store.domains()));
    let mut found = false;
    // A guard is on a few sources, where a start may be on thousands.
    let variable = if guard == Atom::TRUE { first.1.variable() } else { guard.variable() };
    store.sources_on(variable, |source| {
        let mut length = 0;
        store.scope(source, |_| length += 1);
        found |= length == sum.terms.len() + usize::from(guard != Atom::TRUE)
            && inequality(store, source)
                .is_some_and(|(guard, other)| (guard, other.normal(store.domains())) == converse);
    });
    found
}
