//! How variables and their values are written.

use std::borrow::Cow;
use std::panic::Location;

use super::paged::Paged;
use super::statement::Sort;

#[derive(Clone, Debug)]
pub(crate) struct Label {
    pub name: Cow<'static, str>,
    pub sort: Sort,
    pub location: &'static Location<'static>,
}

/// The label of each variable. Solutions and explanations hold a snapshot so that they can print
/// themselves.
#[derive(Clone, Debug, Default)]
pub(crate) struct Names(Paged<Label>);

impl Names {
    pub fn push(&mut self, label: Label) {
        self.0.push(label);
    }

    pub fn label(&self, var: u32) -> &Label {
        &self.0[var as usize]
    }

    pub fn name(&self, var: u32) -> &str {
        &self.label(var).name
    }

    pub fn value(&self, var: u32, value: i64) -> Cow<'static, str> {
        spell(self.label(var).sort, value)
    }
}

/// `value` as a value of `sort`, or as a number if it is none.
pub(super) fn spell(sort: Sort, value: i64) -> Cow<'static, str> {
    let words = match sort {
        Sort::Integer => &[],
        Sort::Bool => ["false", "true"].as_slice(),
        Sort::Enum(variants) => variants,
    };
    let word = usize::try_from(value).ok().and_then(|index| words.get(index));
    word.map_or_else(|| value.to_string().into(), |&word| word.into())
}
