//! `all_different`, kept arc consistent by a maximum matching (Régin, 1994). It explains by Hall
//! sets: some variables that use up as many values.

use std::sync::Arc;

use super::{Context, Encoding, Propagator, Subscriptions};
use crate::deductions::{Atom, Conflict, Point, Reason, State};

const NONE: u32 = u32::MAX;

/// A variable on an alternating path, and the index of the one before it.
type Reached = (u32, u32);

/// With more pairs of a variable and a value than this, a run at every decision does not pay.
const SEARCH_LIMIT: usize = 1024;

#[derive(Clone)]
pub(crate) struct Matching {
    guard: Atom,
    /// Each variable, with the numbers that its values have among those of all variables.
    columns: Arc<[(Encoding, Box<[u32]>)]>,
    pairs: usize,
    /// Each variable's value in the matching, and each value's variable. It need not be undone.
    value_of: Vec<u32>,
    owner_of: Vec<u32>,
    /// The values left to each variable, during a run.
    edges: Vec<Vec<u32>>,
}

impl Matching {
    pub fn new(guard: Atom, columns: Vec<(Encoding, Box<[u32]>)>, values: usize) -> Self {
        let (count, pairs) =
            (columns.len(), columns.iter().map(|(encoding, _)| encoding.len()).sum());
        Self {
            guard,
            columns: columns.into(),
            pairs,
            value_of: vec![NONE; count],
            owner_of: vec![NONE; values],
            edges: vec![Vec::new(); count],
        }
    }

    /// The variables that alternating paths reach from `start`. It stops early at a free value,
    /// and gives that too.
    fn explore(&self, start: u32) -> (Vec<Reached>, Option<(usize, u32)>) {
        let mut reached = vec![(start, NONE)];
        let mut seen = vec![false; self.edges.len()];
        seen[start as usize] = true;
        let mut index = 0;
        while let Some(&(variable, _)) = reached.get(index) {
            for &value in &self.edges[variable as usize] {
                match self.owner_of[value as usize] {
                    NONE => return (reached, Some((index, value))),
                    owner if std::mem::replace(&mut seen[owner as usize], true) => {}
                    owner => reached.push((owner, index as u32)),
                }
            }
            index += 1;
        }
        (reached, None)
    }

    /// The atoms that confine some variables to the values matched with them.
    fn confinement(&self, variables: &[(u32, u32)]) -> Vec<Atom> {
        let mut used = vec![false; self.owner_of.len()];
        for value in variables
            .iter()
            .map(|&(variable, _)| self.value_of[variable as usize])
            .filter(|&value| value != NONE)
        {
            used[value as usize] = true;
        }
        let mut atoms = Vec::new();
        for &(variable, _) in variables {
            let (encoding, numbers) = &self.columns[variable as usize];
            let mut others = vec![0; encoding.words().len()];
            for (word, bit) in (0..encoding.len())
                .filter(|&value| !used[numbers[value] as usize])
                .map(|value| encoding.locate(value))
            {
                others[word] |= bit;
            }
            atoms.extend(
                others.iter().enumerate().map(|(word, &values)| encoding.avoids(word, values)),
            );
        }
        atoms
    }

    /// Matches every variable, or gives the atoms that make that impossible.
    fn complete(&mut self) -> Result<(), Vec<Atom>> {
        for (edges, value) in self.edges.iter().zip(&mut self.value_of) {
            if *value != NONE && !edges.contains(value) {
                self.owner_of[std::mem::replace(value, NONE) as usize] = NONE;
            }
        }
        for start in 0..self.edges.len() {
            if self.value_of[start] == NONE {
                let (reached, free) = self.explore(start as u32);
                let Some((mut index, mut value)) = free else {
                    return Err(self.confinement(&reached));
                };
                while let Some(&(variable, before)) = reached.get(index) {
                    self.owner_of[value as usize] = variable;
                    value = std::mem::replace(&mut self.value_of[variable as usize], value);
                    index = before as usize;
                }
            }
        }
        Ok(())
    }

