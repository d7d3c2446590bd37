//! Which variables to free: those around a cost, those with a few values, those of a family of constraints, or the tasks of
//! a window of time or of a resource. One that an equation defines is always free.
//!
//! They are freed by decisions and times. A *vacant* decision, whose 0/1 variables are all 0, counts for little:
//! most such say where something is not, and freeing them lets a lecture or a shift go there.

use std::collections::BTreeMap;
use std::sync::Arc;

use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::order::Bookings;
use super::tactics::Tactic;
use crate::analysis::Structure;
use crate::model::{Comparison, Entry, Formula, Occurrences, Op, Paged, Problem};
use crate::work_list::WorkList;

/// The most families that get a pattern of their own.
const FAMILIES: usize = 12;
/// What a vacant decision counts toward a neighbourhood's size.
const VACANT: f64 = 0.125;
/// The most variables of an equation that a freed decision takes along, and in all the scopes that are remembered.
const EQUATION: usize = 128;
const REMEMBERED: usize = 1 << 22;

/// A way to choose decisions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Pattern {
    /// Those that random steps through the constraints reach from a cost.
    Cluster,
    /// Any, or some that were declared one after another.
    Random,
    Stretch,
    /// Those that have one of a few values, as the items of a few bins do.
    Values,
    /// Those of some constraints of one family, which lie anywhere or follow each other.
    Scattered(usize),
    Run(usize),
    /// The tasks that start one after another: on any resource, or on one.
    Window,
    Resource,
}

/// A problem and a solution of it.
#[derive(Clone, Copy)]
pub(super) struct Scene<'a> {
    pub problem: &'a Problem,
    pub occurrences: &'a Occurrences,
    pub values: &'a Paged<i64>,
    /// Whether vacant decisions have to be freed. Within a store, no 0/1 variable is held at 0.
    pub counts_vacant: bool,
}

impl Scene<'_> {
    fn is_off(self, var: u32) -> bool {
        self.values[var as usize] == 0 && self.problem.domain(var).bounds() == Some((0, 1))
    }
}

#[derive(Clone, Default)]
pub(super) struct Neighbourhood {
    pub structure: Structure,
    /// Constraints of one shape, in order of their slots. Where variables form an array, a family is often
    /// its rows or its columns: one nurse's month, or one period's lectures.
    families: Vec<Vec<u32>>,
    scopes: FxHashMap<u32, Arc<[u32]>>,
    remembered: usize,
    freed: WorkList,
    pub size: f64,
    work: u64,
}

fn is_equation(entry: &Entry) -> bool {
    entry.level == 0
        && matches!(entry.formula.op(entry.formula.root), Some(Op::Compare(Comparison::Equal, _)))
}

impl Neighbourhood {
    pub fn survey(&mut self, problem: &Problem) {
        let mut families = BTreeMap::<_, (u64, Vec<u32>)>::new();
        for entry in problem.iter() {
            let uses = entry.variables().take(1 << 12).count();
            if uses > 3 {
                let shape = (
                    entry.level,
                    is_equation(entry),
                    entry.formula.nodes.len().min(8),
                    uses.ilog2(),
                );
                let (reach, slots) = families.entry(shape).or_default();
                *reach += uses as u64;
                slots.push(entry.id().slot);
            }
        }
        let mut families: Vec<_> =
            families.into_values().filter(|family| family.1.len() > 2).collect();
        families.sort_by_cached_key(|family| std::cmp::Reverse(family.0));
        self.families = families.into_iter().take(FAMILIES).map(|family| family.1).collect();
        (self.scopes, self.remembered) = Default::default();
    }

