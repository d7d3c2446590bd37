//! What an expression took for granted about its variables' values when it was built, and whether that still
//! holds. One for which it does not is *outgrown*.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::int_set::IntSet;
use super::lineage::VarId;
use super::names::Names;
use super::value_list::{Listed, ValueList};

pub(crate) type Seen<V = VarId> = Vec<Sight<V>>;

#[derive(Clone, Debug)]
pub(crate) enum Sight<V = VarId> {
    /// It was worked out for each of these numbers, and holds for no other.
    Domain(V, IntSet),
    /// The same for listed values.
    List(V, Arc<ValueList>),
    /// It names the values of a list that have these numbers, which must not come to stand for others.
    Named(V, Arc<ValueList>, IntSet),
    /// It compares variables by their numbers, since `==` agreed with those on these lists.
    Compared(Box<[(V, Arc<ValueList>)]>),
}

impl<V: Copy + PartialEq> Sight<V> {
    pub fn try_map<W, E>(&self, convert: impl Fn(V) -> Result<W, E>) -> Result<Sight<W>, E> {
        Ok(match self {
            Self::Domain(var, domain) => Sight::Domain(convert(*var)?, domain.clone()),
            Self::List(var, list) => Sight::List(convert(*var)?, list.clone()),
            Self::Named(var, list, it) => Sight::Named(convert(*var)?, list.clone(), it.clone()),
            Self::Compared(lists) => Sight::Compared(
                (lists.iter().map(|(var, list)| Ok((convert(*var)?, list.clone()))))
                    .collect::<Result<_, _>>()?,
            ),
        })
    }

    /// Each variable, with its list if it has one.
    pub fn lists(&self) -> impl Iterator<Item = (V, Option<&Arc<ValueList>>)> {
        let (one, several) = match self {
            Self::Domain(var, _) => (Some((*var, None)), &[][..]),
            Self::List(var, list) | Self::Named(var, list, _) => {
                (Some((*var, Some(list))), &[][..])
            }
            Self::Compared(lists) => (None, &lists[..]),
        };
        one.into_iter().chain(several.iter().map(|(var, list)| (*var, Some(list))))
    }

    /// The variable and the numbers, if it holds for no others.
    pub fn limit(&self) -> Option<(V, &IntSet)> {
        match self {
            Self::Domain(var, domain) => Some((*var, domain)),
            Self::List(var, list) => Some((*var, &list.domain)),
            Self::Named(..) | Self::Compared(_) => None,
        }
    }

    pub fn repeats(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Domain(a, ours), Self::Domain(b, theirs)) => (a, ours) == (b, theirs),
            (Self::List(a, ours), Self::List(b, theirs)) => a == b && Arc::ptr_eq(ours, theirs),
            _ => false,
        }
    }
}

impl Sight<u32> {
    /// A variable and a present value of it that this does not hold for.
    pub fn unseen(&self, domains: &[IntSet], names: &Names) -> Option<(u32, i64)> {
        let (var, value) = match self {
            Self::Domain(var, seen) => {
                let domain = &domains[*var as usize];
                return (!domain.is_subset(seen))
                    .then(|| (*var, domain.without(seen).fit(i64::MIN)));
            }
            Self::List(var, seen) => (*var, names.list(*var)?.since(seen).next()?),
            Self::Named(var, seen, numbers) => {
                (*var, names.list(*var)?.since(seen).find(|it| numbers.contains(it.number))?)
            }
            Self::Compared(lists) => incomparable(lists, names)?,
        };
        Some((var, value.number))
    }
}

/// A new value whose number may not agree with `==`.
///
/// `set_choices` has one handle, so it cannot put a new value beside those of the other variables, and must go by
/// its text. Texts are taken to tell values apart only if one function wrote them all, and a function is known
/// to suit the older values only if it wrote those too, or if it has been tried on them in one shared list.
fn incomparable<'a>(
    lists: &'a [(u32, Arc<ValueList>)],
    names: &'a Names,
) -> Option<(u32, &'a Listed)> {
    let present = lists.iter().filter_map(|(var, seen)| Some((*var, seen, names.list(*var)?)));
    let mut new =
        present.clone().flat_map(|(var, seen, list)| list.since(seen).map(move |it| (var, it)));
    let first = new.clone().next()?;
    let is_theirs = |value: &Listed| value.origin == first.1.origin;
    let is_suited = lists.iter().all(|(_, seen)| seen.domain == lists[0].1.domain)
        || lists.iter().all(|(_, seen)| seen.values().iter().all(is_theirs));
    if !is_suited {
        return Some(first);
    }
    let is_renewed = |(_, seen, list): (_, &Arc<ValueList>, &Arc<ValueList>)| {
        list.since(seen).any(|it| it.renewals > 0 || seen.domain.contains(it.number))
    };
    if present.clone().any(is_renewed) {
        // A text must have changed its meaning as often in each variable.
        let mut changes = FxHashMap::default();
        for (var, seen, list) in present.clone() {
            for value in list.values() {
                let own =
                    value.renewals.wrapping_sub(seen.get(value.number).map_or(0, |it| it.renewals));
                if *changes.entry(value.number).or_insert(own) != own {
                    return new.find(|it| it.1.number == value.number).or(Some((var, value)));
                }
            }
        }
    }
    new.find(|(_, value)| !is_theirs(value))
}
