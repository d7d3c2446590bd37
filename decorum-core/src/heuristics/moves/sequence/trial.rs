//! Insertions whose price does not tell all, as on tours. The likeliest are made on the graph, and taken back.

use smallvec::SmallVec;

use super::Search;
use super::insertion::{HELPS, LISTS, Mood, Spot, worth};
use crate::invariants::{Checkpoint, MUST, STRICT, Verdict};

/// The places that are tried on the graph, in all and in one list: as a rule, and in a thorough search.
const TRIALS: [[usize; 2]; 2] = [[4, 2], [256, 64]];

impl Search {
    /// Makes an insertion with all that follows from it.
    pub fn try_spot(&mut self, family: usize, items: &[u32], spot: Spot) -> (Checkpoint, Verdict) {
        let checkpoint = self.graph.checkpoint();
        self.retiming.watch(&self.graph);
        self.put_at(family, items, spot);
        self.graph.write_lists(checkpoint);
        self.retime(f64::INFINITY);
        let mut verdict = self.graph.verdict_since(checkpoint);
        // A variable that goes with a stop, such as the number of its van, may have to follow.
        for _ in 0..if self.has_labels { 2 * HELPS } else { 0 } {
            let roots = &self.graph.state.log.roots[checkpoint.roots()..];
            let worse = roots.iter().filter(|it| {
                self.graph.node(it.0).is_required() && self.graph.node(it.0).value > it.1
            });
            let Some(&(root, ..)) =
                self.random.choice(Vec::from_iter(worse)).filter(|_| verdict.worsened > 0.0)
            else {
                break;
            };
            let (before, target) = (self.graph.checkpoint(), self.target_from(root));
            let target = target.filter(|it| self.graph.variables[it.var as usize].stop.is_none());
            if let Some((decision, value)) = target.and_then(|it| self.wanted(it)) {
                self.put(decision, value);
                self.graph.propagate();
                let mended = self.graph.verdict_since(checkpoint);
                if mended.worsened < verdict.worsened {
                    verdict = mended
                } else {
                    self.graph.discard_since(before)
                }
            }
        }
        (checkpoint, verdict)
    }

    /// Tries the spots on the graph, those that look cheapest first, and makes the best insertion if that pays.
    pub(super) fn try_spots(
        &mut self,
        family: usize,
        items: &[u32],
        mood: &Mood,
        (is_needed, is_wide): (bool, bool),
    ) -> Option<Spot> {
        let mut spots = std::mem::take(&mut self.workspace.spots);
        self.random.shuffle(&mut spots);
        spots.sort_by(|a, b| a.price.total_cmp(&b.price));
        self.graph.state.work += 4 * spots.len() as u64;
        let is_tour = self.graph.family(family).is_tour();
        let is_sorted =
            is_tour && spots.first().map(|it| it.price) < spots.last().map(|it| it.price);
        let ([most, most_in_one], toll) =
            (TRIALS[usize::from(is_wide)], mood.toll.unwrap_or(STRICT));
        let (mut tried, mut best) = (SmallVec::<[_; 8]>::new(), None::<(Spot, Verdict)>);
        for &spot in &spots {
            let count = tried.iter().filter(|it: &&(usize, _)| it.0 == spot.list).count();
            if count >= most_in_one && is_sorted || tried.contains(&(spot.list, spot.places)) {
                continue;
            }
            tried.push((spot.list, spot.places));
            let (checkpoint, verdict) = self.try_spot(family, items, spot);
            let spot = Spot { price: verdict.cost + toll * verdict.worsened, ..spot };
            let is_last = is_sorted && verdict.worsened == 0.0;
            if is_last && (is_needed || worth(verdict) > 0.0) {
                self.workspace.spots = spots;
                return Some(spot);
            }
            self.graph.discard_since(checkpoint);
            let rank =
                |spot: Spot, verdict: Verdict| (spot.price > MUST, -verdict.mended, spot.price);
            best =
                best.filter(|it| rank(it.0, it.1) <= rank(spot, verdict)).or(Some((spot, verdict)));
            if is_last || tried.len() >= if is_sorted { most } else { most.max(LISTS) } {
                break;
            }
        }
        self.workspace.spots = spots;
        self.retiming.watch(&self.graph);
        // A stop that cannot be left out goes where it breaks the least.
        let is_last_resort = is_tour && is_needed && (is_wide || !mood.is_thorough);
        let pays = |(spot, verdict): &(Spot, Verdict)| {
            spot.price < MUST
                && (is_needed
                    || mood.optimism > 0.0
                    || worth(Verdict { cost: spot.price, ..*verdict }) > 0.0)
        };
        let (spot, _) = best.filter(|it| is_last_resort || pays(it))?;
        self.try_spot(family, items, spot);
        Some(spot)
    }
}
