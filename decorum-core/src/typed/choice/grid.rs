//! A [`Choice`] is a grid of values, with an axis for each term that it depends on. This file joins
//! grids, and turns them into the operations that a model on indices would have.

use std::sync::Arc;

use super::Choice;
use crate::model::Constants;
use crate::model::formula::Formula;
use crate::model::globals::{Global, Rows};
use crate::model::int_set::IntSet;
use crate::model::lineage::VarId;
use crate::model::mistake::MOST_COMBINATIONS;
use crate::model::op::{Comparison, Op};
use crate::model::seen::{Seen, Sight};
use crate::model::tree::{Flaw, Tree};
use crate::model::value_list::ValueList;
use crate::typed::directory::disputed_values;
use crate::typed::term::{Condition, Term};

#[derive(Clone)]
pub(crate) struct Axis {
    pub key: Tree,
    /// Values of `key`, in ascending order.
    pub keys: Arc<[i64]>,
    /// Whether `key` has no others. If it may have, those lie outside a list that `keys` are indices of.
    pub is_total: bool,
    /// The domains that all this rests on, unless `key` is a variable and `keys` are such a domain.
    pub seen: Option<Arc<Seen>>,
    /// If `key` is a variable that lists its values, the list that `keys` are the numbers of.
    pub list: Option<Arc<ValueList>>,
}

impl Axis {
    /// An index into a list of this length.
    pub fn index(key: Tree, len: usize) -> Self {
        let (range, seen) = Formula::range_of(&key);
        let is_total = range.bounds().is_some_and(|(low, high)| low >= 0 && high < len as i64);
        let seen = match key {
            _ if !is_total => Some(Arc::default()),
            Tree::Var(_) => None,
            _ => Some(Arc::new(seen)),
        };
        Self { key, keys: (0..len as i64).collect(), is_total, seen, list: None }
    }

    pub fn seen(&self) -> Seen {
        match (&self.seen, &self.key, &self.list) {
            (None, Tree::Var(var), Some(list)) => vec![Sight::List(*var, list.clone())],
            (None, Tree::Var(var), _) => {
                vec![Sight::Domain(*var, self.keys.iter().copied().collect())]
            }
            (seen, ..) => seen.as_deref().cloned().unwrap_or_default(),
        }
    }

    /// The variable and its list, if it has one.
    pub fn listed(&self) -> Option<(VarId, Arc<ValueList>)> {
        if let Tree::Var(var) = self.key { self.list.clone().map(|list| (var, list)) } else { None }
    }

    /// What an expression rests on that names some of `keys`, and is the same for all other values.
    pub fn named(&self, numbers: IntSet) -> Seen {
        match self.listed() {
            Some((var, list)) if numbers.is_subset(&list.domain) => {
                vec![Sight::Named(var, list, numbers)]
            }
            Some(_) => self.seen(),
            None => Seen::new(),
        }
    }

    fn is_same(&self, other: &Self) -> bool {
        matches!((&self.key, &other.key), (Tree::Var(a), Tree::Var(b)) if a == b)
            && self.keys == other.keys
            && self.list.as_ref().map(Arc::as_ptr) == other.list.as_ref().map(Arc::as_ptr)
    }

    fn is_contiguous(&self) -> bool {
        self.span() == self.keys.len() as u128
    }

    fn span(&self) -> u128 {
        let ends = self.keys.first().zip(self.keys.last());
        ends.map_or(0, |(first, last)| u128::from(last.abs_diff(*first)) + 1)
    }

    /// How far `key` is above the first of `keys`.
    fn offset(&self) -> Tree {
        match self.keys.first() {
            None | Some(0) => self.key.clone(),
            Some(&first) => {
                Op::Sum([(1, self.key.clone()), (-1, Tree::Const(first))].into()).into()
            }
        }
    }

