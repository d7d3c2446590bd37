//! Machines that do one task at a time, with changeovers and closed times.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::aggregates::{all, if_else, sum};
use super::calendar::Calendar;
use super::closures::{Outcome, saturating};
use super::domain::Integer;
use super::globals::Task;
use super::term::{Condition, Term};
use crate::model::{Flaw, Formula, Function, Global, IntSet, Legs, Op, Seen, Tree};

/// The most machines that one task can choose among.
const MOST_MACHINES: usize = 4096;

/// Tasks on machines that each do one at a time. [`machine`] and [`machines`] make it. It is not in the prelude.
///
/// The tasks are numbered from 0, in the order given. One of length 0, such as an
/// [optional](crate::OptionalTask::when) one that is left out, is on no machine and has no changeovers.
///
/// ```
/// # use decorum_core::{Calendar, Constraint, Solver, machines, max};
/// let (hours, colour) = ([3, 2, 2, 3], ["red", "blue", "red", "blue"]);
/// let mut solver = Solver::new();
/// let start = solver.vars("start", 4, 0..24)?;
/// let booth = solver.vars("booth", 4, 0..2)?;
/// let booths = machines((0..4).map(|job| (start[job], hours[job], booth[job])))
///     .changeover(|a, b| if colour[a] == colour[b] { 0 } else { 4 })
///     .closed(&Calendar::closed([4..5]));
/// solver.add(booths.no_overlap())?;
/// solver.add(Constraint::minimize(max((0..4).map(|job| start[job] + hours[job]))).pref(1))?;
///
/// let solution = solver.solve()?;
/// assert_eq!(solution.cost(1), 7);
/// assert_eq!(solution.value(booths.next(0)), 2);
/// # Ok::<(), decorum_core::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use = "machines do nothing until a solver is given their `no_overlap`"]
pub struct Machines {
    tasks: usize,
    queues: BTreeMap<i64, Queue>,
    /// The values that the choices of machine had.
    seen: Seen,
    /// The conditions that those which are terms are defined.
    defined: Vec<Condition>,
    flaw: Option<Flaw>,
}

/// The tasks that may be on one machine.
#[derive(Clone, Debug, Default)]
struct Queue {
    numbers: Vec<usize>,
    /// The start of each, and its length on this machine.
    parts: Vec<Tree>,
    changeovers: Option<Arc<Legs>>,
    closed: IntSet,
}

/// One machine with these tasks `(start, length)`. It is not in the prelude.
pub fn machine(tasks: impl IntoIterator<Item: Task<2>>) -> Machines {
    machines(tasks.into_iter().map(|task| (task, 0)))
}

/// Machines with these tasks `(start, length, machine)`, where `machine` is any number, plain or on variables. It is
/// not in the prelude.
///
/// It goes through the values that each `machine` can take, at most 4,096. So a rule made from it must be restated if
/// one is given further values.
pub fn machines(tasks: impl IntoIterator<Item: Task<3>>) -> Machines {
    let mut all = Machines {
        tasks: 0,
        queues: BTreeMap::new(),
        seen: Seen::new(),
        defined: Vec::new(),
        flaw: None,
    };
    for task in tasks {
        let [start, length, machine] = task.parts();
        let (keys, seen) = Formula::range_of(machine.tree());
        all.seen.extend(seen);
        if keys.size() > MOST_MACHINES as u128 {
            all.flaw = Some(Flaw::TooManyValues { limit: MOST_MACHINES });
            return all;
        }
        if matches!(machine.tree().bare(), Tree::Op(_)) {
            all.defined.push(machine.ge(keys.fit(i64::MIN)));
        }
        // A term with a mistake has no values, and is kept for the solver to refuse.
        for key in keys.values().chain((keys.size() == 0).then_some(0)) {
            let length = match machine.tree() {
                Tree::Const(_) => length.clone(),
                _ => if_else(machine.eq(key), &length, 0_i64),
            };
            let queue = all.queues.entry(key).or_default();
            queue.numbers.push(all.tasks);
            queue.parts.extend([start.tree().clone(), length.into_tree()]);
        }
        all.tasks += 1;
    }
    all
}

impl Machines {
    /// Just the machine with this number, for its own changeovers, closed times, costs or name.
    pub fn of(&self, machine: impl Integer) -> Self {
        let queue =
            i64::try_from(machine.saturated()).ok().and_then(|it| self.queues.get_key_value(&it));
        let queues = queue.into_iter().map(|(&key, queue)| (key, queue.clone())).collect();
        let (seen, defined, flaw) = (self.seen.clone(), self.defined.clone(), self.flaw.clone());
        Self { tasks: self.tasks, queues, seen, defined, flaw }
    }

