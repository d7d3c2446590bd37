//! A part of the configuration as a store of its own, for a search that keeps no record of what its
//! deductions rest on. If that search fails, the whole part is to blame.

use super::{Origin, Store};
use crate::deductions::{Atom, Source, State, Variable};

impl Store {
    /// Some sources, and what the base says of their variables, and some more atoms on these, all as
    /// definitions. The variables are the same in both stores. It also gives all those atoms.
    pub fn excerpt(&self, sources: &[Source], atoms: &[Atom]) -> (Self, Vec<Atom>) {
        debug_assert_eq!(self.domains.level(), 0);
        let mut variables = vec![None; self.variables.len()];
        sources
            .iter()
            .for_each(|&source| self.scope(source, |it| variables[it.index()] = Some(it)));
        variables[0] = None;

        let (mut part, initial) = (Self::default(), self.domains.initial());
        for (index, &variable) in variables.iter().enumerate().skip(1) {
            let Some(variable) = variable else {
                part.new_wide(0, 0, 0);
                continue;
            };
            let states = [variable.side(), variable.side().opposite()].map(|it| initial.get(it));
            let values = (!variable.is_wide()).then(|| self.domains.values(variable).clone());
            part.new_variable(states, values, self.reference.positions[index]);
        }
        let sides = variables.iter().flatten().copied().flat_map(Variable::sides);
        let mut given: Vec<_> = sides.map(|it| Atom::new(it, self.domains.get(it))).collect();
        given.retain(|&atom| !initial.holds(atom));
        given.extend(atoms);
        part.variables = variables;

        for &atom in &given {
            part.add_clause(&[atom], Origin::Definition);
        }
        for &source in sources {
            match source {
                Source::Clause(id) => part.add_clause(self.clause(id), Origin::Definition),
                Source::Propagator(id) => {
                    let propagator = self.propagators[id.0 as usize].propagator.clone();
                    Some(part.post_boxed(propagator, Origin::Definition))
                }
            };
        }
        (part, given)
    }
}
