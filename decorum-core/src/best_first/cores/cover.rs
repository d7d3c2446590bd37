//! Wishes that exclude each other, restated by a cover of cliques (the intrinsic at-most-one
//! constraints of Ignatiev, Morgado and Marques-Silva, 2019, here on single values).
//!
//! A wish on one variable gains its weight from whichever of its values is taken. Of a clique of
//! values that clash two by two, at most one is. So the wishes' weights are shared out among
//! cliques, each clique becomes one wish to take any of its values, and the rest of the weight is lost
//! in any case. Cores of two would get there through many merges, each harder to find than the last.

use rustc_hash::FxHashMap;

use super::sharing::share_out;
use super::{CoreId, Cores, Effect, Maker, SoftId};
use crate::budget::Budget;
use crate::deductions::{Amount, Atom, Signature, Source, ones};
use crate::lowering::Lowering;
use crate::lp::Adjacency;
use crate::model::Problem;
use crate::propagators::Binary;
use crate::store::{Origin, Store};

/// A wish that more values satisfy is left alone. Each of them would have to lie in a large clique.
const MOST_VALUES: u32 = 8;

/// Some wishes, and weighted cliques that add up to each wish's weight on each of its values.
#[derive(Default)]
pub(crate) struct CliqueCover {
    members: Vec<SoftId>,
    cliques: Vec<(i128, Vec<Atom>)>,
    signature: Signature,
}

impl CliqueCover {
    fn loss(&self, cores: &Cores) -> i128 {
        let wished: i128 = self.members.iter().map(|&id| cores.term(id).weight).sum();
        wished - self.cliques.iter().map(|clique| clique.0).sum::<i128>()
    }
}

/// The graph of clashes between the values of some wishes.
#[derive(Default)]
struct Clashes {
    members: Vec<SoftId>,
    /// By vertex, a member's place and one of its values. Those of one member lie together.
    values: Vec<(usize, Atom)>,
    edges: Vec<([usize; 2], Source)>,
}

impl Cores {
    /// The covers that are worth having around some terms. Each wish is looked at only once.
    pub(super) fn covers(
        &mut self,
        store: &Store,
        roots: &[SoftId],
        budget: &mut Budget,
    ) -> Vec<CliqueCover> {
        let Clashes { members, values, mut edges } = self.clashes(store, roots, budget);
        if edges.is_empty() {
            return Vec::new();
        }
        let mut graph = Adjacency::new(values.len());
        edges.retain(|edge| graph.join(&edge.0));
        let vertices = Vec::from_iter(0..values.len());
        vertices.chunk_by(|&a, &b| values[a].0 == values[b].0).for_each(|own| _ = graph.join(own));
        let weights: Vec<_> =
            values.iter().map(|&(place, _)| self.term(members[place]).weight).collect();
        let mut cliques = share_out(&graph, &weights, budget);

        // A wish whose own cliques weigh as much as it does would only lessen the loss.
        let mut spare: Vec<_> = members.iter().map(|&id| self.term(id).weight).collect();
        for (clique, weight) in &cliques {
            let place = values[clique[0]].0;
            spare[place] -=
                if clique.iter().all(|&it| values[it].0 == place) { *weight } else { 0 };
        }
        cliques.iter_mut().for_each(|(clique, _)| clique.retain(|&it| spare[values[it].0] > 0));
        cliques.retain(|(clique, _)| !clique.is_empty());

        // Each connected part is a cover of its own, so that an edit leaves the others standing.
        let (mut parts, mut used) =
            (Vec::from_iter(0..members.len()), Adjacency::new(values.len()));
        for (clique, _) in &cliques {
            used.join(clique);
            let joined: Vec<_> = clique.iter().map(|&it| parts[values[it].0]).collect();
            parts.iter_mut().filter(|part| joined.contains(part)).for_each(|it| *it = joined[0]);
            budget.spend((parts.len() * joined.len() / 16) as u64);
        }
        let mut covers: Vec<_> = members.iter().map(|_| CliqueCover::default()).collect();
        for (&id, &part) in members.iter().zip(&parts) {
            covers[part].members.push(id);
            covers[part].signature |= store.firm_signature(self.term(id).amount.variable());
        }
        for (clique, weight) in cliques {
            let atoms = clique.iter().map(|&it| values[it].1).collect();
            covers[parts[values[clique[0]].0]].cliques.push((weight, atoms));
        }
        for ([a, _], source) in
            edges.into_iter().filter(|([a, b], _)| used.neighbours(*a).contains(*b))
        {
            covers[parts[values[a].0]].signature |= store.signature(source);
        }
        covers.retain(|it| it.cliques.iter().any(|clique| clique.1.len() > 2) && it.loss(self) > 0);
        covers
    }

