//! Shares the weights of a graph's vertices out among cliques of little weight in all, by iterated
//! greedy colouring of its complement (Culberson, 1992).

use std::collections::BTreeMap;

use crate::budget::Budget;
use crate::lp::{Adjacency, Vertices};

/// It ends after so many passes in a row have gained nothing, or so many in all. With 6 for the first,
/// `spot5-28` took up to three times the work.
const IDLE_PASSES: u32 = 12;
const PASSES: u32 = 60;

/// Cliques with their weights.
type Shares = Vec<(Vec<usize>, i128)>;

/// Cliques whose weights add up to that of each vertex.
pub(super) fn share_out(graph: &Adjacency, weights: &[i128], budget: &mut Budget) -> Shares {
    let mut shares: Shares = (0..).zip(weights).map(|(vertex, &it)| (vec![vertex], it)).collect();
    shares.sort_by_cached_key(|(it, weight)| (-weight, graph.neighbours(it[0]).iter().count()));
    let total = |shares: &Shares| shares.iter().map(|share| share.1).sum::<i128>();
    let (mut best, mut idle, mut random) = (shares.clone(), 0, fastrand::Rng::with_seed(0));
    for pass in 0..PASSES {
        shares = regroup(graph, weights, &shares, budget);
        idle += 1;
        if total(&shares) < total(&best) {
            (best, idle) = (shares.clone(), 0);
        }
        let is_small = pass == 0 && shares.iter().all(|share| share.0.len() < 3);
        if is_small
            || idle == IDLE_PASSES
            || shares.len() > 2 * weights.len()
            || budget.check().is_err()
        {
            break;
        }
        if pass % 2 == 0 { shares.reverse() } else { random.shuffle(&mut shares) }
    }
    best
}

/// Goes through the cliques in order. Each keeps only the weight that no later one covers, and grows
/// by any vertex with uncovered weight that clashes with all its members. So the total never rises.
fn regroup(graph: &Adjacency, weights: &[i128], old: &Shares, budget: &mut Budget) -> Shares {
    let (mut open, mut later) = (weights.to_vec(), weights.to_vec());
    let mut left = Vertices::of(weights.len(), 0..weights.len());
    let (mut shares, mut places) = (Shares::new(), BTreeMap::new());
    for (members, weight) in old {
        members.iter().for_each(|&vertex| later[vertex] -= weight);
        loop {
            let due: Vec<_> = members.iter().copied().filter(|&it| open[it] > later[it]).collect();
            let Some(most) = due.iter().map(|&it| open[it] - later[it]).min() else { break };
            let mut clique = graph.grow(due, left.clone(), |it| open[it], 0, budget);
            let share = clique.iter().map(|&vertex| open[vertex]).fold(most, i128::min);
            for &vertex in &clique {
                open[vertex] -= share;
                if open[vertex] == 0 {
                    left.remove(vertex);
                }
            }
            budget.spend(8 + clique.len() as u64);
            clique.sort_unstable();
            let place = *places.entry(clique).or_insert_with_key(|clique| {
                shares.push((clique.clone(), 0));
                shares.len() - 1
            });
            shares[place].1 += share;
        }
    }
    shares
}
