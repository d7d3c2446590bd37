//! What a place would cost for an item, read off its tallies without a trial. Most places are full, and that shows
//! after a look at one or two.

use smallvec::SmallVec;

use super::{NOWHERE, Place};
use crate::invariants::estimate::DEPTH;
use crate::invariants::{Estimator, Node, Source};
use crate::model::group::Measure;

impl<W: Fn(&Node, i64) -> f64> Estimator<'_, W> {
    /// The price of a variable's items coming to the places that a value gives them, apart from their leaving. The items
    /// of `partner` make way. It gives up once the price is above a limit.
    pub fn of_arrival(
        &mut self,
        (var, value): (u32, i64),
        partner: Option<u32>,
        limit: f64,
    ) -> f64 {
        let (graph, mut price) = (self.graph, 0.0);
        let (variable, groups) = (&graph.variables[var as usize], &graph.groups);
        let leaving = partner.map_or(&[][..], |it| &graph.variables[it as usize].items);
        for &(number, item) in &variable.items {
            let partition = &groups.partitions[number as usize];
            let is_waiting = |&other: &u32| other != var && graph.is_lifted(other);
            if groups.lifted > 0
                && partition.recipes[item as usize].variables.iter().any(is_waiting)
            {
                continue;
            }
            self.work += 2;
            let Some(key) =
                partition.key(item, |it| if it == var { value } else { graph.values[it as usize] })
            else {
                continue;
            };
            let place = partition.find(&key).unwrap_or(NOWHERE);
            if place == partition.homes[item as usize] && place != NOWHERE {
                continue;
            }
            let (members, tallies) = match partition.places.get(place as usize) {
                Some(Place { members, tallies }) => (&members[..], &tallies[..]),
                None => (&[][..], &[][..]),
            };
            let is_there =
                |it: &&(u32, u32)| it.0 == number && partition.homes[it.1 as usize] == place;
            let (gone, items) = (leaving.iter().find(is_there).map(|it| it.1), &*partition.items);
            for &tally in tallies.iter().chain(&partition.overall) {
                let tally = &groups.tallies[tally as usize];
                let step = match (&tally.measure, gone) {
                    (Measure::Count, _) => gone.is_none().into(),
                    (Measure::Sum(weights), _) => weights
                        .of(items, item)
                        .wrapping_sub(gone.map_or(0, |it| weights.of(items, it))),
                    (measure, None) => {
                        self.work += 1 + members.len() as u64 / 4;
                        measure.gain(items, item, members)
                    }
                    (measure, Some(gone)) => {
                        self.work += 2 + members.len() as u64 / 2;
                        let others: SmallVec<[u32; 32]> =
                            members.iter().copied().filter(|&it| it != gone).collect();
                        measure
                            .gain(items, item, &others)
                            .wrapping_sub(measure.gain(items, gone, &others))
                    }
                };
                if step != 0 {
                    price += self.of_edges(&tally.outputs[..], step, DEPTH);
                    if price > limit {
                        return price;
                    }
                }
            }
        }
        price + self.apart_from_groups(var, value)
    }

    /// The price of a value in the other terms that a variable is in.
    pub fn apart_from_groups(&mut self, var: u32, value: i64) -> f64 {
        let (graph, mut price) = (self.graph, 0.0);
        let (variable, now) = (&graph.variables[var as usize], graph.values[var as usize]);
        for (table, edge) in &variable.tabulated {
            let source = Source::Table(var, *table);
            price += self.of_edges(
                [edge],
                graph.image(source, value).wrapping_sub(graph.read(source)),
                DEPTH,
            );
        }
        price
            + self.of_tests(var, value, 1)
            + self.of_edges(&variable.linear, value.wrapping_sub(now), DEPTH)
    }
}
