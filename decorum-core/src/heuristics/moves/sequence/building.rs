//! Changes that are made outside the annealing, whatever they cost: the steps of a first plan, and emptying a list.

use super::Search;
use super::insertion::Mood;
use crate::heuristics::moves::retiming::Insertion;
use crate::invariants::{Checkpoint, MUST, Phase, Splice, Terms};

/// A list is worth emptying if its last item costs so many typical costs more than the others.
const FIXED_COST: f64 = 4.0;

impl Search {
    /// Places an item's unit for a first plan, and leaves it out unless that is a gain.
    pub fn place_first(&mut self, family: usize, item: u32) {
        self.graph.read_tour(family);
        self.retiming.begin(Insertion::FirstGap);
        let price = self.place_unit(
            family,
            item,
            &Mood { is_thorough: true, ..Mood::default() },
            f64::INFINITY,
        );
        self.graph.write_lists(Checkpoint::default());
        self.retime(f64::INFINITY);
        let verdict = self.graph.verdict_since(Checkpoint::default());
        let is_needed = self.guides[family].facts[item as usize].worth == Some(MUST)
            || verdict.mended > verdict.worsened;
        if price.is_none() || !is_needed && (verdict.worsened > 0.0 || verdict.cost > 0.0) {
            self.graph.discard();
        }
    }

    /// Makes a tour whole, with what is left of its routes.
    pub fn lay_out(&mut self, family: usize) {
        self.retiming.begin(Insertion::FirstGap);
        self.graph.write_tour(family);
        self.retime(f64::INFINITY);
    }

    /// Takes all the items out of the shortest list that costs something for being in use at all.
    pub fn empty_a_list(&mut self) -> Option<()> {
        let ids = self
            .graph
            .sequences
            .families
            .iter()
            .flat_map(|(number, it)| (0..it.lists.len()).map(move |list| (number, list)));
        let mut ids = Vec::from_iter(
            ids.filter(|&id| self.graph.stops(id).len() > 2 && self.first_free(id) == 1),
        );
        self.random.shuffle(&mut ids);
        let id = ids
            .iter()
            .copied()
            .min_by_key(|&id| self.graph.stops(id).len())
            .filter(|_| ids.len() > 1)?;
        let (end, terms) =
            (self.graph.stops(id).len() - 1, Terms { toll: 0.0, bound: 0.0, only_rises: false });
        let mut saving = |places| {
            -self.graph.price_splice(
                id,
                &Splice { places, middle: &[] },
                Phase::Members,
                terms,
                0.0,
            )
        };
        let of_last = saving(1..end) - saving(2..end);
        Some(()).filter(|()| of_last > 2.0 * if end > 2 { saving(1..2) } else { 0.0 })?;
        Some(()).filter(|()| of_last > FIXED_COST * self.unit_price())?;
        self.workspace.taken.clear();
        (1..end).for_each(|place| self.take(id.0, self.graph.stops(id)[place]));
        let family = self.graph.family(id.0);
        let mut lists =
            Vec::from_iter(self.workspace.taken.iter().filter_map(|it| family.home(it as u32)));
        lists.sort_unstable();
        lists.dedup();
        self.take_out(id.0, &lists);
        self.graph.write_lists(Checkpoint::default());
        self.guides[id.0].is_closed = true;
        Some(())
    }
}
