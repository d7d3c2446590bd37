//! Moves on quantities, such as what is made in each week: what one gives up, another gets.

use super::{Search, Target};

/// How far apart the two are in their array, at most: if the other is any, and if it is the next that is above its least.
const NEAR: i64 = 4;
const FAR: i64 = 8;
/// A quantity has more values than this.
const FEW: u64 = 12;

/// A quantity goes to its least, or to the value that the target asks for.
pub fn transfer(search: &mut Search, target: Target) -> Option<()> {
    let (decision, wanted) = search.wanted(target)?;
    let (now, least) = search.quantity(decision)?;
    let value = if now > least && search.random.u8(..3) == 0 { least } else { wanted };
    search.transfer(decision, value)
}

impl Search {
    /// The value and the least value of a decision that is a number in sums.
    fn quantity(&self, decision: u32) -> Option<(i64, i64)> {
        let var = self.member(decision, 0);
        let (least, most) = self.graph.variables[var as usize].range;
        (least.abs_diff(most) >= FEW && self.graph.is_summed(var))
            .then_some((self.graph.values[var as usize], least))
    }

    /// Whether a quarter of the decisions are such.
    pub(super) fn has_quantities(&self) -> bool {
        let count = self.structure.decisions.len();
        let sample = (0..count as u32).step_by(1 + count / 64);
        4 * sample.clone().filter(|&it| self.quantity(it).is_some()).count() > sample.count()
    }

    /// Gives a quantity a value, and the difference to one beside it, or to one that shares a constraint.
    pub(super) fn transfer(&mut self, decision: u32, value: i64) -> Option<()> {
        let amount = self.quantity(decision)?.0.checked_sub(value)?;
        let direction = if self.random.bool() { 1 } else { -1 };
        let other = match self.random.u8(..8) {
            0 => {
                let sibling = self.graph.sibling(self.member(decision, 0), &mut self.random)?;
                self.decision_of(sibling).filter(|&it| it != decision)
            }
            1..4 => {
                let distance = self.random.i64(1..=NEAR);
                self.beside(decision, direction * distance)
            }
            _ => (1..=FAR)
                .map_while(|it| self.beside(decision, direction * it))
                .find(|&it| self.quantity(it).is_some_and(|(now, least)| now > least)),
        }?;
        let theirs = self.quantity(other)?.0.checked_add(amount)?;
        Some(())
            .filter(|()| self.graph.variables[self.member(decision, 0) as usize].admits(value))?;
        self.put(other, theirs)?;
        self.put(decision, value)
    }
}
