//! Doing with fewer lists, where each costs much for being in use. No single move empties a van, so the first part of
//! each run takes the items out of the shortest list, and then looks for room for them without opening another. An
//! item that stays out grows heavier and pushes others out (the absence counters of Christiaens and Vanden Berghe, 2020).

use super::Annealer;
use super::moves::Search;
use crate::model::Problem;

/// The part of a run that this may take.
const SHARE: f64 = 0.3;
/// Meanwhile, how fast an item that is left out grows heavier, and what its absence counts. With 1 and 10 in place of 100,
/// `lrc1_4_3` ends 9% and 6% higher after 2 s.
pub const RATE: f64 = 3.0;
pub const PENALTY: f64 = 100.0;

#[derive(Clone, Default)]
pub struct Fleet {
    is_due: bool,
    /// While a list is closed, the values from before that.
    fallback: Option<Vec<i64>>,
}

impl Fleet {
    pub fn begin(&mut self, search: &mut Search) {
        self.abandon(search);
        self.is_due = search.is_mostly_lists();
    }

    pub fn abandon(&mut self, search: &mut Search) {
        *self = Self::default();
        search.guides.iter_mut().for_each(|it| it.is_closed = false);
    }

    pub fn is_cutting(&self) -> bool {
        self.fallback.is_some()
    }
}

impl Annealer {
    pub(super) fn cut_fleet(&mut self, problem: &Problem) {
        let is_early = self.cooling.present.progress() < SHARE;
        if !self.fleet.is_due
            || is_early && (!self.search.graph.is_plan() || self.search.energy.lacks_samples())
        {
            return;
        }
        let fallback = self.fleet.fallback.take();
        self.penalties.rest(&mut self.search.graph);
        if is_early {
            let values = self.search.graph.values.clone();
            self.search.graph.state.work += values.len() as u64;
            self.fleet.fallback = self.search.empty_a_list().map(|()| values);
        } else if let Some(values) = fallback.filter(|_| !self.search.graph.is_plan()) {
            self.search.graph.go_to((0..).zip(values));
        }
        let price = self.search.price(problem);
        self.cooling.present.gain +=
            self.search.energy.size(self.best.commit(&mut self.search.graph, &price));
        if !self.fleet.is_cutting() {
            self.fleet.abandon(&mut self.search);
        }
    }
}
