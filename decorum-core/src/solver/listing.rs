//! What the problem holds now.

use std::panic::Location;

use super::Solver;
use super::error::Error;
use crate::model::{ConstraintId, ConstraintInfo, Mistake, Problem, VarId, VarInfo};
use crate::sorting::Arrange;

impl Solver {
    /// All the variables that have not been removed, in the order of declaration.
    pub fn variables(&self) -> impl ExactSizeIterator<Item = VarInfo> + use<> {
        let names = self.problem.names().clone();
        names.ids().into_iter().map(move |id| VarInfo::new(id, &names))
    }

    /// All the constraints and objectives that have not been removed, oldest first. The solver can
    /// be edited while the list is read.
    pub fn constraints(&self) -> impl ExactSizeIterator<Item = ConstraintInfo> + use<> {
        let entries = self
            .problem
            .entries()
            .into_iter()
            .filter(|entry| entry.owner().is_none() && entry.shape().is_none());
        let all: Vec<_> =
            entries.map(|entry| ConstraintInfo::new(entry, self.problem.names())).collect();
        all.into_iter()
    }

    /// The name of a variable, and its place in the source.
    #[track_caller]
    pub fn variable(&self, var: impl Into<VarId>) -> Result<VarInfo, Error> {
        variable(&self.problem, var.into())
    }

    /// The name, expression, level and weight of a constraint, and its place in the source.
    #[track_caller]
    pub fn constraint(&self, id: ConstraintId) -> Result<ConstraintInfo, Error> {
        Ok(ConstraintInfo::new(self.entry(id)?, self.problem.names()))
    }
}

#[track_caller]
pub(super) fn variable(problem: &Problem, var: VarId) -> Result<VarInfo, Error> {
    match var {
        VarId::NONE => Err(Mistake::NotAVariable.about("the choice", Location::caller())),
        var if problem.names().has(var) => Ok(VarInfo::new(var, problem.names())),
        var if problem.lineage().has_variable(var) => {
            Err(Error::RemovedVariable(Location::caller()))
        }
        _ => Err(Error::Foreign(Location::caller())),
    }
}

/// The constraints in `slots`, oldest first.
pub(super) fn describe(problem: &Problem, slots: &[u32]) -> Vec<ConstraintInfo> {
    let info = |&slot: &u32| ConstraintInfo::new(problem.entry(slot), problem.names());
    let mut constraints: Vec<_> = slots.iter().map(info).collect();
    constraints.arrange_by_key(ConstraintInfo::id);
    constraints
}
