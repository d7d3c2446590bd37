//! The graph of the variables that must differ at the base, whether by `!=`, by a least distance,
//! by a table or by `all_different`.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::graph::Adjacency;
use crate::budget::Budget;
use crate::deductions::{Atom, Past, Signature, Source, State, Variable};
use crate::propagators::{Apart, Binary};
use crate::sorting::Arrange;
use crate::store::Store;

/// A source that keeps some vertices apart under a guard.
struct Distinction {
    guard: Atom,
    signature: Signature,
    vertices: SmallVec<[usize; 2]>,
}

pub(super) struct Differences {
    /// By vertex.
    pub variables: Vec<Variable>,
    /// The values at which a small variable may equal a neighbour. The base has none of them.
    pub exempt: Vec<u64>,
    pub graph: Adjacency,
    distinctions: Vec<Distinction>,
    distinctions_of: Vec<Vec<usize>>,
}

/// Why the members of a clique differ.
#[derive(Default)]
pub(super) struct Premises {
    /// The guards that keep a single pair apart, and those that keep more.
    pub of_pairs: Vec<Atom>,
    pub of_groups: Vec<Atom>,
    pub signature: Signature,
    pub sources: usize,
}

impl Premises {
    pub fn guards(&self) -> impl Iterator<Item = Atom> {
        self.of_pairs.iter().chain(&self.of_groups).copied()
    }
}

/// At least the number of variables that one must differ from.
pub(super) fn most_neighbours(store: &Store, variable: Variable, budget: &mut Budget) -> usize {
    let (mut count, mut sources) = (0, 0);
    store.sources_on(variable, |source| {
        sources += 1;
        count += usize::from(store.propagator_as::<Binary>(source).is_some());
        count += store.propagator_as::<Apart>(source).map_or(0, |it| it.variables.len() - 1);
    });
    budget.spend(1 + sources / 2);
    count
}

/// The guard and the variables of a source that keeps them apart at the base, and its exempt values.
fn distinction(store: &Store, source: Source) -> Option<(Atom, &[Variable], [u64; 2])> {
    let base = Past { domains: store.domains(), time: 0 };
    if let Some(Apart { guard, variables }) = store.propagator_as(source) {
        return base.holds(*guard).then_some((*guard, variables, [0; 2]));
    }
    let binary = store.propagator_as::<Binary>(source).filter(|it| base.holds(it.outer_guard()))?;
    let (exempt, [x, y]) = (binary.equalities(store.domains()), binary.variables);
    (base.mask(x) & exempt[0] == 0 && base.mask(y) & exempt[1] == 0).then_some((
        binary.outer_guard(),
        &binary.variables,
        exempt,
    ))
}

impl Differences {
    /// Spreads from some variables, over those that it may `admit`, while the budget lasts.
    pub fn around(
        store: &Store,
        roots: impl IntoIterator<Item = Variable>,
        admit: impl Fn(Variable, &mut Budget) -> bool,
        budget: &mut Budget,
    ) -> Self {
        let mut known = FxHashMap::default();
        let mut vertex = |variable, variables: &mut Vec<Variable>, budget: &mut Budget| {
            *known.entry(variable).or_insert_with(|| {
                let has_room = variables.len() < Adjacency::LIMIT && budget.check().is_ok();
                (has_room && admit(variable, budget)).then(|| {
                    variables.push(variable);
                    variables.len() - 1
                })
            })
        };
        let (mut variables, mut exempt) = (Vec::new(), vec![0; Adjacency::LIMIT]);
        for root in roots {
            vertex(root, &mut variables, budget);
        }
        let (mut distinctions, mut seen, mut next) = (Vec::new(), FxHashSet::default(), 0);
        while let Some(&variable) = variables.get(next).filter(|_| budget.check().is_ok()) {
            next += 1;
            store.sources_on(variable, |source| {
                budget.spend(1);
                if matches!(source, Source::Propagator(_))
                    && seen.insert(source.index())
                    && let Some((guard, members, values)) = distinction(store, source)
                {
                    let mut vertices = SmallVec::new();
                    for (place, &member) in members.iter().enumerate() {
                        let Some(at) = vertex(member, &mut variables, budget) else { continue };
                        exempt[at] |= values.get(place).unwrap_or(&0);
                        vertices.push(at);
                    }
                    budget.spend((members.len() + vertices.len().pow(2) / 8) as u64);
                    let signature = store.signature(source);
                    distinctions.push(Distinction { guard, signature, vertices });
                }
            });
        }
        // Of two sources for one edge, that without a guard and then the larger is to be used.
        distinctions.arrange_by_key(|it| (it.guard != Atom::TRUE, !it.vertices.len()));
        let mut graph = Adjacency::new(variables.len());
        distinctions.retain(|it| graph.join(&it.vertices));
        let mut distinctions_of = vec![Vec::new(); variables.len()];
        for (index, distinction) in distinctions.iter().enumerate() {
            distinction.vertices.iter().for_each(|&vertex| distinctions_of[vertex].push(index));
        }
        Self { variables, exempt, graph, distinctions, distinctions_of }
    }

    pub fn premises(&self, clique: &[usize], budget: &mut Budget) -> Premises {
        let mut premises = Premises::default();
        let mut indices: Vec<_> = clique.iter().flat_map(|&it| &self.distinctions_of[it]).collect();
        budget.spend(indices.len() as u64);
        indices.sort_unstable();
        for same in indices.chunk_by(|a, b| a == b).filter(|same| same.len() > 1) {
            let Distinction { guard, signature, .. } = self.distinctions[*same[0]];
            let guards =
                if same.len() == 2 { &mut premises.of_pairs } else { &mut premises.of_groups };
            guards.extend((guard != Atom::TRUE).then_some(guard));
            premises.signature |= signature;
            premises.sources += 1;
        }
        premises
    }
}
