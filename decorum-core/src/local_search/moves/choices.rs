//! Reading and changing a choice, whether it is one variable or a set of 0/1 variables.

use super::{Cue, Mover};
use crate::local_search::structure::SearchChoice;

impl Mover {
    pub fn choice_of(&self, var: u32) -> Option<u32> {
        self.structure.facts[var as usize].choice.map(|it| it.0)
    }

    /// How many of the variables under an at-most-one gate are 1.
    fn ones(&self, gate: u32) -> i64 {
        let (links, total) = (&self.network.links[gate as usize], self.network.gate(gate).total);
        let above = total.wrapping_sub(links.least_total);
        if links.inputs[0].coefficient > 0 { above } else { links.inputs.len() as i64 - above }
    }

    pub(super) fn get(&mut self, choice: u32) -> i64 {
        match self.structure.choices[choice as usize] {
            SearchChoice::Single(var) => self.network.values[var as usize],
            SearchChoice::OneOf { ref members, gate, .. } if self.ones(gate) == 0 => {
                members.len() as i64
            }
            SearchChoice::OneOf { ref members, .. } => {
                let (token, is_on) = (&mut self.tokens[choice as usize], |var: &u32| {
                    self.network.values[*var as usize] == 1
                });
                if !is_on(&members[*token as usize]) {
                    *token = members.iter().position(is_on).unwrap_or(0) as u32;
                }
                (*token).into()
            }
        }
    }

    /// Gives a choice a value, unless it does not admit that.
    pub(super) fn put(&mut self, choice: u32, value: i64) -> Option<()> {
        let (size, gate, is_optional) = match self.structure.choices[choice as usize] {
            SearchChoice::Single(var) => {
                return self.network.terminals[var as usize]
                    .admits(value)
                    .then(|| self.network.set(var, value));
            }
            SearchChoice::OneOf { ref members, gate, is_optional } => {
                (members.len() as i64, gate, is_optional)
            }
        };
        let is_admitted = (0..size).contains(&value)
            && self.network.terminals[self.member(choice, value) as usize].admits(1);
        if !(is_admitted || value == size && is_optional) {
            return None;
        }
        while self.ones(gate) > 0 {
            let place = self.get(choice);
            self.network.set(self.member(choice, place), 0);
        }
        if value < size {
            self.network.set(self.member(choice, value), 1);
            self.tokens[choice as usize] = value as u32;
        }
        Some(())
    }

    /// The variable that stands for a value of a choice, or else its first.
    pub(super) fn member(&self, choice: u32, value: i64) -> u32 {
        match &self.structure.choices[choice as usize] {
            SearchChoice::Single(var) => *var,
            SearchChoice::OneOf { members, .. } => {
                *members.get(value as usize).unwrap_or(&members[0])
            }
        }
    }

    /// How many values a choice has. A large domain counts as endless.
    pub(super) fn size(&self, choice: u32) -> usize {
        match &self.structure.choices[choice as usize] {
            SearchChoice::Single(var) => self.network.terminals[*var as usize]
                .options
                .len()
                .wrapping_sub(1)
                .saturating_add(1),
            SearchChoice::OneOf { members, is_optional, .. } => {
                members.len() + usize::from(*is_optional)
            }
        }
    }

    /// The value with a number below `size`, or any value of a large domain.
    pub(super) fn nth(&mut self, choice: u32, number: usize) -> i64 {
        match self.structure.choices[choice as usize] {
            SearchChoice::Single(var) => self.network.terminals[var as usize]
                .options
                .get(number)
                .copied()
                .unwrap_or_else(|| self.draw(choice)),
            SearchChoice::OneOf { .. } => number as i64,
        }
    }

    /// Another value than the present one. If it may be none of the 0/1 variables, it often is.
    pub(super) fn draw(&mut self, choice: u32) -> i64 {
        let (now, size) = (self.get(choice), self.size(choice) as i64);
        match self.structure.choices[choice as usize] {
            SearchChoice::Single(var) => {
                self.network.terminals[var as usize].draw(now, &mut self.random)
            }
            SearchChoice::OneOf { is_optional: true, .. }
                if now < size - 1 && self.random.u8(..4) == 0 =>
            {
                size - 1
            }
            SearchChoice::OneOf { .. } => (now + self.random.i64(1..size)) % size,
        }
    }

    /// The choice that a cue is about, and the value that it asks for, or else any other.
    pub(super) fn wish(&mut self, cue: Cue) -> Option<(u32, i64)> {
        let (choice, place) = self.structure.facts[cue.var as usize].choice?;
        let value = match (&self.structure.choices[choice as usize], cue.aim) {
            (SearchChoice::Single(_), Some((_, value))) => value,
            (SearchChoice::OneOf { .. }, Some((_, 1))) => place.into(),
            (SearchChoice::OneOf { members, is_optional: true, .. }, Some(_))
                if self.random.bool() =>
            {
                members.len() as i64
            }
            _ => self.draw(choice),
        };
        Some((choice, value))
    }

    pub(super) fn exchange(&mut self, a: u32, b: u32) -> Option<()> {
        let (first, second) = (self.get(a), self.get(b));
        if first != second {
            self.put(a, second)?;
            self.put(b, first)?;
        }
        Some(())
    }

    /// The choice so many places on in the order of declaration.
    pub(super) fn beside(&self, choice: u32, distance: i64) -> Option<u32> {
        u32::try_from(i64::from(choice) + distance)
            .ok()
            .filter(|&it| (it as usize) < self.structure.choices.len())
    }

    /// Whether a variable's choice is a 0/1 variable at 0, or a set of them. Most such say where something is not.
    pub fn is_vacant(&self, var: u32) -> bool {
        match self.choice_of(var).map(|choice| &self.structure.choices[choice as usize]) {
            Some(SearchChoice::Single(_)) => {
                self.network.terminals[var as usize].range == (0, 1)
                    && self.network.values[var as usize] == 0
            }
            Some(SearchChoice::OneOf { gate, .. }) => self.ones(*gate) == 0,
            None => false,
        }
    }

    /// A choice that shares a constraint with one, and has another value.
    pub fn partner(&mut self, choice: u32) -> Option<u32> {
        let value = self.get(choice);
        (0..4).find_map(|_| {
            let sibling = self.network.sibling(self.member(choice, value), &mut self.random)?;
            self.choice_of(sibling).filter(|&other| self.get(other) != value)
        })
    }
}
