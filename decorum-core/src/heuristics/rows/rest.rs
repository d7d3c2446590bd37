//! The constraints that are neither a row's nor links, on a graph. An option's price is what it would change there alone, and
//! a stretch is then held against what it changes as a whole.

use crate::analysis::rows::{BANNED, Cell, Decomposition};
use crate::budget::{Budget, Stopped};
use crate::invariants::{Graph, Price, tier};
use crate::model::{Paged, Ranking};

#[derive(Clone)]
pub struct Rest {
    graph: Graph,
    /// Those of the options of the present stretch's cells, if it has these.
    pub prices: Vec<f32>,
    /// What the costs have risen by since it was loaded.
    rise: f64,
}

impl Rest {
    pub fn new(
        parts: &Decomposition,
        ranking: Ranking,
        budget: &mut Budget,
    ) -> Result<Option<Self>, Stopped> {
        let Some((problem, definitions)) = &parts.rest else { return Ok(None) };
        let mut graph = Graph::new(ranking);
        graph.define_by(definitions);
        graph.follow(problem, budget)?;
        Ok(Some(Self { graph, prices: Vec::new(), rise: 0.0 }))
    }

    pub fn load(&mut self, values: &Paged<i64>) {
        self.graph.load((0..).zip(values.iter().copied()));
    }

    pub fn go_to(&mut self, cells: &[Cell], options: &[u8]) {
        self.set(cells, options);
        self.graph.commit();
    }

    fn set(&mut self, cells: &[Cell], options: &[u8]) -> Price {
        for (cell, &option) in cells.iter().zip(options) {
            cell.decision
                .assignment(cell.values[usize::from(option)])
                .for_each(|(var, value)| self.graph.set(var, value));
        }
        self.graph.propagate();
        self.graph.price()
    }

    /// Adds a part of its prices to those of a cell's options.
    pub fn price(&mut self, parts: &Decomposition, cell: &Cell, heed: f32, prices: &mut [f32]) {
        for (option, price) in (0..).zip(prices).take_while(|_| cell.is_in_rest) {
            let mut own = 0.0;
            if *price < BANNED {
                let [violation, cost] =
                    weigh(parts, &self.set(std::slice::from_ref(cell), &[option]));
                own = (violation + cost).clamp(-1e20, 1e20) as f32;
                self.graph.discard();
            }
            *price += heed * own;
            self.prices.push(own);
        }
    }

    /// Goes to other options for the present stretch, unless they cost more than their prices said, by more than they gain.
    pub fn accepts(
        &mut self,
        parts: &Decomposition,
        cells: &[Cell],
        options: &[u8],
        gain: f32,
    ) -> bool {
        let (mut first, mut expected) = (0, 0.0);
        for (cell, &option) in cells.iter().zip(options).filter(|it| it.0.is_in_rest) {
            (first, expected) =
                (first + cell.values.len(), expected + self.prices[first + usize::from(option)]);
        }
        let [violation, cost] = weigh(parts, &self.set(cells, options));
        let is_accepted = parts.is_whole || (violation + cost) as f32 - expected < gain;
        if is_accepted {
            self.rise += cost;
            self.graph.commit();
        } else {
            self.graph.discard();
        }
        is_accepted
    }

    pub fn cost(&self) -> f64 {
        if self.graph.broken.is_empty() { self.rise } else { BANNED.into() }
    }

    /// Adds the defined variables to some values of the cells.
    pub fn define(&mut self, parts: &Decomposition, values: &mut Vec<(u32, i64)>) {
        values.iter().for_each(|&(var, value)| self.graph.set(var, value));
        self.graph.propagate();
        let defined = parts.rest.iter().flat_map(|it| it.1.values());
        values.extend(defined.map(|it| (it.var, self.graph.values[it.var as usize])));
        self.graph.discard();
    }

    pub fn take_steps(&mut self) -> u64 {
        2 * std::mem::take(&mut self.graph.state.work)
    }
}

/// The violation and the costs.
fn weigh(parts: &Decomposition, price: &Price) -> [f64; 2] {
    let factor =
        |own| parts.factors.iter().find(|it| tier(it.0) == own).map_or(0.0, |it| f64::from(it.1));
    [
        price.violation * f64::from(parts.penalty),
        price.costs.iter().map(|it| it.exact * factor(it.tier)).sum(),
    ]
}
