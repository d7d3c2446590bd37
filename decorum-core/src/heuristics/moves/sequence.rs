//! Moves on successor variables. Each makes a stop `b` the successor of a stop `a` that is near it, and keeps
//! the routes whole (the granular neighbourhoods of Toth and Vigo, 2003).
//!
//! Stops are numbered from 0. One that has no successor variable is the end of a route.

use smallvec::SmallVec;

use super::{Search, Target};
use crate::analysis::Tour;
use crate::invariants::{AllDifferent, Circuit};
use crate::sorting::Arrange;

/// The stops that count as near another, and the longest stretch that is reversed.
const NEAR: usize = 40;
const REVERSED: usize = 64;

/// Stops, each with its new successor.
type Arcs = SmallVec<[(usize, usize); 8]>;

/// For each stop, the nearest others, once they have been asked for.
#[derive(Clone)]
pub struct Neighbours(Vec<Option<Box<[u32]>>>);

impl Neighbours {
    pub fn new(tour: &Tour) -> Self {
        Self(vec![None; tour.successors.len()])
    }
}

/// Up to three stops from `b` on come to `a` (Or, 1976).
pub fn relocate_after(search: &mut Search, target: Target) -> Option<()> {
    // Under `all_different`, nothing tells a stop that is left out from a vehicle that is not used.
    search.relink(target, |routes, arc, length| {
        if routes.circuit.is_some() { routes.insert(arc, length) } else { routes.pull(arc, length) }
    })
}

/// So many up to `a` go to `b`.
pub fn relocate_before(search: &mut Search, target: Target) -> Option<()> {
    search.relink(target, |routes, arc, length| {
        if routes.is_out(arc.1) { routes.pull(arc, length) } else { routes.push(arc, length) }
    })
}

/// `b` changes places with the stop after `a`.
pub fn exchange(search: &mut Search, target: Target) -> Option<()> {
    search.relink(target, |routes, (a, b), _| match routes.is_out(a) && !routes.is_out(b) {
        true => routes.exchange(routes.previous(routes.previous(b)?)?, a),
        false => routes.exchange(a, b),
    })
}

/// The stretch between them is reversed (2-opt), or two routes exchange their tails (2-opt*).
pub fn two_opt(search: &mut Search, target: Target) -> Option<()> {
    search.relink(target, |routes, (a, b), length| match routes.is_out(a) || routes.is_out(b) {
        true => routes.insert((a, b), length),
        false => routes.cross(a, b, length == 1),
    })
}

/// `a` is left out.
pub fn remove(search: &mut Search, target: Target) -> Option<()> {
    let (tour, a) = search.stop_of(target)?;
    let routes = search.routes(tour)?;
    let (before, after) = (routes.previous(a)?, routes.next(a).filter(|&it| it != a)?);
    search.link_stops(tour, before, after)?;
    search.link_stops(tour, a, a)
}

/// A tour as it stands.
struct Routes<'a> {
    origin: i64,
    successors: &'a [i64],
    distinct: &'a AllDifferent,
    circuit: Option<&'a Circuit>,
}

