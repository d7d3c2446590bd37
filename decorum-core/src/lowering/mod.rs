//! From formulas to clauses and propagators.
//!
//! A `Mirror` follows the edits of a problem. `walk` reads each formula, and `build` makes what it
//! asks for. Every auxiliary variable can be
//! given a value whatever the user's variables are, so nothing but a required constraint or an
//! asserted guard ever rules a solution out.

mod build;
mod elimination;
mod estimate;
mod inequalities;
mod lattice;
mod mirror;
mod neighbourhood;
mod objective;
mod steps;
mod substitution;
#[cfg(test)]
mod tests;
mod unfolding;
mod walk;

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

pub(crate) use build::Builder;
pub(crate) use elimination::eliminate;
pub(crate) use estimate::estimate;
pub(crate) use inequalities::{has_converse, inequalities, inequality};
pub(crate) use mirror::{Mirror, Penalties};
pub(crate) use neighbourhood::Restriction;
pub(crate) use objective::{CostPart, Goal, Objective, PenaltyList};
pub(crate) use substitution::substitute;

use crate::budget::{Budget, Stopped};
use crate::deductions::{Atom, Source, State, Sum, Variable};
use crate::model::{Formula, IntSet, Problem};
use crate::propagators::Encoding;
use crate::store::{Origin, Store};
use build::{Definitions, Relations, Words};
use steps::Progress;

/// What a store is for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// Finding solutions, with whatever makes that fastest.
    #[default]
    Search,
    /// Finding solutions of the required constraints alone.
    Feasibility,
    /// Showing domains: arc consistency where it is promised, and nothing shared between
    /// constraints, so that the result depends on the present ones alone.
    Narrowing,
}

#[derive(Clone, Copy, Debug)]
enum Part {
    Source(Source),
    Variable(Variable),
    Definition(u32),
}

/// What was made for one constraint or definition, and goes with it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Parts(SmallVec<[Part; 2]>);

impl Parts {
    /// Its own clauses and propagators, without those of the definitions that it uses.
    pub fn sources(&self) -> impl Iterator<Item = Source> {
        self.0.iter().filter_map(|part| if let Part::Source(it) = *part { Some(it) } else { None })
    }
}

/// A store, and how it relates to the user's problem.
#[derive(Clone, Default)]
pub(crate) struct Lowering {
    pub store: Store,
    purpose: Purpose,
    /// The store's variable for each of the user's, once a constraint has mentioned it.
    lowered: Vec<Option<Variable>>,
    /// The reverse, by the index of the store's variable.
    declared: Vec<Option<u32>>,
    /// The clauses that keep one of the user's wide variables out of the gaps in its domain.
    gaps: FxHashMap<u32, Parts>,
    value_lists: FxHashMap<IntSet, Arc<[i64]>>,
    words: FxHashMap<Variable, Words>,
    definitions: Definitions,
    relations: Relations,
    notes: walk::Notes,
    progress: Progress,
    /// The work done and not yet charged to a budget.
    effort: u64,
}

impl Lowering {
    pub fn new(purpose: Purpose) -> Self {
        let store =
            if purpose == Purpose::Narrowing { Store::without_search() } else { Store::default() };
        Self { store, purpose, ..Self::default() }
    }

    pub fn purpose(&self) -> Purpose {
        self.purpose
    }

    pub fn take_effort(&mut self) -> u64 {
        std::mem::take(&mut self.effort)
    }

    /// Builds something of the engine's own from variables of the store.
    pub fn build<T>(
        &mut self,
        problem: &Problem,
        origin: Origin,
        make: impl FnOnce(&mut Builder) -> T,
    ) -> (T, Parts) {
        let mut builder = Builder::new(self, problem, origin);
        let made = make(&mut builder);
        let parts = builder.into_parts();
        if self.purpose == Purpose::Narrowing {
            self.definitions.stop_sharing();
        }
        (made, parts)
    }

    fn require(
        &mut self,
        condition: (&Problem, &Formula),
        origin: Origin,
        budget: &mut Budget,
    ) -> Result<Parts, Stopped> {
        Ok(self.walk(condition, origin, budget, |walker| walker.require(Atom::TRUE))?.1)
    }

    /// An atom that implies the condition, and can be true whenever the condition is.
    pub fn guard(
        &mut self,
        condition: (&Problem, &Formula),
        budget: &mut Budget,
    ) -> Result<(Atom, Parts), Stopped> {
        self.walk(condition, Origin::Definition, budget, |walker| walker.guard())
    }

