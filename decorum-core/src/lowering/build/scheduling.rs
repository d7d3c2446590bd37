//! `no_overlap` and `cumulative`.

use std::cmp::Reverse;
use std::ops::Range;

use super::Builder;
use crate::deductions::{Atom, Sum, View};
use crate::propagators::{Cumulative, Disjunctive, Overload, Task};
use crate::sorting::Arrange;

/// A pair of tasks gets atoms for its order, which a search learns much from. Up to this many tasks,
/// all pairs do. With more, each task gets fewer partners. A job shop of 50 jobs was proved only with
/// all pairs; those of 100 and 128 had better plans after 3 s with 15 or 31 partners than with all.
const ALL_PAIRS: usize = 64;
const FEWEST_PARTNERS: usize = 15;

/// `propagate` promises the order of each pair up to this many tasks.
const ALL_PAIRS_IN_NARROWING: usize = 128;

/// The most tasks among which such pairs are looked for, since that takes quadratic time.
const MOST_PAIRED: usize = 1 << 12;

/// At about so many deadlines, the work up to there is counted. It is not measured.
const DEADLINES: usize = 8;

impl Builder<'_> {
    /// The tasks that can use the resource at all.
    fn real_tasks(&self, tasks: &[Task]) -> Vec<Task> {
        tasks
            .iter()
            .filter(|task| self.bounds(&task.length).1 > 0 && self.bounds(&task.demand).1 > 0)
            .filter(|task| self.domains().normal(task.presence) != Atom::FALSE)
            .copied()
            .collect()
    }

    /// Posts that no two of the tasks overlap. Their demands are all 1.
    pub fn require_no_overlap(&mut self, guard: Atom, tasks: &[Task]) {
        let tasks = self.real_tasks(tasks);
        if !self.order_pairs(guard, &tasks, 1) {
            self.post(Cumulative::new(guard, &tasks, View::constant(1)));
        }
        if tasks.len() > 2 {
            self.post(Disjunctive::new(guard, &tasks, self.is_narrowing()));
        }
        self.count_work(guard, &tasks, 1);
    }

    /// The work of the tasks that are present fits in the time that they have. The propagators see that only of those that
    /// are sure to be, but as a sum it lets the linear relaxation count the optional ones. There is one for the whole span, and one up to
    /// each of a few deadlines.
    fn count_work(&mut self, guard: Atom, tasks: &[Task], capacity: i128) {
        let outline = |task: &Task| {
            let ((from, latest), (length, longest)) =
                (self.bounds(&task.start), self.bounds(&task.length));
            (
                latest + longest,
                from,
                length * self.bounds(&task.demand).0,
                self.domains().normal(task.presence),
            )
        };
        let mut tasks = Vec::from_iter(tasks.iter().map(outline));
        if self.is_narrowing() || tasks.iter().all(|it| it.3 == Atom::TRUE) {
            return;
        }
        tasks.arrange();
        let (mut work, mut from, mut most, mut next) = (Sum::default(), i128::MAX, 0_i128, 0);
        for (place, &(to, earliest, energy, presence)) in tasks.iter().enumerate() {
            most = most.saturating_add(energy);
            if most > i64::MAX.into() {
                return;
            }
            (work, from) = (work + Sum::from(presence) * energy, from.min(earliest));
            let is_due = tasks.get(place + 1).is_none_or(|it| it.0 > to && place >= next);
            if is_due && most > (to - from).saturating_mul(capacity) {
                self.require_at_most_zero(guard, work.clone() - (to - from) * capacity);
                next = place + tasks.len() / DEADLINES;
            }
        }
    }

    /// Keeps apart the pairs of tasks that could meet, and that demand more than `capacity`
    /// together. The tasks that fill most of their windows go first, and one that would have too
    /// many partners among those before it gets none. It says whether no task was passed over.
    fn order_pairs(&mut self, guard: Atom, tasks: &[Task], capacity: i128) -> bool {
        let outline = |(index, task): (usize, &Task)| {
            let ((from, latest), length) = (self.bounds(&task.start), self.bounds(&task.length).1);
            // Time-tabling says all that there is to say of a task that cannot move.
            let slack = if from == latest { i128::MAX } else { ((latest - from) << 16) / length };
            (slack, index, from..latest + length, self.bounds(&task.demand).0)
        };
        let mut ranked: Vec<_> = tasks.iter().enumerate().map(outline).collect();
        ranked.arrange_by_key(|&(slack, index, ..)| (slack, index));
        let most = match self.is_narrowing() {
            true => ALL_PAIRS_IN_NARROWING - 1,
            false => FEWEST_PARTNERS.max(ALL_PAIRS * (ALL_PAIRS - 1) / tasks.len().max(1)),
        };
        let (mut pairs, mut paired) = (Vec::new(), Vec::<(usize, Range<i128>, i128)>::new());
        for (_, task, window, demand) in ranked.into_iter().take(MOST_PAIRED) {
            let partners = paired.iter().filter(|(_, other, more)| {
                window.start < other.end && other.start < window.end && demand + more > capacity
            });
            let before = pairs.len();
            pairs.extend(partners.take(most + 1).map(|it| (task.max(it.0), task.min(it.0))));
            self.lowering.effort += paired.len() as u64 / 16;
            if pairs.len() - before > most {
                pairs.truncate(before);
            } else {
                paired.push((task, window, demand));
            }
        }
        pairs.arrange();
        pairs.into_iter().for_each(|(a, b)| self.require_apart(guard, &tasks[a], &tasks[b]));
        paired.len() == tasks.len()
    }

    fn require_apart(&mut self, guard: Atom, a: &Task, b: &Task) {
        if self.abandons(0) {
            return;
        }
        let [a_first, b_first] = [(a, b), (b, a)]
            .map(|(first, second)| Sum::from(first.start) + first.length - second.start);
        let [a_empty, b_empty] = [a, b].map(|task| task.length.at_most(self.domains(), 0));
        let excuses = [!guard, a_empty, b_empty, !a.presence, !b.presence];
        if excuses.iter().all(|&excuse| self.domains().normal(excuse) == Atom::FALSE) {
            // Ties go by the order of the list. If they went by length, the orders on several
            // resources would form cycles with the precedences, and a first plan would take long.
            let order = self.flag(a.start.min(&self.reference()) < b.start.min(&self.reference()));
            self.require_at_most_zero(order, a_first);
            self.require_at_most_zero(!order, b_first);
        } else {
            let [a_first, b_first] = [a_first, b_first]
                .map(|sum| self.switch(|builder, order| builder.require_at_most_zero(order, sum)));
            self.clause(&[&excuses[..], &[a_first, b_first]].concat());
        }
    }

    pub fn require_cumulative(&mut self, guard: Atom, tasks: &[Task], capacity: View) {
        let tasks = self.real_tasks(tasks);
        for task in &tasks {
            let excess = (Sum::from(task.demand) - capacity).normal(self.domains());
            if excess.max(self.domains()) > 0 {
                let runs =
                    self.all([guard, task.presence, task.length.at_least(self.domains(), 1)]);
                self.require_at_most_zero(runs, excess);
            }
        }
        self.post(Cumulative::new(guard, &tasks, capacity));
        self.post(Overload::new(guard, &tasks, capacity));
        self.count_work(guard, &tasks, self.bounds(&capacity).1);
        if !self.is_narrowing() {
            self.separate_large_tasks(guard, tasks, self.bounds(&capacity).1);
        }
    }

    /// Tasks that are too large to run side by side get the reasoning of `no_overlap` too.
    fn separate_large_tasks(&mut self, guard: Atom, mut tasks: Vec<Task>, capacity: i128) {
        self.order_pairs(guard, &tasks, capacity);
        let demand = |task: &Task| self.bounds(&task.demand).0;
        tasks.arrange_by_key(|task| Reverse(demand(task)));
        let clashes = tasks.windows(2).take_while(|it| demand(&it[0]) + demand(&it[1]) > capacity);
        tasks.truncate(clashes.count() + 1);
        if tasks.len() > 2 {
            tasks.iter_mut().for_each(|task| task.demand = View::constant(1));
            self.post(Disjunctive::new(guard, &tasks, false));
        }
    }

    /// At some instant the demand is above the capacity.
    pub fn require_overload(&mut self, guard: Atom, tasks: &[Task], capacity: View) {
        let tasks = self.real_tasks(tasks);
        let (low, high) = self.hull(tasks.iter().map(|task| &task.start));
        let instant = self.integer(low, high, low);
        let mut shortfall = Sum::from(capacity) + 1;
        for task in tasks {
            let since = Sum::from(instant) - task.start;
            let during =
                [self.at_most_zero(-since.clone()), self.at_most_zero(since - task.length + 1)];
            let running = self.all(during.into_iter().chain([task.presence]));
            shortfall = shortfall
                - self.choice(vec![(running, task.demand), (!running, View::constant(0))]);
        }
        self.require_at_most_zero(guard, shortfall);
    }
}
