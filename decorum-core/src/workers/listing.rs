//! The other solutions that are as good as the incumbent, each in time that does not grow with
//! their number.
//!
//! It is a depth-first search whose decisions are assumptions. A solution is pinned down by some
//! *choices*, the last of these is flipped, and any solution under the result is a new one. Where
//! there is none, the choice before is flipped. The choices alone say what has been listed.

use super::core_guided::CoreGuided;
use super::incumbent::{Answer, Bound, Incumbent};
use super::{Brief, Turn};
use crate::best_first::Failure;
use crate::budget::Budget;
use crate::deductions::{Atom, Source, State, ones};
use crate::lowering::{Lowering, Mirror};
use crate::model::IntSet;
use crate::search::Outcome;
use crate::store::Store;

/// A choice is assumed under this key, which is no term's. Nothing looks it up.
const KEY: u32 = 1 << 30;

#[derive(Clone, Copy, Debug)]
struct Fork {
    atom: Atom,
    source: Option<Source>,
    /// Whether all the solutions without it have been listed.
    is_flipped: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Listing {
    /// The variables in which the solutions are to differ.
    vars: Vec<u32>,
    choices: Vec<Fork>,
    /// While the last solution is being pinned down, how many of the variables are done.
    pinned: Option<usize>,
    /// The work that one solution may take, once the store has been made ready, and has taken.
    allowance: Option<u64>,
    spent: u64,
}

/// What comes after a solution.
pub(crate) enum Successor {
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

    /// Without a ceiling, any solution of the required constraints counts. One that takes more
    /// than `allowance` is too hard.
    pub fn next(
        &mut self,
        lead: &mut CoreGuided,
        turn: &mut Turn,
        allowance: u64,
        budget: &mut Budget,
    ) -> Result<Successor, Failure> {
        let Brief { problem, ceiling, .. } = turn.brief;
        lead.workbench.follow(&turn.brief, budget)?;
        let allowance = *self.allowance.get_or_insert_with(|| {
            let is_tight = ceiling == Some(lead.bound());
            lead.end_repair();
            lead.workbench.store().end_pause();
            lead.workbench.start_from_incumbent(turn);
            let Mirror { lowering, penalties: cores, .. } = &mut lead.workbench.mirror;
            cores.assume_all(lowering, is_tight);
            if is_tight || ceiling.is_none() { allowance } else { 0 }
        });
        let workbench = &mut lead.workbench;
        loop {
            let lowering = &mut workbench.mirror.lowering;
            if self.pinned.is_some() {
                self.pin(lowering, turn.incumbent, budget)?;
                if !self.flip(&mut lowering.store) {
                    return Ok(Successor::End);
                }
            }
            if self.spent >= allowance {
                return Ok(Successor::TooHard(self.give_up(lowering)));
            }
            let start = budget.spent();
            let outcome = budget.within(allowance - self.spent, |it| workbench.search(turn, it));
            self.spent += budget.spent() - start;
            match outcome {
                Ok(Outcome::Solved) => break,
                Ok(Outcome::Contradictory(_)) if !self.flip(workbench.store()) => {
                    return Ok(Successor::End);
                }
                _ => budget.check()?,
            }
        }
        let (candidate, incumbent) = (&mut workbench.candidate, &mut *turn.incumbent);
        candidate.read(&mut workbench.mirror.lowering, &incumbent.occurrences);
        incumbent.check(problem, candidate, budget)?;
        if ceiling.is_some_and(|ceiling| ceiling != candidate.evaluator.costs()) {
            return Err(Failure::Bug("a listed solution is not optimal"));
        }
        incumbent.take(problem, candidate, budget);
        (self.pinned, self.spent) = (Some(0), 0);
        Ok(Successor::Next(incumbent.answer(problem, Bound::Met)))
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
                return Err(Failure::Bug("a solution is ruled out"));
            }
            let (domains, value) = (store.domains(), incumbent.evaluator.values()[var as usize]);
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
            self.choices.push(Fork { atom, source: store.assume(atom, KEY), is_flipped: false });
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
        self.choices.push(Fork { atom, source: store.assume(atom, KEY), is_flipped: true });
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