    /// A sum that is at least `sign × term`, and can always equal it.
    fn cost(
        &mut self,
        term: (&Problem, &Formula),
        sign: i128,
        budget: &mut Budget,
    ) -> Result<(Sum, Parts), Stopped> {
        self.walk(term, Origin::Definition, budget, |walker| walker.objective(sign))
    }

    /// Retracts some parts, and the definitions that nothing else uses.
    pub fn release(&mut self, parts: impl IntoIterator<Item = Parts>) {
        let mut open: Vec<Part> = parts.into_iter().flat_map(|parts| parts.0).collect();
        let (mut sources, mut variables) = (Vec::new(), Vec::new());
        while let Some(part) = open.pop() {
            let inner = match part {
                Part::Source(source) => {
                    sources.push(source);
                    None
                }
                Part::Variable(variable) => {
                    variables.push(variable);
                    self.words.remove(&variable).map(|words| words.parts)
                }
                Part::Definition(id) => self.definitions.leave(id),
            };
            open.extend(inner.into_iter().flat_map(|parts| parts.0));
        }
        self.store.retract(&sources);
        variables.into_iter().for_each(|variable| self.store.release(variable));
    }

    /// Forgets one of the user's variables, which nothing in the store is on but nogoods.
    pub fn undeclare(&mut self, var: u32) {
        self.progress.give_up();
        self.tidy();
        let Some(variable) = self.lowered.get_mut(var as usize).and_then(Option::take) else {
            return;
        };
        self.declared[variable.index()] = None;
        let mut parts = self.gaps.remove(&var).unwrap_or_default();
        parts.0.push(Part::Variable(variable));
        self.release([parts]);
        if self.value_lists.len() > 2 * self.store.domains().variable_count() {
            self.value_lists.retain(|_, values| Arc::strong_count(values) > 1);
            self.relations.forget_addresses();
        }
    }

    /// The store's variable for one of the user's, if a constraint has mentioned it.
    pub fn lowered(&self, var: u32) -> Option<Variable> {
        *self.lowered.get(var as usize)?
    }

    /// The user's variable that a variable of the store stands for.
    pub fn declared(&self, variable: Variable) -> Option<u32> {
        *self.declared.get(variable.index())?
    }

    /// An atom that is true if a value, of the declared domain, has gone. It may be true only then.
    pub fn absence(&self, variable: Variable, value: i64) -> Atom {
        let domains = self.store.domains();
        let number = |values: &[i64]| values.partition_point(|&other| other < value);
        if !variable.is_wide() {
            Atom::within(variable, !(1 << number(domains.values(variable))))
        } else if let Some(words) = self.words.get(&variable) {
            !words.encoding.is(number(&words.values))
        } else if value < domains.min(variable) {
            domains.at_least(variable, i128::from(value) + 1)
        } else {
            domains.at_most(variable, i128::from(value) - 1)
        }
    }

    /// The values left to a variable, if it has a bit for each.
    pub fn listed(&self, variable: Variable) -> Option<impl Iterator<Item = i64>> {
        let domains = self.store.domains();
        let (words, values, value_bits) = match self.words.get(&variable) {
            _ if !variable.is_wide() => (None, domains.values(variable), u64::MAX),
            words => (Some(words?.encoding.words()), &words?.values, !Encoding::ELSEWHERE),
        };
        let masks = (0..words.map_or(1, <[_]>::len)).map(move |word| {
            domains.mask(words.map_or(variable, |words| words[word])) & value_bits
        });
        Some(
            masks
                .enumerate()
                .flat_map(|(word, left)| Encoding::numbers(word, left))
                .map(|number| values[number]),
        )
    }

    /// Moves the reference of one of the user's variables to a value of its domain.
    pub fn suggest_declared(&mut self, problem: &Problem, var: u32, value: i64) {
        let (variable, _) =
            self.build(problem, Origin::Definition, |builder| builder.variable(var));
        self.suggest(variable, value);
    }

    /// Moves a variable's reference to a value of its declared domain, and its words with it.
    fn suggest(&mut self, variable: Variable, value: i64) {
        let number = |values: &[i64]| values.partition_point(|&other| other < value);
        let position = if variable.is_wide() {
            value
        } else {
            number(self.store.domains().values(variable)) as i64
        };
        self.store.suggest(variable, position);
        if let Some(words) = self.words.get(&variable) {
            for (word, &small) in words.encoding.words().iter().enumerate() {
                self.store.suggest(small, Encoding::position(word, number(&words.values)) as i64);
            }
        }
    }
}
