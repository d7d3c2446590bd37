//! A bound that counts capacity: the places in use must hold all the items between them, so they cost at least what
//! the cheapest room for those does.
//!
//! Several kinds of capacity are weighed into one (Glover's surrogate constraint, 1965), and the weights are sought by
//! multiplicative updates. At the best weights, this is the bound of the linear relaxation.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::linear::Linear;
use crate::budget::Budget;
use crate::model::bounds::{Known, common_divisor};
use crate::model::group::{Aggregate, Measure};
use crate::model::{
    Comparison, Costs, Entry, IntSet, Op, Operand, Problem, Rank, Ranking, Revision, Role, Shared,
};
use crate::sorting::Arrange;

/// On `cloud`, 100 rounds come within 0.01% of the relaxation.
const ROUNDS: u32 = 100;

/// What the rules say of the places of one group, whose keys have one part.
struct Places<'a> {
    keys: &'a Shared,
    /// For each measure, the most that each place may have of it.
    capacities: Vec<(&'a Measure, BTreeMap<i64, i128>)>,
    /// For each rank, what it costs to use any place, and what each costs beyond that.
    costs: BTreeMap<Rank, (i128, BTreeMap<i64, i128>)>,
}

type Groups<'a> = BTreeMap<Revision, Places<'a>>;

/// What every solution costs beyond the least that each of its costs can be.
pub(crate) fn cost_of_room(problem: &Problem, ranking: Ranking, budget: &mut Budget) -> Costs {
    let (mut groups, mut bound) = (Groups::new(), Costs::default());
    for entry in problem.iter().filter(|it| it.formula.shared().any(|it| it.group().is_some())) {
        let known = Known { domains: problem.domains(), nodes: &entry.formula.nodes };
        match entry.level {
            0 => read_capacities(known, entry.formula.root, &mut groups),
            _ => read_costs(known, entry, ranking.place(entry.id().slot, entry), &mut groups),
        }
        budget.spend(entry.formula.nodes.len() as u64);
    }
    for places in groups.values().filter(|it| !it.capacities.is_empty()) {
        // Under `Ordered` each wish has a rank of its own, and would take a search of its own.
        for (&rank, costs) in places.costs.iter().filter(|_| places.costs.len() <= 8) {
            bound.add(rank, places.cheapest_room(problem, costs, budget));
        }
    }
    bound
}

fn grouped<'a>(known: Known<'a>, term: Operand) -> Option<(&'a Arc<Shared>, &'a Aggregate)> {
    match super::linear::op(known.nodes, term)? {
        Op::Grouped(keys, aggregate) if keys.members().width == 1 || keys.roster().is_some() => {
            Some((keys, aggregate))
        }
        _ => None,
    }
}

fn places<'a, 'g>(groups: &'g mut Groups<'a>, keys: &'a Shared) -> &'g mut Places<'a> {
    groups.entry(keys.id).or_insert(Places { keys, capacities: Vec::new(), costs: BTreeMap::new() })
}

fn read_capacities<'a>(known: Known<'a>, condition: Operand, groups: &mut Groups<'a>) {
    let mut read = |condition| {
        let &Op::Compare(comparison, sides) = super::linear::op(known.nodes, condition)? else {
            return None;
        };
        let Linear { terms, constant } = Linear::difference(known, sides);
        let [(factor, term)] = terms[..] else { return None };
        // It is `factor * term + constant`, with a positive factor, against 0.
        let comparison = if factor > 0 { comparison } else { comparison.mirrored() };
        let room = match comparison {
            Comparison::LessOrEqual | Comparison::Equal => {
                constant.checked_mul(-factor.signum())?
            }
            Comparison::Less => constant.checked_mul(-factor.signum())?.checked_sub(1)?,
            _ => return None,
        };
        let (keys, Aggregate { key, measure, .. }) = grouped(known, term)?;
        Some(()).filter(|()| {
            matches!(measure, Measure::Count | Measure::Sum(_)) && known.bounds(term).0 >= 0
        })?;
        let (key, room) = ((*key)?[0], room.checked_div_euclid(factor.checked_abs()?)?.max(0));
        let capacities = &mut places(groups, keys).capacities;
        let kind = capacities
            .iter()
            .take(KINDS)
            .position(|it| it.0.is(measure))
            .unwrap_or(capacities.len());
        capacities
            .extend((kind == capacities.len() && kind < KINDS).then(|| (measure, BTreeMap::new())));
        capacities.get_mut(kind)?.1.entry(key).and_modify(|it| *it = room.min(*it)).or_insert(room);
        Some(())
    };
    match super::linear::op(known.nodes, condition) {
        Some(Op::And(parts)) => parts.iter().for_each(|&part| _ = read(part)),
        _ => _ = read(condition),
    }
}

/// The most kinds of capacity. Closures that capture something are each a kind of their own.
const KINDS: usize = 32;

fn read_costs<'a>(
    known: Known<'a>,
    entry: &Entry,
    (rank, weight): (Rank, i128),
    groups: &mut Groups<'a>,
) {
    let sign = if entry.role == Role::Minimize { 1 } else { -1 };
    for (factor, term) in Linear::difference(known, [entry.formula.root, Operand::Const(0)]).terms {
        let Some(((keys, aggregate), rise)) = rise_on_use(known, term, 4) else { continue };
        let Some(cost @ 1..) = [factor, weight, sign].into_iter().try_fold(rise, i128::checked_mul)
        else {
            continue;
        };
        let (of_any, of_each) = places(groups, keys).costs.entry(rank).or_default();
        *aggregate.key.map_or(of_any, |key| of_each.entry(key[0]).or_default()) += cost;
    }
}

