//! A result that is at most one of several options. This is the half of `max`, `min`, `element`
//! and a value `if` that linear constraints cannot state.

use super::{Context, Propagator, Subscriptions};
use crate::deductions::{Atom, Conflict, Domains, Point, State, View};

/// For some option, the atom holds and `result` is at most the view.
#[derive(Clone)]
pub(crate) struct Ceiling {
    pub result: View,
    pub options: Box<[(Atom, View)]>,
}

impl Ceiling {
    /// Why no option, `but` apart, is above `limit`.
    fn none_above(&self, domains: &Domains, limit: i128, but: Option<usize>) -> Vec<Atom> {
        let others = self.options.iter().enumerate().filter(|&(index, _)| Some(index) != but);
        others
            .map(
                |(_, (chosen, view))| {
                    if view.max(domains) <= limit { view.at_most(domains, limit) } else { !*chosen }
                },
            )
            .collect()
    }
}

impl Propagator for Ceiling {
    fn subscribe(&self, to: &mut Subscriptions) {
        to.view(&self.result, 0);
        for (chosen, view) in &self.options {
            to.atom(!*chosen, 0);
            to.view(view, 0);
        }
    }

    fn holds(&self, point: &Point) -> bool {
        self.options
            .iter()
            .any(|(chosen, view)| point.holds(*chosen) && self.result.min(point) <= view.min(point))
    }

    fn propagate(&mut self, cx: &mut Context) -> Result<(), Conflict> {
        cx.spend(self.options.len());
        let floor = self.result.min(cx);
        let (mut ceiling, mut count, mut last) = (floor - 1, 0, 0);
        for (index, (chosen, view)) in self.options.iter().enumerate() {
            if !cx.fails(*chosen) && view.max(cx) >= floor {
                (ceiling, count, last) = (ceiling.max(view.max(cx)), count + 1, index);
            }
        }
        let need = self.result.at_least(cx.domains, floor);
        cx.set_because(self.result.at_most(cx.domains, ceiling), |domains| {
            self.none_above(domains, ceiling, None)
        })?;
        if count == 1 {
            let (chosen, view) = &self.options[last];
            for atom in [*chosen, view.at_least(cx.domains, floor)] {
                cx.set_because(atom, |domains| {
                    self.none_above(domains, floor - 1, Some(last)).into_iter().chain([need])
                })?;
            }
        }
        Ok(())
    }
}
