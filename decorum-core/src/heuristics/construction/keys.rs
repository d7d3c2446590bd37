//! A first place for each item of a group. The variables in the keys begin lifted, so each item meets only those
//! that have been placed.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::amortised;
use crate::heuristics::moves::{Search, Values};
use crate::invariants::{Estimator, Node, Role};
use crate::sorting::Arrange;

/// The places that are looked at for an item, of which some were the best for the last, and the best that are tried.
const SAMPLED: usize = 64;
const KEPT: usize = 24;
const TRIED: usize = 3;
/// The most other variables of an item's keys that are placed along with one.
const COMPANIONS: usize = 3;

/// What has been learned from the items so far.
#[derive(Clone, Default)]
pub struct Placer {
    /// For the variables of each range: the values that were best for the last, and how often each has been given.
    memories: FxHashMap<(i64, i64), (Values, FxHashMap<i64, u32>)>,
}

/// The variables that are lifted for a first plan.
pub fn keys(search: &Search) -> Vec<u32> {
    let subjects = search.structure.subjects.iter().take_while(|_| search.graph.has_groups());
    subjects.copied().filter(|&var| search.placeable(var).is_some()).collect()
}

/// Among equally bulky items, those that are grouped among themselves come together, and the more of them the earlier.
/// Otherwise it is a sweep through the calls of `group`, which are often the days.
pub fn precedence(search: &Search, var: u32) -> impl Ord + use<> {
    let circle = search.graph.circle(var).filter(|it| 8 * it.0 <= search.structure.subjects.len());
    (Reverse(circle), search.graph.first_partition(var))
}

/// What it costs to leave a variable's items out, for their bulk, if one value costs far more than the others. Their number
/// does not count, since mostly one of their groups is the bottleneck.
pub fn refusal(search: &Search, var: u32, bulk: f64) -> Option<f64> {
    let (graph, variable) = (&search.graph, &search.graph.variables[var as usize]);
    let (first, last) =
        (variable.options.iter().take(SAMPLED), variable.options.iter().skip(SAMPLED).last());
    let values = first.chain(last).take_while(|_| graph.is_key(var));
    let mut estimator = Estimator::new(graph, |node: &Node, new| match node.role {
        Role::Cost | Role::Wish { .. } => node.weigh(node.value, new).0 * level(node),
        _ => 0.0,
    });
    let mut costs = Vec::from_iter(values.map(|&it| estimator.apart_from_groups(var, it)));
    costs.sort_unstable_by(f64::total_cmp);
    let &[least, .., next, most] = &costs[..] else { return None };

    (most - next > 2.0 * (next - least))
        .then(|| (most - least) / if bulk > 0.0 { bulk } else { 1.0 })
}

impl Placer {
    /// Places a variable if it is still lifted, and with it the rest of its items' keys: after it, or else before.
    pub fn place(&mut self, search: &mut Search, var: u32) {
        let mut vars = vec![var];
        for other in search.graph.companions(var) {
            vars.extend((vars.len() <= COMPANIONS && !vars.contains(&other)).then_some(other));
        }
        vars.retain(|&it| search.graph.is_lifted(it));
        let mut best = (f64::INFINITY, Values::new());
        for first in 0..vars.len() {
            for &var in vars[first..].iter().chain(&vars[..first]) {
                let value = self.choose(search, var);
                search.put_down(var, value);
            }
            let price = search.graph.price();
            let energy = search.energy.of(&price, 0.0);
            if first == 0 || energy < best.0 {
                best = (energy, vars.iter().map(|&it| search.graph.values[it as usize]).collect());
            }
            search.graph.discard();
            if price.violation <= 0.0 {
                break;
            }
        }
        for (var, value) in vars.into_iter().zip(best.1) {
            search.put_down(var, value);
            *self.memory(search, var).1.entry(value).or_default() += 1;
        }
    }

    fn memory(&mut self, search: &Search, var: u32) -> &mut (Values, FxHashMap<i64, u32>) {
        self.memories.entry(search.graph.variables[var as usize].range).or_default()
    }

    /// The value that adds the least, and of several the one that has been given least often. But where items may be
    /// left out, room is scarce, and it is the one that opens the fewest groups.
    fn choose(&mut self, search: &mut Search, var: u32) -> i64 {
        let (shortlist, uses) = self.memory(search, var);
        let (mut values, variable) =
            (std::mem::take(shortlist), &search.graph.variables[var as usize]);
        let count =
            if (1..=2 * SAMPLED).contains(&variable.options.len()) { 2 * SAMPLED } else { SAMPLED };
        values.retain(|it| count == SAMPLED && variable.admits(*it));
        search.sample(var, count - values.len(), &mut values);
        values.sort_unstable();
        values.dedup();
        search.random.shuffle(&mut values);
        let is_scarce = refusal(search, var, 1.0).is_some();
        let mut price = |value| {
            let groups = (0..search.graph.item_count(var)).take_while(|_| is_scarce);
            let opened = groups
                .filter(|&it| search.graph.occupants((var, value), it).next().is_none())
                .count();
            (estimate(search, var, value), value, opened)
        };
        let mut priced = Vec::from_iter(values.into_iter().map(&mut price));
        priced.arrange_by(|a, b| {
            a.0.total_cmp(&b.0).then_with(|| (a.2, uses.get(&a.1)).cmp(&(b.2, uses.get(&b.1))))
        });
        *shortlist = priced.iter().take(KEPT).map(|it| it.1).collect();

        // An estimate leaves some rules out, so a trial has the last word.
        let (checkpoint, mut best) = (search.graph.checkpoint(), (f64::INFINITY, priced[0].1));
        for &(_, value, _) in priced.iter().take(TRIED) {
            search.put_down(var, value);
            let energy = search.energy.of(&amortised(search, search.graph.bulk(var, value)), 0.0);
            best = if energy < best.0 { (energy, value) } else { best };
            search.graph.discard_since(checkpoint);
        }
        best.1
    }
}

/// It goes by violations first, and then level by level. Opening a bin is [amortised].
fn estimate(search: &mut Search, var: u32, value: i64) -> f64 {
    let graph = &search.graph;
    let weigh = |node: &Node, new| {
        let (exact, graded) = node.weigh(node.value, new);

        match node.role {
            Role::Inner | Role::Defines(_) => 0.0,
            Role::Required { .. } => 1e30 * exact,
            Role::Wish { .. } if node.value == 0 && new > 0 => {
                exact * level(node) * graph.bulk(var, value).map_or(1.0, |it| it.min(1.0))
            }
            _ => (exact + 1e-3 * graded) * level(node),
        }
    };
    let mut estimator = Estimator::new(graph, weigh);
    let price = estimator.of_arrival((var, value), None, 1e28);
    search.graph.state.work += estimator.work + 2;
    price
}

/// What a cost counts for its level.
fn level(node: &Node) -> f64 {
    1e-4_f64.powi((node.tier >> 32).min(32) as i32)
}
