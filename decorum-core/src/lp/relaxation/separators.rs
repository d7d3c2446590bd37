//! Rows from the propagators that are not linear, made when a solution of the relaxation violates them.

use super::pool::Pool;
use super::program::Program;
use crate::budget::Budget;
use crate::deductions::{Amount, Atom, Past, PropagatorId, Source, Sum, Variable, View};
use crate::propagators::Separation;
use crate::store::Store;

/// The propagators that answer `Propagator::separate`.
#[derive(Clone, Debug)]
pub(super) struct Separators(Vec<PropagatorId>);

impl Separators {
    /// Adds their rows at the greatest values to `inequalities`, which gives their variables columns.
    pub fn find(store: &Store, inequalities: &mut Vec<(Atom, Sum)>, budget: &mut Budget) -> Self {
        let domains = store.domains();
        let value = &|amount: Amount| amount.most(domains) as f64;
        let mut at = Separation { base: Past { domains, time: 0 }, value, budget };
        let separator = |source| {
            let Source::Propagator(id) = source else { return None };
            let sums = store.propagator(id).separate(&mut at)?;
            inequalities.extend(sums.into_iter().map(|sum| (Atom::TRUE, sum.reduced(domains))));
            Some(id)
        };
        Self(store.sources().filter_map(separator).collect())
    }

    /// The widest variable of each, if it is wide. That is what a product computes from the others.
    pub fn results(&self, store: &Store) -> impl Iterator<Item = Variable> {
        let span = |it: &Variable| View::of(store.domains(), *it).amount.span(store.domains());
        self.0.iter().filter_map(move |&id| {
            let mut scope = Vec::new();
            store.scope(Source::Propagator(id), |variable| scope.push(variable));
            scope.into_iter().filter(|it| it.is_wide()).max_by_key(span)
        })
    }

    /// Adds the rows that cut the pool's solution off, and says whether there were any.
    pub fn cut(
        &self,
        store: &Store,
        program: &Program,
        pool: &mut Pool,
        budget: &mut Budget,
    ) -> bool {
        if self.0.is_empty() {
            return false;
        }
        let (domains, values, mut cuts) = (store.domains(), pool.values(), Vec::new());
        let value = &|amount| program.value(domains, amount, &values);
        let mut at = Separation { base: Past { domains, time: 0 }, value, budget };
        for &id in &self.0 {
            for sum in store.propagator(id).separate(&mut at).unwrap_or_default() {
                at.budget.spend(4 + 2 * sum.terms.len() as u64);
                let Some((constant, entries)) = program.expand(domains, &sum) else { continue };
                let cut = program.cut(entries, -constant);
                cuts.extend(pool.is_cut_off(&cut, &values).then_some(cut));
            }
        }
        let has_cut = !cuts.is_empty();
        if has_cut {
            pool.add_cuts(cuts);
        }
        has_cut
    }
}
