//! Which operands of an `all_different` or a `circuit` hold each value.

use rustc_hash::FxHashMap;

const NONE: u32 = u32::MAX;

#[derive(Clone, Default)]
pub struct Occupancy {
    /// The holders of one value form a doubly linked list, with the latest in front.
    first: FxHashMap<i64, u32>,
    neighbours: Vec<[u32; 2]>,
    /// The operands that hold a value beside its first holder.
    pub repeats: i64,
    /// The values that were last given up, and last taken a second time.
    pub vacated: i64,
    pub taken: i64,
}

impl Occupancy {
    pub fn new(values: &[i64]) -> Self {
        let mut occupancy = Self { neighbours: vec![[NONE; 2]; values.len()], ..Self::default() };
        (0..).zip(values).for_each(|(port, &value)| occupancy.enter(port, value));
        occupancy
    }

    pub fn shift(&mut self, port: u32, old: i64, new: i64) {
        let [before, after] = self.neighbours[port as usize];
        if after != NONE {
            self.neighbours[after as usize][0] = before;
        }
        match (before, after) {
            (NONE, NONE) => {
                self.first.remove(&old);
                (self.vacated, self.repeats) = (old, self.repeats + 1);
            }
            (NONE, _) => drop(self.first.insert(old, after)),
            _ => self.neighbours[before as usize][1] = after,
        }
        self.repeats -= 1;
        self.enter(port, new);
    }

    fn enter(&mut self, port: u32, value: i64) {
        let after = self.first.insert(value, port).unwrap_or(NONE);
        self.neighbours[port as usize] = [NONE, after];
        if after != NONE {
            self.neighbours[after as usize][0] = port;
            (self.taken, self.repeats) = (value, self.repeats + 1);
        }
    }

    pub fn holders(&self, value: i64) -> impl Iterator<Item = usize> {
        let next = |&port: &u32| Some(self.neighbours[port as usize][1]).filter(|&it| it != NONE);
        std::iter::successors(self.first.get(&value).copied(), next).map(|port| port as usize)
    }

    pub fn is_shared(&self, port: usize) -> bool {
        self.neighbours[port] != [NONE; 2]
    }
}
