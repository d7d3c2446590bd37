//! `all_different` on many wide variables, in memory that grows with their number alone.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Context, Propagator, Subscriptions, Wake};
use crate::deductions::{Atom, Conflict, DomainEvent, Point, State, View};

/// The tag of the guard. The other tags are the indices of the views.
const GUARD: u32 = u32::MAX;

/// It finds every clash between fixed views. Inside a search, a view's bounds skip taken values
/// only when that view moves, since pushing all the others at each decision is quadratic.
#[derive(Clone)]
pub(crate) struct Distinct {
    guard: Atom,
    views: Box<[View]>,
    /// The view that is fixed at each value.
    owners: FxHashMap<i64, u32>,
}

impl Distinct {
    pub fn new(guard: Atom, views: Vec<View>) -> Self {
        Self { guard, views: views.into(), owners: FxHashMap::default() }
    }

    fn rival(&self, index: u32, value: i128) -> Option<&View> {
        self.owners
            .get(&(value as i64))
            .filter(|&&owner| owner != index)
            .map(|&owner| &self.views[owner as usize])
    }

    /// Gives a fixed view its value, and says whether it is fixed.
    fn claim(&mut self, index: u32, cx: &mut Context) -> Result<bool, Conflict> {
        let view = self.views[index as usize];
        let value = view.min(cx);
        if value < view.max(cx) {
            return Ok(false);
        }
        if let Some(rival) = self.rival(index, value) {
            cx.set_because(!self.guard, |it| [view.bounds(it), rival.bounds(it)].concat())?;
        } else if self.owners.insert(value as i64, index).is_none() {
            cx.save(0, value as u64);
        }
        Ok(true)
    }

    fn revise(&mut self, index: u32, cx: &mut Context) -> Result<(), Conflict> {
        if !self.claim(index, cx)? && cx.holds(self.guard) {
            let view = self.views[index as usize];
            let (low, high) = (view.min(cx), view.max(cx));
            for (side, (from, step)) in
                view.bounds(cx.domains).into_iter().zip([(low, 1), (high, -1)])
            {
                let (mut free, mut because) = (from, Vec::new());
                while let Some(rival) =
                    self.rival(index, free).filter(|_| (low..=high).contains(&free))
                {
                    because.extend(rival.bounds(cx.domains));
                    free += step;
                }
                cx.spend(because.len());
                let atom = if step > 0 {
                    view.at_least(cx.domains, free)
                } else {
                    view.at_most(cx.domains, free)
                };
                cx.set_because(atom, |_| because.into_iter().chain([side, self.guard]))?;
            }
        }
        Ok(())
    }
}

impl Propagator for Distinct {
    fn subscribe(&self, to: &mut Subscriptions) {
        self.views.iter().enumerate().for_each(|(index, view)| to.view(view, index as u32));
        to.atom(self.guard, GUARD);
    }

    fn holds(&self, point: &Point) -> bool {
        !point.holds(self.guard)
            || self.views.iter().map(|view| view.min(point)).collect::<FxHashSet<_>>().len()
                == self.views.len()
    }

    fn notify(&mut self, tag: u32, _: &DomainEvent, cx: &mut Context) -> Result<Wake, Conflict> {
        if tag != GUARD && cx.domains.level() > 0 {
            self.revise(tag, cx)?;
            return Ok(Wake::No);
        }
        Ok(Wake::Yes)
    }

    fn is_slow(&self) -> bool {
        true
    }

    fn propagate(&mut self, cx: &mut Context) -> Result<(), Conflict> {
        if cx.is_stale() {
            self.owners.clear();
        }
        cx.spend(2 * self.views.len());
        // The first pass finds the owners, and the second moves the other views past them.
        let all = 0..self.views.len() as u32;
        for index in all.clone() {
            self.claim(index, cx)?;
        }
        for index in all {
            self.revise(index, cx)?;
            if cx.yields() {
                break;
            }
        }
        Ok(())
    }

    fn undo(&mut self, _: u32, value: u64) {
        self.owners.remove(&(value as i64));
    }
}
