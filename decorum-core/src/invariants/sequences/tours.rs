//! Successor variables as lists. A route begins at a depot, at a stop that nothing can lead to, or else at a stop of its
//! cycle that stays where it is. A stop that is on no route is *parked*: it is its own successor if it may be.

use std::ops::Range;

use super::{FIXED, Family, List, ListId, NOWHERE, Origin};
use crate::analysis::Tour;
use crate::invariants::Graph;

impl Family {
    fn successors(&self) -> &[(u32, i64)] {
        if let Origin::Tour(tour) = &self.origin { &tour.successors } else { &[] }
    }
}

impl Graph {
    /// Takes these tours in place of the last.
    pub fn follow_tours(&mut self, tours: &[Tour]) {
        for number in Vec::from_iter(
            self.sequences.families.iter().filter(|it| it.1.is_tour()).map(|it| it.0),
        ) {
            self.remove_family(number);
        }
        for tour in tours {
            let (count, number) =
                (tour.successors.len(), self.sequences.families.vacant_key() as u32);
            (0..)
                .zip(&tour.successors)
                .for_each(|(stop, it)| self.variables[it.0 as usize].stop = Some((number, stop)));
            self.sequences.families.insert(Family {
                lists: Vec::new(),
                empties: Vec::new(),
                homes: vec![NOWHERE; count],
                places: vec![0; count],
                variables: tour.successors.iter().map(|it| [it.0; 2]).collect(),
                origin: Origin::Tour(tour.clone()),
                users: 0,
                is_stale: true,
            });
        }
        self.sequences.has_tours = !tours.is_empty();
    }

    /// The variable of a stop and the value that leads to another, if it admits that.
    #[inline]
    pub fn arc(&self, family: usize, from: u32, to: u32) -> Option<(u32, i64)> {
        let &(var, numbering) = self.family(family).successors().get(from as usize)?;
        Some((var, numbering.wrapping_add(to.into())))
            .filter(|it| self.variables[var as usize].admits(it.1))
    }

    /// The stop that a variable leads to now, if it admits that.
    fn successor(&self, family: usize, from: u32) -> Option<u32> {
        let &(var, numbering) = self.family(family).successors().get(from as usize)?;
        let to = self.values[var as usize].wrapping_sub(numbering).try_into().ok()?;
        self.arc(family, from, to).map(|_| to)
    }

    /// Has the stops at some places lead to those after them.
    pub(super) fn write_arcs(&mut self, id: ListId, places: Range<usize>) {
        for place in places {
            match self.arc(id.0, self.stops(id)[place], self.stops(id)[place + 1]) {
                Some((var, value)) => self.set(var, value),
                None => self.sequences.is_torn = true,
            }
        }
    }

    /// Whether the trial has made an arc that its variable does not admit.
    pub fn is_torn(&self) -> bool {
        self.sequences.is_torn
    }

    /// One that has to be visited leads to the end of a route, where it is least in the way.
    pub(super) fn park(&mut self, family: usize, stop: u32) {
        let ends = self.family(family).lists.iter().take(4).map(|it| it.stops[it.len() + 1]);
        let arc = [stop].into_iter().chain(ends).find_map(|to| self.arc(family, stop, to));
        if let Some((var, value)) =
            arc.filter(|_| self.family(family).homes[stop as usize] == NOWHERE)
        {
            self.set(var, value);
        }
    }

    /// Notes the tours whose variables a trial leaves at odds with their routes.
    pub(super) fn check_tours(&mut self) {
        for &(var, _) in &self.state.log.variables {
            let Some((number, stop)) = self.variables[var as usize].stop else { continue };
            let (number, family) = (number as usize, self.family(number as usize));
            let list = family.home(stop).map(|it| &family.lists[it]).or_else(|| {
                family.lists.iter().find(|it| !family.is_item(stop) && it.stops[0] == stop)
            });
            let next = list.map(|it| it.stops[1 + family.places[stop as usize] as usize]);
            self.sequences.families[number].is_stale |=
                family.is_tour() && next.is_some_and(|it| Some(it) != self.successor(number, stop));
        }
        for &((number, _), _) in self.state.log.lists.iter().filter(|_| self.sequences.is_torn) {
            self.sequences.families[number].is_stale = self.family(number).is_tour();
        }
    }

