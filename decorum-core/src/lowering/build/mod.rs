//! Making variables, clauses and propagators. A method named `require_…` takes a guard, and posts
//! "if the guard, then this". One that returns an atom or a view defines it in both directions.

mod arithmetic;
mod calls;
mod changeovers;
mod definitions;
mod distinct;
mod division;
mod globals;
mod linear;
mod lists;
mod pauses;
mod products;
mod relations;
mod routing;
mod scheduling;
mod sequences;
mod tables;
mod values;

use std::sync::{Arc, LazyLock};

pub(super) use definitions::Definitions;
pub(super) use relations::{Band, Pair, Relations};
pub(super) use values::Words;

use super::{Lowering, Part, Parts, Purpose};
use crate::deductions::{Amount, Atom, Domains, Point, State, Variable, View};
use crate::model::{IntSet, Problem};
use crate::propagators::{Encoding, Propagator};
use crate::store::Origin;

/// The most values of a small variable.
pub(super) const SMALL: usize = 64;

static BOOLEAN: LazyLock<Arc<[i64]>> = LazyLock::new(|| Arc::new([0, 1]));

/// Builds one constraint or definition, and keeps the list of its parts.
pub(crate) struct Builder<'a> {
    pub(super) lowering: &'a mut Lowering,
    pub(super) problem: &'a Problem,
    origin: Origin,
    parts: Parts,
}

impl<'a> Builder<'a> {
    pub(super) fn new(lowering: &'a mut Lowering, problem: &'a Problem, origin: Origin) -> Self {
        Self { lowering, problem, origin, parts: Parts::default() }
    }

    pub(super) fn into_parts(self) -> Parts {
        self.parts
    }

    /// Builds something that belongs to no constraint.
    fn apart<T>(&mut self, make: impl FnOnce(&mut Builder) -> T) -> (T, Parts) {
        let mut builder = Builder::new(self.lowering, self.problem, Origin::Definition);
        (make(&mut builder), builder.parts)
    }

    pub fn domains(&self) -> &Domains {
        self.lowering.store.domains()
    }

