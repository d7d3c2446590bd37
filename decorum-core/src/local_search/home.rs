//! The best plan that the search has met since it was last given one.

use super::network::{Impact, Network, Rise, Tier};
use crate::model::Paged;
use crate::work_list::WorkList;

#[derive(Clone, Default)]
pub struct Home {
    pub values: Vec<i64>,
    /// Whether they satisfy the required constraints, and whether `take_news` has yet to say so.
    pub is_plan: bool,
    is_news: bool,
    /// The variables that have moved since, and what that has added to the cost of each tier, in order.
    strayed: WorkList,
    drift: Vec<(Tier, f64)>,
}

impl Home {
    /// Moves the network to other values, and makes them the home.
    pub fn adopt(&mut self, network: &mut Network, values: &Paged<i64>) {
        network.load((0..).zip(values.iter().copied()));
        network.signals.work += values.len() as u64 / 2;
        self.values.clone_from(&network.values);
        self.strayed.clear();
        self.settle(network);
    }

    /// An edit may have broken the plan.
    pub fn forget(&mut self) {
        (self.is_plan, self.is_news) = (false, false);
    }

    /// Commits a move. If that leads to a better plan, it gives the strongest tier that has changed, and by how much.
    pub fn commit(&mut self, network: &mut Network, impact: &Impact) -> Option<(Tier, f64)> {
        for &(var, _) in &network.signals.trail.variables {
            self.strayed.insert(var as usize);
        }
        network.commit();
        for &Rise { tier, exact: rise, .. } in impact.costs.iter().filter(|cost| cost.exact != 0.0)
        {
            match self.drift.binary_search_by_key(&tier, |it| it.0) {
                Ok(place) if self.drift[place].1 == -rise => _ = self.drift.remove(place),
                Ok(place) => self.drift[place].1 += rise,
                Err(place) => self.drift.insert(place, (tier, rise)),
            }
        }
        let change = self.change();
        if !network.broken.is_empty() || self.is_plan && change.is_none_or(|it| it.1 > 0.0) {
            return None;
        }
        self.settle(network);
        change
    }

    /// The strongest tier on which the network's cost differs, and by how much.
    pub fn change(&self) -> Option<(Tier, f64)> {
        self.drift.first().copied()
    }

    fn settle(&mut self, network: &Network) {
        while let Some(var) = self.strayed.pop() {
            self.values[var] = network.values[var];
        }
        self.drift.clear();
        (self.is_plan, self.is_news) = (network.broken.is_empty(), network.broken.is_empty());
    }

    /// Takes the network back home, unless it is at a plan that is as good.
    pub fn come_back(&mut self, network: &mut Network) {
        let is_news = self.is_news;
        if !(network.broken.is_empty() && self.drift.is_empty()) {
            network.load(self.strayed.iter().map(|var| (var as u32, self.values[var])));
        }
        self.settle(network);
        self.is_news = is_news;
    }

    pub fn take_news(&mut self) -> Option<&[i64]> {
        std::mem::take(&mut self.is_news).then_some(&self.values)
    }
}
