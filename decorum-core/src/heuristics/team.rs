//! One run on lists, shared among threads. At each barrier the lists are cut anew into regions that hang together, one
//! for each copy of the search. After the turn, the first copy takes what each has made of its region, so their gains
//! add up. A rule that spans regions may come out worse than any copy thought, and that is priced like any move.

use std::collections::VecDeque;

use super::Annealer;
use super::moves::Search;
use crate::model::Problem;

/// The fewest lists with items, and the fewest items, in a region.
const LISTS: usize = 3;
const ITEMS: usize = 60;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Shift {
    /// It is the same for all of one team.
    turn: u64,
    pub place: usize,
}

impl Annealer {
    pub(super) fn leave_team(&mut self) {
        self.shift = None;
        self.search.guides.iter_mut().for_each(|it| it.region = None);
    }

    /// Merges what the copies have done in this turn, and shares out the next.
    pub fn confer(team: &mut [&mut Self], problem: &Problem, turn: u64) {
        let [lead, others @ ..] = team else { return };
        let is_mate = |it: &&mut &mut Self| {
            it.shift.zip(lead.shift).is_some_and(|(ours, theirs)| ours.turn == theirs.turn)
        };
        let mates = Vec::from_iter(others.iter_mut().filter(is_mate));
        if !mates.is_empty() {
            lead.search.graph.go_to(mates.iter().flat_map(|it| it.search.regional_values()));
            let price = lead.search.price(problem);
            if price.violation > 0.0 {
                lead.search.graph.discard();
            } else {
                lead.cooling.present.gain +=
                    lead.search.energy.size(lead.best.commit(&mut lead.search.graph, &price));
            }
        } else if let Some(best) = others
            .iter_mut()
            .filter(|it| it.can_share())
            .min_by(|a, b| a.cost().total_cmp(&b.cost()))
            && lead.can_share()
            && best.cost() < lead.cost()
        {
            std::mem::swap(*lead, *best);
        }
        lead.leave_team();
        others.iter_mut().for_each(|it| it.leave_team());
        let (items, used) =
            lead.search.graph.sequences.families.iter().fold((0, 0), |sum, (_, it)| {
                (sum.0 + it.homes.len(), sum.1 + it.lists.len() - it.empties.len())
            });
        let size = (1 + others.len()).min(used / LISTS).min(items / ITEMS);
        lead.cooling.team = size.max(1);
        if size < 2 || !lead.can_share() || others.iter().any(|it| !it.is_surveyed) {
            return;
        }
        let regions = Vec::from_iter(
            (0..lead.search.guides.len()).map(|family| lead.search.divide(family, size)),
        );
        for other in &mut others[..size - 1] {
            other.adopt(&lead.search.graph.values.iter().copied().collect(), &[]);
            (other.cooling, other.search.energy) =
                (lead.cooling.clone(), lead.search.energy.clone());
        }
        for (place, member) in team.iter_mut().enumerate().take(size) {
            member.shift = Some(Shift { turn, place });
            for (guide, parts) in member.search.guides.iter_mut().zip(&regions) {
                guide.region =
                    Some(parts.each_ref().map(|it| it.iter().map(|&it| it == place).collect()));
            }
        }
    }

    fn can_share(&self) -> bool {
        let is_running =
            self.agenda.is_empty() && !self.cooling.present.is_over() && !self.fleet.is_cutting();
        self.is_surveyed && self.search.is_all_lists() && self.search.graph.is_plan() && is_running
    }

    /// What the present values cost, with all levels in one number.
    fn cost(&self) -> f64 {
        let graph = &self.search.graph;
        let of = |&root: &u32| {
            graph.node(root).weight.abs()
                * graph.units_paid(root) as f64
                * graph.scale(graph.node(root).tier)
        };
        graph.paid.iter().map(of).sum()
    }
}

impl Search {
    fn regional_values(&self) -> impl Iterator<Item = (u32, i64)> {
        let variables = self.graph.sequences.families.iter().flat_map(move |(number, family)| {
            let is_ours = move |item: &usize| {
                self.guides[number].region.as_ref().is_some_and(|it| it[1][*item])
            };
            (0..family.homes.len())
                .filter(is_ours)
                .filter(|&it| family.is_item(it as u32))
                .flat_map(|it| family.variables[it])
        });
        variables.map(|var| (var, self.graph.values[var as usize]))
    }

    /// The region of each list and of each item. They are filled in turn, by a search that spreads from a random item.
    fn divide(&mut self, number: usize, regions: usize) -> [Vec<usize>; 2] {
        let Some(family) = self.graph.sequences.families.get(number) else {
            return Default::default();
        };
        let (count, first) = (family.homes.len(), self.random.usize(..family.homes.len().max(1)));
        let (mut lists, mut items) =
            (vec![usize::MAX; family.lists.len()], vec![usize::MAX; count]);
        let (mut is_met, mut open, mut given) = (vec![false; count], VecDeque::new(), 0);
        for start in (first..count).chain(0..first) {
            open.extend((!std::mem::replace(&mut is_met[start], true)).then_some(start as u32));
            while let Some(item) = open.pop_front() {
                let (near, family) = (self.near(number, item), self.graph.family(number));
                let near = near.take(12).map(|at| self.neighbour(number, at));
                open.extend(near.filter(|&it| !std::mem::replace(&mut is_met[it as usize], true)));
                if items[item as usize] == usize::MAX {
                    let (region, home) = (given * regions / count, family.home(item));
                    let mates = home.map_or(self.guides[number].unit(item), |it| {
                        &family.lists[it].stops[1..=family.lists[it].len()]
                    });
                    home.into_iter().for_each(|list| lists[list] = region);
                    for &mate in mates.iter().filter(|&&it| family.home(it) == home) {
                        given += usize::from(
                            std::mem::replace(&mut items[mate as usize], region) == usize::MAX,
                        );
                    }
                }
            }
        }
        lists
            .iter_mut()
            .filter(|it| **it == usize::MAX)
            .for_each(|it| *it = self.random.usize(..regions));
        [lists, items]
    }
}
