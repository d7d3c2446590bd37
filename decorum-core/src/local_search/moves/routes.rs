//! Moves on successor variables. Each makes a stop the successor of one that is near it, and keeps
//! the routes whole (the granular neighbourhoods of Toth and Vigo, 2003).
//!
//! Stops are numbered from 0. One that has no successor variable is the end of a route.

use smallvec::SmallVec;

use super::{Cue, Mover};
use crate::local_search::network::{Duty, Function, Network};
use crate::local_search::structure::Tour;
use crate::sorting::Arrange;

/// The stops that count as near another, and the longest stretch that is reversed.
const NEAR: usize = 40;
const REVERSED: usize = 64;

/// How `b` comes to follow `a`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relink {
    /// Up to three stops from `b` on come to `a`, or so many up to `a` go to `b` (Or, 1976).
    Bring,
    Send,
    /// `b` changes places with the stop after `a`.
    Trade,
    /// The stretch between them is reversed (2-opt), or two routes exchange their tails (2-opt*).
    Cross,
    /// It does not: `a` is left out.
    Drop,
}

/// Stops, each with its new successor.
type Changes = SmallVec<[(usize, usize); 8]>;

/// A tour as it stands.
struct Routes<'a> {
    tour: &'a Tour,
    ports: &'a [i64],
    function: &'a Function,
}

impl<'a> Routes<'a> {
    fn of(network: &'a Network, tour: &'a Tour) -> Option<Self> {
        let operator = network.operator(tour.gate)?;
        Some(Self { tour, ports: &operator.ports, function: &operator.function })
    }

    fn next(&self, stop: usize) -> Option<usize> {
        self.ports.get(stop)?.wrapping_sub(self.tour.origin).try_into().ok()
    }

    fn previous(&self, stop: usize) -> Option<usize> {
        let (Function::Distinct(occupancy) | Function::Circuit(occupancy, ..)) = self.function
        else {
            return None;
        };
        occupancy.holders(stop as i64 + self.tour.origin).next()
    }

