//! Simulated annealing (Kirkpatrick, Gelatt and Vecchi, 1983), straight on the user's formulas.
//!
//! It knows nothing of domains or nogoods, so a move costs a thousandth of a step of LNS. That wins
//! where the required constraints leave room to move and the costs are many and small.

mod chain;
mod compile;
mod cooling;
mod network;
#[cfg(test)]
mod tests;

use fastrand::Rng;

use crate::budget::{Budget, Stopped};
use crate::model::{Paged, Problem};
use crate::work_list::WorkList;
use chain::{Chain, Change};
use cooling::Cooling;
use network::Network;

/// The moves between two looks at the budget and the temperature.
const BATCH: usize = 64;

/// So many nodes looked at make a unit of work.
const NODES_PER_UNIT: u64 = 6;

#[derive(Clone)]
pub(crate) struct Annealer {
    network: Network,
    /// The nodes that have a cost, and the variables that occur at all.
    costly: Vec<u32>,
    variables: Vec<u32>,
    /// Those of the costly nodes that were paid when it last looked, and the batches since.
    paid: Vec<u32>,
    batches: usize,
    chain: Chain,
    /// The best positions of the run, their cost, and the variables that have moved since.
    best: Vec<u8>,
    least: f64,
    strayed: WorkList,
    /// Whether `take_best` has yet to give them.
    is_news: bool,
    cooling: Option<Cooling>,
}

impl Annealer {
    pub fn new(problem: &Problem, budget: &mut Budget) -> Result<Option<Self>, Stopped> {
        let Some(network) = compile::compile(problem, budget)? else { return Ok(None) };
        let costly: Vec<u32> = (0..)
            .zip(&network.nodes)
            .filter(|(_, node)| node.cost != 0.0)
            .map(|(index, _)| index)
            .collect();
        let occurs = |&var: &u32| {
            !network.leaves_of[var as usize].is_empty() && network.domains[var as usize].len() > 1
        };
        let variables: Vec<u32> = (0..network.positions.len() as u32).filter(occurs).collect();
        Ok((!costly.is_empty() && !variables.is_empty()).then(|| Self {
            best: network.positions.clone(),
            network,
            costly,
            variables,
            chain: Chain::default(),
            paid: Vec::new(),
            batches: 0,
            least: 0.0,
            strayed: WorkList::default(),
            is_news: false,
            cooling: None,
        }))
    }

    pub fn is_running(&self) -> bool {
        self.cooling.is_some()
    }

    /// Tries a few moves. The `progress` of a run goes from 0 to 1.
    pub fn advance(&mut self, progress: f64, random: &mut Rng, budget: &mut Budget) {
        if self.batches.is_multiple_of(1 + self.costly.len() / 1024) {
            self.paid = self.costly.iter().copied().filter(|&node| self.is_paid(node)).collect();
            self.network.work += self.costly.len() as u64 / 2;
        }
        self.batches += 1;
        let temperature = self.cooling.map_or(0.0, |cooling| cooling.temperature(progress));
        for _ in 0..BATCH {
            if let Some(change) = self.first_change(random) {
                self.try_move(change, temperature, random);
            }
        }
        budget.spend(BATCH as u64 + std::mem::take(&mut self.network.work) / NODES_PER_UNIT);
    }

    /// Each variable's value in the best solution of the run, if that is new.
    pub fn take_best(&mut self) -> Option<impl Iterator<Item = (u32, i64)>> {
        let value = |var: usize| self.network.domains[var][usize::from(self.best[var])];
        let values = self.variables.iter().map(move |&var| (var, value(var as usize)));
        std::mem::take(&mut self.is_news).then_some(values)
    }

    /// Begins a run at a solution. See `Cooling` for the meaning of `warmth`.
    pub fn start_from(&mut self, values: &Paged<i64>, warmth: f64, random: &mut Rng) {
        for &var in &self.variables {
            let value = values[var as usize];
            let position =
                self.network.domains[var as usize].partition_point(|&other| other < value);
            self.network.set(var, position as u8);
        }
        self.best.clone_from(&self.network.positions);
        self.strayed.clear();
        let size = |node: &u32| self.network.nodes[*node as usize].cost.abs();
        let lightest = self.costly.iter().map(size).fold(f64::MAX, f64::min);
        let paid: Vec<f64> = self.costly.iter().filter(|&&it| self.is_paid(it)).map(size).collect();
        let heat = self.cooling.map_or(warmth, |last| last.next_heat(-self.least, warmth, random));
        (self.network.cost, self.least, self.batches) = (0.0, 0.0, 0);
        self.cooling = Some(Cooling::new(heat, &paid, lightest));
    }

    fn is_paid(&self, node: u32) -> bool {
        let node = &self.network.nodes[node as usize];
        (node.cost > 0.0) == (node.value > 0)
    }

    /// A change that lowers a cost, or any change at all.
    fn first_change(&mut self, random: &mut Rng) -> Option<Change> {
        let network = &mut self.network;
        if random.bool()
            && let Some(&node) = random.choice(&self.paid)
        {
            let direction = -network.nodes[node as usize].cost.signum() as i64;
            return self.chain.toward(network, node, direction, random);
        }
        // Most 0/1 variables are 0, and the few at 1 are the things that can move.
        let mut draw = || self.variables[random.usize(..self.variables.len())] as usize;
        let mut var = draw();
        if network.domains[var].len() == 2 && var.is_multiple_of(2) {
            let tries = std::iter::repeat_with(draw).take(32).inspect(|_| network.work += 1);
            var = { tries }.find(|&var| network.positions[var] == 1).unwrap_or(var);
        }
        let count = network.domains[var].len();
        Some((
            var as u32,
            ((usize::from(network.positions[var]) + random.usize(1..count)) % count) as u8,
        ))
    }

    fn try_move(&mut self, change: Change, temperature: f64, random: &mut Rng) {
        let (before, network) = (self.network.cost, &mut self.network);
        let allowed = -temperature * (1.0 - random.f64()).ln();
        if !(self.chain.run(network, change, temperature, random)
            && network.cost - before <= allowed)
        {
            self.chain.take_back(network);
            network.cost = before;
            return;
        }
        for (var, _) in self.chain.undo.drain(..) {
            self.strayed.insert(var as usize);
        }
        if network.cost < self.least {
            (self.least, self.is_news) = (network.cost, true);
            while let Some(var) = self.strayed.pop() {
                self.best[var] = network.positions[var];
            }
        }
    }
}
