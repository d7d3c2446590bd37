//! Which variables to free.
//!
//! An *anchor* is a variable that stays at its value unless it is freed: any but a 0/1 variable at
//! 0. Most 0/1 variables of a model say where something is not. Left alone, they let a freed
//! lecture or shift go wherever there is room.

use fastrand::Rng;

use super::agenda::Agenda;
use super::graph::ConstraintGraph;
use crate::deductions::Atom;
use crate::lowering::Lowering;
use crate::search::at_reference;
use crate::work_list::WorkList;

/// A way to choose anchors.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Pattern {
    /// Those that random steps through the constraints reach from a cost.
    Cluster,
    /// Any, or some that were declared one after another.
    Random,
    Stretch,
    /// Those of some constraints of one family, which lie anywhere or follow each other.
    Scattered(usize),
    Run(usize),
    /// The tasks that start one after another: on any resource, or on one.
    Window,
    Resource,
}

#[derive(Clone, Default)]
pub(super) struct Neighbourhood {
    pub graph: ConstraintGraph,
    pub agenda: Agenda,
    /// The freed anchors, as a set and as a list.
    freed: WorkList,
    list: Vec<u32>,
    work: u64,
}

impl ConstraintGraph {
    fn is_anchor(&self, lowering: &Lowering, var: u32) -> bool {
        !self.is_defined[var as usize]
            && lowering.lowered(var).is_some_and(|variable| {
                let store = &lowering.store;
                variable.is_wide()
                    || store.domains().values(variable).len() != 2
                    || store.reference().position(variable) == 1
            })
    }
}

impl Neighbourhood {
    /// Each with whether it keeps the order of the other tasks, in place of their times.
    pub fn patterns(&self) -> impl Iterator<Item = (Pattern, bool)> {
        let families = (0..self.graph.families.len())
            .flat_map(|family| [Pattern::Scattered(family), Pattern::Run(family)]);
        let of_tasks = [
            (Pattern::Window, false),
            (Pattern::Window, true),
            (Pattern::Resource, true),
            (Pattern::Cluster, true),
        ];
        families
            .chain([Pattern::Cluster, Pattern::Random, Pattern::Stretch])
            .map(|it| (it, false))
            .chain(of_tasks.into_iter().filter(|_| !self.agenda.is_empty()))
    }

