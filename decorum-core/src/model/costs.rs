//! Keeps the cost of each level within `i64`, in whatever order it is summed.

use rustc_hash::FxHashMap;

use super::entry::Priority;
use super::mistake::Mistake;

/// For each level in use, the sum of all that can lower its cost, and of all that can raise it.
///
/// The methods take `penalties`: the least and the most that a statement costs at weight 1.
#[derive(Clone, Debug, Default)]
pub(super) struct CostRanges(FxHashMap<u32, (i128, i128)>);

impl CostRanges {
    pub fn add(&mut self, priority: Priority, penalties: (i128, i128)) -> Result<(), Mistake> {
        let (low, high) = self.shift(priority, penalties, 1);
        if low < i64::MIN.into() || high > i64::MAX.into() {
            self.remove(priority, penalties);
            return Err(Mistake::CostOverflow(priority.level));
        }
        Ok(())
    }

    pub fn remove(&mut self, priority: Priority, penalties: (i128, i128)) {
        self.shift(priority, penalties, -1);
    }

    pub fn replace(
        &mut self,
        old: Priority,
        new: Priority,
        penalties: (i128, i128),
    ) -> Result<(), Mistake> {
        self.remove(old, penalties);
        self.add(new, penalties).inspect_err(|_| {
            self.shift(old, penalties, 1);
        })
    }

    fn shift(
        &mut self,
        priority: Priority,
        (least, most): (i128, i128),
        sign: i128,
    ) -> (i128, i128) {
        if priority.level == 0 {
            return (0, 0);
        }
        let weight = sign * i128::from(priority.weight);
        let range = self.0.entry(priority.level).or_default();
        *range = (range.0 + weight * least.min(0), range.1 + weight * most.max(0));
        let range = *range;
        if range == (0, 0) {
            self.0.remove(&priority.level);
        }
        range
    }
}
