//! What the search asks of a constraint solver.

use std::hash::Hash;

/// A constraint solver whose constraints can be switched on and off in any order.
///
/// The store decides what "consistent" means (the paper's property *P*). The search relies on one
/// thing: a set of constraints that is contradictory stays so when others join it.
/// [`BestFirst`](super::BestFirst) shows a whole implementation.
pub trait Store {
    /// A handle on one constraint.
    type Constraint: Copy + Eq + Hash;
    /// Why the store may fail to answer, such as a limit on its time.
    type Error;

    /// Makes an inactive constraint active. Constraints start inactive.
    fn activate(&mut self, constraint: Self::Constraint);

    /// Makes an active constraint inactive, and undoes whatever was deduced from it.
    fn retract(&mut self, constraint: Self::Constraint);

    /// Tells whether the active constraints are consistent.
    fn check(&mut self) -> Result<Verdict<Self::Constraint>, Self::Error>;

    /// Called again and again while a built-in comparator chooses the next configuration, which
    /// can take long. An error stops the search.
    fn keep_going(&mut self) -> Result<(), Self::Error> {
        Ok(())
    }
}

/// A store's answer about its active constraints.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict<K> {
    /// The configuration is *P*-satisfiable.
    Consistent,
    /// A contradiction explanation (Definition 1): active constraints that cannot hold together.
    /// It need not be minimal, but the smaller it is, the fewer configurations are tried.
    Contradiction(Vec<K>),
}
