//! The values that a variable has listed. Its handle keeps those that are gone for as long as a plan or a
//! constraint speaks of them, to read the plan and to know them when they come back.

use std::sync::{Arc, Weak};

use rustc_hash::FxHashMap;

use super::{Axis, Choice};
use crate::model::lineage::VarId;
use crate::model::mistake::Mistake;
use crate::model::names::Names;
use crate::model::problem::Problem;
use crate::model::tree::Tree;
use crate::model::value_list::{Listed, TextFunction, ValueList};
use crate::typed::value_set::COMPARED_WITH_ALL;

/// An earlier list, and its values.
pub(super) struct Former<T>(Weak<ValueList>, Arc<[Option<T>]>);

type Known<'a, T> = (Arc<ValueList>, &'a Arc<[Option<T>]>);

impl<T> Choice<T> {
    /// A variable that lists `values`.
    pub(crate) fn listed(var: VarId, values: Vec<(Listed, T)>) -> Self {
        let (list, values) = ValueList::of(values);
        Self::with_list(var, list, values)
    }

    fn with_list(var: VarId, list: Arc<ValueList>, values: Vec<T>) -> Self {
        let keys = list.values().iter().map(|it| it.number).collect();
        let axis = Axis { key: Tree::Var(var), keys, is_total: true, seen: None, list: Some(list) };
        Self::variable(axis, values.into_iter().map(Some).collect())
    }

    pub(crate) fn list(&self) -> Option<&Arc<ValueList>> {
        self.axes[0].list.as_ref().filter(|_| self.is_variable)
    }

    /// Its own list, and then the earlier ones that something still holds, newest first.
    fn lists(&self) -> impl Iterator<Item = Known<'_, T>> {
        let former = self.former.iter().flat_map(|it| it.iter());
        let former = former.filter_map(|Former(list, cells)| Some((list.upgrade()?, cells)));
        self.list().map(|list| (list.clone(), &self.cells)).into_iter().chain(former)
    }

    /// The value that a variable's number stands for, in a plan or a solver that has these names.
    pub(crate) fn value_in(&self, names: &Names, number: i64) -> Option<&T> {
        let Some((own, theirs)) = self.list().zip(names.list(self.id().index())) else {
            return self.at(|_| Some(number));
        };
        if Arc::ptr_eq(own, theirs) {
            return self.at(|_| Some(number));
        }
        let wanted = theirs.get(number)?;
        let known = self.lists().find(|(list, _)| list.has(wanted));
        match known {
            Some((list, cells)) => cells[list.place(number)?].as_ref(),
            None if wanted.renewals > 0 => None,
            // Another handle has brought it in, perhaps in a clone of the solver.
            None => self.at(|_| Some(own.by_text(&wanted.text)?.number)),
        }
    }
}

impl<T: PartialEq> Choice<T> {
    /// The number that a value has in a solver with these names, if its variable lists it there.
    pub(crate) fn number_in(&self, names: &Names, value: &T) -> Option<i64> {
        let list = names.list(self.id().index())?;
        if self.list().is_some_and(|own| Arc::ptr_eq(own, list)) {
            return self.listing()?.find(|it| it.1 == value).map(|it| it.0);
        }
        list.domain.values().find(|&number| self.value_in(names, number) == Some(value))
    }

    /// The same variable of `problem` with other values, which all differ. Each comes with its number
    /// by the catalogue, and its text.
    pub(crate) fn relisted(
        &self,
        problem: &Problem,
        values: Vec<(i64, Arc<str>, T)>,
        writer: TextFunction,
    ) -> Result<Self, Mistake> {
        let present = problem.names().list(self.id().index()).ok_or(Mistake::NotAVariable)?;
        let lists: Vec<_> = self.lists().collect();
        let old = || {
            lists.iter().flat_map(|(list, cells)| list.values().iter().zip(cells.iter().flatten()))
        };
        let mut by_text = FxHashMap::<&str, Vec<_>>::default();
        old().for_each(|it| by_text.entry(&it.0.text).or_default().push(it));

        let origin = Arc::new(writer);
        let mut listed = Vec::with_capacity(values.len());
        for (number, text, value) in values {
            let namesakes = by_text.get(&*text).into_iter().flatten();
            let mut equal = namesakes.clone().filter(|it| *it.1 == value).map(|it| it.0);
            let kept = equal.clone().find(|it| present.has(it));
            if kept.is_none() && problem.has_namesakes(std::any::type_name::<T>(), &text) {
                return Err(Mistake::AmbiguousText { text: text.to_string(), declared: None });
            }
            let known = kept.or_else(|| equal.find(|it| it.number == number)).cloned();
            let others = namesakes.filter(|it| *it.1 != value);
            let renewals = others.map(|it| it.0.renewals.saturating_add(1)).max().unwrap_or(0);
            let origin = origin.clone();
            listed.push((known.unwrap_or(Listed { number, text, origin, renewals }), value));
        }
        let (list, values) = ValueList::of(listed);

        let gone: Vec<_> = old().filter(|it| !list.has(it.0)).take(COMPARED_WITH_ALL).collect();
        let new = list.values().iter().zip(&values).filter(|it| Arc::ptr_eq(&it.0.origin, &origin));
        for (Listed { text, .. }, value) in new.take(COMPARED_WITH_ALL) {
            if let Some((old, _)) = gone.iter().find(|it| it.1 == value && it.0.text != *text) {
                let (text, declared) = (text.to_string(), Some(old.text.to_string()));
                return Err(Mistake::AmbiguousText { text, declared });
            }
        }

        let covers = |one: &ValueList, other: &ValueList| other.since(one).next().is_none();
        let list =
            if covers(&list, present) && covers(present, &list) { present.clone() } else { list };
        let former = lists.iter().filter(|it| !covers(&list, &it.0));
        let former = former.map(|(list, cells)| Former(Arc::downgrade(list), Arc::clone(cells)));
        let former = Some(former.collect());
        Ok(Self { former, ..Self::with_list(self.id(), list, values) })
    }
}
