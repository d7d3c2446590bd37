//! A row's options, as a path through its diagram, and the multipliers of its resources.

use crate::analysis::rows::{BANNED, Cell, Letter, Row};

/// A multiplier's step grows by the first factor while it goes one way, and shrinks by the second when it turns (Riedmiller and Braun, 1993).
const FACTORS: [f32; 2] = [1.5, 0.5];
/// The least step and the greatest: each a constant, and a part of the multiplier.
const STEPS: [(f32, f32); 2] = [(0.1, 0.02), (10.0, 0.5)];

#[derive(Clone, Default)]
pub struct Resource {
    pub total: i32,
    pub multiplier: f32,
    /// A total that is best at that price.
    pub target: i32,
    step: f32,
    /// How much more the stretches since the last update would have liked to use.
    wished: i32,
}

#[derive(Clone)]
pub struct Path {
    pub options: Vec<u8>,
    /// Whether they keep the row's rules. Only then is there a node before each cell and after the last, and a cost.
    pub is_valid: bool,
    pub nodes: Vec<u16>,
    pub cost: f64,
    pub resources: Vec<Resource>,
}

/// What an option uses of the resources, but for the first.
#[inline]
pub fn uses<'a>(
    cell: &'a Cell,
    letter: &'a Letter,
    option: u8,
) -> impl Iterator<Item = (usize, i32)> {
    cell.resources.of(option.into()).iter().chain(&letter.uses).map(|it| (it.0 as usize, it.1))
}

impl Path {
    pub fn new(row: &Row) -> Self {
        let resources = row.resources.iter().map(|it| Resource {
            target: it.targets(0.0).0,
            step: 1.0 / it.stride,
            ..Resource::default()
        });
        Self {
            options: vec![0; row.cells.len()],
            is_valid: false,
            nodes: vec![0; row.cells.len() + 1],
            cost: 0.0,
            resources: resources.collect(),
        }
    }

    /// Works out the rest from the options, and says whether those are valid.
    pub fn trace(&mut self, row: &Row) -> bool {
        self.resources.iter_mut().for_each(|it| it.total = 0);
        self.cost = 0.0;
        for (place, (cell, &option)) in row.cells.iter().zip(&self.options).enumerate() {
            let Some((next, letter)) = cell.layer.follow(self.nodes[place], option) else {
                self.cost = BANNED.into();
                break;
            };
            self.nodes[place + 1] = next;
            self.cost += f64::from(letter.cost) + f64::from(cell.prices[usize::from(option)]);
            uses(cell, letter, option)
                .chain([(0, letter.shift)])
                .for_each(|(resource, amount)| self.resources[resource].total += amount);
        }
        self.cost += self
            .resources
            .iter()
            .zip(&row.resources)
            .map(|(own, curve)| f64::from(curve.at(own.total)))
            .sum::<f64>();
        self.is_valid = self.cost < f64::from(BANNED) / 2.0;
        if !self.is_valid {
            self.resources.iter_mut().for_each(|it| it.total = 0);
        }
        self.is_valid
    }

    /// Takes note of how much more of each resource a stretch would use than it now does, if only the multipliers held it back.
    pub fn note_wishes(&mut self, wishes: &[i32]) {
        self.resources.iter_mut().zip(wishes).for_each(|(own, wish)| own.wished += wish);
    }

    /// None grows so far beyond a `penalty` that the other prices would be lost beside it.
    pub fn update_multipliers(&mut self, row: &Row, penalty: f32) {
        for (own, curve) in self.resources.iter_mut().zip(&row.resources).skip(1) {
            let (wanted, (low, high)) =
                (own.total + std::mem::take(&mut own.wished), curve.targets(own.multiplier));
            if !(low..=high).contains(&wanted) {
                let sign = if wanted > high { 1.0 } else { -1.0 };
                let [least, most] =
                    STEPS.map(|it| it.0 / curve.stride + it.1 * own.multiplier.abs());
                own.step = sign
                    * (own.step.abs() * FACTORS[usize::from(sign * own.step < 0.0)])
                        .clamp(least, most);
                own.multiplier = curve
                    .toward(wanted, own.multiplier, own.step)
                    .clamp(-16.0 * penalty, 16.0 * penalty);
                own.target = curve.targets(own.multiplier).0;
            }
        }
    }
}
