//! Single values and sets of values of a view.

use std::sync::Arc;

use super::Builder;
use crate::deductions::{Amount, Atom, State, Variable, View};
use crate::lowering::{Part, Parts};
use crate::model::IntSet;
use crate::propagators::{Column, Encoding, Word};

/// In a search, a wide variable of up to this many values gets an `Encoding`, a bit for each value,
/// as soon as one of its values matters. A larger one, such as a time, is better left to its bounds.
const WORTH_WORDS: u128 = 256;

/// The small variables, or *words*, that encode a wide one. They stay for as long as it does.
#[derive(Clone)]
pub(in crate::lowering) struct Words {
    pub encoding: Encoding,
    pub values: Arc<[i64]>,
    pub parts: Parts,
}

/// A view's value where its variable has a given one. The view is not of a flag.
fn image(view: &View, value: i64) -> i128 {
    match view.amount {
        Amount::Rise(_, from) | Amount::Fall(_, from) => {
            view.offset + view.scale * i128::from(value.abs_diff(from))
        }
        Amount::Flag(_) => view.offset,
    }
}

fn contains(set: &IntSet, value: i128) -> bool {
    value.try_into().is_ok_and(|value| set.contains(value))
}

impl Builder<'_> {
    fn declared_domain(&self, variable: Variable) -> IntSet {
        let initial = self.domains().initial();
        match self.lowering.declared(variable) {
            Some(var) => self.problem.domain(var).clone(),
            None => IntSet::range(initial.min(variable), initial.max(variable)),
        }
    }

    /// At least the number of values that a view can take.
    pub fn size(&self, view: &View) -> u128 {
        let variable = view.amount.variable();
        match self.lowering.words.get(&variable) {
            _ if matches!(view.amount, Amount::Flag(_)) => 2,
            _ if !variable.is_wide() => self.domains().values(variable).len() as u128,
            Some(words) => words.values.len() as u128,
            None => self.declared_domain(variable).size(),
        }
    }

    pub(super) fn can_encode(&self, view: &View) -> bool {
        self.size(view) <= Encoding::LIMIT as u128
    }

    pub(super) fn should_encode(&self, view: &View) -> bool {
        self.size(view) <= if self.is_narrowing() { Encoding::LIMIT as u128 } else { WORTH_WORDS }
    }

    /// The encoding of a variable of at most `Encoding::LIMIT` values, and those values.
    pub fn words(&mut self, variable: Variable) -> (Encoding, Arc<[i64]>) {
        if !variable.is_wide() {
            let values = self.domains().values(variable).clone();
            return (Encoding::small(variable, values.len()), values);
        }
        if !self.lowering.words.contains_key(&variable) {
            self.add_words(variable, self.declared_domain(variable).values().collect());
        }
        let words = &self.lowering.words[&variable];
        (words.encoding.clone(), words.values.clone())
    }

    pub(super) fn add_words(&mut self, variable: Variable, values: Arc<[i64]>) {
        let start = values.partition_point(|&value| value < self.reference().value(variable));
        let bits: Arc<[i64]> = (0..64).collect();
        let (words, parts) = self.apart(|builder| {
            let mut words = Vec::new();
            for (index, chunk) in values.chunks(Encoding::WORD).enumerate() {
                let mask = ((1 << chunk.len()) - 1) | Encoding::ELSEWHERE;
                let word = builder.lowering.store.new_small(
                    bits.clone(),
                    mask,
                    Encoding::position(index, start),
                );
                let before = (index * Encoding::WORD)
                    .checked_sub(1)
                    .map_or(i64::MIN, |number| values[number] + 1);
                let after =
                    values.get((index + 1) * Encoding::WORD).map_or(i64::MAX, |value| value - 1);
                builder.parts.0.push(Part::Variable(word));
                builder.post(Word { variable, word, values: chunk.into(), zone: (before, after) });
                words.push(word);
            }
            words
        });
        self.lowering.words.insert(
            variable,
            Words { encoding: Encoding::wide(&words, values.len()), values, parts },
        );
    }

    /// The column of a view for which `can_encode` holds.
    pub(super) fn column(&mut self, view: &View) -> Column {
        if let Some(constant) = view.as_constant() {
            let variable = self.small(Arc::new([0]), 0);
            return Column { encoding: Encoding::small(variable, 1), values: vec![constant] };
        }
        if let Amount::Flag(mut atom) = view.amount {
            if atom.variable().is_wide() || self.domains().values(atom.variable()).len() != 2 {
                atom = self.conjunction(&[atom]);
            }
            let values =
                [1, 2].map(|bit| view.offset + view.scale * i128::from(atom.holds_in(bit)));
            return Column { encoding: Encoding::small(atom.variable(), 2), values: values.into() };
        }
        let (encoding, values) = self.words(view.amount.variable());
        Column { encoding, values: values.iter().map(|&value| image(view, value)).collect() }
    }

    /// The atom for a test on a view that has a single atom for every set of values.
    fn as_atom(&self, view: &View, test: impl Fn(i128) -> bool) -> Option<Atom> {
        let variable = view.amount.variable();
        match view.amount {
            Amount::Flag(atom) => Some(match (test(view.offset), test(view.offset + view.scale)) {
                (off, on) if off == on => Atom::constant(on),
                (_, on) => atom.signed(on),
            }),
            _ if variable.is_wide() => None,
            _ => {
                let values = self.domains().values(variable).iter().enumerate();
                Some(Atom::within(
                    variable,
                    values.map(|(bit, &value)| u64::from(test(image(view, value))) << bit).sum(),
                ))
            }
        }
    }

    pub fn is_value(&mut self, view: &View, value: i128) -> Atom {
        if self.abandons(2) {
            return Atom::FALSE;
        }
        let (low, high) = self.bounds(view);
        if let Some(atom) = self.as_atom(view, |other| other == value) {
            atom
        } else if low < value && value < high && self.should_encode(view) {
            let (encoding, values) = self.words(view.amount.variable());
            let is_rising = matches!(view.amount, Amount::Rise(..));
            let number = values.binary_search_by(|&other| {
                let order = image(view, other).cmp(&value);
                if is_rising { order } else { order.reverse() }
            });
            number.map_or(Atom::FALSE, |number| encoding.is(number))
        } else {
            self.is_between(view, value, value)
        }
    }

    fn is_between(&mut self, view: &View, low: i128, high: i128) -> Atom {
        self.all([view.at_least(self.domains(), low), view.at_most(self.domains(), high)])
    }

    pub fn is_in(&mut self, view: &View, set: &IntSet) -> Atom {
        self.as_atom(view, |value| contains(set, value)).unwrap_or_else(|| {
            let ranges: Vec<_> = set
                .ranges()
                .iter()
                .map(|&(low, high)| self.is_between(view, low.into(), high.into()))
                .collect();
            self.any(ranges)
        })
    }

    pub fn require_in(&mut self, guard: Atom, view: &View, set: &IntSet) {
        if let Some(atom) = self.as_atom(view, |value| contains(set, value)) {
            return self.clause(&[!guard, atom]);
        }
        if set.ranges().len() < 2 || !self.should_encode(view) {
            return self.require_no_gap(guard, view, set);
        }
        let column = self.column(view);
        for (word, values) in column.values.chunks(Encoding::WORD).enumerate() {
            let outside = values
                .iter()
                .enumerate()
                .map(|(bit, &value)| u64::from(!contains(set, value)) << bit)
                .sum();
            self.clause(&[!guard, column.encoding.avoids(word, outside)]);
        }
    }

    /// Keeps a view's bounds on members of a set.
    pub(super) fn require_no_gap(&mut self, guard: Atom, view: &View, set: &IntSet) {
        for &(low, high) in set.complement().ranges() {
            let domains = self.domains();
            self.clause(&[
                !guard,
                view.at_most(domains, i128::from(low) - 1),
                view.at_least(domains, i128::from(high) + 1),
            ]);
        }
    }
}