    fn depots(&self) -> Option<&'a [u32]> {
        if let Function::Circuit(_, depots, _) = self.function { depots.0.as_deref() } else { None }
    }

    fn is_depot(&self, stop: usize) -> bool {
        self.depots().is_some_and(|depots| depots.binary_search(&(stop as u32)).is_ok())
    }

    fn is_out(&self, stop: usize) -> bool {
        self.next(stop) == Some(stop) && !self.is_depot(stop)
    }

    /// The stops after one, for at most one lap.
    fn after(&self, stop: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(self.next(stop), |&it| self.next(it))
            .take(self.ports.len())
            .take_while(move |&it| it != stop)
    }

    /// Puts the stops from `first` to `last` after another.
    fn splice(&self, (first, last): (usize, usize), after: usize) -> Option<Changes> {
        let mut arcs = Changes::from_slice(&[(after, first), (last, self.next(after)?)]);
        if !self.is_out(first) {
            arcs.push((self.previous(first).filter(|&it| it != after)?, self.next(last)?));
        }
        Some(arcs)
    }

    /// The far end of a stretch of up to `length` stops that can move, and that avoids two stops.
    fn stretch(
        &self,
        from: usize,
        length: usize,
        step: impl Fn(usize) -> Option<usize>,
        avoid: [usize; 2],
    ) -> Option<usize> {
        let can_move = |stop: usize| {
            !avoid.contains(&stop)
                && !self.is_depot(stop)
                && self.next(stop).and(self.previous(stop)).is_some()
        };
        std::iter::successors(Some(from), |&it| step(it).filter(|&it| it != from))
            .take(length)
            .take_while(|&it| can_move(it))
            .last()
    }

    fn arcs(
        &self,
        relink: Relink,
        (a, b): (usize, usize),
        length: usize,
        work: &mut u64,
    ) -> Option<Changes> {
        let after_a = self.next(a)?;
        match relink {
            Relink::Drop => (after_a != a)
                .then_some(Changes::from_slice(&[(self.previous(a)?, after_a), (a, a)])),
            _ if a == b || after_a == b => None,
            // Under `all_different`, nothing tells a stop that is left out from a vehicle that is not used.
            Relink::Bring if matches!(self.function, Function::Distinct(_)) => {
                self.bring(a, b, length)
            }
            Relink::Trade if self.is_out(a) && !self.is_out(b) => {
                self.arcs(relink, (self.previous(self.previous(b)?)?, a), length, work)
            }
            _ if self.is_out(a) && !self.is_out(b) || relink == Relink::Send && !self.is_out(b) => {
                let before_b = self.previous(b)?;
                self.splice(
                    (self.stretch(a, length, |it| self.previous(it), [b, before_b])?, a),
                    before_b,
                )
            }
            Relink::Trade => {
                let (beyond, before_b, after_b) =
                    (self.next(after_a)?, self.previous(b)?, self.next(b)?);
                let arcs: &[_] = match () {
                    _ if after_a == a
                        || after_b == a
                        || self.is_depot(after_a)
                        || self.is_depot(b) =>
                    {
                        return None;
                    }
                    _ if self.is_out(b) => &[(a, b), (b, beyond), (after_a, after_a)],
                    _ if before_b == after_a => &[(a, b), (b, after_a), (after_a, after_b)],
                    _ => &[(a, b), (b, beyond), (before_b, after_a), (after_a, after_b)],
                };
                Some(Changes::from_slice(arcs))
            }
            Relink::Cross if !self.is_out(b) => self.cross(a, b, length == 1, work),
            _ => self.bring(a, b, length),
        }
    }

    fn bring(&self, a: usize, b: usize, length: usize) -> Option<Changes> {
        self.splice((b, self.stretch(b, length, |it| self.next(it), [a, a])?), a)
    }

    fn cross(&self, a: usize, b: usize, may_split: bool, work: &mut u64) -> Option<Changes> {
        let (after_a, before_b) = (self.next(a)?, self.previous(b)?);
        let mut rest = |stop| {
            let stops = self.after(stop).take_while(|&it| !self.is_depot(it)).take(REVERSED);
            stops.inspect(|_| *work += 1).collect::<SmallVec<[usize; REVERSED]>>()
        };
        let ours = rest(a);
        let mut arcs = Changes::from_slice(&[(a, b), (before_b, after_a)]);
        if let Some(place) = ours.iter().position(|&it| it == b) {
            // Under `all_different`, one cycle may pass two depots.
            if may_split
                && matches!(self.function, Function::Distinct(_))
                && self.next(*ours.last()?) == Some(a)
            {
                return Some(arcs);
            }
            let reversed = ours[..=place].windows(2).map(|pair| (pair[1], pair[0]));
            return Some([(a, b), (after_a, self.next(b)?)].into_iter().chain(reversed).collect());
        }
        let theirs = rest(before_b);
        match self.function {
            _ if theirs.contains(&a) || ours.len().max(theirs.len()) == REVERSED => return None,
            Function::Distinct(_) => {}
            // Each vehicle still has to return to its own depot.
            _ => {
                self.depots()?;
                let (our_last, their_last) =
                    (*ours.last().unwrap_or(&a), *theirs.last().unwrap_or(&before_b));
                let (our_depot, their_depot) = (self.next(our_last)?, self.next(their_last)?);
                arcs.push((if theirs.is_empty() { a } else { their_last }, our_depot));
                arcs.push((if ours.is_empty() { before_b } else { our_last }, their_depot));
            }
        }
        Some(arcs)
    }
}

impl Mover {
    /// What is added to a stop's number to make the value of a successor variable.
    fn numbering(&self, tour: usize, stop: usize) -> Option<i64> {
        let tour = &self.structure.tours[tour];
        let (var, ports) = (*tour.successors.get(stop)?, &self.network.operator(tour.gate)?.ports);
        Some(self.network.values[var as usize].wrapping_sub(ports[stop]).wrapping_add(tour.origin))
    }

    /// Whether the present move has broken a required tour. Relinking cannot mend one, so a run that
    /// kept such a move would often never see a plan again.
    pub fn has_torn_a_tour(&self) -> bool {
        let (network, tours) = (&self.network, &self.structure.tours);
        !tours.is_empty()
            && network.signals.trail.outcomes.iter().any(|&(index, old, _)| {
                let gate = network.gate(index);
                old == 0
                    && gate.value != 0
                    && gate.is_required()
                    && tours.iter().any(|tour| tour.gate == index)
            })
    }

    pub(super) fn relink(&mut self, relink: Relink, cue: Cue) -> Option<()> {
        let (tour, a) =
            self.structure.facts[cue.var as usize].stop.map(|it| (it.0 as usize, it.1 as usize))?;
        let numbering = self.numbering(tour, a)?;
        if self.structure.tours[tour].near[a].is_none() {
            self.structure.tours[tour].near[a] = Some(self.nearest(cue.var, numbering));
        }
        let near = self.structure.tours[tour].near[a].as_deref()?;
        let b = if near.is_empty() || self.random.u8(..8) == 0 {
            let value = self.network.terminals[cue.var as usize]
                .draw(self.network.values[cue.var as usize], &mut self.random);
            value.wrapping_sub(numbering).try_into().ok()?
        } else {
            let reach = self.random.usize(1..=near.len());
            near[self.random.usize(..reach)] as usize
        };
        let (length, mut work) = ([1, 1, 2, 3][self.random.usize(..4)], 10);
        let arcs = Routes::of(&self.network, &self.structure.tours[tour])?.arcs(
            relink,
            (a, b),
            length,
            &mut work,
        );
        self.network.signals.work += work;
        arcs?.into_iter().try_for_each(|(from, to)| self.link_stops(tour, from, to))
    }