    fn reference(&self) -> Point<'_> {
        self.lowering.store.reference()
    }

    pub(super) fn is_narrowing(&self) -> bool {
        self.lowering.purpose == Purpose::Narrowing
    }

    pub(super) fn bounds(&self, view: &View) -> (i128, i128) {
        (view.min(&self.domains().initial()), view.max(&self.domains().initial()))
    }

    /// The least and the greatest value of any of some views.
    fn hull<'v>(&self, views: impl Iterator<Item = &'v View>) -> (i128, i128) {
        views
            .map(|view| self.bounds(view))
            .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
            .unwrap_or_default()
    }

    /// Counts the work of a long loop, and says whether to cut it short. See `steps.rs`.
    pub(super) fn abandons(&mut self, work: usize) -> bool {
        self.lowering.progress.abandons(work as u64)
    }

    pub fn clause(&mut self, atoms: &[Atom]) {
        self.abandons(10 + atoms.len());
        self.lowering.effort += 10 + atoms.len() as u64;
        self.parts.0.extend(self.lowering.store.add_clause(atoms, self.origin).map(Part::Source));
    }

    fn post(&mut self, propagator: impl Propagator + 'static) {
        self.abandons(20);
        self.lowering.effort += 20;
        self.parts.0.push(Part::Source(self.lowering.store.post(propagator, self.origin)));
    }

    /// The store's variable for one of the user's, which stays for as long as its domain does.
    pub(super) fn variable(&mut self, var: u32) -> Variable {
        self.lowering.lowered(var).unwrap_or_else(|| {
            let (variable, parts) = self.apart(|builder| builder.declare(var));
            if variable.is_wide() && !parts.0.is_empty() {
                self.lowering.gaps.insert(var, parts);
            }
            variable
        })
    }

    fn declare(&mut self, var: u32) -> Variable {
        let domain = self.problem.domain(var);
        let start = domain.starting_value();
        let variable = if domain.size() <= SMALL as u128 {
            let lists = &mut self.lowering.value_lists;
            let values = lists.get(domain).cloned().unwrap_or_else(|| {
                lists.entry(domain.clone()).or_insert(domain.values().collect()).clone()
            });
            self.small(values, start)
        } else {
            let (low, high) = domain.bounds().unwrap_or_default();
            self.lowering.store.new_wide(low, high, start)
        };
        let Lowering { lowered, declared, .. } = self.lowering;
        lowered.resize(lowered.len().max(var as usize + 1), None);
        declared.resize(declared.len().max(variable.index() + 1), None);
        (lowered[var as usize], declared[variable.index()]) = (Some(variable), Some(var));
        if variable.is_wide() {
            if self.is_narrowing() && domain.size() <= Encoding::LIMIT as u128 {
                self.words(variable);
            } else {
                self.require_no_gap(Atom::TRUE, &View::of(self.domains(), variable), domain);
            }
        }
        variable
    }

    fn small(&mut self, values: Arc<[i64]>, start: i64) -> Variable {
        let (mask, position) =
            (u64::MAX >> (SMALL - values.len()), values.binary_search(&start).unwrap_or(0));
        let variable = self.lowering.store.new_small(values, mask, position);
        self.parts.0.push(Part::Variable(variable));
        variable
    }

    /// A new 0/1 variable. Like every new variable, it should start at the value that suits the
    /// reference, so that a repair does not have to move others for its sake.
    fn flag(&mut self, start: bool) -> Atom {
        Atom::within(self.small(BOOLEAN.clone(), start.into()), 0b10)
    }

    /// A new integer, of at most 2^64 values.
    pub fn integer(&mut self, low: i128, high: i128, start: i128) -> View {
        if low >= high {
            return View::constant(low);
        }
        let from = if high - low <= i64::MAX.into() { 0 } else { i64::MIN };
        let place = |value: i128| (value.clamp(low, high) - low + i128::from(from)) as i64;
        let variable = self.lowering.store.new_wide(from, place(high), place(start));
        self.parts.0.push(Part::Variable(variable));
        View { amount: Amount::Rise(variable, from), scale: 1, offset: low }
    }

    /// A new integer that takes one of some values, at least one and at most `Encoding::LIMIT`.
    pub(super) fn one_of(&mut self, values: &IntSet, start: i64) -> View {
        let (low, high) = values.bounds().unwrap_or_default();
        if values.size() <= SMALL as u128 {
            let variable = self.small(values.values().collect(), start);
            return View::of(self.domains(), variable);
        }
        let variable = self.lowering.store.new_wide(low, high, start);
        self.parts.0.push(Part::Variable(variable));
        self.add_words(variable, values.values().collect());
        View::of(self.domains(), variable)
    }

    /// A new integer that is to equal one of some views. It is small if they are, and their values are few.
    fn like<'v>(
        &mut self,
        mut views: impl Iterator<Item = &'v View>,
        (low, high): (i128, i128),
        start: i128,
    ) -> View {
        let is_small = |view: &View| {
            matches!(view.amount, Amount::Flag(_)) || !view.amount.variable().is_wide()
        };
        if low < high && high - low < SMALL as i128 && views.all(is_small) {
            let view = self.one_of(
                &IntSet::range(0, (high - low) as i64),
                (start.clamp(low, high) - low) as i64,
            );
            return View { offset: low, ..view };
        }
        self.integer(low, high, start)
    }

    /// A new atom, for `require` to use as a guard.
    pub(super) fn open_guard(&mut self) -> (Atom, usize) {
        (self.flag(true), self.parts.0.len())
    }

    /// Lets a guard start false if the reference breaks what has been posted since it was opened.
    pub(super) fn close_guard(&mut self, (guard, first): (Atom, usize)) -> Atom {
        let store = &mut self.lowering.store;
        if self.parts.0[first..].iter().any(|part| matches!(*part, Part::Source(source) if !store.holds(source, &store.reference()))) {
            store.suggest(guard.variable(), 0);
        }
        guard
    }

    /// An atom that implies what `require` posts under it.
    fn switch(&mut self, require: impl FnOnce(&mut Self, Atom)) -> Atom {
        let opened = self.open_guard();
        require(self, opened.0);
        self.close_guard(opened)
    }

    fn starts_true(&self, atom: Atom) -> bool {
        self.reference().holds(atom)
    }
}
