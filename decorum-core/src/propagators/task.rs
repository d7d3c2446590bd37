//! What the propagators of resources work on.

use super::Subscriptions;
use crate::deductions::{Atom, Domains, Point, State, View};

/// It uses the resource only if its `presence` holds. Lengths and demands are never negative.
#[derive(Clone, Copy)]
pub(crate) struct Task {
    pub start: View,
    pub length: View,
    pub demand: View,
    pub presence: Atom,
}

impl Task {
    /// A task that is always there, and demands 1.
    pub fn new(start: View, length: View) -> Self {
        Self { start, length, demand: View::constant(1), presence: Atom::TRUE }
    }

    pub fn subscribe(&self, to: &mut Subscriptions) {
        [&self.start, &self.length, &self.demand].into_iter().for_each(|view| to.view(view, 0));
        to.atom(self.presence, 0);
    }

    /// What it surely demands while it runs.
    pub fn load(&self, state: &impl State) -> i128 {
        if state.holds(self.presence) { self.demand.min(state) } else { 0 }
    }

    /// The atoms that state its least length and demand, and its presence if that is known.
    pub fn size(&self, domains: &Domains) -> [Atom; 3] {
        let presence = if domains.holds(self.presence) { self.presence } else { Atom::TRUE };
        [self.length.bounds(domains)[0], self.demand.bounds(domains)[0], presence]
    }

    /// The meaning of `cumulative`.
    pub fn fit(tasks: &[Self], capacity: &View, point: &Point) -> bool {
        let mut steps = Vec::with_capacity(2 * tasks.len());
        for task in tasks.iter().filter(|task| point.holds(task.presence)) {
            let (start, demand) = (task.start.min(point), task.demand.min(point));
            steps.extend([(start, demand), (start + task.length.min(point), -demand)]);
        }
        steps.sort_unstable();
        let mut load = 0;
        steps.iter().all(|&(_, change)| {
            load += change;
            load <= capacity.min(point)
        })
    }
}
