//! Reading and changing a decision, whether it is one variable or a set of 0/1 variables.

use super::{Search, Target};
use crate::analysis::Decision;

impl Search {
    #[inline]
    pub fn decision_of(&self, var: u32) -> Option<u32> {
        self.structure.variables[var as usize].decision.map(|it| it.0)
    }

    /// Whether all the 0/1 variables of a decision are 0.
    fn is_empty(&self, decision: u32) -> bool {
        match self.one_ofs[decision as usize].0 {
            Some(root) => self.graph.ones(root) == 0,
            None => self.structure.decisions[decision as usize]
                .variables()
                .iter()
                .all(|&it| self.graph.values[it as usize] == 0),
        }
    }

    #[inline]
    pub fn get(&mut self, decision: u32) -> i64 {
        match self.structure.decisions[decision as usize] {
            Decision::Single(var) => self.graph.values[var as usize],
            Decision::OneOf { ref members, .. } if self.is_empty(decision) => members.len() as i64,
            Decision::OneOf { ref members, .. } => {
                let place = &mut self.one_ofs[decision as usize].1;
                let is_on = |var: &u32| self.graph.values[*var as usize] == 1;
                if !is_on(&members[*place as usize]) {
                    *place = members.iter().position(is_on).unwrap_or(0) as u32;
                }
                (*place).into()
            }
        }
    }

    /// Gives a decision a value, unless it does not admit that.
    pub fn put(&mut self, decision: u32, value: i64) -> Option<()> {
        let (size, is_optional) = match self.structure.decisions[decision as usize] {
            Decision::Single(var) => {
                return self.graph.variables[var as usize]
                    .admits(value)
                    .then(|| self.graph.set(var, value));
            }
            Decision::OneOf { ref members, is_optional, .. } => (members.len() as i64, is_optional),
        };
        let is_admitted = (0..size).contains(&value)
            && self.graph.variables[self.member(decision, value) as usize].admits(1);
        if !(is_admitted || value == size && is_optional) {
            return None;
        }
        while !self.is_empty(decision) {
            let place = self.get(decision);
            self.graph.set(self.member(decision, place), 0);
        }
        if value < size {
            self.graph.set(self.member(decision, value), 1);
            self.one_ofs[decision as usize].1 = value as u32;
        }
        Some(())
    }

    /// The variable that stands for a value of a decision, or else its first.
    pub(super) fn member(&self, decision: u32, value: i64) -> u32 {
        let variables = self.structure.decisions[decision as usize].variables();
        *variables.get(value as usize).unwrap_or(&variables[0])
    }

    /// How many values a decision has. A large domain counts as endless.
    pub fn size(&self, decision: u32) -> usize {
        match &self.structure.decisions[decision as usize] {
            Decision::Single(var) => {
                self.graph.variables[*var as usize].options.len().wrapping_sub(1).saturating_add(1)
            }
            Decision::OneOf { members, is_optional, .. } => {
                members.len() + usize::from(*is_optional)
            }
        }
    }

    /// The value with a number below `size`, or any value of a large domain.
    pub fn nth(&mut self, decision: u32, number: usize) -> i64 {
        match self.structure.decisions[decision as usize] {
            Decision::Single(var) => self.graph.variables[var as usize]
                .options
                .get(number)
                .copied()
                .unwrap_or_else(|| self.draw(decision)),
            Decision::OneOf { .. } => number as i64,
        }
    }

    /// Another value than the present one. If it may be none of the 0/1 variables, it often is.
    pub fn draw(&mut self, decision: u32) -> i64 {
        let (now, size) = (self.get(decision), self.size(decision) as i64);
        match self.structure.decisions[decision as usize] {
            Decision::Single(var) => self.graph.variables[var as usize].draw(now, &mut self.random),
            Decision::OneOf { is_optional: true, .. }
                if now < size - 1 && self.random.u8(..4) == 0 =>
            {
                size - 1
            }
            Decision::OneOf { .. } => (now + self.random.i64(1..size)) % size,
        }
    }

    /// The decision that a target is about, and the value that it asks for, or else any other.
    pub(super) fn wanted(&mut self, target: Target) -> Option<(u32, i64)> {
        let (decision, place) = self.structure.variables[target.var as usize].decision?;
        let value = match (&self.structure.decisions[decision as usize], target.aim) {
            (Decision::Single(_), Some((_, value))) => value,
            (Decision::OneOf { .. }, Some((_, 1))) => place.into(),
            (Decision::OneOf { members, is_optional: true, .. }, Some(_)) if self.random.bool() => {
                members.len() as i64
            }
            _ => self.draw(decision),
        };
        Some((decision, value))
    }

    /// The decision so many places on in the order of declaration.
    pub(super) fn beside(&self, decision: u32, distance: i64) -> Option<u32> {
        u32::try_from(i64::from(decision) + distance)
            .ok()
            .filter(|&it| (it as usize) < self.structure.decisions.len())
    }

    /// Whether a variable's decision is a 0/1 variable at 0, or a set of them. Most such say where something is not.
    pub fn is_vacant(&self, var: u32) -> bool {
        self.graph.variables[var as usize].range == (0, 1)
            && self.decision_of(var).is_some_and(|it| self.is_empty(it))
    }
}
