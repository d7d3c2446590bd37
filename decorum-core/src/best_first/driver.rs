//! The search as a handle that owns a user's store.

use std::fmt;

use super::comparator::Comparator;
use super::error::{SearchError, SearchResult};
use super::hitting_set::{ExplanationBase, REQUIRED, Step, best_promising_configuration};
use super::store::Store;

/// Best-first search on a [`Store`] of your own. The problem can be edited between searches, and
/// what was learned about the remaining constraints is kept.
///
/// ```
/// use std::convert::Infallible;
/// use decorum_core::best_first::{BestFirst, Store, Verdict};
///
/// /// Each constraint keeps one number between two bounds.
/// #[derive(Default)]
/// struct Ranges(Vec<(i32, i32)>);
///
/// impl Store for Ranges {
///     type Constraint = (i32, i32);
///     type Error = Infallible;
///
///     fn activate(&mut self, range: (i32, i32)) {
///         self.0.push(range);
///     }
///
///     fn retract(&mut self, range: (i32, i32)) {
///         self.0.retain(|&active| active != range);
///     }
///
///     fn check(&mut self) -> Result<Verdict<(i32, i32)>, Infallible> {
///         let above = self.0.iter().max_by_key(|range| range.0);
///         let below = self.0.iter().min_by_key(|range| range.1);
///         Ok(match above.zip(below) {
///             Some((&a, &b)) if a.0 > b.1 => Verdict::Contradiction(vec![a, b]),
///             _ => Verdict::Consistent,
///         })
///     }
/// }
///
/// let mut search = BestFirst::new(Ranges::default());
/// search.require((0, 30))?;
/// search.prefer((21, 24), 1, 1)?;
/// search.prefer((16, 19), 2, 1)?;
/// assert_eq!(search.solve()?, [(16, 19)]);
/// search.remove((21, 24))?;
/// assert_eq!(search.solve()?, []);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct BestFirst<S: Store> {
    store: S,
    base: ExplanationBase<S::Constraint>,
    comparator: Comparator<S::Constraint>,
}

impl<S: Store> BestFirst<S> {
    /// An empty problem under [`Comparator::Weighted`], on a store with no active constraint.
    pub fn new(store: S) -> Self {
        Self { store, base: ExplanationBase::default(), comparator: Comparator::Weighted }
    }

    /// The store. After a successful search, it is in the best configuration.
    pub fn store(&self) -> &S {
        &self.store
    }

    /// The store, to define more variables and constraints in. Leave activation and retraction to
    /// the search, and do not change the meaning of a constraint that is in the problem.
    pub fn store_mut(&mut self) -> &mut S {
        &mut self.store
    }

    /// Sets what "best" means from now on.
    pub fn set_comparator(&mut self, comparator: Comparator<S::Constraint>) {
        self.comparator = comparator;
    }

    /// Adds a constraint that is never relaxed.
    pub fn require(&mut self, constraint: S::Constraint) -> SearchResult<(), S> {
        self.add(constraint, REQUIRED, 1)
    }

    /// Adds a preference. Level 1 is the strongest.
    pub fn prefer(
        &mut self,
        constraint: S::Constraint,
        level: u32,
        weight: u64,
    ) -> SearchResult<(), S> {
        if level == 0 || weight == 0 {
            return Err(SearchError::ZeroRank(constraint));
        }
        self.add(constraint, level, weight)
    }

    /// Removes a constraint, required or not.
    pub fn remove(&mut self, constraint: S::Constraint) -> SearchResult<(), S> {
        if !self.base.contains(constraint) {
            return Err(SearchError::Unknown(constraint));
        }
        if self.base.remove(constraint) {
            self.store.retract(constraint);
        }
        Ok(())
    }

    /// Finds a best consistent configuration, and returns what it relaxes, oldest first.
    pub fn solve(&mut self) -> SearchResult<Vec<S::Constraint>, S> {
        self.solve_with(|_| {})
    }

    /// Like [`solve`](Self::solve), and tells `observer` of each contradiction and each jump.
    pub fn solve_with(
        &mut self,
        mut observer: impl FnMut(Step<'_, S::Constraint>),
    ) -> SearchResult<Vec<S::Constraint>, S> {
        let choose =
            |store: &mut S, base: &_| best_promising_configuration(store, base, &self.comparator);
        self.base.explore(&mut self.store, choose, &mut observer)?;
        Ok(self.base.relaxed())
    }

    /// The contradiction explanations found so far whose members are all still in the problem.
    pub fn explanations(&self) -> &[Vec<S::Constraint>] {
        self.base.explanations()
    }

    fn add(&mut self, constraint: S::Constraint, level: u32, weight: u64) -> SearchResult<(), S> {
        if self.base.contains(constraint) {
            return Err(SearchError::Duplicate(constraint));
        }
        self.base.set(constraint, level, weight);
        Ok(())
    }
}

impl<S: Store + fmt::Debug> fmt::Debug for BestFirst<S> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("BestFirst")
            .field("store", &self.store)
            .field("comparator", &self.comparator)
            .finish_non_exhaustive()
    }
}
