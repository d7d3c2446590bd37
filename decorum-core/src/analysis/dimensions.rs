//! Bounds on `routes` with a load or a time that is carried from stop to stop: `at[stop] + leg <= at[next[stop]]`.
//!
//! What the vans bring home is at least the shortest leg from each stop that must be visited, and one of them has at
//! least the shortest way to the farthest such stop and back.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::distances::shortest_ways;
use super::linear::{Linear, op};
use crate::budget::Budget;
use crate::model::bounds::Known;
use crate::model::{
    Comparison, Costs, Entry, Formula, Global, IntSet, Op, Operand, Problem, Ranking, Role, Scratch,
};

/// It takes the square of the stops.
const MOST_STOPS: usize = 300;

/// One stop's constraint.
struct Step {
    slot: u32,
    /// Whether it adds to the stop's own value, and what it adds on the way to each stop that may come next.
    is_carried: bool,
    legs: Vec<Option<i64>>,
}

/// What every solution costs beyond the least that each cost can be, or else the slots of constraints that cannot all hold.
pub(crate) fn cost_of_routes(
    problem: &Problem,
    ranking: Ranking,
    budget: &mut Budget,
) -> Result<Costs, Vec<u32>> {
    let (mut rises, required) =
        (BTreeMap::<u32, i128>::new(), || problem.iter().filter(|it| it.level == 0));
    for tour in required() {
        let Some(Op::Global(Global::Circuit(depots), next)) = tour.formula.op(tour.formula.root)
        else {
            continue;
        };
        let next: Option<Vec<_>> = next.iter().map(|it| it.as_var()).collect();
        let (Some(depots), Some(next)) = (&depots.0, next.filter(|it| it.len() <= MOST_STOPS))
        else {
            continue;
        };
        let stops: FxHashMap<_, _> = next.iter().copied().zip(0..).collect();
        // For each stop that must be visited, the constraint that says so, unless its domain does.
        let mut visits = BTreeMap::from_iter(
            (0..next.len())
                .filter(|&it| !problem.domain(next[it]).contains(it as i64))
                .map(|it| (it, None)),
        );
        let mut dimensions = BTreeMap::<Vec<u32>, BTreeMap<usize, Step>>::new();
        for entry in required().filter(|it| it.formula.nodes.len() <= 12) {
            if let Some(&Op::Compare(
                Comparison::NotEqual,
                [Operand::Var(var), Operand::Const(value)],
            )) = entry.formula.op(entry.formula.root)
            {
                visits.extend(
                    stops
                        .get(&var)
                        .filter(|&&it| it as i64 == value)
                        .map(|&it| (it, Some(entry.id().slot))),
                );
            } else if let Some((at, stop, step)) =
                Step::read(problem, entry, (&stops, next.len()), budget)
            {
                dimensions.entry(at).or_default().insert(stop, step);
            }
        }
        budget.spend(problem.slot_count() as u64);
        let is_depot = |stop: &usize| depots.binary_search(&(*stop as u32)).is_ok();
        let others = Vec::from_iter((0..next.len()).filter(|it| !is_depot(it)));
        for (at, steps) in dimensions
            .iter()
            .filter(|it| others.iter().all(|stop| it.1.get(stop).is_some_and(|it| it.is_carried)))
        {
            let bounds = |stop: usize| problem.domain(at[stop]).bounds().unwrap_or_default();
            let leg = |from: usize, to: usize| match steps.get(&from) {
                Some(step) if !(is_depot(&from) && step.is_carried) => {
                    step.legs[to].map(|it| if is_depot(&from) { it.max(bounds(to).0) } else { it })
                }
                _ => Some(bounds(to).0),
            };
            let side = |stop: usize| {
                if stop < others.len() {
                    vec![others[stop]]
                } else {
                    depots.iter().map(|&it| it as usize).collect()
                }
            };
            let between = |from, to| {
                side(from)
                    .into_iter()
                    .flat_map(|from| side(to).into_iter().filter_map(move |to| leg(from, to)))
                    .min()
            };
            budget.spend(8 * next.len().pow(2) as u64);
            let Some(ways) = shortest_ways(others.len(), between) else { continue };
            let visited = || (0..others.len()).filter(|&it| visits.contains_key(&others[it]));
            let Some(farthest) = visited().map(|it| ways[it][0] + ways[it][1]).max() else {
                continue;
            };
            let shortest = |from| {
                (0..=others.len())
                    .filter(|&to| to != from)
                    .filter_map(|to| between(from, to))
                    .min()
                    .unwrap_or(0)
            };
            let rooms = depots.iter().map(|&it| bounds(it as usize).1.max(0));
            if visited().map(|it| i128::from(shortest(it))).sum::<i128>()
                > rooms.clone().map(i128::from).sum()
                || rooms.max() < Some(farthest)
            {
                let slots =
                    steps.values().map(|it| it.slot).chain(visits.values().flatten().copied());
                return Err(slots.chain([tour.id().slot]).collect());
            }
            let homes = Vec::from_iter(
                depots
                    .iter()
                    .map(|&it| at[it as usize])
                    .filter(|&it| problem.domain(it).at_or_above(farthest).is_some()),
            );
            for entry in problem.iter().filter(|it| {
                it.role == Role::Minimize && it.variables().any(|var| homes.contains(&var))
            }) {
                let rise = rises.entry(entry.id().slot).or_default();
                *rise = rise_if_one_reaches(problem, entry, (&homes, farthest), budget).max(*rise);
            }
        }
    }
    let mut bound = Costs::default();
    for (slot, rise) in rises {
        let (rank, weight) = ranking.place(slot, problem.entry(slot));
        bound.add(rank, weight * rise);
    }
    Ok(bound)
}