    fn link_stops(&mut self, tour: usize, from: usize, to: usize) -> Option<()> {
        let (value, var) = (
            self.numbering(tour, from)?.wrapping_add(to as i64),
            self.structure.tours[tour].successors[from],
        );
        self.network.terminals[var as usize].admits(value).then(|| self.network.set(var, value))
    }

    /// How far a successor variable has to go for a value, by the tables and the costs on it alone.
    fn distance(&self, var: u32, value: i64) -> f64 {
        let (network, terminal) = (&self.network, &self.network.terminals[var as usize]);
        let tables =
            terminal.lensed.iter().map(|&(lens, _)| network.lenses[lens as usize].of(value) as f64);
        let costs =
            terminal.testing(value).map(|wire| (network.gate(wire.gate), wire.coefficient as f64));
        tables.chain(costs.filter(|it| it.0.duty == Duty::Cost).map(|it| it.0.weight * it.1)).sum()
    }

    /// It is empty if nothing tells the stops apart.
    fn nearest(&mut self, var: u32, numbering: i64) -> Box<[u32]> {
        let options = self.network.terminals[var as usize].options.iter();
        let stop = |&value: &i64| {
            Some((self.distance(var, value), u32::try_from(value.wrapping_sub(numbering)).ok()?))
        };
        let mut stops: Vec<_> = options.filter_map(stop).collect();
        self.network.signals.work += 4 * stops.len() as u64;
        self.random.shuffle(&mut stops);
        stops.arrange_by(|a, b| a.0.total_cmp(&b.0));
        let is_level = stops.get(1).map(|it| it.0) == stops.iter().nth_back(1).map(|it| it.0);
        stops.iter().take(if is_level { 0 } else { NEAR }).map(|it| it.1).collect()
    }

    /// Makes a tour whole: each route goes from its start straight to an end, and the other stops are
    /// left out or, where they cannot be, put after the last stop that was.
    pub fn lay_out(&mut self, tour: usize) -> Option<()> {
        let count = self.structure.tours[tour].successors.len();
        let admits = |mover: &Self, from: usize, to: usize| {
            let terminal =
                &mover.network.terminals[mover.structure.tours[tour].successors[from] as usize];
            mover
                .numbering(tour, from)
                .is_some_and(|it| terminal.admits(it.wrapping_add(to as i64)))
        };
        let depots =
            Routes::of(&self.network, &self.structure.tours[tour])?.depots().unwrap_or_default();
        let mut routes: Vec<(usize, usize)> =
            depots.iter().map(|&it| (it as usize, it as usize)).collect();
        // How many more variables can point to each stop than to the one before it, and then how many can.
        let mut sources = vec![0; 2 * count + 2];
        for (stop, &var) in self.structure.tours[tour].successors.iter().enumerate() {
            let numbering = self.numbering(tour, stop)?;
            let place = |value: i64| {
                value.saturating_sub(numbering).clamp(0, 2 * count as i64 + 1) as usize
            };
            for &(low, high) in self.network.terminals[var as usize].domain.ranges() {
                sources[place(low)] += 1;
                sources[place(high.saturating_add(1))] -= 1;
            }
        }
        (1..sources.len()).for_each(|stop| sources[stop] += sources[stop - 1]);
        let mut ends: Vec<_> = (count..=2 * count).rev().filter(|&end| sources[end] > 0).collect();
        for start in (0..count).filter(|&start| sources[start] == 0) {
            let end = ends.iter().rposition(|&end| admits(self, start, end));
            routes.extend(end.map(|place| (start, ends.remove(place))));
        }
        routes.iter().for_each(|route| sources[route.0] = -1);
        let stops: Vec<_> = (0..count).filter(|&stop| sources[stop] >= 0).collect();
        for (number, stop) in stops.into_iter().enumerate() {
            if self.link_stops(tour, stop, stop).is_some() {
                continue;
            }
            if let Some(route) = number.checked_rem(routes.len()) {
                self.link_stops(tour, std::mem::replace(&mut routes[route].0, stop), stop);
            } else {
                routes.push((stop, stop));
            }
        }
        routes.into_iter().for_each(|(last, end)| _ = self.link_stops(tour, last, end));
        self.network.spread();
        Some(())
    }
}