    /// The place of `key` among `keys`, or an undefined term if it has none.
    fn place(&self) -> Tree {
        if self.is_total && self.is_contiguous() {
            return self.offset();
        }
        self.select((0..self.keys.len() as i64).map(Tree::Const).collect())
    }

    /// The item at the place of `key`.
    fn select(&self, items: Vec<Tree>) -> Tree {
        let is_key =
            |(item, key): (&Tree, &i64)| matches!(item, Tree::Const(value) if value == key);
        if self.is_total && !items.is_empty() && items.iter().zip(&*self.keys).all(is_key) {
            return self.key.clone();
        }
        if self.is_total && self.span() > 8 * items.len() as u128 + 64 {
            let reaches = |&key| compare(&self.key, Comparison::GreaterOrEqual, key);
            let place = Op::Sum(self.keys[1..].iter().map(|key| (1, reaches(key))).collect());
            return Tree::element(items.into(), place.into());
        }
        // An item also fills the gap before its key, which leaves the bounds as they are.
        let mut spread = Vec::new();
        for (item, key) in items.into_iter().zip(&*self.keys) {
            spread.resize((key - self.keys[0]) as usize + 1, item);
        }
        Tree::element(spread.into(), self.offset())
    }

    /// The condition that `key` is one of those of `keys` that are chosen.
    fn among(&self, is_chosen: impl Fn(usize) -> bool) -> Tree {
        let (chosen, others): (Vec<_>, Vec<_>) =
            (0..self.keys.len()).partition(|&at| is_chosen(at));
        match (&chosen[..], &others[..]) {
            (&[only], _) => compare(&self.key, Comparison::Equal, self.keys[only]),
            (_, &[only]) if self.is_total => {
                compare(&self.key, Comparison::NotEqual, self.keys[only])
            }
            _ => Op::In(self.key.clone(), chosen.iter().map(|&at| self.keys[at]).collect()).into(),
        }
    }
}

pub(super) fn compare(key: &Tree, comparison: Comparison, value: i64) -> Tree {
    Op::Compare(comparison, [key.clone(), Tree::Const(value)]).into()
}

/// What a step on each axis adds to the place of a cell.
fn strides(axes: &[Axis]) -> Vec<usize> {
    let after = |at: usize| axes[at + 1..].iter().map(|axis| axis.keys.len()).product();
    (0..axes.len()).map(after).collect()
}

impl<T> Choice<T> {
    /// One that no solver accepts.
    pub(crate) fn flawed(flaw: Flaw) -> Self {
        Self::numbered(Tree::Flawed(flaw.into()), Vec::new())
    }

    /// `items[index]`.
    pub(crate) fn indexed(index: Tree, items: impl Iterator<Item = T>) -> Self {
        let cells: Arc<[_]> = items.map(Some).collect();
        Self::new(Arc::new([Axis::index(index, cells.len())]), cells)
    }

    /// The same without the items that its index cannot point to, on which no function may be called.
    pub(crate) fn reachable(&self) -> Self
    where
        T: Clone,
    {
        let ([axis], false) = (&self.axes[..], self.is_variable) else { return self.clone() };
        let (range, mut seen) = Formula::range_of(&axis.key);
        seen.extend(axis.seen());
        let cells = axis.keys.iter().zip(&*self.cells).filter(|(key, _)| range.contains(**key));
        let (keys, cells): (Vec<_>, Vec<_>) = cells.map(|(&key, cell)| (key, cell.clone())).unzip();
        let axis = Axis { keys: keys.into(), seen: Some(Arc::new(seen)), ..axis.clone() };
        Self::new(Arc::new([axis]), cells.into())
    }

    /// Each axis, and its key in a cell.
    pub(super) fn places(&self, cell: usize) -> impl Iterator<Item = (usize, i64)> {
        let axes = self.axes.iter().zip(strides(&self.axes));
        axes.map(move |(axis, stride)| axis.keys[cell / stride % axis.keys.len()]).enumerate()
    }

