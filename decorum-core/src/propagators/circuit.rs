//! `circuit` and `routes`. The successors that are fixed form chains, and a chain may not be closed
//! into a cycle that is forbidden (the subtour rule of Caseau and Laburthe, 1997; explained by the
//! chain's arcs, as by Francis and Stuckey, 2014). That successors differ is left to `Matching`.

use std::sync::Arc;

use super::{Column, Context, Encoding, Propagator, Separation, Subscriptions, subtours};
use crate::deductions::{Atom, Conflict, Domains, Point, State, Sum, View};
use crate::model::Depots;
use crate::sorting::Arrange;

/// The successor of each stop.
#[derive(Clone)]
pub(crate) enum Successors {
    /// With an atom for each arc.
    Listed(Arc<[Column]>),
    /// By their bounds alone, so that a wrong cycle is only noticed once it is there.
    Bounded(Arc<[View]>),
}

impl Successors {
    fn len(&self) -> usize {
        match self {
            Self::Listed(columns) => columns.len(),
            Self::Bounded(views) => views.len(),
        }
    }

    /// A stop's successor if it is fixed, and the atoms that say so.
    fn fixed(&self, stop: usize, state: &impl State) -> Option<(i128, [Atom; 2])> {
        match self {
            Self::Listed(columns) => {
                let Column { encoding, values } = &columns[stop];
                let number = encoding.remaining(state).next()?;
                let atom = encoding.is(number);
                state.holds(atom).then(|| (values[number], [atom, Atom::TRUE]))
            }
            Self::Bounded(views) => {
                let (view, domains) = (&views[stop], state.domains());
                let to = view.min(state);
                (to == view.max(state))
                    .then(|| (to, [view.at_least(domains, to), view.at_most(domains, to)]))
            }
        }
    }

    fn arc(&self, from: usize, to: usize) -> Option<Atom> {
        let Self::Listed(columns) = self else { return None };
        let column = &columns[from];
        Some(column.number(to as i128).map_or(Atom::FALSE, |number| column.encoding.is(number)))
    }
}

/// Stops that surely follow each other. The last leads back to the first if it is `closed`.
struct ArcChain<'a> {
    stops: &'a [usize],
    closed: bool,
}

/// The fixed arcs at the start of a run.
struct Arcs {
    next: Vec<Option<usize>>,
    previous: Vec<Option<usize>>,
    atoms: Vec<[Atom; 2]>,
}

impl Arcs {
    /// Why these stops have their successors.
    fn why<'a>(&'a self, stops: &'a [usize]) -> impl Iterator<Item = Atom> + 'a {
        stops.iter().flat_map(|&stop| self.atoms[stop]).filter(|&atom| atom != Atom::TRUE)
    }

    /// All chains but those of the stops that are left out. Their stops are put in `order`.
    fn chains<'a>(&self, order: &'a mut Vec<usize>) -> Vec<ArcChain<'a>> {
        let stops = 0..self.next.len();
        let mut placed: Vec<bool> = stops.clone().map(|it| self.next[it] == Some(it)).collect();
        let mut ranges = Vec::new();
        // Once the open chains are placed, only cycles remain.
        for first in stops.clone().filter(|&stop| self.previous[stop].is_none()).chain(stops) {
            let walk = std::iter::successors(Some(first), |&stop| self.next[stop]);
            let from = order.len();
            order.extend(walk.take_while(|&stop| !std::mem::replace(&mut placed[stop], true)));
            ranges.extend((from < order.len()).then_some(from..order.len()));
        }
        let chains = ranges.into_iter().map(|range| &order[range]);
        chains.map(|stops| ArcChain { stops, closed: self.previous[stops[0]].is_some() }).collect()
    }
}

#[derive(Clone)]
pub(crate) struct Circuit {
    pub guard: Atom,
    pub successors: Successors,
    pub depots: Arc<Depots>,
    /// If not, the constraint is negated. Nearly any successors satisfy that, so it only checks.
    pub positive: bool,
}

impl Circuit {
    /// The fixed arcs, or the atoms of those that leave the stops or enter one stop together.
    fn arcs(&self, domains: &Domains) -> Result<Arcs, Vec<Atom>> {
        let len = self.successors.len();
        let (mut next, mut previous) = (vec![None; len], vec![None::<usize>; len]);
        let mut atoms = vec![[Atom::TRUE; 2]; len];
        for stop in 0..len {
            let Some((to, why)) = self.successors.fixed(stop, domains) else { continue };
            let to = usize::try_from(to).ok().filter(|&to| to < len).ok_or_else(|| why.to_vec())?;
            if let Some(rival) = previous[to].replace(stop) {
                return Err([why, atoms[rival]].concat());
            }
            (next[stop], atoms[stop]) = (Some(to), why);
        }
        Ok(Arcs { next, previous, atoms })
    }

    /// Makes an atom true under the guard, or else the guard false if the atom is false.
    fn imply(
        &self,
        atom: Option<Atom>,
        because: impl Iterator<Item = Atom>,
        cx: &mut Context,
    ) -> Result<(), Conflict> {
        match atom {
            Some(atom) if cx.fails(atom) => cx.set_because(!self.guard, |_| because.chain([!atom])),
            Some(atom) if cx.holds(self.guard) => {
                cx.set_because(atom, |_| because.chain([self.guard]))
            }
            _ => Ok(()),
        }
    }

    /// Rules out the arc from one chain's last stop to another's first, or to its own.
    fn keep_apart(
        &self,
        (from, to): (&ArcChain, &ArcChain),
        because: impl Iterator<Item = Atom>,
        cx: &mut Context,
    ) -> Result<(), Conflict> {
        let arc = self.successors.arc(from.stops[from.stops.len() - 1], to.stops[0]);
        self.imply(if from.closed { Some(Atom::FALSE) } else { arc.map(|arc| !arc) }, because, cx)
    }

