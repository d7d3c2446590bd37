//! An objective's variables, replaced by the sums that required equations give them.
//!
//! A model says `overtime == sum(..)` and minimises `overtime`. Cores on that one variable raise
//! the bound by refuting each of its values, where cores on the terms of the sum count.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::inequality;
use crate::deductions::{Amount, Atom, Sum};
use crate::store::{Origin, Store};

/// A term that would come to more than this is left alone, so that nothing overflows.
const LARGEST: i128 = 1 << 50;

/// A normal sum that equals `cost` as long as the constraints in some slots are there, and those slots.
pub(super) fn expand(
    equations: &mut Equations,
    store: &Store,
    Sum { terms: mut open, constant }: Sum,
) -> (Sum, FxHashSet<u32>) {
    let domains = store.domains();
    let (mut cost, mut slots) = (Sum::from(constant), FxHashSet::default());
    while let Some(term @ (weight, amount)) = open.pop() {
        // No equation is used twice, so it ends.
        let zero =
            equations.giving(store, amount).filter(|it| slots.insert(it.0)).map(|it| it.1.clone());
        let sum =
            zero.map(|zero| (zero + Sum { terms: vec![(1, amount)], constant: 0 }).normal(domains));
        match sum.filter(|sum| weight.saturating_mul(sum.max(domains)) < LARGEST) {
            Some(sum) => {
                let Sum { terms, constant } = sum * weight;
                open.extend(terms);
                cost.constant += constant;
            }
            None => cost.terms.push(term),
        }
    }
    (cost.normal(domains), slots)
}

/// The required equations that have been met since the last removal. Each is read once.
#[derive(Default)]
pub(super) struct Equations {
    seen: FxHashSet<usize>,
    /// Slots, each with a normal sum that it keeps at most zero.
    halves: FxHashSet<Rc<(u32, Sum)>>,
    giving: FxHashMap<Amount, Rc<(u32, Sum)>>,
}

impl Equations {
    /// A slot, and a sum that it keeps at zero, and that cancels the amount when added to it. What is
    /// left must be at least 0 whatever its terms are: `a + b` is, and `a - b` would lower the bound that cores start from.
    fn giving(&mut self, store: &Store, amount: Amount) -> Option<&(u32, Sum)> {
        if matches!(amount, Amount::Flag(_)) {
            return None;
        }
        let domains = store.domains();
        store.sources_on(amount.variable(), |source| {
            if let Origin::Required { slot, .. } = store.origin(source)
                && self.seen.insert(source.index())
                && let Some((Atom::TRUE, sum)) = inequality(store, source)
            {
                let [half, converse] =
                    [sum.clone(), -sum].map(|it| Rc::new((slot, it.normal(domains))));
                for zero in
                    [&half, &converse].into_iter().filter(|_| self.halves.contains(&converse))
                {
                    let cancels = |&&(weight, it): &&(i128, Amount)| {
                        weight == 1 && i128::from(it.span(domains)) + zero.1.constant >= 0
                    };
                    let given =
                        zero.1.terms.iter().filter(cancels).map(|term| term.1.complement(domains));
                    self.giving.extend(given.map(|amount| (amount, zero.clone())));
                }
                self.halves.insert(half);
            }
        });
        self.giving.get(&amount).map(|it| &**it)
    }
}
