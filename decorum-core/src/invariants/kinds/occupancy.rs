//! Which operands hold each value.

use rustc_hash::FxHashMap;

use super::Operands;

const NONE: u32 = u32::MAX;

#[derive(Clone, Default)]
pub struct Occupancy {
    /// The holders of one value form a doubly linked list, with the latest in front. This has the first of
    /// each, and how many there are.
    lists: FxHashMap<i64, (u32, u32)>,
    neighbours: Vec<[u32; 2]>,
}

impl Occupancy {
    pub fn new(values: &[i64]) -> Self {
        let mut occupancy = Self { neighbours: vec![[NONE; 2]; values.len()], ..Self::default() };
        (0..).zip(values).for_each(|(operand, &value)| occupancy.enter(operand, value));
        occupancy
    }

    pub fn commit(&mut self, operands: Operands) {
        for (operand, old, new) in operands.moves() {
            let [before, after] = self.neighbours[operand];
            if after != NONE {
                self.neighbours[after as usize][0] = before;
            }
            if before != NONE {
                self.neighbours[before as usize][1] = after;
            }
            match self.lists.get_mut(&old) {
                Some((first, count @ 2..)) => {
                    (*first, *count) = (if before == NONE { after } else { *first }, *count - 1);
                }
                _ => _ = self.lists.remove(&old),
            }
            self.enter(operand as u32, new);
        }
    }

    fn enter(&mut self, operand: u32, value: i64) {
        let (first, count) = self.lists.entry(value).or_insert((NONE, 0));
        let after = std::mem::replace(first, operand);
        *count += 1;
        self.neighbours[operand as usize] = [NONE, after];
        if after != NONE {
            self.neighbours[after as usize][0] = operand;
        }
    }

    pub fn count(&self, value: i64) -> i64 {
        self.lists.get(&value).map_or(0, |it| it.1.into())
    }

    /// The values that are held.
    pub fn len(&self) -> usize {
        self.lists.len()
    }

    /// What a trial adds to the sum of `cost` over the values, which is given each with its number of holders.
    #[inline]
    pub fn price(&self, operands: Operands, cost: impl Fn(i64, i64) -> i64) -> i64 {
        let mut steps = smallvec::SmallVec::<[(i64, i64); 16]>::new();
        for (value, step) in operands.moves().flat_map(|(_, old, new)| [(old, -1), (new, 1)]) {
            match steps.iter_mut().find(|it| it.0 == value) {
                Some(sum) => sum.1 += step,
                None => steps.push((value, step)),
            }
        }
        let change = |&(value, step): &(i64, i64)| {
            let count = self.count(value);
            cost(value, count + step) - cost(value, count)
        };
        steps.iter().filter(|it| it.1 != 0).map(change).sum()
    }

    pub fn holders(&self, value: i64) -> impl Iterator<Item = usize> {
        let next =
            |&operand: &u32| Some(self.neighbours[operand as usize][1]).filter(|&it| it != NONE);
        std::iter::successors(self.lists.get(&value).map(|it| it.0), next)
            .map(|operand| operand as usize)
    }

    pub fn is_shared(&self, operand: usize) -> bool {
        self.neighbours[operand] != [NONE; 2]
    }
}
