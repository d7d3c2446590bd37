//! From the user's ranges and lists of values to sets.

use std::any::type_name;
use std::ops::{Range, RangeFrom, RangeInclusive};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::domain::Domain;
use super::operand::Value;
use crate::model::int_set::IntSet;
use crate::model::mistake::MOST_COMBINATIONS;
use crate::model::tree::Flaw;

/// The most values in a list that is not a range. An endless iterator ends here.
const MOST_LISTED: usize = 1 << 24;

/// Past so many values in a list, one counts as a repeat only of those that have the same text.
pub(super) const COMPARED_WITH_ALL: usize = 4096;

/// Every value of the type.
pub(crate) fn whole<T: Domain>() -> Result<IntSet, Flaw> {
    let (low, high) = T::BOUNDS;
    Ok(IntSet::range(fit(low.try_into().ok())?, fit(high.try_into().ok())?))
}

/// The set of these values. A range is never walked, so it can be of any size.
pub(crate) fn collect<T: Domain, I>(values: I) -> Result<IntSet, Flaw>
where
    I: IntoIterator<Item: Value<T>>,
{
    let mut values = values.into_iter();
    let Some(first) = values.next() else { return Ok(IntSet::default()) };
    let first = fit(first.number())?;

    // Traits cannot tell a range from other iterators, and `TypeId` excludes those that borrow.
    let iterator = type_name::<I::IntoIter>();
    if iterator == type_name::<Range<T>>() || iterator == type_name::<RangeInclusive<T>>() {
        let last = values.last().map_or(Ok(first), |last| fit(last.number()))?;
        return Ok(IntSet::range(first, last));
    }
    if iterator == type_name::<RangeFrom<T>>() {
        return Ok(IntSet::range(first, T::BOUNDS.1.try_into().unwrap_or(i64::MAX)));
    }

    let mut runs = Vec::new();
    let mut run = (first, first);
    for (value, listed) in values.zip(1..) {
        if listed == MOST_LISTED {
            return Err(Flaw::TooManyValues { limit: MOST_LISTED });
        }
        let value = fit(value.number())?;
        if run.1.checked_add(1) == Some(value) {
            run.1 = value;
        } else {
            runs.push(std::mem::replace(&mut run, (value, value)));
        }
    }
    runs.push(run);
    Ok(IntSet::from_ranges(runs))
}

/// The values of any type without their repeats, and their texts.
pub(crate) fn distinct<T>(
    values: impl IntoIterator<Item = T>,
    mut text: impl FnMut(&T) -> String,
    is_same: fn(&T, &T) -> bool,
) -> Result<(Vec<T>, Vec<Arc<str>>), Flaw> {
    let (mut kept, mut texts) = (Vec::new(), Vec::new());
    let mut by_text = FxHashMap::<Arc<str>, Vec<usize>>::default();
    for (listed, value) in values.into_iter().enumerate() {
        if listed == MOST_COMBINATIONS {
            return Err(Flaw::TooManyValues { limit: MOST_COMBINATIONS });
        }
        let text = Arc::<str>::from(text(&value));
        let namesakes = by_text.entry(text.clone()).or_default();
        let all = if listed < COMPARED_WITH_ALL { kept.len() } else { 0 };
        if !namesakes.iter().copied().chain(0..all).any(|at| is_same(&kept[at], &value)) {
            namesakes.push(kept.len());
            kept.push(value);
            texts.push(text);
        }
    }
    Ok((kept, texts))
}

pub(super) fn fit(value: Option<i64>) -> Result<i64, Flaw> {
    value.ok_or(Flaw::Overflow)
}
