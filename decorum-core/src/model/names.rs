//! How variables and their values are written.

use std::borrow::Cow;
use std::panic::Location;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::paged::Paged;
use super::statement::{Sort, Writer};

#[derive(Clone, Debug)]
pub(crate) struct Label {
    pub name: Cow<'static, str>,
    pub sort: Sort,
    pub location: &'static Location<'static>,
}

/// The label of each variable. Solutions and explanations hold a snapshot so that they can print
/// themselves.
#[derive(Clone, Debug, Default)]
pub(crate) struct Names {
    labels: Paged<Label>,
    /// The text of each listed value, by its number.
    texts: Paged<Arc<str>>,
}

/// The number of each listed value, known by its type, its text, and how many before it in its list
/// have that text. So lists that overlap agree on their numbers, and need no translation.
#[derive(Clone, Debug, Default)]
pub(crate) struct Catalogue(Arc<FxHashMap<ListedValue, i64>>);

type ListedValue = (&'static str, Arc<str>, u32);

impl Catalogue {
    /// The numbers of a list of distinct values of one type, whose new texts go into `names`.
    pub fn numbers(
        &mut self,
        names: &mut Names,
        kind: &'static str,
        texts: &[Arc<str>],
    ) -> Vec<i64> {
        let mut namesakes = FxHashMap::default();
        let number = |text: &Arc<str>| {
            let key = (
                kind,
                text.clone(),
                *namesakes.entry(text.clone()).and_modify(|it| *it += 1).or_insert(0),
            );
            self.0.get(&key).copied().unwrap_or_else(|| {
                let number = names.texts.len() as i64;
                names.texts.push(text.clone());
                Arc::make_mut(&mut self.0).insert(key, number);
                number
            })
        };
        texts.iter().map(number).collect()
    }
}

impl Names {
    pub fn push(&mut self, label: Label) {
        self.labels.push(label);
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
            Sort::Listed => {
                (index < self.texts.len()).then(|| self.texts[index].to_string().into())
            }
        };
        text.unwrap_or_else(|| value.to_string().into())
    }
}
