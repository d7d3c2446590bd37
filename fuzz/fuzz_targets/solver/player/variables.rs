//! The calls that change variables, and those that ask about their values.

use std::hint::black_box;

use super::{Player, accepted};
use crate::build::{self, Handle};
use crate::bytes::{Bytes, Domain};
use crate::oracle::{Goal, Outcome, Wish};
use crate::syntax::{Expr, Op};

impl Player {
    /// Removes a variable, and has a new one take its place.
    pub(super) fn renew(&mut self, bytes: &mut Bytes) {
        let (var, (domain, samples)) = (bytes.below(self.vars.len()), bytes.domain());
        let Some(new) = self.make(domain) else { return };
        self.solver.remove_variable_with_constraints(self.vars[var]).unwrap();
        assert!(self.solver.variable(self.vars[var]).is_err());
        self.forget_removed();
        (self.vars[var], self.handles[var]) = (new, Handle::Integer(new));
        self.resample(var, &samples);
    }

    pub(super) fn set_domain(&mut self, bytes: &mut Bytes) {
        let (var, (domain, samples)) = (bytes.below(self.vars.len()), bytes.domain());
        let outcome = match domain {
            Domain::Range(range) => self.solver.set_domain(self.vars[var], range),
            Domain::List(values) => self.solver.set_domain(self.vars[var], values),
        };
        if let Some(outgrown) = accepted(outcome) {
            assert_eq!(outgrown, []);
            self.resample(var, &samples);
        }
    }

    pub(super) fn pin(&mut self, bytes: &mut Bytes) {
        let var = bytes.below(self.vars.len());
        match self.plan.as_ref().filter(|_| bytes.below(3) < 2) {
            None => self.solver.unpin([self.vars[var]]).unwrap(),
            Some(plan) if accepted(self.solver.pin(plan, [self.vars[var]])).is_some() => {
                self.ids.extend(self.solver.constraints().last().map(|pin| pin.id()));
                let value = Expr::Const(plan.value(self.vars[var]));
                self.known.add(Wish::required(Op::Eq.of([Expr::Var(var), value])));
            }
            Some(_) => {}
        }
        self.forget_removed();
    }

    pub(super) fn possible(&mut self, bytes: &mut Bytes) {
        let (var, term) = (bytes.below(self.vars.len()), bytes.term(self.vars.len(), 2));
        let handle = self.vars[var];
        let Some(possible) = accepted(self.solver.possible_values([handle])) else { return };
        let range = accepted(self.solver.possible_range(build::term(&term, &self.handles)));
        let mut kept = self.known.places(|wish| wish.goal == Goal::Hold);
        kept.retain(|&place| !possible.relaxed().contains(&self.ids[place]));
        let is_solution = |outcome: &&Outcome| kept.iter().all(|&it| outcome.penalties[it] == 0);
        for Outcome { values, .. } in self.known.outcomes.iter().filter(is_solution) {
            assert!(
                possible
                    .domain(handle)
                    .chain(possible.undecided(handle))
                    .any(|it| it == values[var])
            );
            assert!(
                range.iter().all(|it| it.bounds.contains(&(term.value(values).unwrap() as i64)))
            );
        }
        let value = self.known.outcomes[bytes.below(self.known.outcomes.len())].values[var];
        if let Some(Some(reason)) = accepted(self.solver.why_impossible(handle, value)) {
            assert!(possible.domain(handle).all(|it| it != value));
            self.judge_explanation(&reason, Some(&Op::Eq.of([Expr::Var(var), Expr::Const(value)])));
        }
    }

    pub(super) fn ask_locally(&mut self, bytes: &mut Bytes) {
        let place = bytes.below(self.ids.len().max(1));
        let Some(&id) = self.ids.get(place) else { return };
        if let Some(reason) = accepted(self.solver.why_locally(id)) {
            self.judge_explanation(&reason, Some(&self.known.wishes[place].expr));
        }
        if let Some(price) = accepted(self.solver.price_of(id)) {
            assert_eq!(self.judge(&price.solution).penalties[place], 0);
            black_box(price.diff.to_string());
        }
    }

    fn forget_removed(&mut self) {
        for place in (0..self.ids.len()).rev() {
            if self.solver.constraint(self.ids[place]).is_err() {
                self.forget(place);
            }
        }
    }

    /// Gives a variable values of its new domain in the known assignments.
    fn resample(&mut self, var: usize, samples: &[i64]) {
        for (outcome, &value) in self.known.outcomes.iter_mut().zip(samples.iter().cycle()) {
            outcome.values[var] = value;
            outcome.penalties =
                self.known.wishes.iter().map(|it| it.penalty(&outcome.values)).collect();
        }
    }
}
