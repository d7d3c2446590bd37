//! The move of facility location: a site is closed, or an empty one is opened for the items that it suits better, or both.
//! A *site* is a place that costs to use, and that each item has its own cost for.
//!
//! The figures were measured on six problems of 80 sites and 1,000 customers, whose means differ by about 0.3% from run to run.

use super::{Search, Target, Values};
use crate::invariants::Estimator;

/// The most sites that are ranked, and the most items that leave one.
const RANKED: usize = 256;
const LEAVING: usize = 512;
/// Of the sites that are nearest to the first item: the empty ones that may be opened, the others that this draws
/// items from, and those that take items. Half or double of each is no better.
const OPENED: usize = 3;
const DRAINED: usize = 5;
const TAKING: usize = 10;
/// A violation counts so many times more while the items go back. With 1, the plans cost 0.8% more.
const FIRMNESS: f64 = 3.0;

pub fn open_or_close(search: &mut Search, Target { var, .. }: Target) -> Option<()> {
    let (decision, group) =
        (search.placeable(var)?, search.graph.any_group(var, &mut search.random)?);
    let (now, mut values) = (search.get(decision), Values::new());
    search.sample(var, RANKED, &mut values);
    values.sort_unstable();
    values.dedup();

    let Search { graph, energy, random, .. } = search;
    let mut estimator = Estimator::new(graph, |node, value| energy.of_root(node, value));
    let mut ranked =
        Vec::from_iter(values.iter().map(|&it| (estimator.apart_from_groups(var, it), it)));
    ranked.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let occupants = |site| graph.occupants((var, site), group).take(LEAVING);
    let (mut sites, empty): (Values, Values) =
        ranked.iter().map(|it| it.1).partition(|&it| occupants(it).next().is_some());
    let (closes, opens) =
        [(true, false), (false, true), (true, true), (true, true)][random.usize(..4)];
    let opened = if opens { Some(*random.choice(empty.iter().take(OPENED))?) } else { None };
    sites.retain(|it| !closes || *it != now);
    let mut vars = Vec::from_iter(occupants(now).filter(|_| closes));
    if let Some(opened) = opened {
        vars.extend(sites.iter().take(DRAINED).flat_map(|&it| occupants(it)).filter(|&it| {
            graph.variables[it as usize].admits(opened)
                && estimator.apart_from_groups(it, opened) < 0.0
        }));
    }
    graph.state.work += estimator.work + 4 * values.len() as u64;
    sites.truncate(TAKING);
    sites.extend(opened);
    vars.retain(|&it| search.placeable(it).is_some());
    vars.sort_unstable();
    vars.dedup();
    vars.iter().for_each(|&var| search.graph.lift(var, true));
    search.graph.propagate();

    let mut order = search.by_regret(&vars, &sites);
    // No one item pays for the opening.
    if let Some(opened) = opened {
        let (var, _) = order.remove(order.iter().position(|it| it.1 == Some(opened))?);
        search.put_down(var, opened);
    }
    let penalty = search.energy.penalty;
    search.energy.penalty *= FIRMNESS;
    let outcome = order.into_iter().try_for_each(|(var, _)| {
        search.best_place(var, sites.iter().copied()).map(|site| search.put_down(var, site))
    });
    search.energy.penalty = penalty;
    outcome
}

impl Search {
    /// Each variable with the site that its own costs favour. Those come first that would lose most by their second best.
    fn by_regret(&mut self, vars: &[u32], sites: &[i64]) -> Vec<(u32, Option<i64>)> {
        let Self { graph, energy, bulks, .. } = self;
        let mut estimator = Estimator::new(graph, |node, value| energy.of_root(node, value));
        let mut order = Vec::from_iter(vars.iter().map(|&var| {
            let (mut best, mut least, mut second) = (None, f64::MAX, f64::MAX);
            for &site in sites.iter().filter(|&&it| graph.variables[var as usize].admits(it)) {
                let price = estimator.apart_from_groups(var, site);
                second = second.min(price.max(least));
                if price < least {
                    (best, least) = (Some(site), price);
                }
            }
            ((second - least) / (bulks[var as usize] + 1e-9).sqrt(), var, best)
        }));
        graph.state.work += estimator.work;
        order.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        order.into_iter().map(|it| (it.1, it.2)).collect()
    }
}