/// If a term has one value while a group is empty and another while it is not, or counts the groups that are not:
/// the term on that group, and the difference.
fn rise_on_use<'a>(
    known: Known<'a>,
    term: Operand,
    depth: u32,
) -> Option<((&'a Arc<Shared>, &'a Aggregate), i128)> {
    let count = |term| grouped(known, term).filter(|it| matches!(it.1.measure, Measure::Count));
    let test = |comparison: Comparison, term, limit: i64| {
        let [empty, one, many] = [0, 1, i64::MAX].map(|it| comparison.holds(it, limit));
        count(term).zip((empty != one && one == many && limit <= 1).then_some(if one {
            1
        } else {
            -1
        }))
    };
    let inner = |term, factor: i128| {
        let (group, rise) = rise_on_use(known, term, depth.checked_sub(1)?)?;
        group.1.key.map(|_| (group, rise * factor))
    };
    match *super::linear::op(known.nodes, term)? {
        Op::Grouped(..) => {
            grouped(known, term).filter(|it| matches!(it.1.measure, Measure::Occupied)).zip(Some(1))
        }
        Op::Compare(comparison, [term, Operand::Const(limit)]) => test(comparison, term, limit),
        Op::Compare(comparison, [Operand::Const(limit), term]) => {
            test(comparison.mirrored(), term, limit)
        }
        Op::Not(condition) => inner(condition, -1),
        Op::If(ref parts) => inner(
            parts[0],
            i128::from(parts[1].as_constant()?) - i128::from(parts[2].as_constant()?),
        ),
        _ => None,
    }
}

impl Places<'_> {
    fn cheapest_room(
        &self,
        problem: &Problem,
        (of_any, of_each): &(i128, BTreeMap<i64, i128>),
        budget: &mut Budget,
    ) -> i128 {
        // For each place, its cost and the part of each need that it can meet.
        let (mut offers, mut kinds) = (BTreeMap::<i64, Vec<f64>>::new(), 0);
        for (measure, rooms) in &self.capacities {
            let need = self.need(problem, measure, &rooms.keys().copied().collect());
            for (&key, &room) in rooms.iter().take_while(|_| need > 0) {
                offers.entry(key).or_insert_with(|| vec![0.0; self.capacities.len()])[kinds] =
                    room.min(need) as f64 / need as f64;
            }
            kinds += usize::from(need > 0);
            budget.spend(self.keys.members().len() as u64);
        }
        let offers: Vec<_> = offers
            .into_iter()
            .map(|it| (of_any + of_each.get(&it.0).unwrap_or(&0), it.1))
            .collect();
        let (mut weights, mut best) = (vec![1.0; kinds], 0.0_f64);
        for round in 0..if kinds > 1 { ROUNDS } else { 1 } {
            let size = |parts: &[f64]| {
                parts.iter().zip(&weights).map(|(part, weight)| part * weight).sum::<f64>()
            };
            let mut by_price: Vec<_> = offers
                .iter()
                .map(|it| (it.0 as f64, size(&it.1), &it.1))
                .filter(|it| it.1 > 0.0)
                .collect();
            by_price.arrange_by(|a, b| (a.0 / a.1).total_cmp(&(b.0 / b.1)));
            let (mut left, mut cost, mut met) =
                (weights.iter().sum::<f64>(), 0.0, vec![0.0; kinds]);
            // A rounding error must not buy a sliver of a costly place.
            left *= 1.0 - 1e-9;
            for (price, size, parts) in by_price {
                let share = (left / size).clamp(0.0, 1.0);
                (left, cost) = (left - size, cost + share * price);
                met.iter_mut().zip(parts).for_each(|(met, part)| *met += share * part);
            }
            best = best.max(cost);
            let pace = 16.0 / f64::from(round + 4);
            weights
                .iter_mut()
                .zip(met)
                .for_each(|(weight, met)| *weight *= (pace * (1.0 - met).clamp(-0.2, 0.2)).exp());
            budget.spend(offers.len() as u64);
        }
        let unit = common_divisor(offers.iter().map(|it| it.0)).max(1);
        (best * (1.0 - 1e-9) / unit as f64).ceil() as i128 * unit
    }

    /// What the items come to that must be in one of some places.
    fn need(&self, problem: &Problem, measure: &Measure, places: &IntSet) -> i128 {
        // An item of lists must be in one if its owner must not be `None`.
        let required =
            problem.iter().take_while(|_| self.keys.roster().is_some()).filter(|it| it.level == 0);
        let barred: BTreeMap<_, _> = required
            .filter_map(|it| match it.formula.op(it.formula.root)? {
                &Op::Compare(Comparison::NotEqual, [Operand::Var(var), Operand::Const(value)]) => {
                    Some((var, value)).filter(|_| !places.contains(value))
                }
                _ => None,
            })
            .collect();
        let known = Known { domains: problem.domains(), nodes: &self.keys.formula.nodes };
        let values = |key: Operand| match key.as_var().and_then(|var| barred.get(&var)) {
            Some(&value) => known.values(key).without(&IntSet::range(value, value)),
            None => known.values(key),
        };
        let is_inside = |&item: &u32| matches!(*self.keys.row(item), [key, .., Operand::Const(1)] if values(key).is_subset(places));
        let members = self.keys.members();
        (0..members.len() as u32)
            .filter(is_inside)
            .map(|it| i128::from(measure.gain(&members.items, it, &[])))
            .sum()
    }
}