/// What the least of an objective rises by if one of some variables is at least so much.
fn rise_if_one_reaches(
    problem: &Problem,
    entry: &Entry,
    (vars, least): (&[u32], i64),
    budget: &mut Budget,
) -> i128 {
    let low = |formula: &Formula, domains: &[IntSet]| {
        Known { domains, nodes: &formula.nodes }.bounds(formula.root).0
    };
    let (mut domains, before) =
        (problem.domains().to_vec(), low(&entry.formula, problem.domains()));
    budget.spend(domains.len() as u64 + vars.len() as u64 * entry.formula.size());
    let rise = |&var: &u32| {
        domains[var as usize] = problem.domain(var).without(&IntSet::range(i64::MIN, least - 1));
        let after = entry
            .formula
            .clone()
            .rebounded(&domains, &mut FxHashMap::default())
            .map(|it| low(&it, &domains));
        domains[var as usize] = problem.domain(var).clone();
        after.map_or(0, |after| (after - before).max(0))
    };
    vars.iter().map(rise).min().unwrap_or(0)
}

impl Step {
    /// The variable that each stop has, and the stop that a constraint is about, if it is such a step.
    fn read(
        problem: &Problem,
        entry: &Entry,
        (stops, count): (&FxHashMap<u32, usize>, usize),
        budget: &mut Budget,
    ) -> Option<(Vec<u32>, usize, Self)> {
        let formula = &entry.formula;
        let known = Known { domains: problem.domains(), nodes: &formula.nodes };
        let (excuse, test) = match formula.op(formula.root)? {
            Op::Or(parts) if parts.len() == 2 => (Some(parts[0]), parts[1]),
            _ => (None, formula.root),
        };
        let (sides, margin) = match *formula.op(test)? {
            Op::Compare(Comparison::LessOrEqual | Comparison::Equal, [less, more])
            | Op::Compare(Comparison::GreaterOrEqual, [more, less]) => ([less, more], 0),
            Op::Compare(Comparison::Less, [less, more])
            | Op::Compare(Comparison::Greater, [more, less]) => ([less, more], 1),
            _ => return None,
        };
        let Linear { mut terms, constant } = Linear::difference(known, sides);
        let selected = |term: Operand| match op(known.nodes, term)? {
            Op::Element(items, Operand::Var(next)) => Some((&items[..], *next)),
            Op::SharedElement(list, Operand::Var(next)) => Some((list.items(), *next)),
            _ => None,
        };
        let (items, next) = selected(
            terms.remove(terms.iter().position(|it| it.0 == -1 && selected(it.1).is_some())?).1,
        )?;
        let (at, &stop): (Vec<_>, _) =
            (items.iter().map(|it| it.as_var()).collect::<Option<_>>()?, stops.get(&next)?);
        let own =
            terms.iter().position(|it| *it == (1, Operand::Var(*at.get(stop).unwrap_or(&next))));
        let is_carried = own.map(|it| terms.remove(it)).is_some();
        // The rest has to be a function of the successor, and the excuse that the stop is left out.
        let part = |operand| {
            Some(Formula::under(operand, formula.nodes.to_vec()))
                .filter(|it| it.variables().iter().all(|&var| var == next))
        };
        let terms: Vec<_> =
            terms.iter().map(|it| Some((it.0, part(it.1)?))).collect::<Option<_>>()?;
        let (excuse, mut scratch) =
            (excuse.map_or(Some(None), |it| part(it).map(Some))?, Scratch::default());
        let mut legs = vec![None; count];
        budget.spend(4 * count as u64);
        for to in (0..count).filter(|&to| to != stop && problem.domain(next).contains(to as i64)) {
            let mut value = |formula: &Formula| formula.try_evaluate(|_| to as i64, &mut scratch);
            Some(()).filter(|()| excuse.as_ref().is_none_or(|it| value(it) == Some(0)))?;
            let leg = terms.iter().try_fold(constant + margin, |sum, it| {
                sum.checked_add(it.0.checked_mul(value(&it.1)?.into())?)
            })?;
            legs[to] = Some(leg.try_into().ok()?);
        }
        (at.len() == count).then_some((at, stop, Self { slot: entry.id().slot, is_carried, legs }))
    }
}
