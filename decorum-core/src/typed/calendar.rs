//! A capacity for each time.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use super::domain::Integer;
use super::globals::Task;
use super::operand::{Numeric, number};
use super::term::{Condition, Term};
use super::value_set::fit;
use crate::model::{Breaks, Flaw, Function, Global, IntSet, Op, Tree};

/// A calendar reaches so far each way, which leaves room for its periods to be tasks.
const EVER: i64 = 1 << 60;

/// How much of a resource there is at each time within ±2^60. Where there is none, it is *closed*. It is not in the prelude.
///
/// ```
/// # use decorum_core::{Calendar, Constraint, Solver};
/// // Two fitters, but one from 12 to 14 and none from 17 to 32.
/// let fitters = Calendar::new(2).during([12..14], 1).during([17..32], 0);
/// let mut solver = Solver::new();
/// let start = solver.vars("start", 2, 11..=60)?;
/// let ends = [start[0] + 3, start[1] + fitters.pausing(start[1], 9)];
/// solver.add(fitters.cumulative([(start[0], 3, 2)]))?;
/// solver.add(Constraint::minimize(&ends[0] + &ends[1]).pref(1))?;
///
/// let solution = solver.solve()?;
/// assert_eq!([solution.value(&ends[0]), solution.value(&ends[1])], [17, 35]);
/// # Ok::<(), decorum_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Calendar {
    /// The capacity from each time on, the first at `-EVER`.
    steps: BTreeMap<i64, i64>,
    pub(super) breaks: Arc<Breaks>,
    pub(super) flaw: Option<Flaw>,
}

impl Calendar {
    /// The same capacity at all times.
    pub fn new(capacity: impl Integer) -> Self {
        let (steps, breaks) = (BTreeMap::from([(-EVER, 0)]), Arc::new(Breaks(Box::default())));
        Self { steps, breaks, flaw: None }.during(std::iter::once(-EVER..EVER), capacity)
    }

    /// A capacity of 1, but none in these periods.
    pub fn closed<I: Integer>(periods: impl IntoIterator<Item = Range<I>>) -> Self {
        Self::new(1).during(periods, 0)
    }

    /// Sets the capacity in some periods, whatever it was. They may overlap and come in any order.
    #[must_use]
    pub fn during<I: Integer>(
        mut self,
        periods: impl IntoIterator<Item = Range<I>>,
        capacity: impl Integer,
    ) -> Self {
        let capacity = match fit(capacity.saturated().try_into().ok()) {
            Ok(capacity @ 0..) => capacity,
            other => return Self { flaw: other.err().or(Some(Flaw::NegativeCapacity)), ..self },
        };
        let time = |it: I| it.saturated().clamp((-EVER).into(), EVER.into()) as i64;
        let periods = periods.into_iter().map(|it| (time(it.start), time(it.end)));
        for (from, to) in periods.filter(|it| it.0 < it.1) {
            let after = self.steps.range(..=to).next_back().map_or(0, |it| *it.1);
            while let Some((&inside, _)) = self.steps.range(from..to).next() {
                self.steps.remove(&inside);
            }
            self.steps.extend([(from, capacity), (to, after)]);
        }
        let closed = self.periods().filter(|it| it.2 == 0).map(|it| (it.0, it.1 - 1));
        let closed = IntSet::from_ranges(closed);
        self.breaks = Arc::new(Breaks::new(closed.ranges().iter().map(|it| (it.0, it.1 + 1))));
        self
    }

    fn periods(&self) -> impl Iterator<Item = (i64, i64, i64)> {
        let ends = self.steps.keys().skip(1).chain([&EVER]);
        self.steps
            .iter()
            .zip(ends)
            .map(|((&from, &it), &to)| (from, to, it))
            .filter(|it| it.0 < it.1)
    }

    /// The length of a task that starts at `start`, needs `work` of open time, and pauses while it is closed. Use it
    /// wherever the task's length is wanted. The solver refuses work that could be negative.
    pub fn pausing(&self, start: impl Numeric, work: impl Numeric) -> Term {
        let call =
            Op::Call(Function::Pausing(self.breaks.clone()), [number(start), number(work)].into());
        self.flaw.clone().map_or_else(|| Term::from_op(call), Term::flawed)
    }

    /// As [`cumulative`](crate::cumulative), under the capacity of each time.
    pub fn cumulative(&self, tasks: impl IntoIterator<Item: Task<3>>) -> Condition {
        let most = self.periods().map(|it| it.2).max().unwrap_or(0);
        let lacks = self.periods().filter(|it| it.2 < most);
        let lacks = lacks.flat_map(|(from, to, it)| [from, to - from, most - it]);
        let tasks = tasks.into_iter().flat_map(|task| task.parts().map(Term::into_tree));
        let operands = tasks.chain(lacks.chain([most]).map(Tree::Const)).collect();
        self.flaw
            .clone()
            .map_or_else(|| Term::from_op(Op::Global(Global::Cumulative, operands)), Term::flawed)
    }
}
