//! What a node computes if its total is not a sum. Each kind has a file in `kinds`.

use std::any::Any;

use fastrand::Rng;
use smallvec::SmallVec;

use super::Source;
use super::kinds::{AllDifferent, Element};

/// The values that an invariant has been committed to, and those that a trial has in place of some.
#[derive(Clone, Copy)]
pub(crate) struct Operands<'a> {
    pub kept: &'a [i64],
    /// Each is of another operand, and differs from the kept value.
    pub changes: &'a [(u32, i64)],
}

impl<'a> Operands<'a> {
    #[inline]
    pub fn get(self, operand: usize) -> i64 {
        self.changes
            .iter()
            .find(|it| it.0 as usize == operand)
            .map_or(self.kept[operand], |it| it.1)
    }

    /// Each operand that has changed, with its old value and its new.
    #[inline]
    pub fn moves(self) -> impl Iterator<Item = (usize, i64, i64)> + Clone + 'a {
        self.changes.iter().map(move |&(at, new)| (at as usize, self.kept[at as usize], new))
    }

    pub fn all(self) -> SmallVec<[i64; 16]> {
        let mut values = SmallVec::from_slice(self.kept);
        self.moves().for_each(|(at, _, new)| values[at] = new);
        values
    }
}

/// A function of some operands, with whatever state makes a change of them quick to price. That of a global
/// constraint is its degree of violation. Where a term is undefined, any value will do.
pub(crate) trait Invariant: Any + dyn_clone::DynClone + Send + Sync {
    /// Works out the state from nothing.
    fn reset(&mut self, _values: &[i64]) {}

    /// The value under a trial.
    fn price(&self, operands: Operands, work: &mut u64) -> i64;

    /// Brings the state to the values of a trial.
    fn commit(&mut self, _: Operands, _work: &mut u64) {}

    /// The most changes that it prices at once. A longer trial is committed early, and back if it is discarded.
    fn most_changes(&self) -> u32 {
        8
    }

    /// Whether it keeps nothing but its operands, so that there is nothing to protect from a trial.
    fn is_stateless(&self) -> bool {
        false
    }

    /// An operand, and a change of it that may move the value by `shift`, which is not 0. A change of 0
    /// stands for any, and so does `None` for any operand.
    fn blame(
        &self,
        _values: &[i64],
        _shift: i64,
        _: &mut Rng,
        _work: &mut u64,
    ) -> Option<(usize, i64)> {
        None
    }

    /// How fast the value rises with an operand just now, if it is known to. `value` is the present one.
    fn slope(&self, _: Operands, _operand: usize, _value: i64) -> i64 {
        0
    }

    /// Whether the value rises with every operand, if that rises far enough.
    fn is_maximum(&self) -> bool {
        false
    }

    /// What the value typically changes by, if an operand does by this much.
    fn step(&self, _of_operand: f64) -> f64 {
        1.0
    }

    /// Whether a price takes only a few steps, so that it can be asked for each value of a variable.
    fn is_quick(&self) -> bool {
        false
    }
}

dyn_clone::clone_trait_object!(Invariant);

/// An invariant with its operands.
#[derive(Clone)]
pub(super) struct Operator {
    pub invariant: Box<dyn Invariant>,
    pub kept: SmallVec<[i64; 2]>,
    changes: SmallVec<[(u32, i64); 2]>,
    most_changes: u32,
    pub is_element: bool,
    pub is_all_different: bool,
    pub is_quick: bool,
    is_stateless: bool,
    /// The item that an `element` reads now, unless that is a constant.
    pub selected: Option<Source>,
}

impl Operator {
    pub fn new(invariant: impl Invariant, kept: SmallVec<[i64; 2]>) -> Self {
        let (most_changes, is_quick) = (invariant.most_changes(), invariant.is_quick());
        let is_element = (&invariant as &dyn Any).is::<Element>();
        Self {
            most_changes,
            is_element,
            is_all_different: (&invariant as &dyn Any).is::<AllDifferent>(),
            is_quick,
            is_stateless: invariant.is_stateless(),
            selected: None,
            invariant: Box::new(invariant),
            kept,
            changes: SmallVec::new(),
        }
    }

    #[inline]
    pub fn operands(&self) -> Operands<'_> {
        Operands { kept: &self.kept, changes: &self.changes }
    }

    #[inline]
    pub fn set(&mut self, operand: u32, value: i64, work: &mut u64) {
        *work += 1;
        if self.is_stateless {
            return self.kept[operand as usize] = value;
        }
        let is_kept = self.kept[operand as usize] == value;
        match self.changes.iter().position(|it| it.0 == operand) {
            Some(place) if is_kept => _ = self.changes.swap_remove(place),
            Some(place) => self.changes[place].1 = value,
            None if is_kept => {}
            None => self.changes.push((operand, value)),
        }
        if self.changes.len() > self.most_changes as usize {
            self.commit(work);
        }
    }

    #[inline]
    pub fn commit(&mut self, work: &mut u64) {
        if !self.changes.is_empty() {
            self.invariant.commit(Operands { kept: &self.kept, changes: &self.changes }, work);
            self.changes.drain(..).for_each(|(operand, value)| self.kept[operand as usize] = value);
        }
    }

    /// The value if one operand were shifted further.
    pub fn price_with(&self, operand: u32, shift: i64, work: &mut u64) -> i64 {
        let value = self.operands().get(operand as usize).wrapping_add(shift);
        let mut changes: SmallVec<[_; 9]> =
            self.changes.iter().copied().filter(|it| it.0 != operand).collect();
        changes.extend((value != self.kept[operand as usize]).then_some((operand, value)));
        self.invariant.price(Operands { kept: &self.kept, changes: &changes }, work)
    }
}