    /// Each with whether it keeps the order of the other tasks, in place of their times.
    pub fn patterns(&self) -> impl Iterator<Item = (Pattern, bool)> {
        let families = (0..self.families.len())
            .flat_map(|family| [Pattern::Scattered(family), Pattern::Run(family)]);
        let of_tasks = [
            (Pattern::Window, false),
            (Pattern::Window, true),
            (Pattern::Resource, true),
            (Pattern::Cluster, true),
        ];
        families
            .chain([Pattern::Cluster, Pattern::Random, Pattern::Stretch, Pattern::Values])
            .map(|it| (it, false))
            .chain(of_tasks.into_iter().filter(|_| !self.structure.resources.is_empty()))
    }

    /// Frees about as much as the tactic asks for, starting near the constraint in `slot`. If the tasks are to
    /// keep their order, it frees all times, and gives that condition.
    pub fn choose(
        &mut self,
        scene: Scene,
        tactic: &Tactic,
        slot: u32,
        random: &mut Rng,
    ) -> Option<Formula> {
        self.freed.clear();
        self.size = 0.0;
        let needs_tasks = tactic.keeps_order || tactic.pattern == Pattern::Window;
        let bookings = needs_tasks.then(|| Bookings::read(scene, &self.structure));
        // A wish that is given up may be for tasks that are absent, and so in no window.
        if needs_tasks || matches!(tactic.pattern, Pattern::Cluster | Pattern::Values) {
            self.free_scope(
                scene,
                slot,
                (tactic.size / if tactic.pattern == Pattern::Cluster { 2.0 } else { 8.0 }).max(1.0),
                random,
            );
        }
        match (tactic.pattern, &bookings) {
            (Pattern::Window | Pattern::Resource, Some(Bookings { list, .. })) => {
                let resource = random
                    .choice(list)
                    .map(|it| it.resource)
                    .filter(|_| tactic.pattern == Pattern::Resource);
                let starts: Vec<_> = list
                    .iter()
                    .filter(|it| resource.is_none_or(|own| it.resource == own))
                    .map(|it| it.var)
                    .collect();
                let first = random.usize(..=starts.len()).saturating_sub(tactic.size as usize / 2);
                self.free_some(scene, starts[first..].iter().copied(), tactic.size);
            }
            (Pattern::Scattered(family) | Pattern::Run(family), _) => {
                self.family(scene, (family, tactic), slot, random)
            }
            (Pattern::Random | Pattern::Stretch | Pattern::Values, _) => {
                self.among_all(scene, tactic, random)
            }
            _ => self.cluster(scene, slot, tactic.size, random),
        }
        let order = bookings.filter(|_| tactic.keeps_order).and_then(|it| {
            self.work += 8 * it.list.len() as u64;
            it.order(scene, |var| self.freed.contains(var as usize))
        });
        if order.is_some() {
            self.structure.times.iter().for_each(|&time| _ = self.freed.insert(time as usize));
        }
        order
    }

