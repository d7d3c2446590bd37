//! A result that is at most one of several options. This is the half of `max`, `min`, `element`
//! and a value `if` that linear constraints cannot state.

use super::{Context, Propagator, Subscriptions, Wake};
use crate::deductions::{Atom, Conflict, DomainEvent, Domains, Point, State, View};

/// The tag of the result. The other tags are the indices of the options.
const RESULT: u32 = u32::MAX;

/// For some option, the atom holds and `result` is at most the view.
#[derive(Clone)]
pub(crate) struct Ceiling {
    result: View,
    options: Box<[(Atom, View)]>,
    /// The option that reaches highest, and another that reaches the result if there is one. While
    /// these two stay as they are, nothing follows from a change of the others.
    watched: [u32; 2],
}

impl Ceiling {
    pub fn new(result: View, options: impl IntoIterator<Item = (Atom, View)>) -> Self {
        Self { result, options: options.into_iter().collect(), watched: [RESULT; 2] }
    }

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
        to.view(&self.result, RESULT);
        for (tag, (chosen, view)) in (0..).zip(&self.options) {
            to.atom(!*chosen, tag);
            to.view(view, tag);
        }
    }

    fn holds(&self, point: &Point) -> bool {
        self.options
            .iter()
            .any(|(chosen, view)| point.holds(*chosen) && self.result.min(point) <= view.min(point))
    }

    fn notify(&mut self, tag: u32, _: &DomainEvent, _: &mut Context) -> Result<Wake, Conflict> {
        Ok(if tag == RESULT || self.watched.contains(&tag) { Wake::Yes } else { Wake::No })
    }

    fn undo(&mut self, first: u32, second: u64) {
        self.watched = [first, second as u32];
    }

    fn propagate(&mut self, cx: &mut Context) -> Result<(), Conflict> {
        cx.spend(self.options.len());
        let floor = self.result.min(cx);
        let (mut ceiling, mut highest, mut other) = (floor - 1, RESULT, RESULT);
        for (tag, (chosen, view)) in (0..).zip(&self.options) {
            let reach = if cx.fails(*chosen) { floor - 1 } else { view.max(cx) };
            if reach > ceiling {
                (ceiling, highest, other) = (reach, tag, highest);
            } else if reach >= floor {
                other = tag;
            }
        }
        if self.watched != [highest, other] {
            cx.save(self.watched[0], self.watched[1].into());
            self.watched = [highest, other];
        }
        let need = self.result.at_least(cx.domains, floor);
        cx.set_because(self.result.at_most(cx.domains, ceiling), |domains| {
            self.none_above(domains, ceiling, None)
        })?;
        if other == RESULT {
            let (chosen, view) = &self.options[highest as usize];
            for atom in [*chosen, view.at_least(cx.domains, floor)] {
                cx.set_because(atom, |domains| {
                    self.none_above(domains, floor - 1, Some(highest as usize))
                        .into_iter()
                        .chain([need])
                })?;
            }
        }
        Ok(())
    }
}
