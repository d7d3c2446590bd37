//! Algorithm 1 as the paper has it: a base of explanations, and a comparator that chooses what to
//! relax. With minimum-cost covers this is the implicit hitting set method (Davies and Bacchus, 2011).

use std::hash::Hash;

use super::base::ExplanationBase;
use crate::best_first::algorithm::{Base, TestResult, explore};
use crate::best_first::error::{SearchError, SearchResult};
use crate::best_first::store::{Store, Verdict};

/// One step of the search, as an observer sees it. Constraints come oldest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Step<'a, K> {
    /// These active constraints contradict each other.
    Contradiction(&'a [K]),
    /// The search moved to another configuration.
    #[non_exhaustive]
    Jump {
        /// The preferences that it gave up.
        relaxed: &'a [K],
        /// The preferences that came back.
        restored: &'a [K],
    },
}

struct Jumps<'a, S: Store, C> {
    store: &'a mut S,
    base: &'a mut ExplanationBase<S::Constraint>,
    choose: C,
    observe: &'a mut dyn FnMut(Step<'_, S::Constraint>),
}

impl<K: Copy + Eq + Hash> ExplanationBase<K> {
    /// Leaves `store` in a best consistent configuration, which this base then describes.
    pub fn explore<S: Store<Constraint = K>>(
        &mut self,
        store: &mut S,
        choose: impl FnMut(&mut S, &Self) -> SearchResult<Vec<K>, S>,
        observe: &mut dyn FnMut(Step<'_, K>),
    ) -> SearchResult<(), S> {
        explore(&mut Jumps { store, base: self, choose, observe }, |jumps| {
            Ok(match jumps.store.check().map_err(SearchError::Store)? {
                Verdict::Consistent => TestResult::Satisfiable,
                Verdict::Contradiction(members) => TestResult::Contradictory(members),
            })
        })
    }
}

impl<S: Store, C> Base for Jumps<'_, S, C>
where
    C: FnMut(&mut S, &ExplanationBase<S::Constraint>) -> SearchResult<Vec<S::Constraint>, S>,
{
    type Explanation = Vec<S::Constraint>;
    type Error = SearchError<S::Constraint, S::Error>;

    fn jump(&mut self) -> SearchResult<(), S> {
        let target = (self.choose)(self.store, self.base)?;
        let jump = self.base.jump(self.store, &target);
        if !(jump.relaxed.is_empty() && jump.restored.is_empty()) {
            (self.observe)(Step::Jump { relaxed: &jump.relaxed, restored: &jump.restored });
        }
        Ok(())
    }

    fn record(&mut self, members: Self::Explanation) -> SearchResult<(), S> {
        (self.observe)(Step::Contradiction(self.base.record(members)?));
        Ok(())
    }

    fn widen(&mut self) -> bool {
        false
    }
}
