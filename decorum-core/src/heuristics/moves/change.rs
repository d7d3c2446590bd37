//! Moves that give decisions another value.

use super::{Search, Target};
use crate::analysis::Decision;
use crate::invariants::{Estimator, Shape, Source};

/// The most decisions that are merged.
const MERGED: usize = 32;
/// A decision with more values jumps to one at random.
const MOST_VALUES: usize = 4096;
/// The most flags of a sum that are looked at, and that are priced. Prices within so many temperatures count as equal.
const SCANNED: usize = 256;
const CANDIDATES: usize = 24;
const NOISE: f64 = 2.5;

/// One decision gets the value that the target asks for, or any.
pub fn change(search: &mut Search, target: Target) -> Option<()> {
    let (decision, value) = search.wanted(target)?;
    search.put_first(decision, value)
}

/// It gets a value that looks cheap.
pub fn jump(search: &mut Search, target: Target) -> Option<()> {
    let decision = search.decision_of(target.var)?;
    let value = search.cheap_value(decision);
    search.put_first(decision, value)
}

/// Of the decisions behind a cost or a violation, the one that looks cheapest changes.
pub fn cheapest(search: &mut Search, target: Target) -> Option<()> {
    let target = search.cheapest_target_from(target.aim?.0)?;
    change(search, target)
}

/// The decisions behind a cost go to one other value until that cost falls, as a bin's items to another bin.
pub fn merge(search: &mut Search, mut target: Target) -> Option<()> {
    let (root, (_, value)) = (target.aim?.0, search.wanted(target)?);
    let before = search.graph.units_paid(root);
    for _ in 0..MERGED {
        search.put(search.decision_of(target.var)?, value)?;
        search.graph.propagate();
        if search.graph.units_paid(root) < before {
            return Some(());
        }
        target = search.target_from(root)?;
    }
    None
}

impl Search {
    /// Like `put`, for the change that a Kempe chain would follow.
    fn put_first(&mut self, decision: u32, value: i64) -> Option<()> {
        self.exchanged = (self.get(decision), value);
        self.put(decision, value)
    }

    /// Like `target_from`, but of a sum's flags it takes the one that looks cheapest to turn.
    pub(super) fn cheapest_target_from(&mut self, root: u32) -> Option<Target> {
        let Self { graph, energy, random, .. } = self;
        let (node, inputs) = (graph.node(root), graph.inputs(root));
        if node.has_operator || node.shape != Shape::Excess || node.weight < 0.0 || inputs.len() < 3
        {
            return self.target_from(root);
        }
        let mut estimator = Estimator::new(graph, |node, value| energy.of_root(node, value));
        let (before, after) = inputs.split_at(random.usize(..inputs.len()));
        let candidates = after.iter().chain(before).take(SCANNED).filter_map(|input| {
            let step = if (node.total < node.low) == (input.coefficient > 0) { 1 } else { -1 };
            let can_turn = |var: &u32| {
                graph.read(input.source) == i64::from(step < 0) && !graph.has_moved(*var)
            };
            let var = input.source.var().filter(can_turn)?;
            let (variable, now) = (&graph.variables[var as usize], graph.values[var as usize]);
            let (value, price) = match input.source {
                Source::Var(_) if variable.range == (0, 1) && variable.admits(now + step) => {
                    (Some(now + step), estimator.of_flip(var, None))
                }
                Source::Is(..) if step < 0 => (None, estimator.of_tests(var, now, -1)),
                Source::Is(_, value) if variable.admits(value.into()) => (
                    Some(value.into()),
                    estimator.of_tests(var, now, -1) + estimator.of_tests(var, value.into(), 1),
                ),
                _ => return None,
            };
            Some((price + NOISE * energy.temperature * random.f64(), var, value))
        });
        let best = candidates.take(CANDIDATES).min_by(|a, b| a.0.total_cmp(&b.0));
        graph.state.work += estimator.work + inputs.len().min(SCANNED) as u64 / 2;
        let Some((_, var, value)) = best else { return self.target_from(root) };
        let value = value.unwrap_or_else(|| {
            graph.variables[var as usize].draw(graph.values[var as usize], random)
        });
        let (var, value) = graph.trace(var, value, random)?;
        Some(Target { var, aim: Some((root, value)) })
    }

    /// Another value for a decision, drawn as from a heat bath by the estimates of their energies.
    pub(super) fn cheap_value(&mut self, decision: u32) -> i64 {
        let (now, size) = (self.get(decision), self.size(decision));
        if size > 2 && self.placeable(self.member(decision, 0)).is_some() {
            self.graph.propagate();
            return self.cheap_place(self.member(decision, 0));
        }
        if !(3..=MOST_VALUES).contains(&size) {
            return self.draw(decision);
        }
        let Self { graph, energy, prices, .. } = self;
        let mut estimator = Estimator::new(graph, |node, value| energy.of_root(node, value));
        prices.clear();
        let own = match &self.structure.decisions[decision as usize] {
            &Decision::Single(var) => {
                estimator.of_options(var, prices);
                let variable = &graph.variables[var as usize];
                Some(variable.rank(now)).filter(|&place| variable.options.get(place) == Some(&now))
            }
            Decision::OneOf { members, is_optional, .. } => {
                for &var in members {
                    // What all the members feed is the same whichever of them it is.
                    let price = estimator.of_flip(var, self.one_ofs[decision as usize].0);
                    let sign = (1 - 2 * graph.values[var as usize]) as f64;
                    prices.push(if graph.variables[var as usize].admits(1) {
                        sign * price
                    } else {
                        f64::MAX
                    });
                }
                prices.extend(is_optional.then_some(f64::MAX));
                Some(now as usize).filter(|&place| place < size)
            }
        };
        own.into_iter().for_each(|place| prices[place] = f64::MAX);
        graph.state.work += estimator.work + 8 + size as u64 / 2;

        let (least, mut total) = (prices.iter().copied().fold(f64::MAX, f64::min), 0.0);
        for price in prices.iter_mut() {
            let above = (*price - least) / energy.temperature;
            total += if above < 8.0 { (-above as f32).exp().into() } else { 0.0 };
            *price = total;
        }
        let point = total * self.random.f64();
        let place = self.prices.partition_point(|&it| it <= point).min(size - 1);
        self.nth(decision, place)
    }
}
