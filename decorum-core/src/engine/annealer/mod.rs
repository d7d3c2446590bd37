//! Simulated annealing over solutions, straight on the user's formulas.
//!
//! It knows nothing of domains or nogoods, so a move costs a thousandth of a step of the improver.
//! That wins where the required constraints leave room to move and the costs are many and small.

mod chain;
mod compile;
mod cooling;
mod network;
#[cfg(test)]
mod tests;

use fastrand::Rng;

use super::incumbent::{Candidate, Incumbent};
use super::rank::Costs;
use super::{Failure, Question};
use crate::budget::{Budget, Stopped};
use crate::store::WorkList;
use chain::{Chain, Change};
use cooling::Cooling;
use network::Network;

/// The moves between two looks at the budget and the temperature.
const BATCH: usize = 64;

/// So many nodes looked at make a unit of work.
const NODES_PER_UNIT: u64 = 6;

#[derive(Clone)]
pub(super) struct Annealer {
    network: Network,
    /// The nodes that have a cost, and the variables that occur at all.
    costly: Vec<u32>,
    variables: Vec<u32>,
    chain: Chain,
    random: Rng,
    /// The best positions of the run, their cost, and the variables that have moved since.
    best: Vec<u8>,
    least: f64,
    strayed: WorkList,
    /// Whether the incumbent has yet to see them.
    unoffered: bool,
    cooling: Option<Cooling>,
}

impl Annealer {
    pub fn new(question: &Question, budget: &mut Budget) -> Result<Option<Self>, Stopped> {
        let Some(network) = compile::compile(question.problem, budget)? else { return Ok(None) };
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
            random: Rng::with_seed(question.options.seed),
            least: 0.0,
            strayed: WorkList::default(),
            unoffered: false,
            cooling: None,
        }))
    }

    /// A run from the incumbent that cools over `work` units, of which `done` are behind it. It
    /// ends when the budget does, or when the incumbent meets `bound`.
    pub fn anneal(
        &mut self,
        question: &mut Question,
        incumbent: &mut Incumbent,
        bound: &Costs,
        (done, work): (u64, u64),
        budget: &mut Budget,
    ) -> Result<(), Failure> {
        let cooling =
            self.cooling.filter(|_| done > 0).unwrap_or_else(|| self.start_from(incumbent));
        let mut candidate = Candidate::at(incumbent);
        let (start, mut offered) = (budget.spent(), budget.spent());
        let mut paid = Vec::new();
        for batch in 0_usize.. {
            let progress = (done + budget.spent() - start) as f64 / work as f64;
            let over = budget.check().is_err();
            if self.unoffered && (over || budget.spent() - offered > work / 16) {
                self.offer(question, incumbent, &mut candidate, bound, budget)?;
                offered = budget.spent();
            }
            if over || incumbent.tally.costs() == bound {
                break;
            }
            if batch % (1 + self.costly.len() / 1024) == 0 {
                paid.clear();
                paid.extend(self.costly.iter().filter(|&&node| self.is_paid(node)));
                self.network.work += self.costly.len() as u64 / 2;
            }
            let temperature = cooling.temperature(progress);
            for _ in 0..BATCH {
                if let Some(change) = self.first_change(&paid) {
                    self.try_move(change, temperature);
                }
            }
            budget.spend(BATCH as u64 + std::mem::take(&mut self.network.work) / NODES_PER_UNIT);
        }
        Ok(budget.check()?)
    }

    fn start_from(&mut self, incumbent: &Incumbent) -> Cooling {
        for &var in &self.variables {
            let value = incumbent.tally.values()[var as usize];
            let position =
                self.network.domains[var as usize].partition_point(|&other| other < value);
            self.network.set(var, position as u8);
        }
        self.best.clone_from(&self.network.positions);
        self.strayed.clear();
        let size = |node: &u32| self.network.nodes[*node as usize].cost.abs();
        let lightest = self.costly.iter().map(size).fold(f64::MAX, f64::min);
        let paid: Vec<f64> = self.costly.iter().filter(|&&it| self.is_paid(it)).map(size).collect();
        let heat = self.cooling.map(|last| last.next_heat(-self.least, &mut self.random));
        (self.network.cost, self.least) = (0.0, 0.0);
        *self.cooling.insert(Cooling::new(heat, &paid, lightest))
    }

    fn is_paid(&self, node: u32) -> bool {
        let node = &self.network.nodes[node as usize];
        (node.cost > 0.0) == (node.value > 0)
    }

    /// A change that lowers a cost, or any change at all.
    fn first_change(&mut self, paid: &[u32]) -> Option<Change> {
        let Self { network, random, .. } = self;
        if random.bool()
            && let Some(&node) = random.choice(paid)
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

    fn try_move(&mut self, change: Change, temperature: f64) {
        let (before, network) = (self.network.cost, &mut self.network);
        let allowed = -temperature * (1.0 - self.random.f64()).ln();
        if !(self.chain.run(network, change, temperature, &mut self.random)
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
            (self.least, self.unoffered) = (network.cost, true);
            while let Some(var) = self.strayed.pop() {
                self.best[var] = network.positions[var];
            }
        }
    }

    fn offer(
        &mut self,
        question: &mut Question,
        incumbent: &mut Incumbent,
        candidate: &mut Candidate,
        bound: &Costs,
        budget: &mut Budget,
    ) -> Result<(), Failure> {
        self.unoffered = false;
        for &var in &self.variables {
            let value = self.network.domains[var as usize][usize::from(self.best[var as usize])];
            if value != candidate.tally.values()[var as usize] {
                candidate.set(&incumbent.occurrences, var, value);
            }
        }
        // The last offer of a run is its best, and comes when the budget has run out.
        budget.unstoppable(|budget| candidate.tally.update(question.problem, budget));
        if incumbent.consider(question.problem, candidate, budget)? {
            question.improved(incumbent, bound);
        }
        Ok(())
    }
}