    /// For each axis that is a variable, the values that not all clones of its solver have.
    pub(super) fn disputed(&self) -> Vec<IntSet> {
        let disputed = |axis: &Axis| match axis.key {
            Tree::Var(var) if axis.list.is_none() => disputed_values(var),
            _ => IntSet::default(),
        };
        self.axes.iter().map(disputed).collect()
    }

    /// Other cells on its axes, without the keys of variables that are not to be kept.
    pub(super) fn narrowed<U>(
        &self,
        cells: impl IntoIterator<Item = Option<U>>,
        is_kept: impl Fn((usize, i64)) -> bool,
    ) -> Choice<U> {
        let axes = self.axes.iter().enumerate().map(|(at, axis)| {
            let keys: Arc<[_]> =
                axis.keys.iter().copied().filter(|&it| is_kept((at, it))).collect();
            let mut seen = axis.seen();
            if let Tree::Var(var) = axis.key {
                let lost: IntSet =
                    axis.keys.iter().copied().filter(|&it| !is_kept((at, it))).collect();
                seen.push(Sight::Domain(var, lost.complement()));
            }
            Axis { keys, seen: Some(Arc::new(seen)), ..axis.clone() }
        });
        let cells = cells.into_iter().enumerate().filter(|it| self.places(it.0).all(&is_kept));
        Choice::new(axes.collect(), cells.map(|it| it.1).collect())
    }

    /// The same without the values that only some clones of its solver have.
    fn undisputed(&self) -> Choice<&T> {
        let disputed = self.disputed();
        let cells = self.cells.iter().map(Option::as_ref);
        self.narrowed(cells, |(axis, key)| !disputed[axis].contains(key))
    }

    /// Whether it is defined wherever its axes are.
    pub(crate) fn is_total(&self) -> bool {
        self.axes.iter().all(|axis| axis.is_total) && self.cells.iter().all(Option::is_some)
    }