    /// No chain closes while a stop outside it is visited.
    fn one_cycle(
        &self,
        arcs: &Arcs,
        chains: &[ArcChain],
        cx: &mut Context,
    ) -> Result<(), Conflict> {
        let why_visited = |(index, chain): (usize, &ArcChain)| {
            let stop = chain.stops[0];
            match self.successors.arc(stop, stop) {
                Some(stays) => cx.fails(stays).then_some((index, [!stays, Atom::TRUE])),
                None => (chain.stops.len() > 1).then_some((index, arcs.atoms[stop])),
            }
        };
        let mut visited: Vec<_> = chains.iter().enumerate().filter_map(why_visited).collect();
        // A stop that must always be visited adds nothing to an explanation.
        visited.arrange_by_key(|(_, why)| cx.domains.normal(why[0]) != Atom::TRUE);
        for (index, chain) in chains.iter().enumerate().filter(|(_, chain)| chain.stops.len() > 1) {
            if let Some(&(_, outside)) = visited.iter().find(|(other, _)| *other != index) {
                self.keep_apart((chain, chain), arcs.why(chain.stops).chain(outside), cx)?;
            } else if chain.closed {
                for other in chains.iter().filter(|other| other.stops.len() == 1) {
                    let stays = self.successors.arc(other.stops[0], other.stops[0]);
                    self.imply(stays, arcs.why(chain.stops), cx)?;
                }
            }
        }
        Ok(())
    }

    /// No chain closes without a depot, and none joins two depots.
    fn one_depot_each(
        &self,
        depots: &[u32],
        arcs: &Arcs,
        chains: &[ArcChain],
        cx: &mut Context,
    ) -> Result<(), Conflict> {
        let mut open = Vec::new();
        for chain in chains {
            let is_depot = |&at: &usize| depots.binary_search(&(chain.stops[at] as u32)).is_ok();
            let mut places = (0..chain.stops.len()).filter(is_depot);
            match (places.next(), places.next()) {
                (Some(first), Some(second)) => {
                    return cx.set_because(!self.guard, |_| arcs.why(&chain.stops[first..second]));
                }
                (Some(at), None) if !chain.closed => open.push((chain, at)),
                (None, _) if chain.stops.len() > 1 => {
                    self.keep_apart((chain, chain), arcs.why(chain.stops), cx)?;
                }
                _ => {}
            }
        }
        if matches!(self.successors, Successors::Bounded(_)) {
            return Ok(());
        }
        cx.spend(open.len() * open.len());
        for &(from, leaves) in &open {
            for &(to, arrives) in open.iter().filter(|(to, _)| to.stops[0] != from.stops[0]) {
                let because = arcs.why(&from.stops[leaves..]).chain(arcs.why(&to.stops[..arrives]));
                self.keep_apart((from, to), because, cx)?;
            }
        }
        Ok(())
    }

    /// Whether all successors are fixed, at values that satisfy the constraint.
    fn is_satisfied(&self, state: &impl State) -> bool {
        let stops = 0..self.successors.len();
        let next: Option<Vec<i64>> =
            stops.map(|stop| self.successors.fixed(stop, state)?.0.try_into().ok()).collect();
        next.is_some_and(|next| self.depots.violation(&next, &mut Vec::new()) == 0)
    }
}

impl Propagator for Circuit {
    fn subscribe(&self, to: &mut Subscriptions) {
        match &self.successors {
            Successors::Listed(columns) => {
                for (stop, column) in columns.iter().enumerate() {
                    column.encoding.words().iter().for_each(|&word| to.shrinking_to(word, 1, 0));
                    to.atom(self.successors.arc(stop, stop).map_or(Atom::TRUE, |stays| !stays), 0);
                }
            }
            Successors::Bounded(views) => views.iter().for_each(|view| to.view(view, 0)),
        }
        to.atom(self.guard, 0);
    }

    fn holds(&self, point: &Point) -> bool {
        !point.holds(self.guard) || self.is_satisfied(point) == self.positive
    }

    #[cfg(feature = "self-check")]
    fn encodings(&self) -> Vec<Encoding> {
        let Successors::Listed(columns) = &self.successors else { return Vec::new() };
        columns.iter().map(|column| column.encoding.clone()).collect()
    }

    fn separate(&self, at: &mut Separation) -> Option<Vec<Sum>> {
        let Successors::Listed(next) = &self.successors else { return None };
        let is_small = next.iter().all(|column| column.encoding.as_small().is_some());
        (is_small && self.positive && at.base.holds(self.guard))
            .then(|| subtours::cuts(next, self.depots.0.as_deref(), at))
    }

    fn is_slow(&self) -> bool {
        true
    }

    fn propagate(&mut self, cx: &mut Context) -> Result<(), Conflict> {
        if cx.fails(self.guard) {
            return Ok(());
        }
        let len = self.successors.len();
        cx.spend(len * (4 + len.min(Encoding::LIMIT) / 256));
        match (self.arcs(cx.domains), self.positive) {
            (Err(because), true) => cx.set_because(!self.guard, |_| because),
            (Ok(arcs), true) => {
                let mut order = Vec::with_capacity(len);
                let chains = arcs.chains(&mut order);
                match &self.depots.0 {
                    None => self.one_cycle(&arcs, &chains, cx),
                    Some(depots) => self.one_depot_each(depots, &arcs, &chains, cx),
                }
            }
            (Ok(arcs), false) if self.is_satisfied(cx) => {
                cx.set_because(!self.guard, |_| arcs.atoms.concat())
            }
            (_, false) => Ok(()),
        }
    }
}
