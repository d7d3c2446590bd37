//! `no_overlap` and `cumulative`.

use super::Builder;
use crate::deductions::{Atom, Sum, View};
use crate::propagators::{Cumulative, Overload, Task};

/// Up to this many tasks, each pair gets an atom for its order, which a search learns much from.
pub(super) const PAIRWISE_LIMIT: usize = 128;

impl Builder<'_> {
    /// The tasks that can use the resource at all.
    fn real_tasks(&self, tasks: &[Task]) -> Vec<Task> {
        tasks
            .iter()
            .filter(|task| self.bounds(&task.length).1 > 0 && self.bounds(&task.demand).1 > 0)
            .copied()
            .collect()
    }

    /// Posts that no two of the tasks overlap. Their demands are all 1.
    pub fn require_no_overlap(&mut self, guard: Atom, tasks: &[Task]) {
        let tasks = self.real_tasks(tasks);
        if tasks.len() > PAIRWISE_LIMIT {
            return self.require_cumulative(guard, &tasks, View::constant(1));
        }
        for (index, a) in tasks.iter().enumerate() {
            tasks[..index].iter().for_each(|b| self.require_apart(guard, a, b));
        }
        if tasks.len() > 2 {
            self.post(Overload::new(guard, &tasks, View::constant(1)));
        }
    }

    fn require_apart(&mut self, guard: Atom, a: &Task, b: &Task) {
        let [a_first, b_first] = [(a, b), (b, a)]
            .map(|(first, second)| Sum::from(first.start) + first.length - second.start);
        let [a_empty, b_empty] = [a, b].map(|task| task.length.at_most(self.domains(), 0));
        if [!guard, a_empty, b_empty]
            .iter()
            .all(|&excuse| self.domains().normal(excuse) == Atom::FALSE)
        {
            let order =
                self.flag(a_first.value(&self.reference()) < b_first.value(&self.reference()));
            self.require_at_most_zero(order, a_first);
            self.require_at_most_zero(!order, b_first);
        } else {
            let [a_first, b_first] = [a_first, b_first]
                .map(|sum| self.switch(|builder, order| builder.require_at_most_zero(order, sum)));
            self.clause(&[!guard, a_empty, b_empty, a_first, b_first]);
        }
    }

    pub fn require_cumulative(&mut self, guard: Atom, tasks: &[Task], capacity: View) {
        let tasks = self.real_tasks(tasks);
        for task in &tasks {
            let excess = (Sum::from(task.demand) - capacity).normal(self.domains());
            if excess.max(self.domains()) > 0 {
                let runs = self.all([guard, task.length.at_least(self.domains(), 1)]);
                self.require_at_most_zero(runs, excess);
            }
        }
        self.post(Cumulative::new(guard, &tasks, capacity));
        self.post(Overload::new(guard, &tasks, capacity));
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
            let running = self.all(during);
            shortfall = shortfall
                - self.choice(vec![(running, task.demand), (!running, View::constant(0))]);
        }
        self.require_at_most_zero(guard, shortfall);
    }
}