    /// A function of its value and that of `other`.
    pub(crate) fn join<'a, U, V>(
        &'a self,
        other: &'a Choice<U>,
        mut function: impl FnMut(&'a T, &'a U) -> Option<V>,
    ) -> Choice<V> {
        let whole = self.try_join(other, &mut function);
        // The values that a clone has gained must not take a function away from the original.
        let shared = || {
            let (ours, theirs) = (self.undisputed(), other.undisputed());
            ours.try_join(&theirs, |&ours, &theirs| function(ours, theirs))
        };
        whole.or_else(shared).unwrap_or_else(|| Choice::flawed(Flaw::TooManyCombinations))
    }

    fn try_join<'a, U, V>(
        &'a self,
        other: &'a Choice<U>,
        mut function: impl FnMut(&'a T, &'a U) -> Option<V>,
    ) -> Option<Choice<V>> {
        let mut axes = self.axes.to_vec();
        let mut own_place = |axis: &Axis| {
            self.axes.iter().position(|own| own.is_same(axis)).unwrap_or_else(|| {
                axes.push(axis.clone());
                axes.len() - 1
            })
        };
        let places: Vec<_> = other.axes.iter().map(&mut own_place).collect();
        let len = axes.iter().fold(1_usize, |len, axis| len.saturating_mul(axis.keys.len()));
        if len > MOST_COMBINATIONS {
            return None;
        }
        if axes.len() == self.axes.len() + other.axes.len() {
            // No axis is in both, so each of our cells meets each of theirs.
            let mut cells = Vec::with_capacity(len);
            for first in &*self.cells {
                cells.extend(
                    other.cells.iter().map(|second| function(first.as_ref()?, second.as_ref()?)),
                );
            }
            return Some(Choice::new(axes.into(), cells.into()));
        }
        let (ours, theirs) = (strides(&axes), strides(&other.axes));
        let cells = (0..len).map(|cell| {
            let step =
                |(&axis, stride): (&usize, _)| cell / ours[axis] % axes[axis].keys.len() * stride;
            let second: usize = places.iter().zip(&theirs).map(step).sum();
            let first = cell / ours[self.axes.len() - 1];
            function(self.cells[first].as_ref()?, other.cells[second].as_ref()?)
        });
        let cells = cells.collect();
        Some(Choice::new(axes.into(), cells))
    }

    /// The condition that it is defined, and passes a test.
    pub(crate) fn condition(&self, test: impl FnMut(&T) -> bool) -> Condition {
        Term::from_tree(self.passing(test).noted(self.seen(), true))
    }

    /// The values of variables that it has been worked out for.
    pub(crate) fn seen(&self) -> Seen {
        self.axes.iter().flat_map(Axis::seen).collect()
    }

    /// The same, for a test that reads well as the list of the values that pass it.
    pub(crate) fn plain_condition(&self, test: impl FnMut(&T) -> bool) -> Condition {
        Term::from_tree(self.passing(test).noted(self.seen(), false))
    }

    fn passing(&self, mut test: impl FnMut(&T) -> bool) -> Tree {
        let is_chosen: Vec<_> =
            self.cells.iter().map(|cell| cell.as_ref().is_some_and(&mut test)).collect();
        if let [axis] = &self.axes[..] {
            return axis.among(|at| is_chosen[at]);
        }
        let (strides, width) = (strides(&self.axes), self.axes.len());
        let row = |cell: usize| {
            let key =
                move |(axis, stride): (&Axis, &usize)| axis.keys[cell / stride % axis.keys.len()];
            self.axes.iter().zip(&strides).map(key)
        };
        let cells: Vec<_> =
            (0..is_chosen.len()).filter(|&at| is_chosen[at]).flat_map(row).collect();
        let rows = Arc::new(Rows::new(width, cells.len() / width, cells));
        Op::Global(Global::Table(rows), self.axes.iter().map(|it| it.key.clone()).collect()).into()
    }

    /// The place of its value among its cells.
    fn cell(&self) -> Tree {
        let steps = self.axes.iter().zip(strides(&self.axes));
        Op::Sum(steps.map(|(axis, stride)| (stride as i64, axis.place())).collect()).into()
    }

    /// The same as `lookup` for a matrix of constants, but several times as quick.
    pub(super) fn matrix(&self, constant: impl Fn(&T) -> Option<i64>) -> Option<Tree> {
        if self.axes.len() < 2 || self.cells.is_empty() {
            return None;
        }
        let mut values = vec![0; self.cells.len()];
        for (value, cell) in values.iter_mut().zip(&*self.cells) {
            *value = constant(cell.as_ref()?)?;
        }
        Some(Tree::from(Op::Lookup(Constants::of(values), self.cell())).noted(self.seen(), true))
    }

    /// The term that is `tree` of its value.
    pub(crate) fn lookup(&self, tree: impl FnMut(&T) -> Tree) -> Tree {
        let items: Vec<_> = self.cells.iter().flatten().map(tree).collect();
        let select = |items: Vec<Tree>| match &self.axes[..] {
            [axis] => axis.select(items),
            _ => Tree::pick(items.into(), self.cell()),
        };
        if items.len() == self.cells.len() {
            return select(items).noted(self.seen(), true);
        }
        let mut places = 0..;
        let places = self.cells.iter().map(|cell| cell.as_ref().and_then(|_| places.next()));
        let place = select(places.map(|place| Tree::Const(place.unwrap_or(-1))).collect());
        Tree::pick(items.into(), place).noted(self.seen(), true)
    }

    /// Its value when the axes have these keys.
    pub(crate) fn at(&self, mut key_of: impl FnMut(&Tree) -> Option<i64>) -> Option<&T> {
        let cell = self.axes.iter().try_fold(0, |cell, axis| {
            Some(cell * axis.keys.len() + axis.keys.binary_search(&key_of(&axis.key)?).ok()?)
        });
        self.cells[cell?].as_ref()
    }
}