    /// Sets the time that a machine needs between a task and the next, by their numbers. The function is called at
    /// once, for each pair that could meet, and for each task with itself, which counts for nothing. There is no changeover before the first task, and one may pass while the
    /// machine is closed.
    pub fn changeover<R: Outcome>(mut self, time: impl Fn(usize, usize) -> R) -> Self {
        let tables = self.tables(time);
        for (queue, legs) in self.queues.values_mut().zip(tables) {
            self.flaw = self.flaw.or((legs.range().0 < 0).then_some(Flaw::NegativeChangeover));
            queue.changeovers = Some(legs).filter(|it| it.range().1 > 0);
        }
        self
    }

    /// Adds times that no task may touch. For tasks that pause instead, see [`Calendar::pausing`].
    pub fn closed(mut self, calendar: &Calendar) -> Self {
        let closed = IntSet::from_ranges(calendar.breaks.0.iter().map(|it| (it.from, it.to - 1)));
        self.queues.values_mut().for_each(|queue| queue.closed = closed.union(&queue.closed));
        Self { flaw: self.flaw.or(calendar.flaw.clone()), ..self }
    }

    /// The condition that each machine does one task at a time, with its changeovers, and none while it is closed.
    pub fn no_overlap(&self) -> Condition {
        let rule = |queue: &Queue| {
            let closed = queue.closed.ranges().iter().flat_map(|it| [it.0, it.1 + 1 - it.0]);
            let parts = queue.parts.iter().cloned().chain(closed.map(Tree::Const)).collect();
            Condition::from_op(Op::Global(Global::NoOverlap(queue.changeovers.clone()), parts))
        };
        self.finished(
            match Vec::from_iter(self.queues.values().map(rule).chain(self.defined.iter().cloned()))
            {
                rules if rules.len() == 1 => rules[0].clone(),
                rules => all(rules),
            },
        )
    }

    /// The sum of a function of each task and the next on its machine, such as what their changeover costs. It is
    /// called as that of [`changeover`](Self::changeover) is.
    pub fn legs<R: Outcome>(&self, cost: impl Fn(usize, usize) -> R) -> Term {
        self.finished(sum(self
            .queues
            .values()
            .zip(self.tables(cost))
            .map(|(it, legs)| it.total(legs))))
    }

    /// The number of the task that comes just after this one on its machine, or else the number of tasks.
    pub fn next(&self, task: usize) -> Term {
        self.neighbour(task, |legs| legs)
    }

    /// The number of the task that comes just before this one on its machine, or else the number of tasks.
    pub fn previous(&self, task: usize) -> Term {
        self.neighbour(task, |legs| legs.reversed())
    }

    /// Only the legs from the task count, each by how far its other end is from the number that stands for none.
    fn neighbour(&self, task: usize, turn: fn(Legs) -> Legs) -> Term {
        if task >= self.tasks {
            return Term::flawed(Flaw::UnknownTask { task, tasks: self.tasks });
        }
        let on_one = |queue: &Queue| {
            let others = queue.numbers.iter().map(|&it| it as i64 - self.tasks as i64).collect();
            let rows = queue.numbers.iter().map(|&it| usize::from(it == task));
            let legs = Legs::new(rows, [vec![0; queue.numbers.len()], others].into_iter());
            queue.total(Arc::new(turn(legs)))
        };
        let queues = self.queues.values().filter(|it| it.numbers.binary_search(&task).is_ok());
        // Tasks that are on two machines could take the sum below 0, for all that its bounds know.
        self.finished((sum(queues.map(on_one)) + self.tasks).max(0))
    }

    /// One for each machine. Neighbours with the same tasks share theirs.
    fn tables<R: Outcome>(&self, number: impl Fn(usize, usize) -> R) -> Vec<Arc<Legs>> {
        let (queues, mut tables) = (Vec::from_iter(self.queues.values()), Vec::new());
        for alike in queues.chunk_by(|a, b| a.numbers == b.numbers) {
            let tasks = &alike[0].numbers;
            let row = |&a: &usize| {
                tasks
                    .iter()
                    .map(|&b| saturating(|| number(a, b)).max(if a == b { 0 } else { i64::MIN }))
                    .collect()
            };
            let legs = Arc::new(Legs::new(0..tasks.len(), tasks.iter().map(row)));
            tables.extend(std::iter::repeat_n(legs, alike.len()));
        }
        tables
    }

    fn finished<T>(&self, term: Term<T>) -> Term<T> {
        let noted = || Term::from_tree(term.into_tree().noted(self.seen.clone(), false));
        self.flaw.clone().map_or_else(noted, Term::flawed)
    }
}

impl Queue {
    fn total(&self, legs: Arc<Legs>) -> Term {
        Term::from_op(Op::Call(Function::Legs(legs), self.parts[..].into()))
    }
}
