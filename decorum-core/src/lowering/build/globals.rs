//! What each global constraint is lowered to, and what its negation is.

use super::Builder;
use crate::deductions::{Atom, View};
use crate::model::Global;
use crate::propagators::Task;

impl Builder<'_> {
    /// Posts that the guard implies a global constraint or, unless `positive`, its negation. One
    /// on tasks has a presence for each.
    pub fn require_global(
        &mut self,
        guard: Atom,
        global: &Global,
        views: &[View],
        presences: &[Atom],
        positive: bool,
    ) {
        let one = View::constant(1);
        let tasks = |width: usize| {
            let task = |(it, &presence): (&[View], &Atom)| Task {
                start: it[0],
                length: it[1],
                demand: *it.get(2).unwrap_or(&one),
                presence,
            };
            views.chunks_exact(width).zip(presences).map(task).collect::<Vec<_>>()
        };
        let capacity = *views.last().unwrap_or(&one);
        match (global, positive) {
            (Global::AllDifferent, true) => self.require_distinct(guard, views),
            (Global::AllDifferent, false) => self.require_repeat(guard, views),
            (Global::Table(rows), true) => self.require_table(guard, views, rows),
            (Global::Table(rows), false) => self.require_no_row(guard, views, rows),
            (Global::NoOverlap(changeovers), true) => {
                self.require_no_overlap(guard, &tasks(2));
                changeovers.iter().for_each(|it| self.require_changeovers(guard, it, &tasks(2)));
            }
            (Global::NoOverlap(None), false) => self.require_overload(guard, &tasks(2), one),
            (Global::NoOverlap(Some(it)), false) => self.require_lack_of_time(guard, it, &tasks(2)),
            (Global::Cumulative, true) => self.require_cumulative(guard, &tasks(3), capacity),
            (Global::Cumulative, false) => self.require_overload(guard, &tasks(3), capacity),
            (Global::Regular(automaton), true) => self.require_accepted(guard, views, automaton),
            (Global::Regular(automaton), false) => self.require_rejected(guard, views, automaton),
            (Global::Circuit(depots), true) => self.require_circuit(guard, views, depots),
            (Global::Circuit(depots), false) => self.require_no_circuit(guard, views, depots),
            (Global::Cardinality(quotas), true) => {
                for sum in self.miscounts(views, quotas) {
                    if !self.abandons(2 * sum.terms.len()) {
                        self.require_at_most_zero(guard, sum);
                    }
                }
            }
            (Global::Cardinality(quotas), false) => {
                let missed =
                    self.miscounts(views, quotas).into_iter().map(|it| !self.at_most_zero(it));
                let clause: Vec<_> = missed.chain([!guard]).collect();
                self.clause(&clause);
            }
        }
    }
}
