//! Lowering a long formula in steps, so that a limit can stop it. An objective often has a term for
//! each pair of a task and a resource. Such terms are definitions, and can be made beforehand.

use super::walk::{Notes, Walker};
use super::{Builder, Lowering, Parts};
use crate::budget::{Budget, Stopped};
use crate::model::{Formula, Problem};
use crate::store::Origin;

/// A formula of fewer nodes takes no more than a few milliseconds in one piece. The tests' formulas
/// are short, and are to go both ways.
const LONG: usize = if cfg!(all(feature = "self-check", debug_assertions)) { 12 } else { 4_000 };

#[derive(Clone)]
pub(super) struct HeadStart {
    formula: Formula,
    notes: Notes,
    pub parts: Parts,
    /// The nodes that are still to be lowered beforehand, last first.
    waiting: Vec<u32>,
}

impl Lowering {
    /// Does most of the work on a long formula. If it is stopped, the next call with the same
    /// formula carries on. Once it succeeds, that formula is to be lowered next.
    pub fn prepare(
        &mut self,
        problem: &Problem,
        formula: &Formula,
        budget: &mut Budget,
    ) -> Result<(), Stopped> {
        if let Some(abandoned) = self.head_start.take_if(|it| it.formula != *formula) {
            self.release([abandoned.parts]);
        }
        if formula.nodes.len() < LONG {
            return Ok(());
        }
        let mut head_start = self.head_start.take().unwrap_or_else(|| {
            let mut notes = Notes::default();
            notes.survey(formula);
            let waiting = notes.definitions(formula);
            Box::new(HeadStart {
                formula: formula.clone(),
                notes,
                parts: Parts::default(),
                waiting,
            })
        });
        let HeadStart { notes, parts, waiting, .. } = &mut *head_start;
        let mut builder = Builder::new(self, problem, Origin::Definition);
        let mut walker = Walker::with(&mut builder, formula, std::mem::take(notes));
        let mut outcome = Ok(());
        while let Some(index) = waiting.pop_if(|_| outcome.is_ok()) {
            budget.spend(1 + walker.define(index));
            outcome = budget.check();
        }
        drop(walker);
        parts.0.extend(builder.into_parts().0);
        *notes = std::mem::take(&mut self.notes);
        self.head_start = Some(head_start);
        outcome
    }

    /// Lowers a formula, from where `prepare` has left it.
    pub(super) fn walk<T>(
        &mut self,
        problem: &Problem,
        formula: &Formula,
        origin: Origin,
        lower: impl FnOnce(&mut Walker) -> T,
    ) -> (T, Parts) {
        let (notes, earlier) = match self.head_start.take() {
            Some(head_start) => (head_start.notes, head_start.parts),
            None => {
                self.notes.survey(formula);
                (std::mem::take(&mut self.notes), Parts::default())
            }
        };
        let (made, mut parts) =
            self.build(problem, origin, |it| lower(&mut Walker::with(it, formula, notes)));
        parts.0.extend(earlier.0);
        (made, parts)
    }
}
