//! One list.

use std::borrow::Borrow;
use std::ops::Deref;
use std::sync::Arc;

use super::trip::Ends;
use super::{Book, Fold, Lists, Trip, roster};
use crate::model::{Flaw, Names, Solution, VarId};
use crate::typed::closures::Outcome;
use crate::typed::group::Group;
use crate::typed::group::measures::typed;
use crate::typed::reading::{Readable, Unreadable};
use crate::typed::term::{Condition, Term};

/// One of some [`Lists`]. Its methods make ordinary terms and conditions, and a plan reads it as a `Vec`.
///
/// It is a [`Group`] too, with `count`, `sum`, `map` and the rest. Their closures see its items in their order.
pub struct List<T> {
    pub(super) group: Group<T>,
    pub(super) book: Book<T>,
}

impl<T> List<T> {
    /// The owner and the position of an item.
    pub(crate) fn variables_of(&self, item: &T) -> Result<[VarId; 2], Flaw> {
        self.book.variables(item)
    }

    /// An owner variable of these lists, as a solver or a plan has them.
    pub(crate) fn any_owner(&self, names: &Names) -> Option<VarId> {
        let items = &names.members(&self.group.scope.source.members).items;
        roster(items).items.iter().map(|it| it.1[0]).find(|&it| names.has(it))
    }

    pub(crate) fn key(&self) -> Result<i64, Flaw> {
        self.group.scope.key.clone().map(|key| key.unwrap_or_default()[0])
    }
}

impl<T: Send + Sync + 'static> List<T> {
    /// The condition that an item is in this list.
    pub fn contains(&self, item: impl Borrow<T>) -> Condition {
        self.key().map_or_else(Term::flawed, |key| self.book.terms(item.borrow())[0].eq(key))
    }

    /// The trip from one place through its items to another, such as from a depot and back.
    pub fn between(&self, start: &T, end: &T) -> Trip<T>
    where
        T: Clone,
    {
        self.with_ends([Some(start.clone()), Some(end.clone())])
    }

    /// The trip from a place through its items, which ends at the last of them.
    pub fn starting_at(&self, start: &T) -> Trip<T>
    where
        T: Clone,
    {
        self.with_ends([Some(start.clone()), None])
    }

    /// The trip from its first item to its last.
    pub fn trip(&self) -> Trip<T> {
        self.with_ends([None, None])
    }

    fn with_ends(&self, ends: Ends<T>) -> Trip<T> {
        Trip { scope: self.group.scope.clone(), ends: Arc::new(ends) }
    }

    /// The highest point of a load that starts at 0, and changes by so much at each item. It is priced in
    /// constant time.
    pub fn peak<R: Outcome>(&self, change: impl Fn(&T) -> R + Send + Sync + 'static) -> Term {
        self.trip().peak(change)
    }

    /// A state that each item changes in turn. See [`Fold`].
    pub fn fold<S: Clone + PartialEq + Send + Sync + 'static>(
        &self,
        first: S,
        step: impl Fn(S, &T) -> S + Send + Sync + 'static,
    ) -> Fold<T, S> {
        Fold::new(self.trip(), false, first, move |state, _, item| step(state, item))
    }
}

impl<T: Clone + 'static> List<T> {
    /// A restored plan may lack items, and then they are in no list.
    fn read_from(&self, solution: &Solution) -> Result<Vec<T>, Unreadable> {
        let key = self.key().map_err(|_| Unreadable::Undefined)?;
        let items = &solution.names().members(&self.group.scope.source.members).items;
        let mut found = Vec::new();
        for (item, &(_, [owner, position])) in roster(items).items.iter().enumerate() {
            match solution.number(owner) {
                Some(own) if own == key => {
                    found.extend(solution.number(position).map(|it| (it, item)))
                }
                None if !solution.is_after_removal(owner)
                    && !solution.quality().standing.is_given() =>
                {
                    return Err(Unreadable::Variable(owner));
                }
                _ => {}
            }
        }
        found.sort_unstable();
        Ok(found.into_iter().map(|it| typed::<T>(items)[it.1].clone()).collect())
    }
}

macro_rules! readable {
    ($($type:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl<T: Clone + 'static> Readable<Vec<T>> for $type {
            fn read(&self, solution: &Solution) -> Result<Vec<T>, Unreadable> {
                self.read_from(solution)
            }
        }
    )*};
}

readable!(List<T>, &List<T>, &Lists<T>);

impl<T> Deref for List<T> {
    type Target = Group<T>;

    fn deref(&self) -> &Group<T> {
        &self.group
    }
}

impl<T> Clone for List<T> {
    fn clone(&self) -> Self {
        Self { group: self.group.clone(), book: self.book.clone() }
    }
}
