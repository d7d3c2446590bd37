//! Exact minimum-cost hitting sets: the set covering problem of section 4.4 of the paper.

mod base;
mod branch;
mod choice;
mod covers;
mod hypergraph;
mod jumps;

use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::Preference;
pub(crate) use base::{ExplanationBase, REQUIRED};
use branch::CoverSearch;
pub(crate) use choice::{ask, best_promising_configuration};
pub(crate) use covers::Covers;
use hypergraph::{CoverPrice, Hypergraph};
pub use jumps::Step;

/// A cheapest set of `preferences` that holds a member of each of `sets`, in the order of
/// `preferences`. Cheapest means the least total weight on the strongest level, then on the next,
/// and so on.
///
/// Only `preferences` can be chosen, so leaving one out protects it. The answer is `None` if some
/// set holds none of them. The problem is NP-hard, and this routine runs until it has the optimum.
///
/// The exception is a call by the comparator of a [`Solver`](crate::Solver), on the thread that is
/// solving. If a limit is reached there, it returns at once with a set that hits them all but may not
/// be the cheapest. The solver discards that choice, and its next call carries the search on.
///
/// ```
/// use decorum_core::best_first::{Preference, min_cost_hitting_set};
///
/// let wishes = [('a', 2), ('b', 3), ('c', 2)].map(|(id, weight)| Preference::new(id, 1, weight));
/// let clashes = [vec!['a', 'b'], vec!['b', 'c']];
/// assert_eq!(min_cost_hitting_set(&wishes, &clashes), Some(vec!['b']));
/// assert_eq!(min_cost_hitting_set(&wishes[..1], &clashes), None);
/// ```
pub fn min_cost_hitting_set<K: Copy + Eq + Hash>(
    preferences: &[Preference<K>],
    sets: &[Vec<K>],
) -> Option<Vec<K>> {
    Some(chosen(preferences, covers::cover(hypergraph(preferences, sets)?)))
}

/// [`min_cost_hitting_set`], which stops at the first error of `keep_going`. Between two calls of
/// that, it passes over the sets a few times.
pub(super) fn cheapest_cover<K: Copy + Eq + Hash, E>(
    preferences: &[Preference<K>],
    sets: &[Vec<K>],
    keep_going: &mut dyn FnMut() -> Result<(), E>,
) -> Result<Option<Vec<K>>, E> {
    let Some(graph) = hypergraph(preferences, sets) else { return Ok(None) };
    Ok(Some(chosen(preferences, CoverSearch::new(graph).run(&mut |_| keep_going())?)))
}

/// Its vertices are named by their places in `preferences`. There is none if a set holds no preference.
fn hypergraph<K: Copy + Eq + Hash>(
    preferences: &[Preference<K>],
    sets: &[Vec<K>],
) -> Option<Hypergraph> {
    let vertex_of: FxHashMap<K, usize> =
        preferences.iter().enumerate().map(|(vertex, p)| (p.id, vertex)).collect();
    let edges: Vec<Vec<usize>> = sets
        .iter()
        .map(|set| set.iter().filter_map(|id| vertex_of.get(id).copied()).collect())
        .collect();
    let price_of = |vertex: usize| {
        let Preference { level, weight, .. } = preferences[vertex];
        CoverPrice { level: level as usize, weight }
    };
    (!edges.iter().any(Vec::is_empty)).then(|| Hypergraph::new(edges, price_of))
}

fn chosen<K: Copy>(preferences: &[Preference<K>], mut cover: Vec<usize>) -> Vec<K> {
    cover.sort_unstable();
    cover.dedup();
    cover.into_iter().map(|vertex| preferences[vertex].id).collect()
}
