//! Which removals can upset a proof. A proof goes from constraint to constraint by the variables
//! that they share, so it lies within one *region*: the variables that constraints have ever linked.

use rustc_hash::FxHashMap;

use super::{Origin, Store};
use crate::deductions::{Atom, Signature, Source, Variable, lengthen};

/// The name of a region, until the next variable or constraint is added.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Region(u32);

/// A union-find structure. A region is never split, since what was learned through a link outlives it.
#[derive(Clone, Debug, Default)]
pub(super) struct Regions {
    /// Each variable's node. A new variable gets a new node, even if its index has been used before.
    nodes: Vec<u32>,
    /// Each node's parent, which is an earlier node or else itself.
    parents: Vec<u32>,
}

impl Regions {
    pub fn add(&mut self, variable: Variable) {
        if self.parents.len() > 2 * self.nodes.len() {
            self.compact();
        }
        let (node, count) = (self.parents.len(), self.nodes.len().max(variable.index() + 1));
        lengthen(&mut self.parents, node + 1, node as u32);
        lengthen(&mut self.nodes, count, 0);
        self.nodes[variable.index()] = node as u32;
    }

    /// Leaves one node for each region.
    fn compact(&mut self) {
        let mut names = FxHashMap::default();
        for index in 0..self.nodes.len() {
            let (root, next) = (self.root(index), names.len() as u32);
            self.nodes[index] = *names.entry(root).or_insert(next);
        }
        self.parents = (0..names.len() as u32).collect();
    }

    /// It halves the path on the way.
    #[inline]
    fn root(&mut self, index: usize) -> u32 {
        let mut node = self.nodes[index] as usize;
        while self.parents[node] as usize != node {
            self.parents[node] = self.parents[self.parents[node] as usize];
            node = self.parents[node] as usize;
        }
        node as u32
    }

    /// Puts some variables in one region. The one that carries the constants links nothing.
    #[inline]
    pub fn join(&mut self, a: Variable, b: Variable) {
        if a.index() > 0 && b.index() > 0 {
            let (a, b) = (self.root(a.index()), self.root(b.index()));
            self.parents[a.max(b) as usize] = a.min(b);
        }
    }
}

/// Required constraints that are about to be retracted.
#[derive(Debug, Default)]
pub(crate) struct Removal {
    all: Signature,
    /// Their numbers in each region, in ascending order.
    numbers: FxHashMap<Region, Vec<u32>>,
}

impl Removal {
    pub fn is_empty(&self) -> bool {
        self.numbers.is_empty()
    }

    /// A quick test, which every proof that may rest on it passes.
    #[inline]
    pub(super) fn meets(&self, signature: Signature) -> bool {
        self.all.meets(signature)
    }
}

impl Store {
    pub fn region(&mut self, variable: Variable) -> Region {
        Region(self.regions.root(variable.index()))
    }

    pub fn join_regions(&mut self, a: Variable, b: Variable) {
        self.regions.join(a, b);
    }

    /// One of a source's variables, or the carrier of the constants if it has none.
    pub(super) fn anchor(&self, source: Source) -> Variable {
        let mut anchor = Atom::TRUE.variable();
        self.scope(source, |variable| anchor = anchor.max(variable));
        anchor
    }

    /// The required constraints among some sources.
    pub fn removal(&mut self, sources: impl Iterator<Item = Source>) -> Removal {
        let mut removal = Removal::default();
        for source in sources {
            if let Origin::Required { number, .. } = self.origin(source) {
                removal.all |= Signature::of(number);
                removal.numbers.entry(self.region(self.anchor(source))).or_default().push(number);
            }
        }
        removal.numbers.values_mut().for_each(|numbers| numbers.sort_unstable());
        removal
    }

    /// Whether a proof with this signature, of something about `variable`, may rest on a removal.
    pub fn may_rest_on(
        &mut self,
        removal: &Removal,
        signature: Signature,
        variable: Variable,
    ) -> bool {
        if !removal.meets(signature) || variable == Atom::TRUE.variable() {
            return removal.meets(signature);
        }
        let Some(numbers) = removal.numbers.get(&self.region(variable)) else { return false };
        let range = signature.numbers();
        let later = numbers[numbers.partition_point(|number| number < range.start())..].iter();
        later.take_while(|it| range.contains(it)).any(|&it| signature.meets(Signature::of(it)))
    }
}
