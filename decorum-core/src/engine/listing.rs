//! The other solutions that are as good as the incumbent, each in time that does not grow with
//! their number.
//!
//! It is a depth-first search whose decisions are assumptions. A solution is pinned down by some
//! *choices*, the last of these is flipped, and any solution under the result is a new one. Where
//! there is none, the choice before is flipped. The choices alone say what has been listed.

use super::incumbent::{Bound, Incumbent};
use super::optimizer::Optimizer;
use super::{Answer, Failure, Question};
use crate::budget::Budget;
use crate::deductions::{Atom, Source, State, ones};
use crate::enumeration::Outcome;
use crate::error::Error;
use crate::lowering::Lowering;
use crate::model::int_set::IntSet;
use crate::store::Store;

/// A choice is assumed under this key, which is no term's. Nothing looks it up.
const KEY: u32 = 1 << 30;

#[derive(Clone, Copy, Debug)]
struct Choice {
    atom: Atom,
    source: Option<Source>,
    /// Whether all the solutions without it have been listed.
    is_flipped: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Listing {
    /// The variables in which the solutions are to differ.
    vars: Vec<u32>,
    choices: Vec<Choice>,
    /// While the last solution is being pinned down, how many of the variables are done.
    pinned: Option<usize>,
    /// The work that one solution may take, once the store has been made ready, and has taken.
    allowance: Option<u64>,
    spent: u64,
}

/// What comes after a solution.
pub(crate) enum Listed {
    Next(Answer),
    End,
    /// Other kinds of search are needed. The listing is over, and these clauses rule out what it
    /// has listed: in each, some variable is in its set.
    TooHard(Vec<Vec<(u32, IntSet)>>),
}

impl Listing {
    pub fn new(vars: Vec<u32>) -> Self {
        Self { vars, choices: Vec::new(), pinned: Some(0), allowance: None, spent: 0 }
    }

    /// Without a ceiling, any solution of the required constraints counts.
    pub(super) fn next(
        &mut self,
        optimizer: &mut Optimizer,
        question: &Question,
        incumbent: &mut Incumbent,
        budget: &mut Budget,
    ) -> Result<Listed, Failure> {
        let allowance = *self.allowance.get_or_insert_with(|| {
            let is_tight = question.ceiling.as_ref() == Some(optimizer.core_bound());
            optimizer.release_holds();
            optimizer.workbench.mirror.lowering.store.end_pause();
            optimizer.workbench.start_from_incumbent(question.problem, incumbent);
            let mirror = &mut optimizer.workbench.mirror;
            mirror.cores.assume_all(&mut mirror.lowering, is_tight);
            if is_tight || question.ceiling.is_none() { question.opening() } else { 0 }
        });
        let workbench = &mut optimizer.workbench;
        loop {
            let lowering = &mut workbench.mirror.lowering;
            if self.pinned.is_some() {
                self.pin(lowering, incumbent, budget)?;
                if !self.flip(&mut lowering.store) {
                    return Ok(Listed::End);
                }
            }
            if self.spent >= allowance {
                return Ok(Listed::TooHard(self.give_up(lowering)));
            }
            let (start, store) = (budget.spent(), &mut lowering.store);
            let outcome = budget.within(allowance - self.spent, |budget| {
                workbench.learner.enumerate(store, question.search, budget)
            });
            self.spent += budget.spent() - start;
            match outcome {
                Ok(Outcome::Solved) => break,
                Ok(Outcome::Contradictory(_)) if !self.flip(store) => return Ok(Listed::End),
                _ => budget.check()?,
            }
        }
        let candidate = &mut workbench.candidate;
        candidate.read(&mut workbench.mirror.lowering, &incumbent.occurrences);
        incumbent.check(question.problem, candidate, budget)?;
        if question.ceiling.as_ref().is_some_and(|ceiling| ceiling != candidate.tally.costs()) {
            return Err(Failure::Error(Error::Internal("a listed solution is not optimal".into())));
        }
        incumbent.take(question.problem, candidate, budget);
        (self.pinned, self.spent) = (Some(0), 0);
        Ok(Listed::Next(incumbent.answer(question.problem, Bound::Met)))
    }

    /// Makes the choices that fix the variables at the incumbent's values.
    fn pin(
        &mut self,
        lowering: &mut Lowering,
        incumbent: &Incumbent,
        budget: &mut Budget,
    ) -> Result<(), Failure> {
        let mut is_settled = false;
        while let Some(&var) = self.pinned.and_then(|done| self.vars.get(done)) {
            let variable = lowering.lowered(var);
            let store = &mut lowering.store;
            if !is_settled && !store.is_consistent(budget)? {
                return Err(Failure::Error(Error::Internal("a solution is ruled out".into())));
            }
            let (domains, value) = (store.domains(), incumbent.tally.values()[var as usize]);
            let open = variable.filter(|&variable| domains.fixed(variable).is_none());
            is_settled = open.is_none();
            let Some(variable) = open else {
                self.pinned = self.pinned.map(|done| done + 1);
                continue;
            };
            let [above, below] =
                [domains.at_least(variable, value.into()), domains.at_most(variable, value.into())];
            let atom = if !variable.is_wide() {
                Atom::within(variable, above.bits() & below.bits())
            } else if value.abs_diff(domains.min(variable)) > value.abs_diff(domains.max(variable))
            {
                // The larger part is listed last, in place of its choice, so that choices stay few.
                above
            } else {
                below
            };
            self.choices.push(Choice { atom, source: store.assume(atom, KEY), is_flipped: false });
        }
        self.pinned = None;
        Ok(())
    }

    /// Moves on to the next part that has not been listed, if there is one.
    fn flip(&mut self, store: &mut Store) -> bool {
        let Some(last) = self.choices.iter().rposition(|it| !it.is_flipped) else { return false };
        let mut atom = !self.choices[last].atom;
        let mut sources: Vec<_> = self.choices.drain(last..).filter_map(|it| it.source).collect();
        // Among the flipped choices just before, one on the same side is merged with this one.
        let mut run = (0..last).rev().take_while(|&place| self.choices[place].is_flipped);
        if let Some(place) = run.find(|&place| self.choices[place].atom.side() == atom.side()) {
            let earlier = self.choices.remove(place);
            atom = Atom::new(atom.side(), atom.side().meet(atom.bits(), earlier.atom.bits()));
            sources.extend(earlier.source);
        }
        store.retract(&sources);
        self.choices.push(Choice { atom, source: store.assume(atom, KEY), is_flipped: true });
        true
    }

    fn give_up(&mut self, lowering: &mut Lowering) -> Vec<Vec<(u32, IntSet)>> {
        let (mut clauses, mut ways_out) = (Vec::new(), Vec::new());
        for choice in &self.choices {
            let atom = choice.atom.signed(choice.is_flipped);
            let values = match (atom.side().is_wide(), atom.side().is_lower()) {
                (true, true) => IntSet::range(!(atom.bits() as i64), i64::MAX),
                (true, false) => IntSet::range(i64::MIN, atom.bits() as i64),
                (false, _) => {
                    let values = lowering.store.domains().values(atom.variable());
                    ones(atom.bits()).filter_map(|bit| values.get(bit).copied()).collect()
                }
            };
            let literal = lowering.declared(atom.variable()).map(|var| (var, values));
            if choice.is_flipped {
                clauses.push(ways_out.iter().cloned().chain(literal).collect());
            } else {
                ways_out.extend(literal);
            }
        }
        let sources: Vec<_> = self.choices.drain(..).filter_map(|choice| choice.source).collect();
        lowering.store.retract(&sources);
        clauses
    }
}
