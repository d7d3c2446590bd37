//! The solver's limits, carried through a user's comparator to the hitting sets that it asks for.
//! A comparator's signature has no room for them, so they wait in a thread-local.

use std::cell::Cell;
use std::collections::VecDeque;
use std::convert::Infallible;

use super::branch::CoverSearch;
use super::hypergraph::Hypergraph;
use crate::budget::{Budget, Stopped};

/// The searches of a comparator's last choice, in order. A choice that was stopped is asked for
/// again, and the same questions then take these up where they were left.
#[derive(Clone, Default)]
pub(crate) struct Covers(VecDeque<CoverSearch>);

/// A choice that is being made.
struct PendingChoice {
    budget: Budget,
    earlier: Covers,
    searches: Covers,
    has_stepped: bool,
    is_stopped: bool,
}

thread_local! {
    static CHOICE: Cell<Option<PendingChoice>> = const { Cell::new(None) };
}

/// Puts back the choice of an outer solver, or none, even after a panic.
struct Restore(Option<PendingChoice>);

impl Drop for Restore {
    fn drop(&mut self) {
        CHOICE.set(self.0.take());
    }
}

impl Covers {
    /// Runs a comparator. Its answer is void if the budget has cut one of its hitting sets short.
    pub fn within<T>(
        &mut self,
        budget: &mut Budget,
        choose: impl FnOnce() -> T,
    ) -> Result<T, Stopped> {
        let _outer = Restore(CHOICE.replace(Some(PendingChoice {
            budget: budget.clone(),
            earlier: std::mem::take(self),
            searches: Self::default(),
            has_stepped: false,
            is_stopped: false,
        })));
        let chosen = choose();
        let Some(choice) = CHOICE.take() else { return Ok(chosen) };
        (*self, *budget) = (choice.searches, choice.budget);
        if choice.is_stopped { Err(Stopped) } else { Ok(chosen) }
    }
}

/// The names of the vertices in a cheapest cover or, if a choice has been stopped, in any cover.
pub(super) fn cover(graph: Hypergraph) -> Vec<usize> {
    let Some(mut choice) = CHOICE.take() else {
        let Ok(cover) = CoverSearch::new(graph).run(&mut |_| Ok::<(), Infallible>(()));
        return cover;
    };
    let any = |graph: &Hypergraph| graph.edges.iter().map(|edge| graph.names[edge[0]]).collect();
    let cover = if choice.is_stopped {
        any(&graph)
    } else {
        let earlier = choice.earlier.0.pop_front().filter(|search| *search.graph == graph);
        let mut search = earlier.unwrap_or_else(|| CoverSearch::new(graph));
        let cover = search.run(&mut |work| {
            // The first step is taken in any case, so that no limit is too small to get on.
            if std::mem::replace(&mut choice.has_stepped, true) {
                choice.budget.check()?;
            }
            choice.budget.spend(work);
            Ok::<(), Stopped>(())
        });
        choice.is_stopped = cover.is_err();
        let cover = cover.unwrap_or_else(|Stopped| any(&search.graph));
        choice.searches.0.push_back(search);
        cover
    };
    CHOICE.set(Some(choice));
    cover
}