    /// For each variable, its strongly connected component, or `NONE` if it can reach a free value
    /// (Tarjan's algorithm, without recursion).
    fn components(&self) -> Vec<u32> {
        let count = self.edges.len();
        let (mut component, mut order, mut low) =
            (vec![NONE; count], vec![NONE; count], vec![NONE; count]);
        let (mut escapes, mut done) = (vec![false; count], vec![false; count]);
        let (mut open, mut path, mut visited) = (Vec::new(), Vec::new(), 0);
        for root in 0..count {
            path.extend((order[root] == NONE).then_some((root, 0)));
            while let Some((variable, edge)) = path.pop() {
                if order[variable] == NONE {
                    (order[variable], low[variable]) = (visited, visited);
                    visited += 1;
                    open.push(variable);
                }
                if let Some(&value) = self.edges[variable].get(edge) {
                    let owner = self.owner_of[value as usize] as usize;
                    if owner < count && order[owner] == NONE {
                        path.extend([(variable, edge), (owner, 0)]);
                        continue;
                    }
                    escapes[variable] |= owner >= count || escapes[owner];
                    if owner < count && !done[owner] {
                        low[variable] = low[variable].min(low[owner]);
                    }
                    path.push((variable, edge + 1));
                } else if low[variable] == order[variable] {
                    while let Some(member) = open.pop_if(|member| order[*member] >= order[variable])
                    {
                        (done[member], escapes[member]) = (true, escapes[variable]);
                        component[member] = if escapes[variable] { NONE } else { variable as u32 };
                    }
                }
            }
        }
        component
    }
}

impl Propagator for Matching {
    fn subscribe(&self, to: &mut Subscriptions) {
        self.columns
            .iter()
            .flat_map(|(encoding, _)| encoding.words())
            .for_each(|&word| to.variable(word, 0));
        to.atom(self.guard, 0);
    }

    #[cfg(feature = "self-check")]
    fn encodings(&self) -> Vec<Encoding> {
        self.columns.iter().map(|(encoding, _)| encoding.clone()).collect()
    }

    fn holds(&self, point: &Point) -> bool {
        let mut taken = vec![false; self.owner_of.len()];
        let mut values = self
            .columns
            .iter()
            .map(|(encoding, numbers)| encoding.at(point).map(|value| numbers[value] as usize));
        !point.holds(self.guard)
            || values
                .all(|value| value.is_some_and(|value| !std::mem::replace(&mut taken[value], true)))
    }

    fn is_slow(&self) -> bool {
        true
    }

    /// Above `SEARCH_LIMIT` it runs at the base only. Clashes are then left to the constraints on
    /// single values that are posted beside it.
    fn propagate(&mut self, cx: &mut Context) -> Result<(), Conflict> {
        if cx.fails(self.guard) || self.pairs > SEARCH_LIMIT && cx.domains.level() > 0 {
            return Ok(());
        }
        cx.spend(self.pairs);
        for (edges, (encoding, numbers)) in self.edges.iter_mut().zip(&*self.columns) {
            edges.clear();
            edges.extend(encoding.remaining(cx).map(|value| numbers[value]));
        }
        if let Err(because) = self.complete() {
            return cx.set_because(!self.guard, |_| because);
        }
        if !cx.holds(self.guard) {
            return Ok(());
        }
        let component = self.components();
        let mut reasons: Vec<Option<Reason>> = vec![None; component.len()];
        for (variable, (encoding, numbers)) in self.columns.iter().enumerate() {
            for word in 0..encoding.words().len() {
                for value in Encoding::numbers(word, encoding.left(cx, word)) {
                    let Some(&hall) =
                        component.get(self.owner_of[numbers[value] as usize] as usize)
                    else {
                        continue;
                    };
                    if hall != NONE && hall != component[variable] {
                        let reason = *reasons[hall as usize].get_or_insert_with(|| {
                            cx.spend(self.pairs / 8);
                            cx.keep(
                                self.confinement(&self.explore(hall).0)
                                    .into_iter()
                                    .chain([self.guard]),
                            )
                        });
                        cx.set_for(!encoding.is(value), reason)?;
                        cx.spend(1);
                        if cx.yields() {
                            return Ok(());
                        }
                    }
                }
            }
        }
        Ok(())
    }
}
