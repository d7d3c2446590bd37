//! Which variables there are, and how they and their values are written.

use std::borrow::Cow;
use std::panic::Location;

use super::catalogue::Texts;
use super::int_set::IntSet;
use super::lineage::VarId;
use super::paged::Paged;
use super::statement::{Sort, Writer};
use crate::sorting::Arrange;

#[derive(Clone, Debug)]
pub(crate) struct Label {
    pub name: Cow<'static, str>,
    pub sort: Sort,
    pub location: &'static Location<'static>,
    /// If it lists its values, the numbers of all that it has ever had. A constraint may still name one.
    pub listed: Option<IntSet>,
}

/// The label of each variable, by its index. Solutions and explanations hold a snapshot so that they
/// can print themselves.
#[derive(Clone, Debug, Default)]
pub(crate) struct Names {
    /// `VarId::NONE` where the variable is removed. Each read of a value looks here, so they lie close together.
    pub(super) ids: Paged<VarId>,
    pub(super) labels: Paged<Label>,
    pub(super) texts: Texts,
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
        let label = Label { name: Cow::default(), listed: None, ..*self.label(var) };
        self.labels.set(var as usize, label);
        self.ids.set(var as usize, VarId::NONE);
    }

    pub fn label(&self, var: u32) -> &Label {
        &self.labels[var as usize]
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
