//! The reference: a position for every variable, which is the last solution once there is one.
//!
//! Invariant: the reference satisfies every source but the suspects, and is inside the base
//! domain of every variable but the displaced. A search therefore has to look only at these, and
//! at what it changes itself.

use super::Store;
use crate::deductions::{ClauseId, Domains, Point, PropagatorId, Source, State, Variable};
use crate::work_list::WorkList;

#[derive(Clone, Debug, Default)]
pub(super) struct Reference {
    pub positions: Vec<i64>,
    suspects: WorkList,
    displaced: WorkList,
    /// The variables whose position has changed since `take_moved` last gave them.
    moved: WorkList,
}

impl Source {
    /// A dense number that tells all sources apart.
    #[inline]
    pub(crate) fn index(self) -> usize {
        match self {
            Self::Clause(id) => 2 * id.0 as usize,
            Self::Propagator(id) => 2 * id.0 as usize + 1,
        }
    }

    pub(crate) fn from_index(index: usize) -> Self {
        let id = (index / 2) as u32;
        if index.is_multiple_of(2) {
            Self::Clause(ClauseId(id))
        } else {
            Self::Propagator(PropagatorId(id))
        }
    }
}

impl Reference {
    pub fn suspect(&mut self, source: Source) {
        self.suspects.insert(source.index());
    }

    /// Notes that a variable has lost values at the base.
    pub fn narrowed(&mut self, domains: &Domains, variable: Variable) {
        if !domains.allows(variable, self.positions[variable.index()]) {
            self.displaced.insert(variable.index());
        }
    }

    fn place(&mut self, variable: Variable, position: i64) {
        if std::mem::replace(&mut self.positions[variable.index()], position) != position {
            self.moved.insert(variable.index());
        }
    }
}

impl Store {
    #[inline]
    pub fn reference(&self) -> Point<'_> {
        Point::at(&self.domains, &self.reference.positions)
    }

    /// The reference, but with each fixed variable at its value.
    #[inline]
    pub fn candidate(&self) -> Point<'_> {
        Point::completing(&self.domains, &self.reference.positions)
    }

    /// Some of the values left to a small variable, at least one, that upset the candidate little.
    pub fn suitable(&self, variable: Variable) -> u64 {
        let candidate = self.candidate();
        let subscriptions = self.subscriptions[variable.side().index()].iter();
        subscriptions.fold(self.domains.mask(variable), |left, subscription| {
            let entry = &self.propagators[subscription.propagator.0 as usize];
            let suitable = left & entry.propagator.suitable(subscription.tag, &candidate);
            if suitable == 0 { left } else { suitable }
        })
    }

    /// Whether one of the first few constraints on a small variable is a least distance, or the like.
    pub fn has_distances(&self, variable: Variable) -> bool {
        let first = self.subscriptions[variable.side().index()].iter().take(8);
        let mut relations =
            first.filter_map(|it| self.propagator_as(Source::Propagator(it.propagator)));
        relations.any(crate::propagators::Binary::is_by_distance)
    }

    pub fn suspects(&self) -> impl Iterator<Item = Source> {
        self.reference
            .suspects
            .iter()
            .map(Source::from_index)
            .filter(|&source| self.contains(source))
    }

    pub fn displaced(&self) -> impl Iterator<Item = Variable> {
        self.reference.displaced.iter().filter_map(|index| self.variables[index])
    }

    /// Moves a variable's reference, and so makes suspects of its constraints.
    pub fn suggest(&mut self, variable: Variable, position: i64) {
        if self.reference.positions[variable.index()] == position {
            return;
        }
        self.end_pause();
        self.reference.place(variable, position);
        let mut reference = std::mem::take(&mut self.reference);
        reference.narrowed(&self.domains, variable);
        self.sources_on(variable, |source| reference.suspect(source));
        self.reference = reference;
    }

    /// Makes the candidate, which the caller has found to be a solution, the reference.
    pub fn adopt_candidate(&mut self) {
        let mut changed = std::mem::take(&mut self.scratch.variables);
        changed.clear();
        changed.extend(self.displaced());
        changed
            .extend((1..=self.domains.now()).map(|time| self.domains.event(time).side.variable()));
        for &variable in &changed {
            if let Some(position) = self.domains.fixed(variable) {
                self.reference.place(variable, position);
            }
        }
        self.reference.suspects.clear();
        self.reference.displaced.clear();
        self.scratch.variables = changed;
    }

    /// Gives one of the variables whose reference has changed.
    pub fn take_moved(&mut self) -> Option<Variable> {
        std::iter::from_fn(|| self.reference.moved.pop()).find_map(|index| self.variables[index])
    }
}
