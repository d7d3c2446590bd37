//! From closures on the user's items to closures on their numbers.

use std::any::TypeId;
use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::model::closure::{Closure, MOST_RESULT, users_code};
use crate::model::group::{Aggregate, Items, Key, Measure, Members, Weights};
use crate::model::{Flaw, Tree};
use crate::typed::closures::{Outcome, range_of, saturating};
use crate::typed::term::{Condition, Term};

/// So many pairs that fail tell a search as much as any more would.
const MOST_FAILURES: i64 = 1 << 12;

/// What all the handles on one call of `group` share.
pub struct Source {
    pub members: Arc<Members>,
    /// The closures that capture nothing, by their types. Each is the same for every place that it is used for, so
    /// the items are gone through once.
    weights: Mutex<FxHashMap<TypeId, Arc<Weights>>>,
}

/// One group, or all that have items. Its key may not fit `i64`.
#[derive(Clone)]
pub struct Scope {
    pub source: Arc<Source>,
    pub key: Result<Option<Key>, Flaw>,
}

#[inline]
pub fn typed<T: 'static>(items: &Items) -> &[T] {
    items.values.downcast_ref::<Vec<T>>().expect("the items of a group keep their type")
}

impl Source {
    pub fn new(members: Members) -> Arc<Self> {
        Arc::new(Self { members: Arc::new(members), weights: Mutex::default() })
    }

    pub fn weights<T: 'static, R: Outcome, F>(&self, weight: F) -> Arc<Weights>
    where
        F: Fn(&T) -> R + Send + Sync + 'static,
    {
        let new = || {
            Weights::new(move |items, item| {
                users_code(|| weight(&typed(items)[item as usize])).nearest()
            })
        };
        if size_of::<F>() > 0 {
            return new();
        }
        let mut known = self.weights.lock().unwrap_or_else(PoisonError::into_inner);
        known.entry(TypeId::of::<F>()).or_insert_with(new).clone()
    }
}

impl Scope {
    pub fn saturating_at(&self, limit: i64, name: &'static str, measure: Measure) -> Tree {
        let members = self.source.members.clone();
        match self.key.clone() {
            Ok(key) => Tree::Aggregate(Arc::new(Aggregate { members, key, measure, limit, name })),
            Err(flaw) => Tree::Flawed(flaw.into()),
        }
    }

    pub fn term(&self, name: &'static str, measure: Measure) -> Term {
        Term::from_tree(self.saturating_at(i64::MAX, name, measure))
    }

    pub fn map<T: 'static, R: Outcome>(
        &self,
        name: &'static str,
        function: impl Fn(&[&T]) -> R + Send + Sync + 'static,
    ) -> Tree {
        let function = move |items: &Items, group: &[u32]| {
            let items = typed::<T>(items);
            let group: SmallVec<[&T; 32]> = group.iter().map(|&it| &items[it as usize]).collect();
            saturating(|| function(&group))
        };
        let closure = Arc::new(Closure { range: range_of::<R>(), function });
        self.saturating_at(MOST_RESULT, name, Measure::Map(closure))
    }

    pub fn sum_pairs<T: 'static, R: Outcome>(
        &self,
        cost: impl Fn(&T, &T) -> R + Send + Sync + 'static,
    ) -> Term {
        Term::from_tree(self.saturating_at(MOST_RESULT, "sum_pairs(...)", self.pairs(cost)))
    }

    pub fn all_pairs<T: 'static>(
        &self,
        test: impl Fn(&T, &T) -> bool + Send + Sync + 'static,
    ) -> Condition {
        let failures = self.pairs(move |a, b| !test(a, b));
        let failures = self.saturating_at(MOST_FAILURES, "all_pairs(...).failures", failures);
        Term::<i64>::from_tree(failures).le(0)
    }

    fn pairs<T: 'static, R: Outcome>(
        &self,
        cost: impl Fn(&T, &T) -> R + Send + Sync + 'static,
    ) -> Measure {
        // In a list the others are those before the item, whatever their numbers.
        let is_list = self.source.members.items.roster.is_some();
        let function = move |items: &Items, item: u32, others: &[u32]| {
            let items = typed::<T>(items);
            let of = |&other: &u32| {
                let [first, second] =
                    if is_list || other < item { [other, item] } else { [item, other] };
                saturating(|| cost(&items[first as usize], &items[second as usize]))
            };
            others.iter().filter(|&&other| other != item).map(of).fold(0, i64::wrapping_add)
        };
        Measure::Pairs(Arc::new(Closure { range: range_of::<R>(), function }))
    }
}
