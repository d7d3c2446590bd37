//! A comparator under which the worst-off person loses the least.

use std::collections::HashMap;

use decorum::ConstraintId;
use decorum::best_first::{Choose, Preference, min_cost_hitting_set};

/// Ranks configurations by the greatest weight that one person loses, and then by the total.
/// Levels play no part.
pub struct Fair {
    /// Whose wish each preference is. People are numbered from 0.
    pub owners: HashMap<ConstraintId, usize>,
}

impl Choose for Fair {
    fn best_promising_configuration(
        &self,
        preferences: &[Preference],
        explanations: &[Vec<ConstraintId>],
    ) -> Vec<ConstraintId> {
        let wishes: Vec<_> =
            preferences.iter().map(|wish| Preference::new(wish.id, 1, wish.weight)).collect();
        // Tighten the cap on one person's loss until no cover stays below it.
        let (mut fairest, mut cap) = (Vec::new(), u128::MAX);
        while let Some(cover) = self.cheapest_below(cap, &wishes, explanations) {
            cap = self.worst_off(&cover).map_or(0, |(_, loss)| loss);
            fairest = cover;
        }
        fairest.iter().map(|wish| wish.id).collect()
    }
}

impl Fair {
    /// The cheapest cover from `relaxable` in which everybody loses less than `cap`.
    fn cheapest_below(
        &self,
        cap: u128,
        relaxable: &[Preference],
        explanations: &[Vec<ConstraintId>],
    ) -> Option<Vec<Preference>> {
        let ids = min_cost_hitting_set(relaxable, explanations)?;
        let cover: Vec<_> = relaxable.iter().copied().filter(|w| ids.contains(&w.id)).collect();
        let Some((person, _)) = self.worst_off(&cover).filter(|&(_, loss)| loss >= cap) else {
            return (cap > 0).then_some(cover);
        };
        // This person must keep one of the wishes that the cover takes. Try protecting each.
        let lost = cover.iter().filter(|wish| self.owners.get(&wish.id) == Some(&person));
        lost.filter_map(|kept| {
            let others: Vec<_> = relaxable.iter().copied().filter(|wish| wish != kept).collect();
            self.cheapest_below(cap, &others, explanations)
        })
        .min_by_key(|cover| cover.iter().map(|wish| u128::from(wish.weight)).sum::<u128>())
    }

    /// Who loses most, and how much.
    fn worst_off(&self, relaxed: &[Preference]) -> Option<(usize, u128)> {
        let mut losses = HashMap::new();
        for wish in relaxed {
            if let Some(&person) = self.owners.get(&wish.id) {
                *losses.entry(person).or_default() += u128::from(wish.weight);
            }
        }
        losses.into_iter().max_by_key(|&(person, loss)| (loss, person))
    }
}
