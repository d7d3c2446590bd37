//! Shared subterms. A definition belongs to no constraint, and goes with its last user.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Builder, Pair};
use crate::deductions::{Amount, Atom, Sum, Variable, View};
use crate::lowering::{Part, Parts};
use crate::model::Revision;
use crate::sorting::Arrange;

/// What a definition computes.
#[derive(Debug, PartialEq, Eq, Hash)]
pub(super) enum Key {
    All(Vec<Atom>),
    AtMostZero(Sum),
    Related(Pair),
    Sum(Sum),
    Maximum(Vec<View>),
    Lookup([Variable; 2], Box<[i64]>),
    Choice(Vec<(Atom, View)>),
    Product(Box<[View; 2]>),
    Quotient(Box<[View; 2]>),
    Remainder(Box<[View; 2]>),
    /// Of the lists with these keys: the successor of a stop, and the truth that they have their shape.
    Successor(Revision, usize),
    Shape(Revision),
}

#[derive(Clone)]
struct Definition {
    key: Arc<Key>,
    result: View,
    parts: Parts,
    users: usize,
}

#[derive(Clone, Default)]
pub(in crate::lowering) struct Definitions {
    definitions: slab::Slab<Definition>,
    shared: FxHashMap<Arc<Key>, u32>,
}

impl Definitions {
    /// Later constraints will not use the definitions made so far.
    pub fn stop_sharing(&mut self) {
        if !self.shared.is_empty() {
            self.shared = FxHashMap::default();
        }
    }

    /// Counts one user less, and gives the definition's parts if that was the last.
    pub fn leave(&mut self, id: u32) -> Option<Parts> {
        self.definitions[id as usize].users -= 1;
        (self.definitions[id as usize].users == 0).then(|| {
            let definition = self.definitions.remove(id as usize);
            self.shared.remove(&definition.key);
            definition.parts
        })
    }
}

impl Builder<'_> {
    /// The result of a definition, which `make` builds if it is not there yet.
    pub(super) fn define(&mut self, key: Key, make: impl FnOnce(&mut Builder) -> View) -> View {
        let id = self.lowering.definitions.shared.get(&key).copied().unwrap_or_else(|| {
            let ((result, parts), key) = (self.apart(make), Arc::new(key));
            let Definitions { definitions, shared } = &mut self.lowering.definitions;
            let id =
                definitions.insert(Definition { key: key.clone(), result, parts, users: 0 }) as u32;
            shared.insert(key, id);
            id
        });
        self.parts.0.push(Part::Definition(id));
        let definition = &mut self.lowering.definitions.definitions[id as usize];
        definition.users += 1;
        definition.result
    }

    /// A defined 0/1 variable. `require` posts its meaning, or with `false` the opposite.
    pub(super) fn define_flag(
        &mut self,
        key: Key,
        start: bool,
        require: impl Fn(&mut Builder, Atom, bool),
    ) -> Atom {
        let result = self.define(key, |builder| {
            let flag = builder.flag(start);
            require(builder, flag, true);
            require(builder, !flag, false);
            View { amount: Amount::Flag(flag), scale: 1, offset: 0 }
        });
        result.at_least(self.domains(), 1)
    }

    pub fn all(&mut self, atoms: impl IntoIterator<Item = Atom>) -> Atom {
        let domains = self.lowering.store.domains();
        let mut atoms: Vec<Atom> = atoms
            .into_iter()
            .map(|atom| domains.normal(atom))
            .filter(|&atom| atom != Atom::TRUE)
            .collect();
        atoms.arrange();
        atoms.dedup_by(|next, last| {
            let side = last.side();
            if side == next.side() {
                *last = domains.normal(Atom::new(side, side.meet(last.bits(), next.bits())));
            }
            side == next.side()
        });
        match atoms[..] {
            _ if atoms.contains(&Atom::FALSE) => Atom::FALSE,
            [] => Atom::TRUE,
            [atom] => atom,
            _ => self.conjunction(&atoms),
        }
    }

    /// A 0/1 variable of its own that is true when all the atoms are.
    pub(super) fn conjunction(&mut self, atoms: &[Atom]) -> Atom {
        let start = atoms.iter().all(|&atom| self.starts_true(atom));
        self.define_flag(Key::All(atoms.to_vec()), start, |builder, guard, positive| {
            if positive {
                atoms.iter().for_each(|&atom| builder.clause(&[!guard, atom]));
            } else {
                builder
                    .clause(&atoms.iter().chain([&guard]).map(|&atom| !atom).collect::<Vec<_>>());
            }
        })
    }

    pub fn any(&mut self, atoms: impl IntoIterator<Item = Atom>) -> Atom {
        !self.all(atoms.into_iter().map(|atom| !atom))
    }
}