    /// The work of the last choice, and of listing the other anchors.
    pub fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.work) + self.graph.slots.len() as u64 / 8
    }

    pub fn len(&self) -> usize {
        self.list.len()
    }

    /// Frees about `size` anchors, starting near the constraint in `slot`.
    pub fn choose(
        &mut self,
        lowering: &Lowering,
        pattern: Pattern,
        slot: u32,
        size: usize,
        random: &mut Rng,
    ) {
        self.freed.clear();
        self.list.clear();
        match pattern {
            Pattern::Cluster => self.cluster(lowering, slot, size, random),
            Pattern::Random | Pattern::Stretch => {
                let all = 0..self.graph.slots.len() as u32;
                let mut anchors: Vec<_> =
                    all.filter(|&var| self.graph.is_anchor(lowering, var)).collect();
                self.work += self.graph.slots.len() as u64 / 4;
                let first = random.usize(..=anchors.len());
                if pattern == Pattern::Random {
                    random.shuffle(&mut anchors)
                } else {
                    anchors.rotate_left(first)
                }
                anchors.into_iter().take(size).for_each(|var| self.free(lowering, var));
            }
            Pattern::Window | Pattern::Resource => {
                let Some(resource) = random.choice(&self.agenda.bookings).map(|it| it.resource)
                else {
                    return;
                };
                let bookings = self
                    .agenda
                    .bookings
                    .iter()
                    .filter(|it| pattern == Pattern::Window || it.resource == resource);
                let starts: Vec<u32> = bookings.filter_map(|booking| booking.var).collect();
                // A wish that is given up may be for tasks that are absent, and so in no window.
                self.free_scope(lowering, slot, 1, random);
                for &start in
                    starts.iter().skip(random.usize(..=starts.len()).saturating_sub(size / 2))
                {
                    if self.len() < size {
                        self.free(lowering, start);
                    }
                }
            }
            Pattern::Scattered(family) | Pattern::Run(family) => {
                let count = self.graph.families[family].len();
                let mut at =
                    self.member_near(family, slot, random).unwrap_or(random.usize(..count));
                let (mut first, mut last) = (at, at);
                for _ in 0..2 * count {
                    self.free_scope(lowering, self.graph.families[family][at], size, random);
                    if self.len() >= size {
                        break;
                    }
                    at = if pattern == Pattern::Scattered(family) {
                        let near = random.bool().then(|| self.member_beside(family, random));
                        near.flatten().unwrap_or(random.usize(..count))
                    } else if random.bool() {
                        first = (first + count - 1) % count;
                        first
                    } else {
                        last = (last + 1) % count;
                        last
                    };
                }
            }
        }
    }

    /// The place in a family of a member that shares a variable with a constraint.
    fn member_near(&self, family: usize, slot: u32, random: &mut Rng) -> Option<usize> {
        let ConstraintGraph { scopes, slots, families, .. } = &self.graph;
        (0..16).find_map(|_| {
            let var = *random.choice(&scopes[slot as usize])?;
            let other = random.choice(&slots[var as usize])?;
            families[family].binary_search(other).ok()
        })
    }

    /// The place in a family of a member that shares a variable with a constraint on a freed anchor.
    fn member_beside(&self, family: usize, random: &mut Rng) -> Option<usize> {
        let var = *random.choice(&self.list)?;
        self.member_near(family, *random.choice(&self.graph.slots[var as usize])?, random)
    }

    fn cluster(&mut self, lowering: &Lowering, slot: u32, size: usize, random: &mut Rng) {
        self.free_scope(lowering, slot, size / 4, random);
        for attempt in 0..8 * size {
            if self.len() >= size {
                break;
            }
            let ConstraintGraph { scopes, slots, .. } = &self.graph;
            let from = random.choice(&self.list).or(random.choice(&scopes[slot as usize]));
            let mut step = |var: u32| {
                let slot = *random.choice(&slots[var as usize])?;
                Some((slot, *random.choice(&scopes[slot as usize])?))
            };
            let Some((_, var)) = from.and_then(|&var| step(var)) else { continue };
            if self.graph.is_anchor(lowering, var) {
                self.free(lowering, var);
            } else if let Some((blocking, _)) = step(var) {
                // The variable is an alternative, and this constraint's anchors may be in its way.
                self.free_scope(lowering, blocking, self.len() + 1 + attempt % 2, random);
            }
        }
    }

    /// Frees a constraint's anchors from a random place on. It stops well past `size`.
    fn free_scope(&mut self, lowering: &Lowering, slot: u32, size: usize, random: &mut Rng) {
        let count = self.graph.scopes[slot as usize].len();
        let (first, limit) = (random.usize(..=count), (2 * size).saturating_sub(self.len()).max(4));
        self.work += count as u64 / 4;
        for place in (first..count).chain(0..first) {
            let var = self.graph.scopes[slot as usize][place];
            if self.len() < limit && self.graph.is_anchor(lowering, var) {
                self.free(lowering, var);
            }
        }
    }

    /// Frees an anchor, with each one that is its only partner in an equation and would pin it.
    fn free(&mut self, lowering: &Lowering, var: u32) {
        if !self.freed.insert(var as usize) {
            return;
        }
        self.list.push(var);
        for &size in &self.agenda.sizes[var as usize] {
            self.freed.insert(size as usize);
        }
        for &slot in &self.graph.equations[var as usize] {
            let scope = &self.graph.scopes[slot as usize];
            self.work += scope.len() as u64 / 4;
            let mut partners = scope
                .iter()
                .filter(|&&other| other != var && self.graph.is_anchor(lowering, other));
            if let (Some(&partner), None) = (partners.next(), partners.next())
                && self.freed.insert(partner as usize)
            {
                self.list.push(partner);
            }
        }
    }

    pub fn is_freed(&self, var: u32) -> bool {
        self.freed.contains(var as usize)
    }

    /// The atoms that hold the other anchors at their values, but no times if these `may_move`.
    pub fn holds(&self, lowering: &Lowering, may_move: bool, atoms: &mut Vec<Atom>) {
        let is_held = |&var: &u32| {
            self.graph.is_anchor(lowering, var)
                && !self.is_freed(var)
                && !(may_move && self.agenda.is_time[var as usize])
        };
        at_reference(lowering, (0..self.graph.slots.len() as u32).filter(is_held), atoms);
    }
}
