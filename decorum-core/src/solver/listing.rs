//! What the problem holds now.

use std::panic::Location;

use super::Solver;
use super::error::Error;
use crate::model::{ConstraintId, ConstraintInfo, Problem, VarId, VarInfo};

impl Solver {
    /// All the variables, in the order of declaration.
    pub fn variables(&self) -> impl ExactSizeIterator<Item = VarInfo> + use<> {
        let (lineage, names) = (self.problem.lineage().clone(), self.problem.names().clone());
        let indices = 0..self.problem.variable_count() as u32;
        indices.map(move |index| VarInfo::new(lineage.variable(index), &names))
    }

    /// All the constraints and objectives that have not been removed, oldest first. The solver can
    /// be edited while the list is read.
    pub fn constraints(&self) -> impl ExactSizeIterator<Item = ConstraintInfo> + use<> {
        let entries = self.problem.entries().into_iter().filter(|entry| entry.owner().is_none());
        let all: Vec<_> =
            entries.map(|entry| ConstraintInfo::new(entry, self.problem.names())).collect();
        all.into_iter()
    }

    /// The name of a variable, and its place in the source.
    #[track_caller]
    pub fn variable(&self, var: impl Into<VarId>) -> Result<VarInfo, Error> {
        let var = var.into();
        if !self.problem.lineage().has_variable(var) {
            return Err(Error::Foreign(Location::caller()));
        }
        Ok(VarInfo::new(var, self.problem.names()))
    }

    /// The name, expression, level and weight of a constraint, and its place in the source.
    #[track_caller]
    pub fn constraint(&self, id: ConstraintId) -> Result<ConstraintInfo, Error> {
        Ok(ConstraintInfo::new(self.entry(id)?, self.problem.names()))
    }
}

/// The constraints in `slots`, oldest first.
pub(super) fn describe(problem: &Problem, slots: &[u32]) -> Vec<ConstraintInfo> {
    let info = |&slot: &u32| ConstraintInfo::new(problem.entry(slot), problem.names());
    let mut constraints: Vec<_> = slots.iter().map(info).collect();
    constraints.sort_by_key(ConstraintInfo::id);
    constraints
}
