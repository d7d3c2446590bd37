//! Every place of an item in turn, for those who ask why it has none.

use smallvec::SmallVec;

use super::Search;
use super::insertion::Spot;
use crate::budget::{Budget, Stopped};
use crate::heuristics::moves::retiming::Insertion;
use crate::invariants::{Graph, ListId, MUST, Phase, STRICT, Splice, Terms};

impl Search {
    /// The family and the items that some variables belong to, if that is one item or two that go together.
    pub fn items_of(&self, vars: &[u32]) -> Option<(usize, SmallVec<[u32; 2]>)> {
        let stops: Vec<_> =
            vars.iter().map(|&it| self.graph.variables[it as usize].stop).collect::<Option<_>>()?;
        let (family, item) = *stops.first()?;
        let guide = &self.guides[family as usize];
        let is_pair = guide.unit(item).len() == 2
            && guide.links[item as usize]
                .iter()
                .any(|it| guide.unit(item).contains(&it.0) && !it.1.may_be_apart);
        let items = SmallVec::from_slice(if is_pair {
            guide.unit(item)
        } else {
            std::slice::from_ref(&item)
        });
        stops
            .iter()
            .all(|it| it.0 == family && items.contains(&it.1))
            .then_some((family as usize, items))
    }

    /// Shows the graph with some items in no list, and then with them at each place, given as the list and the stop
    /// before the first, unless that is among pinned items. Where a list has no room for them, one place stands
    /// for all. It ends once `look` says so.
    pub fn try_each_place(
        &mut self,
        (family, items): (usize, &[u32]),
        budget: &mut Budget,
        mut look: impl FnMut(&Graph, Option<(usize, u32)>) -> bool,
    ) -> Result<(), Stopped> {
        self.graph.read_tour(family);
        self.retiming.begin(Insertion::FirstGap);
        self.workspace.taken.clear();
        items.iter().for_each(|&it| _ = self.workspace.taken.insert(it as usize));
        let lists =
            Vec::from_iter(items.iter().filter_map(|&it| self.graph.family(family).home(it)));
        self.take_out(family, &lists);
        self.graph.write_lists(Default::default());
        let mut is_over = look(&self.graph, None);
        let outcome = (0..self.graph.family(family).lists.len()).try_for_each(|list| {
            for (items, places) in self.places_in((family, list), items) {
                if is_over {
                    break;
                }
                budget.spend(1 + std::mem::take(&mut self.graph.state.work) / 8);
                budget.check()?;
                let (before, is_free) = (
                    self.graph.stops((family, list))[places[0] - 1],
                    places[0] >= self.first_free((family, list)),
                );
                let (checkpoint, _) =
                    self.try_spot(family, &items, Spot { price: 0.0, list, places });
                is_over = look(&self.graph, Some((list, before)).filter(|_| is_free));
                self.graph.discard_since(checkpoint);
            }
            Ok(())
        });
        self.graph.discard();
        outcome
    }

    fn places_in(
        &mut self,
        id: ListId,
        items: &[u32],
    ) -> impl Iterator<Item = (SmallVec<[u32; 2]>, [usize; 2])> + use<> {
        let (end, items) = (self.graph.stops(id).len(), SmallVec::<[u32; 2]>::from_slice(items));
        let (first, terms) =
            (self.first_free(id), Terms { toll: STRICT, bound: f64::INFINITY, only_rises: false });
        let mut price = |place, phase| {
            self.graph.price_splice(
                id,
                &Splice { places: place..place, middle: &items },
                phase,
                terms,
                0.0,
            )
        };
        let best = (price(1, Phase::Members) > MUST).then(|| {
            (first..end).map(|it| (price(it, Phase::Order), it)).min_by(|a, b| a.0.total_cmp(&b.0))
        });
        let places = best.flatten().map_or(1..end, |it| it.1..it.1 + 1);
        let link = self.guides[id.0].links[items[0] as usize]
            .iter()
            .find(|it| items[1..].contains(&it.0))
            .map(|it| it.1);
        let may_turn = link.is_some_and(|it| it.gaps[..2] != [false; 2] || !it.is_required);
        let orders = [Some(items.clone()), may_turn.then(|| items.iter().rev().copied().collect())];
        orders.into_iter().flatten().flat_map(move |items| {
            let seconds = move |first| first..if link.is_some() { places.end } else { first + 1 };
            (places.start..places.end)
                .flat_map(move |first| seconds(first).map(move |second| [first, second]))
                .map(move |it| (items.clone(), it))
        })
    }
}
