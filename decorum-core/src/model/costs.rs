//! Keeps the cost of each level within `i64`, in whatever order it is summed.

use rustc_hash::FxHashMap;

use super::mistake::Mistake;
use super::problem::Rank;

/// For each level in use, the sum of all that can lower its cost, and of all that can raise it.
///
/// The methods take `penalties`: the least and the most that a statement costs at weight 1.
#[derive(Clone, Debug, Default)]
pub(super) struct CostRanges(FxHashMap<u32, (i128, i128)>);

impl CostRanges {
    pub fn add(&mut self, rank: Rank, penalties: (i128, i128)) -> Result<(), Mistake> {
        let (low, high) = self.shift(rank, penalties, 1);
        if low < i64::MIN.into() || high > i64::MAX.into() {
            self.remove(rank, penalties);
            return Err(Mistake::CostOverflow(rank.level));
        }
        Ok(())
    }

    pub fn remove(&mut self, rank: Rank, penalties: (i128, i128)) {
        self.shift(rank, penalties, -1);
    }

    pub fn replace(
        &mut self,
        old: Rank,
        new: Rank,
        penalties: (i128, i128),
    ) -> Result<(), Mistake> {
        self.remove(old, penalties);
        self.add(new, penalties).inspect_err(|_| {
            self.shift(old, penalties, 1);
        })
    }

    fn shift(&mut self, rank: Rank, (least, most): (i128, i128), sign: i128) -> (i128, i128) {
        if rank.level == 0 {
            return (0, 0);
        }
        let weight = sign * i128::from(rank.weight);
        let range = self.0.entry(rank.level).or_default();
        *range = (range.0 + weight * least.min(0), range.1 + weight * most.max(0));
        let range = *range;
        if range == (0, 0) {
            self.0.remove(&rank.level);
        }
        range
    }
}
