//! Costs, and the order in which they count.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use super::entry::Entry;

/// The two built-in comparators. `Ordered` is `Weighted` with a rank for each preference.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Ranking {
    #[default]
    Weighted,
    Ordered,
}

/// No cost of a later rank outweighs one of an earlier rank.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Rank {
    pub level: u32,
    /// The preference's age and slot under `Ordered`, and otherwise 0.
    pub serial: u64,
    pub slot: u32,
}

impl Rank {
    pub const REQUIRED: Self = Self { level: 0, serial: 0, slot: 0 };
}

impl Ranking {
    /// The rank of a preference or an objective, and its weight there.
    pub fn place(self, slot: u32, entry: &Entry) -> (Rank, i128) {
        match self {
            Self::Weighted => {
                (Rank { level: entry.level, serial: 0, slot: 0 }, entry.weight.into())
            }
            Self::Ordered => (Rank { level: entry.level, serial: entry.age(), slot }, 1),
        }
    }
}

/// A cost for each rank. Only those that are not 0 are kept.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Costs(BTreeMap<Rank, i128>);

impl Costs {
    pub const ZERO: &Self = &Self(BTreeMap::new());

    /// The greater of two bounds.
    pub fn max<'a>(&'a self, other: &'a Self) -> &'a Self {
        if self.beats(other) { other } else { self }
    }

    pub fn beats(&self, other: &Self) -> bool {
        self.compare(other).is_lt()
    }

    pub fn add(&mut self, rank: Rank, cost: i128) {
        if cost != 0 {
            let total = self.0.entry(rank).or_default();
            *total += cost;
            if *total == 0 {
                self.0.remove(&rank);
            }
        }
    }

    pub fn get(&self, rank: Rank) -> i128 {
        self.0.get(&rank).copied().unwrap_or(0)
    }

    /// Takes the costs before `rank` from `stronger`, and puts `cost` on that rank.
    pub fn splice(&mut self, stronger: &Self, rank: Rank, cost: i128) {
        self.0.retain(|&other, _| other > rank);
        self.0.extend(stronger.0.range(..rank));
        self.add(rank, cost);
    }

    pub fn iter(&self) -> impl Iterator<Item = (Rank, i128)> {
        self.0.iter().map(|(&rank, &cost)| (rank, cost))
    }

    /// The strongest rank on which two costs differ.
    pub fn first_difference(&self, other: &Self) -> Option<Rank> {
        let (mut ours, mut theirs) = (self.0.iter(), other.0.iter());
        loop {
            match (ours.next(), theirs.next()) {
                (None, None) => return None,
                (a, b) if a == b => {}
                (a, b) => return a.into_iter().chain(b).map(|(&rank, _)| rank).min(),
            }
        }
    }

    pub fn compare(&self, other: &Self) -> Ordering {
        self.first_difference(other)
            .map_or(Ordering::Equal, |rank| self.get(rank).cmp(&other.get(rank)))
    }
}