    /// Reads a tour's routes off its variables, unless they are up to date. No trial is under way.
    pub fn read_tour(&mut self, number: usize) {
        let family = self.family(number);
        let (Origin::Tour(tour), true) = (&family.origin, family.is_stale) else { return };
        let (count, next) = (tour.successors.len() as u32, |stop| self.successor(number, stop));
        let depots = tour.depots.as_ref().and_then(|it| it.0.as_deref());
        let (mut starts, mut ends) =
            depots.map_or_else(|| self.loose_ends(tour), |it| (it.to_vec(), Vec::new()));
        let is_on_cycle = |stop: u32| {
            std::iter::successors(next(stop), |&it| next(it))
                .take(count as usize)
                .take_while(|&it| it >= stop)
                .any(|it| it == stop)
        };
        if tour.depots.is_none() && starts.is_empty() {
            starts.extend((0..count).filter(|&it| next(it) != Some(it) && is_on_cycle(it)));
        }
        if starts.is_empty() && depots.is_none() {
            let must_be_visited = (0..count).find(|&it| self.arc(number, it, it).is_none());
            starts.extend(
                must_be_visited
                    .or((0..count).find(|&it| next(it) != Some(it)))
                    .or((0..count).next()),
            );
        }

        let (mut homes, mut places) = (vec![NOWHERE; count as usize], vec![0; count as usize]);
        starts.iter().for_each(|&start| homes[start as usize] = FIXED);
        let mut lists = Vec::new();
        for (list, &start) in (0..).zip(&starts) {
            let mut stops = vec![start];
            while let Some(stop) =
                next(stops[stops.len() - 1]).filter(|&it| homes.get(it as usize) == Some(&NOWHERE))
            {
                (homes[stop as usize], places[stop as usize]) = (list, stops.len() as u32);
                stops.push(stop);
            }
            let reached = ends.iter().position(|&it| Some(it) == next(stops[stops.len() - 1]));
            let end = reached
                .or_else(|| ends.iter().position(|&it| self.arc(number, start, it).is_some()));
            let end = end.map_or(start, |place| ends.remove(place));
            while stops.len() > 1 && self.arc(number, stops[stops.len() - 1], end).is_none() {
                stops.pop().into_iter().for_each(|stop| homes[stop as usize] = NOWHERE);
            }
            stops.push(end);
            lists.push(List { stops, ..List::default() });
        }
        let family = &mut self.sequences.families[number];
        family.empties = (0..).zip(&lists).filter(|it| it.1.len() == 0).map(|it| it.0).collect();
        (family.lists, family.homes, family.places, family.is_stale) =
            (lists, homes, places, false);
        self.state.work += 4 * u64::from(count);
    }

    /// The stops that no variable can lead to, and those without a variable that some can.
    fn loose_ends(&self, tour: &Tour) -> (Vec<u32>, Vec<u32>) {
        let count = tour.successors.len();
        // How many more variables can lead to each stop than to the one before it, and then how many can.
        let mut sources = vec![0; 2 * count + 2];
        for &(var, numbering) in tour.successors.iter().filter(|_| tour.depots.is_none()) {
            let place = |value: i64| {
                value.saturating_sub(numbering).clamp(0, 2 * count as i64 + 1) as usize
            };
            for &(low, high) in self.variables[var as usize].domain.ranges() {
                sources[place(low)] += 1;
                sources[place(high.saturating_add(1))] -= 1;
            }
        }
        (1..sources.len()).for_each(|stop| sources[stop] += sources[stop - 1]);
        let starts =
            (0..count as u32).filter(|&it| tour.depots.is_none() && sources[it as usize] == 0);
        (
            starts.collect(),
            (count as u32..=2 * count as u32).filter(|&it| sources[it as usize] > 0).collect(),
        )
    }

    /// Has all the variables of a tour stand for its routes, as a part of a trial.
    pub fn write_tour(&mut self, number: usize) {
        self.read_tour(number);
        for list in 0..self.family(number).lists.len() {
            self.write_arcs((number, list), 0..self.stops((number, list)).len() - 1);
        }
        (0..self.family(number).homes.len() as u32).for_each(|stop| self.park(number, stop));
        self.propagate();
    }
}
