//! A closure of the user's. Nothing is known of it until all its arguments are fixed.

use std::sync::Arc;

use smallvec::SmallVec;

use super::{Context, Propagator, Subscriptions};
use crate::deductions::{Conflict, Point, State, View};
use crate::model::closure::OfValues;

/// `result = closure(arguments)`.
#[derive(Clone)]
pub(crate) struct Call {
    pub closure: Arc<OfValues>,
    pub arguments: Box<[View]>,
    pub result: View,
    /// The argument that was last seen to be open, and is the likeliest to be so still.
    pub open: usize,
}

impl Call {
    /// The closure's value at the least values of the arguments.
    pub fn value(closure: &OfValues, arguments: &[View], state: &impl State) -> i128 {
        let values: SmallVec<[i64; 32]> = arguments.iter().map(|it| it.min(state) as i64).collect();
        (closure.function)(&values).into()
    }
}

impl Propagator for Call {
    fn subscribe(&self, to: &mut Subscriptions) {
        self.arguments.iter().chain([&self.result]).for_each(|view| to.view(view, 0));
    }

    fn holds(&self, point: &Point) -> bool {
        Self::value(&self.closure, &self.arguments, point) == self.result.min(point)
    }

    fn propagate(&mut self, cx: &mut Context) -> Result<(), Conflict> {
        let count = self.arguments.len();
        let is_open = |&at: &usize| self.arguments[at].min(cx) < self.arguments[at].max(cx);
        if let Some(open) = (self.open..count).chain(0..self.open).find(is_open) {
            cx.spend(1 + (open + count - std::mem::replace(&mut self.open, open)) % count);
            return Ok(());
        }
        cx.spend(8 + 4 * count);
        let value = Self::value(&self.closure, &self.arguments, cx);
        for bound in
            [self.result.at_least(cx.domains, value), self.result.at_most(cx.domains, value)]
        {
            cx.set_because(bound, |it| {
                Vec::from_iter(self.arguments.iter().flat_map(|view| view.bounds(it)))
            })?;
        }
        Ok(())
    }
}
