//! What depends on the order of a machine's tasks: the times and the costs of changeovers.

use std::collections::BTreeMap;

use super::Builder;
use crate::deductions::{Atom, Sum, View};
use crate::model::{Comparison, Legs};
use crate::propagators::Task;

/// A task that can take time, with its number. Its presence is that it does.
type Numbered = (u32, Task);

impl Builder<'_> {
    fn numbered(&mut self, legs: &Legs, tasks: &[Task]) -> Vec<Numbered> {
        let mut numbered = Vec::new();
        for (number, &task) in (0..).zip(tasks).take(legs.len()) {
            let presence = self.all([task.presence, task.length.at_least(self.domains(), 1)]);
            numbered
                .extend((presence != Atom::FALSE).then_some((number, Task { presence, ..task })));
        }
        numbered
    }

    fn starts_before(&mut self, first: &Numbered, second: &Numbered) -> Atom {
        self.at_most_zero(
            Sum::from(first.1.start) - second.1.start + i128::from(first.0 > second.0),
        )
    }

    /// For each pair whose leg is not 0, the atom for the second coming just after the first.
    fn successions(&mut self, legs: &Legs, tasks: &[Numbered]) -> Vec<(Numbered, Numbered, Atom)> {
        let (mut ranks, mut successions) = (Vec::new(), Vec::new());
        for task in tasks {
            let mut rank = Sum::default();
            for other in tasks.iter().filter(|other| other.0 != task.0) {
                if self.abandons(1) {
                    return successions;
                }
                let is_ahead = self.starts_before(other, task);
                rank = rank + self.all([other.1.presence, is_ahead]);
            }
            ranks.push(self.view(rank));
        }
        for (first, &rank) in tasks.iter().zip(&ranks) {
            for (second, &next) in tasks.iter().zip(&ranks) {
                if self.abandons(1) {
                    return successions;
                }
                if first.0 != second.0 && legs.of(first.0, second.0) != 0 {
                    let is_next = self.comparison(Comparison::Equal, Sum::from(next) - rank - 1);
                    let is_after = self.starts_before(first, second);
                    let all = self.all([first.1.presence, second.1.presence, is_after, is_next]);
                    successions.push((*first, *second, all));
                }
            }
        }
        successions
    }

    /// Any two tasks are apart by their changeover, or by a way through others if that can be quicker. Only then does it
    /// matter which come just after which.
    pub fn require_changeovers(&mut self, guard: Atom, legs: &Legs, tasks: &[Task]) {
        let (tasks, mut kinds) = (self.numbered(legs, tasks), BTreeMap::new());
        for &(number, task) in &tasks {
            let shortest = &mut kinds.entry(legs.kind(number)).or_insert((number, i128::MAX)).1;
            *shortest = self.bounds(&task.length).0.clamp(1, *shortest);
        }
        let pairs =
            || tasks.iter().flat_map(|a| tasks.iter().filter(|b| a.0 != b.0).map(move |b| (a, b)));
        let of = |first, second| i128::from(legs.of(first, second));
        let mut has_shortcut = false;
        for (first, second) in pairs() {
            let by_way =
                |&(other, length): &(u32, i128)| of(first.0, other) + length + of(other, second.0);
            has_shortcut = kinds.values().any(|it| by_way(it) < of(first.0, second.0));
            if has_shortcut || self.abandons(1 + kinds.len() / 16) {
                break;
            }
        }
        let shortest = kinds.values().map(|it| it.1).min().filter(|_| has_shortcut);
        for (first, second) in pairs() {
            let gap = of(first.0, second.0).min(shortest.unwrap_or(i128::MAX));
            if self.abandons(1) {
                return;
            }
            let is_after = self.starts_before(first, second);
            let applies = self.all([guard, first.1.presence, second.1.presence, is_after]);
            self.require_at_most_zero(applies, lack(first, second, gap));
        }
        for (first, second, is_next) in
            self.successions(legs, if has_shortcut { &tasks } else { &[] })
        {
            let applies = self.all([guard, is_next]);
            self.require_at_most_zero(applies, lack(&first, &second, of(first.0, second.0)));
        }
    }

    /// Some tasks overlap, or leave no time for their changeover.
    pub fn require_lack_of_time(&mut self, guard: Atom, legs: &Legs, tasks: &[Task]) {
        let overlap =
            self.switch(|builder, it| builder.require_overload(it, tasks, View::constant(1)));
        let (mut clause, tasks) = (vec![!guard, overlap], self.numbered(legs, tasks));
        for (first, second, is_next) in self.successions(legs, &tasks) {
            let has_time =
                self.at_most_zero(lack(&first, &second, legs.of(first.0, second.0).into()));
            clause.push(self.all([is_next, !has_time]));
        }
        self.clause(&clause);
    }

    /// The sum of the legs, given each task's start and length. A task has one leg at most, and so a term of its own.
    pub fn total_of_legs(&mut self, legs: &Legs, views: &[View]) -> Sum {
        let tasks = Vec::from_iter(views.chunks_exact(2).map(|it| Task::new(it[0], it[1])));
        let (tasks, mut total) = (self.numbered(legs, &tasks), Sum::default());
        for from_one in self.successions(legs, &tasks).chunk_by(|a, b| a.0.0 == b.0.0) {
            let leg = |it: &(Numbered, Numbered, Atom)| {
                (it.2, View::constant(legs.of(it.0.0, it.1.0).into()))
            };
            let none = (!self.any(from_one.iter().map(|it| it.2)), View::constant(0));
            total = total + self.choice(from_one.iter().map(leg).chain([none]).collect());
        }
        total
    }
}

/// By how much the second starts too soon after the first.
fn lack(first: &Numbered, second: &Numbered, gap: i128) -> Sum {
    Sum::from(first.1.start) + first.1.length + gap - second.1.start
}
