//! Lowering a formula so that a limit can stop it.
//!
//! A long formula is lowered in steps, and carried on later: an objective often has a term for each pair of
//! a task and a resource, and such terms are definitions, which can be made beforehand. A single step that
//! is long, such as an `element` of a million items, is *abandoned* if the clock or a cancellation ends the
//! call. Its loops are then cut short, and what it has made is taken out again before the store is used.

use std::borrow::Cow;

use super::unfolding::unfolded;
use super::walk::{Notes, Walker};
use super::{Builder, Lowering, Parts, Purpose};
use crate::budget::{Budget, Stopped};
use crate::model::{Formula, Inlining, Problem};
use crate::store::Origin;

/// A formula of fewer nodes takes no more than a few milliseconds in one piece. The tests' formulas
/// are short, and are to go both ways.
const LONG: usize = if cfg!(all(feature = "self-check", debug_assertions)) { 12 } else { 4_000 };

/// A shared sum is copied into so many users, which keeps their rows in the linear relaxation whole.
/// With more, it gets a variable.
pub(super) const COPIES: u32 =
    if cfg!(all(feature = "self-check", debug_assertions)) { 1 } else { 4 };

#[derive(Clone)]
struct HeadStart {
    /// The formula before its groups are unfolded.
    written: Formula,
    notes: Notes,
    parts: Parts,
    /// The nodes that are still to be lowered beforehand, last first.
    waiting: Vec<u32>,
}

#[derive(Clone, Default)]
pub(super) struct Progress {
    head_start: Option<Box<HeadStart>>,
    /// During a step: what can interrupt it, and the work at which it began.
    watch: Option<(Budget, u64)>,
    abandoned: Vec<Parts>,
}

impl Progress {
    /// Counts some work, and says whether the step is to be cut short.
    pub fn abandons(&mut self, work: u64) -> bool {
        self.watch.as_mut().is_some_and(|(budget, start)| {
            budget.spend(work);
            budget.is_overdue(*start)
        })
    }

    /// Begins the next step, unless this one has been abandoned.
    fn next_step(&mut self) -> Result<(), Stopped> {
        let Some((budget, start)) = &mut self.watch else { return Ok(()) };
        *start = budget.spent();
        if budget.is_interrupted() { Err(Stopped) } else { Ok(()) }
    }

    /// Gives up a formula that has been begun.
    pub fn give_up(&mut self) {
        self.abandoned.extend(self.head_start.take().map(|it| it.parts));
    }
}

impl Lowering {
    /// Takes out what has been abandoned or given up.
    pub fn tidy(&mut self) {
        if !self.progress.abandoned.is_empty() {
            let parts = std::mem::take(&mut self.progress.abandoned);
            self.release(parts);
        }
    }

    /// Lowers a formula. If it is stopped, the next call with the same formula carries on.
    pub(super) fn walk<T>(
        &mut self,
        (problem, formula): (&Problem, &Formula),
        origin: Origin,
        budget: &mut Budget,
        lower: impl FnOnce(&mut Walker) -> T,
    ) -> Result<(T, Parts), Stopped> {
        let written = self.inlined(problem, formula);
        if self.progress.head_start.as_ref().is_some_and(|it| it.written != *written) {
            self.progress.give_up();
        }
        let formula = &*unfolded(Cow::Borrowed(&written), problem.domains());
        self.tidy();
        self.progress.watch = Some((budget.interruptions(), 0));
        let outcome =
            self.prepare(problem, (&written, formula), budget).and_then(|(notes, earlier)| {
                let (made, mut parts) =
                    self.build(problem, origin, |it| lower(&mut Walker::with(it, formula, notes)));
                parts.0.extend(earlier.0);
                if self.progress.next_step().is_err() {
                    self.progress.abandoned.push(parts);
                    return Err(Stopped);
                }
                Ok((made, parts))
            });
        if let Some((watch, _)) = self.progress.watch.take() {
            budget.take_interruption(&watch);
        }
        outcome
    }

    fn inlined<'a>(&self, problem: &Problem, formula: &'a Formula) -> Cow<'a, Formula> {
        formula.inlined(Some(problem.domains()), |_, shared| {
            let is_copied = problem.users(shared) <= COPIES || self.purpose == Purpose::Narrowing;
            if is_copied { Inlining::Merge } else { Inlining::Enclose }
        })
    }

    /// Does most of the work on a long formula.
    fn prepare(
        &mut self,
        problem: &Problem,
        (written, formula): (&Formula, &Formula),
        budget: &mut Budget,
    ) -> Result<(Notes, Parts), Stopped> {
        if formula.nodes.len() < LONG {
            self.notes.survey(formula);
            return Ok((std::mem::take(&mut self.notes), Parts::default()));
        }
        let mut head_start = self.progress.head_start.take().unwrap_or_else(|| {
            let mut notes = Notes::default();
            notes.survey(formula);
            let (waiting, written) = (notes.definitions(formula), written.clone());
            Box::new(HeadStart { written, notes, parts: Parts::default(), waiting })
        });
        let HeadStart { notes, parts, waiting, .. } = &mut *head_start;
        let mut builder = Builder::new(self, problem, Origin::Definition);
        let mut walker = Walker::with(&mut builder, formula, std::mem::take(notes));
        let (mut step, mut outcome) = (Ok(()), Ok(()));
        while let Some(index) = waiting.pop_if(|_| outcome.is_ok()) {
            let lowering = walker.define(index);
            budget.spend(1 + lowering.take_effort());
            step = lowering.progress.next_step();
            outcome = step.and(budget.check());
        }
        drop(walker);
        parts.0.extend(builder.into_parts().0);
        *notes = std::mem::take(&mut self.notes);
        if outcome.is_ok() {
            return Ok((head_start.notes, head_start.parts));
        }
        self.progress.head_start = Some(head_start);
        if step.is_err() {
            self.progress.give_up();
        }
        Err(Stopped)
    }
}
