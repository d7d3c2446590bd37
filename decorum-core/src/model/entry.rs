//! One constraint or objective of a problem.

use std::convert::Infallible;
use std::panic::Location;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::evaluate::Scratch;
use super::formula::{Formula, Operand};
use super::group::Measure;
use super::lineage::ConstraintId;
use super::mistake::Mistake;
use super::names::Names;
use super::op::Op;
use super::paged::Paged;
use super::revision::Revision;
use super::seen::{Seen, Sight};
use super::shared::Shared;
use super::statement::{Caption, Role};
use super::tree::Tree;

/// A constraint or an objective.
#[derive(Clone, Debug)]
pub(crate) struct Entry {
    /// How many were added before it.
    pub serial: u64,
    pub(super) slot: u32,
    pub(super) stamp: u32,
    /// When it was added or replaced, or one of its variables last had its domain changed.
    pub version: Revision,
    pub role: Role,
    /// 0 for a required constraint.
    pub level: u32,
    /// From 1 to `i64::MAX`.
    pub weight: u64,
    pub formula: Formula,
    pub caption: Caption,
    pub location: &'static Location<'static>,
    pub tabulation: Option<Box<Tabulation>>,
    pub tie: Option<Box<Tie>>,
}

/// What there is to say of a formula that was made by going through the values of its variables.
#[derive(Clone, Debug, Default)]
pub(crate) struct Tabulation {
    /// How it was written, if the formula does not show that.
    pub source: Option<Box<str>>,
    pub seen: Seen<u32>,
}

/// A preference whose weight is a term is two entries, so that no search needs to know of such weights:
/// the preference at weight 1, and a hidden objective for the rest of the weight while it is broken.
#[derive(Clone, Debug)]
pub(crate) enum Tie {
    Preference { weight: Tree, text: String, surcharge: ConstraintId },
    Surcharge { preference: ConstraintId },
}

impl Entry {
    pub fn id(&self) -> ConstraintId {
        ConstraintId { serial: self.serial, slot: self.slot, stamp: self.stamp }
    }

    /// The hidden objective of a preference whose weight is a term.
    pub fn surcharge(&self) -> Option<ConstraintId> {
        if let Some(&Tie::Preference { surcharge, .. }) = self.tie.as_deref() {
            Some(surcharge)
        } else {
            None
        }
    }

    /// The preference that such an objective belongs to.
    pub fn owner(&self) -> Option<ConstraintId> {
        if let Some(&Tie::Surcharge { preference }) = self.tie.as_deref() {
            Some(preference)
        } else {
            None
        }
    }

    /// The keys of the lists whose [shape](super::list) it is, if it is that. The user never sees one.
    pub fn shape(&self) -> Option<&Arc<Shared>> {
        let Op::Grouped(keys, aggregate) = &self.formula.nodes.first()?.op else { return None };
        matches!(aggregate.measure, Measure::Misplaced).then_some(keys)
    }

    pub fn is_objective(&self) -> bool {
        self.role != Role::Condition
    }

    pub fn priority(&self) -> Priority {
        Priority { level: self.level, weight: self.weight }
    }

    /// Its place among the entries, oldest first. A surcharge comes just after its preference.
    pub fn age(&self) -> u64 {
        self.owner().map_or(2 * self.serial, |owner| 2 * owner.serial + 1)
    }

    pub(super) fn own_sights(&self) -> impl Iterator<Item = &Sight<u32>> {
        self.tabulation.iter().flat_map(|it| &it.seen)
    }

    /// The variables that its meaning depends on, some perhaps more than once.
    pub fn variables(&self) -> impl Iterator<Item = u32> {
        self.own_variables().chain(self.formula.shared().flat_map(|it| it.dependencies()))
    }

    /// Whether all of those pass a test. `parts` remembers that of each shared part.
    pub fn is_on(&self, test: impl Fn(u32) -> bool, parts: &mut FxHashMap<Revision, bool>) -> bool {
        let mut shared = self.formula.shared();
        self.own_variables().all(&test)
            && shared.all(|it| *parts.entry(it.id).or_insert_with(|| it.dependencies().all(&test)))
    }

    /// Whether it would still be on a variable if the items that have it left their groups.
    pub fn needs(&self, var: u32) -> bool {
        let parts = self.formula.shared().filter(|it| !it.is_editable());
        self.own_variables().chain(parts.flat_map(|it| it.dependencies())).any(|it| it == var)
    }

    /// Those that are not just in its shared parts.
    pub(super) fn own_variables(&self) -> impl Iterator<Item = u32> {
        let in_formula = self.formula.operands().filter_map(Operand::as_var);
        in_formula.chain(self.own_sights().flat_map(Sight::lists).map(|it| it.0))
    }

    /// Its expression, to build others from.
    pub fn tree(&self, names: &Names) -> Tree {
        let parts = self.formula.shared().filter(|it| it.group().is_none());
        let seen = self.own_sights().chain(parts.flat_map(|it| &it.seen));
        let seen = seen.flat_map(|it| it.try_map(|var| Ok::<_, Infallible>(names.id(var))));
        self.formula.to_tree(|var| names.id(var)).noted(seen.collect(), false)
    }

    /// The value of its formula, given the values of the variables in order.
    pub fn value(&self, values: &Paged<i64>, scratch: &mut Scratch) -> i64 {
        self.formula.evaluate(|var| values[var as usize], scratch)
    }

    /// What it then adds to the cost of its level, at weight 1.
    pub fn penalty(&self, values: &Paged<i64>, scratch: &mut Scratch) -> i128 {
        let value = i128::from(self.value(values, scratch));
        match self.role {
            Role::Condition => 1 - value,
            Role::Minimize => value,
            Role::Maximize => -value,
        }
    }
}

/// How much a constraint matters. See the fields of [`Entry`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct Priority {
    pub level: u32,
    pub weight: u64,
}

impl Priority {
    pub const REQUIRED: Self = Self { level: 0, weight: 1 };

    /// A surcharge is an objective, and needs a level even while its preference is required.
    pub fn of_surcharge(self) -> Self {
        Self { level: if self.level == 0 { u32::MAX } else { self.level }, ..self }
    }

    pub fn new(role: Role, level: Option<i128>, weight: Option<i128>) -> Result<Self, Mistake> {
        let level = match level {
            Some(level @ 1..=0xffff_ffff) => level as u32,
            Some(level) => return Err(Mistake::Level(level)),
            None if role != Role::Condition => return Err(Mistake::ObjectiveWithoutLevel),
            None if weight.is_some() => return Err(Mistake::WeightWithoutLevel),
            None => 0,
        };
        match weight.unwrap_or(1) {
            weight if weight < 1 || weight > i64::MAX.into() => Err(Mistake::Weight(weight)),
            weight => Ok(Self { level, weight: weight as u64 }),
        }
    }
}
