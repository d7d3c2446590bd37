//! `list` statements.

use std::marker::PhantomData;
use std::ops::Range;

use super::probe::Probe;
use super::variables::Name;
use crate::typed::list::Written;
pub use crate::typed::list::{owned, single};
use crate::{Error, Lists, Solver};

pub fn probe_items<T>(_: &[T]) -> Probe<0, T> {
    Probe(PhantomData)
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
