//! Algorithm 1 of Jussien and Boizumault (1997): best-first exploration of the configurations.
//!
//! | Who runs it | Base | Property *P* |
//! |---|---|---|
//! | `solve` under `Weighted` and `Ordered` | cores | there is a solution |
//! | `solve` under a user's comparator | hitting sets | there is a solution |
//! | `propagate` | cores | no domain is emptied |
//! | `BestFirst` | hitting sets | the user's own |

/// A base of contradiction explanations, with the store whose configuration it chooses.
pub(crate) trait Base {
    type Explanation;
    type Error;

    /// Moves the store to the best promising configuration: the best that relaxes a member of each
    /// explanation so far (Definition 2). Algorithm 2 does the retracting.
    fn jump(&mut self) -> Result<(), Self::Error>;

    fn record(&mut self, explanation: Self::Explanation) -> Result<(), Self::Error>;

    /// Activates more of the configuration, if only a part of it was. It says whether there was more.
    fn widen(&mut self) -> bool;
}

/// What the test of a configuration for the property *P* has found.
pub(crate) enum TestResult<E> {
    Satisfiable,
    Contradictory(E),
    /// The caller has what it wanted, such as a solution that meets the bound.
    Enough,
}

/// Algorithm 1. The first configuration that passes the test is a best one.
///
/// The paper's loop starts with the test. This one starts with the jump, because after a removal
/// the current configuration can be satisfiable without being the best.
pub(crate) fn explore<B: Base>(
    base: &mut B,
    mut test: impl FnMut(&mut B) -> Result<TestResult<B::Explanation>, B::Error>,
) -> Result<(), B::Error> {
    loop {
        base.jump()?;
        match test(base)? {
            TestResult::Contradictory(explanation) => base.record(explanation)?,
            TestResult::Satisfiable if base.widen() => {}
            TestResult::Satisfiable | TestResult::Enough => return Ok(()),
        }
    }
}
