//! `all_different`.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Builder;
use crate::deductions::{Amount, Atom, Sum, View};
use crate::model::Comparison;
use crate::propagators::{Apart, Distinct, Matching, Overload, Task};
use crate::sorting::Arrange;

/// Up to this many terms with large domains are kept apart as tasks are, pair by pair.
const PAIRWISE_LIMIT: usize = 128;

impl Builder<'_> {
    pub fn require_distinct(&mut self, guard: Atom, views: &[View]) {
        if views.iter().collect::<FxHashSet<_>>().len() < views.len() {
            return self.clause(&[!guard]);
        }
        if views.len() < 2 {
            return;
        }
        if guard == Atom::TRUE && !self.is_narrowing() {
            self.spread_reference(views);
        }
        self.note_apart(guard, views);
        let one = View::constant(1);
        let tasks = || views.iter().map(|&start| Task::new(start, one)).collect::<Vec<_>>();
        if views.iter().all(|view| self.can_encode(view)) {
            self.require_distinct_values(guard, views);
        } else if views.len() <= PAIRWISE_LIMIT {
            self.require_no_overlap(guard, &tasks());
        } else {
            self.post(Overload::new(guard, &tasks(), one));
            self.post(Distinct::new(guard, views.to_vec()));
        }
    }

    /// Notes for a search that the views which are whole variables differ.
    fn note_apart(&mut self, guard: Atom, views: &[View]) {
        let whole =
            views.iter().filter(|&it| *it == View::of(self.domains(), it.amount.variable()));
        let variables: Box<[_]> = whole.map(|view| view.amount.variable()).collect();
        if variables.len() > 1 && !self.is_narrowing() {
            self.post(Apart { guard, variables });
        }
    }

    /// Notes that two variables differ, if that is what it means for a normal sum not to be zero.
    pub(super) fn note_unequal(&mut self, guard: Atom, sum: &Sum) {
        if let [(1, Amount::Rise(x, low)), (1, Amount::Fall(y, high))]
        | [(1, Amount::Fall(y, high)), (1, Amount::Rise(x, low))] = sum.terms[..]
            && sum.constant == i128::from(low) - i128::from(high)
        {
            self.note_apart(guard, &[x, y].map(|variable| View::of(self.domains(), variable)));
        }
    }

    /// A matching, and for a search also each value at most once, which gives better nogoods.
    fn require_distinct_values(&mut self, guard: Atom, views: &[View]) {
        let mut takers: BTreeMap<i128, (u32, Vec<Atom>)> = BTreeMap::new();
        let mut numbered = Vec::new();
        for view in views {
            let column = self.column(view);
            if self.abandons(2 * column.values.len()) {
                return;
            }
            let number = |(index, &value)| {
                let next = takers.len() as u32;
                let (number, atoms) = takers.entry(value).or_insert((next, Vec::new()));
                atoms.push(column.encoding.is(index));
                *number
            };
            let numbers = column.values.iter().enumerate().map(number).collect();
            numbered.push((column.encoding, numbers));
        }
        if takers.len() < views.len() {
            return self.clause(&[!guard]);
        }
        self.post(Matching::new(guard, numbered, takers.len()));
        if self.is_narrowing() {
            return;
        }
        let is_permutation = takers.len() == views.len();
        for (_, mut atoms) in takers.into_values() {
            if self.abandons(2 * atoms.len()) {
                return;
            }
            self.require_at_most_zero(
                guard,
                Sum {
                    terms: atoms.iter().map(|&atom| (1, Amount::Flag(atom))).collect(),
                    constant: -1,
                },
            );
            if is_permutation {
                atoms.push(!guard);
                self.clause(&atoms);
            }
        }
    }

    /// Moves the references of the user's variables apart, so that a search starts near a solution.
    fn spread_reference(&mut self, views: &[View]) {
        // For each value that is taken, a later one with nothing free in between.
        let mut next = FxHashMap::default();
        let mut clashing: Vec<&View> = Vec::new();
        for view in views {
            let value = view.min(&self.reference());
            if next.insert(value, value + 1).is_some() {
                clashing.push(view);
            }
        }
        clashing.arrange_by_key(|view| self.bounds(view).1);
        for view in clashing {
            let Amount::Rise(variable, from) = view.amount else { continue };
            let (low, mut free) = (view.offset, view.offset);
            while let Some(&later) = next.get(&free) {
                free = later;
            }
            let value =
                i64::try_from(i128::from(from) + free - low).ok().filter(|_| view.scale == 1);
            let declared = self.lowering.declared(variable).map(|var| self.problem.domain(var));
            if let Some(value) =
                value.filter(|&value| declared.is_some_and(|domain| domain.contains(value)))
            {
                next.extend([(low, free + 1), (free, free + 1)]);
                self.lowering.suggest(variable, value);
            }
        }
    }

    /// Some value is taken twice.
    pub fn require_repeat(&mut self, guard: Atom, views: &[View]) {
        let (low, high) = self.hull(views.iter());
        let repeated = self.integer(low, high, low);
        let terms = views
            .iter()
            .map(|&view| {
                (-1, Amount::Flag(self.comparison(Comparison::Equal, Sum::from(view) - repeated)))
            })
            .collect();
        self.require_at_most_zero(guard, Sum { terms, constant: 2 });
    }
}