    pub fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.work)
    }

    /// The variables that a step holds: those of the other decisions and times, but no 0/1 variable at 0.
    pub fn held(&self, scene: Scene) -> impl Iterator<Item = u32> {
        let is_held = move |&var: &u32| {
            !(self.freed.contains(var as usize)
                || scene.is_off(var)
                || self.structure.variables[var as usize].is_defined)
        };
        (0..scene.values.len() as u32).filter(is_held)
    }

    /// The freed variables with all that they define, the constraints on them, and its size.
    pub fn closure(&mut self, occurrences: &Occurrences) -> (Vec<u32>, Vec<u32>, f64) {
        let (mut touched, mut next) = (WorkList::default(), 0);
        while next < self.freed.len() {
            for slot in occurrences.of(self.freed.get(next)).inspect(|_| self.work += 1) {
                if touched.insert(slot as usize)
                    && let Some(definition) = self.structure.definitions.get(&slot)
                {
                    self.freed.insert(definition.var as usize);
                }
            }
            next += 1;
        }
        let [variables, slots] = [&self.freed, &touched].map(|list| {
            let mut list = Vec::from_iter(list.iter().map(|it| it as u32));
            list.sort_unstable();
            list
        });
        (variables, slots, self.size)
    }

    fn scope(&mut self, scene: Scene, slot: u32) -> Arc<[u32]> {
        if self.remembered > REMEMBERED {
            (self.scopes, self.remembered) = Default::default();
        }
        let scope = self.scopes.entry(slot).or_insert_with(|| {
            let scope = scene.problem.entry(slot).formula.variables();
            (self.remembered, self.work) =
                (self.remembered + scope.len(), self.work + scope.len() as u64);
            scope.into()
        });
        scope.clone()
    }

    /// A constraint on a variable.
    fn constraint_on(&mut self, scene: Scene, var: u32, random: &mut Rng) -> Option<u32> {
        let count = scene.occurrences.of(var).count();
        self.work += 1 + count as u64 / 8;
        scene.occurrences.of(var).nth(random.usize(..count.max(1)))
    }

    fn any_freed(&self, random: &mut Rng) -> Option<u32> {
        (self.freed.len() > 0).then(|| self.freed.get(random.usize(..self.freed.len())))
    }

    fn among_all(&mut self, scene: Scene, tactic: &Tactic, random: &mut Rng) {
        let mut subjects = self.structure.subjects.clone();
        self.work += subjects.len() as u64 / 4;
        subjects.retain(|&var| scene.counts_vacant || !self.is_vacant(scene, var));
        if tactic.pattern == Pattern::Stretch {
            let first = random.usize(..=subjects.len());
            subjects.rotate_left(first);
        } else {
            random.shuffle(&mut subjects);
        }
        if tactic.pattern != Pattern::Values {
            return self.free_some(scene, subjects.into_iter(), tactic.size);
        }
        // There are at least two values, each with a part of its holders.
        let values: Vec<_> = subjects.iter().map(|&var| self.value(scene, var)).collect();
        let first = self.any_freed(random).map(|var| self.value(scene, var));
        for value in first.into_iter().chain(values.iter().copied()).take(tactic.size as usize) {
            let holders = subjects.iter().zip(&values).filter(|it| *it.1 == value).map(|it| *it.0);
            self.free_some(scene, holders, tactic.size.min(self.size + tactic.size / 2.0));
            self.work += subjects.len() as u64 / 16;
        }
    }

    /// The value of a variable's decision, for telling which are alike.
    fn value(&self, scene: Scene, var: u32) -> i64 {
        match self.unit(&var) {
            [_] => scene.values[var as usize],
            members => members
                .iter()
                .position(|&it| scene.values[it as usize] == 1)
                .map_or(-1, |it| it as i64),
        }
    }

    fn family(
        &mut self,
        scene: Scene,
        (family, tactic): (usize, &Tactic),
        slot: u32,
        random: &mut Rng,
    ) {
        let count = self.families[family].len();
        let mut at = self.member_near(scene, family, slot, random).unwrap_or(random.usize(..count));
        let (mut first, mut last) = (at, at);
        for _ in 0..2 * count {
            self.free_scope(
                scene,
                self.families[family][at],
                (2.0 * tactic.size - self.size).max(4.0),
                random,
            );
            if self.size >= tactic.size {
                break;
            }
            at = if tactic.pattern == Pattern::Scattered(family) {
                let beside = self
                    .any_freed(random)
                    .filter(|_| random.bool())
                    .and_then(|var| self.constraint_on(scene, var, random));
                beside
                    .and_then(|slot| self.member_near(scene, family, slot, random))
                    .unwrap_or(random.usize(..count))
            } else if random.bool() {
                first = (first + count - 1) % count;
                first
            } else {
                last = (last + 1) % count;
                last
            };
        }
    }

    /// The place in a family of a member that shares a variable with a constraint.
    fn member_near(
        &mut self,
        scene: Scene,
        family: usize,
        slot: u32,
        random: &mut Rng,
    ) -> Option<usize> {
        let scope = self.scope(scene, slot);
        (0..16).find_map(|_| {
            let other = self.constraint_on(scene, *random.choice(&*scope)?, random)?;
            self.families[family].binary_search(&other).ok()
        })
    }

    fn cluster(&mut self, scene: Scene, slot: u32, size: f64, random: &mut Rng) {
        let first = self.scope(scene, slot);
        for attempt in 0..8 * size as usize {
            if self.size >= size {
                break;
            }
            let from = self.any_freed(random).or(random.choice(&*first).copied());
            let Some(slot) = from.and_then(|var| self.constraint_on(scene, var, random)) else {
                continue;
            };
            let Some(&var) = random.choice(&*self.scope(scene, slot)) else { continue };
            self.free(scene, var);
            // If the variable is an alternative, a constraint on it may have what is in its way.
            if (self.is_vacant(scene, var) || self.structure.variables[var as usize].is_defined)
                && let Some(blocking) = self.constraint_on(scene, var, random)
            {
                self.free_scope(scene, blocking, self.size + (1 + attempt % 2) as f64, random);
            }
        }
    }

    /// Frees a constraint's variables from a random place on, up to a size.
    fn free_scope(&mut self, scene: Scene, slot: u32, size: f64, random: &mut Rng) {
        let scope = self.scope(scene, slot);
        let (before, after) = scope.split_at(random.usize(..=scope.len()));
        self.free_some(scene, after.iter().chain(before).copied(), size);
    }

    fn free_some(&mut self, scene: Scene, vars: impl Iterator<Item = u32>, size: f64) {
        let mut looks = 0;
        for var in vars.inspect(|_| looks += 1) {
            if self.size >= size {
                break;
            }
            self.free(scene, var);
        }
        self.work += looks / 4;
    }

    /// The variables that are freed together with one.
    fn unit<'a>(&'a self, var: &'a u32) -> &'a [u32] {
        let decision = self.structure.variables[*var as usize].decision;
        decision.map_or(std::slice::from_ref(var), |it| {
            self.structure.decisions[it.0 as usize].variables()
        })
    }

    fn is_vacant(&self, scene: Scene, var: u32) -> bool {
        self.unit(&var).iter().all(|&var| scene.is_off(var))
    }

    /// Frees a decision or a time alone, and says whether that is new and not vacant.
    fn free_unit(&mut self, scene: Scene, var: u32) -> bool {
        let facts = &self.structure.variables[var as usize];
        if self.freed.contains(var as usize) || facts.decision.is_none() && !facts.is_time {
            return false;
        }
        let is_vacant = self.is_vacant(scene, var);
        if is_vacant && !scene.counts_vacant {
            return false;
        }
        for decision in facts.modes.iter().copied().chain(facts.decision.map(|it| it.0)) {
            self.structure.decisions[decision as usize]
                .variables()
                .iter()
                .for_each(|&it| _ = self.freed.insert(it as usize));
        }
        self.freed.insert(var as usize);
        self.size += if is_vacant { VACANT } else { 1.0 };
        !is_vacant
    }

    /// Frees one with what it needs in order to move within each equation: the vacant decisions there, and its
    /// only partner, if it has just one.
    fn free(&mut self, scene: Scene, var: u32) {
        if !self.free_unit(scene, var) {
            return;
        }
        let size = self.size;
        for slot in scene.occurrences.of(var).filter(|&slot| is_equation(scene.problem.entry(slot)))
        {
            let scope = self.scope(scene, slot);
            if scope.len() <= EQUATION && !self.structure.definitions.contains_key(&slot) {
                let others = scope
                    .iter()
                    .copied()
                    .filter(|&it| self.structure.subject(it) != self.structure.subject(var));
                let (vacant, partners): (Vec<_>, Vec<_>) =
                    others.partition(|&it| self.is_vacant(scene, it));
                let partner = partners.first().filter(|_| partners.len() == 1);
                vacant.iter().chain(partner).for_each(|&it| _ = self.free_unit(scene, it));
            }
        }
        self.size = size;
    }
}
