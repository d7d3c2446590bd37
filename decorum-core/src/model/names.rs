//! Which variables there are, and how they and their values are written.

use std::borrow::Cow;
use std::panic::Location;
use std::sync::{Arc, Weak};

use rustc_hash::FxHashMap;

use super::catalogue::Texts;
use super::group::Members;
use super::lineage::VarId;
use super::list::Part;
use super::paged::Paged;
use super::revision::Revision;
use super::statement::{Sort, Writer};
use super::value_list::ValueList;
use crate::sorting::Arrange;

#[derive(Clone, Debug)]
pub(crate) struct Label {
    pub name: Cow<'static, str>,
    pub sort: Sort,
    pub location: &'static Location<'static>,
    pub listed: Option<Arc<ValueList>>,
    /// If it belongs to an item of lists.
    pub part: Option<Part>,
}

type Edited = (Weak<Members>, Arc<Members>);

/// The label of each variable, by its index. Solutions and explanations hold a snapshot so that they
/// can print themselves.
#[derive(Clone, Debug, Default)]
pub(crate) struct Names {
    /// `VarId::NONE` where the variable is removed. Each read of a value looks here, so they lie close together.
    pub(super) ids: Paged<VarId>,
    pub(super) labels: Paged<Label>,
    pub(super) texts: Texts,
    /// For each group whose items have been edited: those that its handle and its terms hold, and the present ones.
    groups: Arc<FxHashMap<Revision, Edited>>,
}

impl Names {
    /// Whether `var` is one of these, and not removed.
    #[inline]
    pub fn has(&self, var: VarId) -> bool {
        self.ids.get(var.index() as usize) == Some(&var) && var != VarId::NONE
    }

    pub fn id(&self, var: u32) -> VarId {
        self.ids[var as usize]
    }

    /// All the variables, in the order of declaration.
    pub fn ids(&self) -> Vec<VarId> {
        let mut ids: Vec<_> = self.ids.iter().copied().filter(|&id| id != VarId::NONE).collect();
        ids.arrange();
        ids
    }

    pub(super) fn forget(&mut self, var: u32) {
        let label = Label { name: Cow::default(), listed: None, part: None, ..*self.label(var) };
        self.labels.set(var as usize, label);
        self.ids.set(var as usize, VarId::NONE);
    }

    /// The items that stand in the place of those that `group` was given.
    pub fn members<'a>(&'a self, given: &'a Arc<Members>) -> &'a Arc<Members> {
        self.groups.get(&given.group).map_or(given, |it| &it.1)
    }

    pub(super) fn set_members(&mut self, given: &Arc<Members>, present: Arc<Members>) {
        let groups = Arc::make_mut(&mut self.groups);
        groups.retain(|_, it| it.0.strong_count() > 0);
        groups.insert(given.group, (Arc::downgrade(given), present));
    }

    pub fn label(&self, var: u32) -> &Label {
        &self.labels[var as usize]
    }

    pub fn part(&self, var: u32) -> Option<Part> {
        self.labels.get(var as usize)?.part
    }

    /// The values of a variable that lists them.
    pub fn list(&self, var: u32) -> Option<&Arc<ValueList>> {
        self.labels.get(var as usize)?.listed.as_ref()
    }

    /// The number that a value has here, given the one that it has in `other`: clones number new texts
    /// apart, and a text that was forgotten comes back with a new number. No listed value has the number -1.
    pub fn translate(&self, var: VarId, number: i64, other: &Self) -> i64 {
        let lists = self.list(var.index()).zip(other.list(var.index()));
        let Some((ours, theirs)) = lists.filter(|it| !Arc::ptr_eq(it.0, it.1)) else {
            return number;
        };
        match theirs.get(number).map(|it| &it.text) {
            Some(text) if self.texts.get(number) != Some(text) => {
                ours.by_text(text).map_or(-1, |it| it.number)
            }
            _ => number,
        }
    }

    pub fn name(&self, var: u32) -> &str {
        &self.label(var).name
    }

    pub fn value(&self, var: u32, value: i64) -> Cow<'static, str> {
        self.spell(self.label(var).sort, value)
    }

    /// `value` as a value of `sort`, or as a number if it is none.
    pub fn spell(&self, sort: Sort, value: i64) -> Cow<'static, str> {
        let index = usize::try_from(value).unwrap_or(usize::MAX);
        let text = match sort {
            Sort::Integer => None,
            Sort::Bool => ["false", "true"].get(index).map(|&word| word.into()),
            Sort::Enum(variants) => variants.get(index).map(|&word| word.into()),
            Sort::Newtype(Writer(_, write)) => write(value).map(Cow::Owned),
            Sort::Listed => self.texts.get(value).map(|text| text.to_string().into()),
        };
        text.unwrap_or_else(|| value.to_string().into())
    }
}