    /// Spreads from some terms of one rank to the others that a single source sets against them.
    fn clashes(&mut self, store: &Store, roots: &[SoftId], budget: &mut Budget) -> Clashes {
        let (mut clashes, mut firsts) = (Clashes::default(), FxHashMap::default());
        let rank = self.term(roots[0]).rank;
        // Gives the first vertex of a term and the values that it has vertices for.
        let mut admit = |cores: &mut Self, id: SoftId, clashes: &mut Clashes| {
            let term = cores.terms.get_mut(id.0 as usize).filter(|term| term.rank == rank)?;
            let (Amount::Flag(broken), variable) = (term.amount, term.amount.variable()) else {
                return None;
            };
            let values = store.domains().firm(variable.side()) & !broken.bits();
            if !variable.is_wide()
                && (1..=MOST_VALUES).contains(&values.count_ones())
                && term.member_of.is_empty()
                && clashes.values.len() + MOST_VALUES as usize <= Adjacency::LIMIT
                && std::mem::take(&mut term.awaits_cover)
            {
                firsts.insert(id, clashes.values.len());
                let place = clashes.members.len();
                clashes
                    .values
                    .extend(ones(values).map(|bit| (place, Atom::within(variable, 1 << bit))));
                clashes.members.push(id);
            }
            Some((*firsts.get(&id)?, variable, values))
        };
        roots.iter().for_each(|&id| _ = admit(self, id, &mut clashes));
        let mut next = 0;
        while let Some(&(_, own)) = clashes.values.get(next).filter(|_| !budget.is_interrupted()) {
            store.sources_on(own.variable(), |source| {
                budget.spend(1);
                if let Some(implied) = consequence(store, source, own)
                    && let Some(&Some(id)) = self.latest_on.get(implied.variable().index())
                    && let Some((first, variable, values)) = admit(self, id, &mut clashes)
                    && variable == implied.variable()
                {
                    let rivals =
                        (first..).zip(ones(values)).filter(|it| implied.bits() >> it.1 & 1 == 0);
                    clashes.edges.extend(rivals.map(|(rival, _)| ([next, rival], source)));
                }
            });
            next += 1;
            _ = budget.check();
        }
        clashes
    }

    /// Moves all the weight of a cover's wishes to a term for each clique, and one that is always 1.
    pub(super) fn restate(
        &mut self,
        lowering: &mut Lowering,
        problem: &Problem,
        cover: CliqueCover,
    ) {
        let (loss, first) = (cover.loss(self), self.term(cover.members[0]));
        let (rank, always) = (first.rank, Atom::within(first.amount.variable(), u64::MAX));
        let CliqueCover { members, cliques, signature } = cover;
        let (terms, parts) = lowering.build(problem, Origin::Definition, |builder| {
            let term = |(weight, atoms)| ((weight, Amount::Flag(!builder.any(atoms))), 0);
            Vec::from_iter(cliques.into_iter().map(term))
        });
        let maker = Maker::Core(CoreId(self.cores.vacant_key() as u32));
        let terms = terms.into_iter().chain([((loss, Amount::Flag(always)), 1)]);
        let made = terms
            .map(|(term, floor)| self.insert(&lowering.store, maker, rank, term, floor))
            .collect();
        let moved = members.iter().map(|&id| self.term(id).weight).collect();
        members.iter().for_each(|&id| self.update(id, 0, 0));
        self.record(members, Vec::new(), signature, Effect::Merged { moved, made, parts });
    }
}

/// What a source on two variables leaves to the other, once one has a value.
fn consequence(store: &Store, source: Source, value: Atom) -> Option<Atom> {
    match source {
        Source::Clause(id) => match *store.clause(id) {
            [own, other] | [other, own] if own.side() == value.side() => {
                (own.bits() & value.bits() == 0).then_some(other)
            }
            _ => None,
        },
        _ => store.propagator_as::<Binary>(source)?.consequence(value),
    }
}
