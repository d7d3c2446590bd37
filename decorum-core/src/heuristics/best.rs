//! The best plan that the search has met since it was last given one.

use crate::invariants::{CostChange, Graph, Price, Tier};
use crate::model::Paged;
use crate::work_list::WorkList;

#[derive(Clone, Default)]
pub struct Best {
    pub values: Vec<i64>,
    /// Whether they satisfy the required constraints, and whether `take_news` has yet to say so.
    pub is_plan: bool,
    is_news: bool,
    /// If they are no plan, but the least broken that a search has met: by how much.
    pub violation: Option<f64>,
    /// The variables that have moved since, and what that has added to the cost of each tier, in order.
    strayed: WorkList,
    drift: Vec<(Tier, f64)>,
}

impl Best {
    /// Moves the graph to other values, of which some may be `lifted`, and takes them for the best.
    pub fn adopt(&mut self, graph: &mut Graph, values: &Paged<i64>, lifted: &[u32]) {
        graph.load((0..).zip(values.iter().copied()));
        if graph.has_groups() || graph.has_lifted() {
            graph.settle_groups(lifted);
        }
        graph.state.work += values.len() as u64 / 2;
        self.values.clone_from(&graph.values);
        self.strayed.clear();
        self.violation = None;
        self.settle(graph);
    }

    /// An edit may have broken the plan.
    pub fn forget(&mut self) {
        (self.is_plan, self.is_news, self.violation) = (false, false, None);
    }

    /// While there is no plan, keeps the graph's values if they are the least broken so far.
    pub fn note_attempt(&mut self, graph: &Graph) {
        let violation = graph.violation();
        if self.violation.is_none_or(|least| violation < least) {
            self.settle(graph);
            self.violation = Some(violation);
        }
    }

    /// Commits a move. If that leads to a better plan, it gives the strongest tier that has changed, and by how much.
    pub fn commit(&mut self, graph: &mut Graph, price: &Price) -> Option<(Tier, f64)> {
        for &(var, _) in &graph.state.log.variables {
            self.strayed.insert(var as usize);
        }
        graph.commit();
        for &CostChange { tier, exact: rise, .. } in
            price.costs.iter().filter(|cost| cost.exact != 0.0)
        {
            match self.drift.binary_search_by_key(&tier, |it| it.0) {
                Ok(place) if self.drift[place].1 == -rise => _ = self.drift.remove(place),
                Ok(place) => self.drift[place].1 += rise,
                Err(place) => self.drift.insert(place, (tier, rise)),
            }
        }
        let change = self.change();
        if !graph.is_plan() || self.is_plan && change.is_none_or(|it| it.1 > 0.0) {
            return None;
        }
        self.settle(graph);
        change
    }

    /// The strongest tier on which the graph's cost differs, and by how much.
    pub fn change(&self) -> Option<(Tier, f64)> {
        self.drift.first().copied()
    }

    fn settle(&mut self, graph: &Graph) {
        while let Some(var) = self.strayed.pop() {
            self.values[var] = graph.values[var];
        }
        self.drift.clear();
        (self.is_plan, self.is_news) = (graph.is_plan(), graph.is_plan());
    }

    /// Takes the graph back to the best plan, unless it is at a plan that is as good.
    pub fn restore(&mut self, graph: &mut Graph) {
        let is_news = self.is_news;
        if !(graph.broken.is_empty() && self.drift.is_empty()) {
            graph.load(self.strayed.iter().map(|var| (var as u32, self.values[var])));
        }
        self.settle(graph);
        self.is_news = is_news;
    }

    pub fn take_news(&mut self) -> Option<&[i64]> {
        std::mem::take(&mut self.is_news).then_some(&self.values)
    }
}