impl Routes<'_> {
    fn next(&self, stop: usize) -> Option<usize> {
        self.successors.get(stop)?.wrapping_sub(self.origin).try_into().ok()
    }

    fn previous(&self, stop: usize) -> Option<usize> {
        self.distinct.holder(stop as i64 + self.origin)
    }

    fn is_depot(&self, stop: usize) -> bool {
        self.circuit.is_some_and(|it| it.is_depot(stop))
    }

    fn is_out(&self, stop: usize) -> bool {
        self.next(stop) == Some(stop) && !self.is_depot(stop)
    }

    /// Puts the stops from `first` to `last` after another.
    fn splice(&self, (first, last): (usize, usize), after: usize) -> Option<Arcs> {
        let mut arcs = Arcs::from_slice(&[(after, first), (last, self.next(after)?)]);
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

    fn pull(&self, (a, b): (usize, usize), length: usize) -> Option<Arcs> {
        self.splice((b, self.stretch(b, length, |it| self.next(it), [a, a])?), a)
    }

    fn push(&self, (a, b): (usize, usize), length: usize) -> Option<Arcs> {
        let before_b = self.previous(b)?;
        self.splice((self.stretch(a, length, |it| self.previous(it), [b, before_b])?, a), before_b)
    }

    /// Like `pull`, but a stop that is left out comes in.
    fn insert(&self, (a, b): (usize, usize), length: usize) -> Option<Arcs> {
        if self.is_out(a) && !self.is_out(b) {
            self.push((a, b), length)
        } else {
            self.pull((a, b), length)
        }
    }

    fn exchange(&self, a: usize, b: usize) -> Option<Arcs> {
        let after_a = self.next(a)?;
        let (beyond, before_b, after_b) = (self.next(after_a)?, self.previous(b)?, self.next(b)?);
        let arcs: &[_] = match () {
            _ if a == b
                || after_a == a
                || after_a == b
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
        Some(Arcs::from_slice(arcs))
    }

    /// The stops after one, up to a depot or for one lap, but no more than can be reversed.
    fn rest(&self, stop: usize) -> SmallVec<[usize; REVERSED]> {
        let stops = std::iter::successors(self.next(stop), |&it| self.next(it));
        stops.take_while(|&it| it != stop && !self.is_depot(it)).take(REVERSED).collect()
    }

    fn cross(&self, a: usize, b: usize, may_split: bool) -> Option<Arcs> {
        let (after_a, before_b, ours) = (self.next(a)?, self.previous(b)?, self.rest(a));
        let mut arcs = Arcs::from_slice(&[(a, b), (before_b, after_a)]);
        if let Some(place) = ours.iter().position(|&it| it == b) {
            // Under `all_different`, one cycle may pass two depots.
            if may_split && self.circuit.is_none() && self.next(*ours.last()?) == Some(a) {
                return Some(arcs);
            }
            let reversed = ours[..=place].windows(2).map(|pair| (pair[1], pair[0]));
            return Some([(a, b), (after_a, self.next(b)?)].into_iter().chain(reversed).collect());
        }
        let theirs = self.rest(before_b);
        if theirs.contains(&a) || ours.len().max(theirs.len()) == REVERSED {
            return None;
        }
        // Each vehicle still has to return to its own depot.
        if let Some(circuit) = self.circuit {
            circuit.depots()?;
            let (our_last, their_last) =
                (*ours.last().unwrap_or(&a), *theirs.last().unwrap_or(&before_b));
            let (our_depot, their_depot) = (self.next(our_last)?, self.next(their_last)?);
            arcs.push((if theirs.is_empty() { a } else { their_last }, our_depot));
            arcs.push((if ours.is_empty() { before_b } else { our_last }, their_depot));
        }
        Some(arcs)
    }
}

impl Search {
    fn routes(&self, tour: usize) -> Option<Routes<'_>> {
        let (node, origin) = (self.tours[tour].0?, self.structure.tours[tour].origin);
        Some(match self.graph.invariant::<Circuit>(node) {
            Some((circuit, successors)) => {
                Routes { origin, successors, distinct: &circuit.successors, circuit: Some(circuit) }
            }
            None => self.graph.invariant(node).map(|(distinct, successors)| Routes {
                origin,
                successors,
                distinct,
                circuit: None,
            })?,
        })
    }

    fn stop_of(&self, target: Target) -> Option<(usize, usize)> {
        self.structure.variables[target.var as usize].stop.map(|it| (it.0 as usize, it.1 as usize))
    }

    /// Whether the present move has broken a required tour. These moves cannot mend one, so a run that
    /// kept such a move would often never see a plan again.
    pub fn has_torn_a_tour(&self) -> bool {
        let is_torn = |&(root, old, _): &(u32, i64, i64)| {
            let node = self.graph.node(root);
            old == 0
                && node.value != 0
                && node.is_required()
                && self.tours.iter().any(|tour| tour.0 == Some(root))
        };
        !self.tours.is_empty() && self.graph.state.log.roots.iter().any(is_torn)
    }

    /// Draws a stop `b` for the target's `a`, and a length, and sets the arcs that `arcs` gives for these.
    fn relink(
        &mut self,
        target: Target,
        arcs: impl Fn(&Routes, (usize, usize), usize) -> Option<Arcs>,
    ) -> Option<()> {
        let (tour, a) = self.stop_of(target)?;
        let (var, numbering) = self.structure.tours[tour].successors[a];
        if self.tours[tour].1.0[a].is_none() {
            self.tours[tour].1.0[a] = Some(self.nearest(var, numbering));
        }
        let near = self.tours[tour].1.0[a].as_deref()?;
        let b = if near.is_empty() || self.random.u8(..8) == 0 {
            let value = self.graph.variables[var as usize]
                .draw(self.graph.values[var as usize], &mut self.random);
            value.wrapping_sub(numbering).try_into().ok()?
        } else {
            let reach = self.random.usize(1..=near.len());
            near[self.random.usize(..reach)] as usize
        };
        let length = [1, 1, 2, 3][self.random.usize(..4)];
        self.graph.state.work += 14;
        let routes = self.routes(tour).filter(|it| a != b && it.next(a) != Some(b))?;
        arcs(&routes, (a, b), length)?
            .into_iter()
            .try_for_each(|(from, to)| self.link_stops(tour, from, to))
    }

    /// The variable of a stop and the value that points to another, if it admits that.
    fn arc(&self, tour: usize, from: usize, to: usize) -> Option<(u32, i64)> {
        let &(var, numbering) = self.structure.tours[tour].successors.get(from)?;
        Some((var, numbering.wrapping_add(to as i64)))
            .filter(|it| self.graph.variables[var as usize].admits(it.1))
    }

    fn link_stops(&mut self, tour: usize, from: usize, to: usize) -> Option<()> {
        self.arc(tour, from, to).map(|(var, value)| self.graph.set(var, value))
    }

    /// It is empty if nothing tells the stops apart.
    fn nearest(&mut self, var: u32, numbering: i64) -> Box<[u32]> {
        let stop = |&value: &i64| {
            Some((
                self.graph.distance(var, value),
                u32::try_from(value.wrapping_sub(numbering)).ok()?,
            ))
        };
        let mut stops: Vec<_> =
            self.graph.variables[var as usize].options.iter().filter_map(stop).collect();
        self.graph.state.work += 4 * stops.len() as u64;
        self.random.shuffle(&mut stops);
        stops.arrange_by(|a, b| a.0.total_cmp(&b.0));
        let is_level = stops.get(1).map(|it| it.0) == stops.iter().nth_back(1).map(|it| it.0);
        stops.iter().take(if is_level { 0 } else { NEAR }).map(|it| it.1).collect()
    }

    /// Makes a tour whole: each route goes from its start straight to an end, and the other stops are
    /// left out or, where they cannot be, put after the last stop that was.
    pub fn lay_out(&mut self, tour: usize) -> Option<()> {
        let count = self.structure.tours[tour].successors.len();
        let depots = self.routes(tour)?.circuit.and_then(Circuit::depots).unwrap_or_default();
        let mut routes: Vec<(usize, usize)> =
            depots.iter().map(|&it| (it as usize, it as usize)).collect();

        // How many more variables can point to each stop than to the one before it, and then how many can.
        let mut sources = vec![0; 2 * count + 2];
        for &(var, numbering) in &self.structure.tours[tour].successors {
            let place = |value: i64| {
                value.saturating_sub(numbering).clamp(0, 2 * count as i64 + 1) as usize
            };
            for &(low, high) in self.graph.variables[var as usize].domain.ranges() {
                sources[place(low)] += 1;
                sources[place(high.saturating_add(1))] -= 1;
            }
        }
        (1..sources.len()).for_each(|stop| sources[stop] += sources[stop - 1]);
        let mut ends: Vec<_> = (count..=2 * count).rev().filter(|&end| sources[end] > 0).collect();
        for start in (0..count).filter(|&start| sources[start] == 0) {
            let end = ends.iter().rposition(|&end| self.arc(tour, start, end).is_some());
            routes.extend(end.map(|place| (start, ends.remove(place))));
        }
        routes.iter().for_each(|route| sources[route.0] = -1);

        for (number, stop) in (0..count).filter(|&stop| sources[stop] >= 0).enumerate() {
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
        self.graph.propagate();
        Some(())
    }
}
