//! `list` statements.

use std::marker::PhantomData;
use std::ops::Range;

use super::probe::Probe;
use super::variables::Name;
use crate::model::list::MOST_ITEMS;
use crate::typed::group::keys::Item;
use crate::{Error, Lists, Solver};

/// Some items or owners, and the way to write one.
type Written<T> = (Vec<T>, fn(&T) -> String);

pub fn owned<T>(values: impl IntoIterator<Item: Item<T>>) -> Vec<T> {
    values.into_iter().take(MOST_ITEMS + 1).map(Item::owned).collect()
}

pub fn probe_items<T>(_: &[T]) -> Probe<0, T> {
    Probe(PhantomData)
}

pub fn single() -> Written<()> {
    (vec![()], |()| "()".into())
}

pub fn numbered(indices: Range<usize>) -> Written<usize> {
    (owned(indices), usize::to_string)
}

impl Name<'_, &'static str> {
    #[track_caller]
    pub fn lists<T: Send + Sync + 'static, V>(
        self,
        solver: &mut Solver,
        owners: Written<V>,
        items: Written<T>,
    ) -> Result<Lists<T, V>, Error> {
        solver.declare_lists(self.0, owners, items)
    }
}
