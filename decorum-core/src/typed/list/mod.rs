//! Lists of the user's items: the handle on all of them, and what it says of an item.

mod fold;
mod moves;
mod single;
mod trip;

use std::borrow::Borrow;
use std::fmt;
use std::marker::PhantomData;
use std::ops::{Deref, Index};
use std::sync::Arc;

pub use fold::Fold;
pub(crate) use moves::reordered;
pub use single::List;
pub use trip::{Clock, Neighbour, Trip};

use super::choice::Choice;
use super::group::Group;
use super::group::keys::Item;
use super::group::measures::{Scope, Source};
use super::term::{Condition, Term};
use crate::model::group::{Items, Measure, Members};
use crate::model::list::{MOST_ITEMS, Roster};
use crate::model::{Flaw, Tree, VarId};

pub(crate) type Text<T> = fn(&T) -> String;

/// Some items or owners, and the way to write one.
pub(crate) type Written<T> = (Vec<T>, Text<T>);

/// It stops once there are too many.
pub fn owned<T>(values: impl IntoIterator<Item: Item<T>>) -> Vec<T> {
    values.into_iter().take(MOST_ITEMS + 1).map(Item::owned).collect()
}

/// The owner of a single list.
pub fn single() -> Written<()> {
    (vec![()], |()| "()".into())
}

/// Lists of items of the type `T`, one for each owner of the type `V`: the rounds of a fleet, or the queues of
/// some machines. An item is in at most one of them, at most once.
///
/// `list round[van in &vans] of &stops;` in `model!` declares them, and so does [`Solver::lists`](crate::Solver::lists).
/// Index or iterate over them for each [`List`]. A single list, as from `list order of &jobs;`, is a `List` itself.
///
/// ```
/// use decorum_core::{Constraint, Solver};
///
/// let houses = [4_i64, -3, 9, -7];
/// let mut solver = Solver::new();
/// let round = solver.lists("round", 0..2, houses)?;
/// for list in &round {
///     solver.add(list.count().le(2))?;
///     let trip = list.between(&0, &0);
///     solver.add(Constraint::minimize(trip.legs(|a, b| a.abs_diff(*b))).pref(1))?;
/// }
/// for house in houses {
///     solver.add(round.contains(house))?;
/// }
/// solver.add(round.before(9, 4) & round[0].contains(9))?;
///
/// let plan = solver.solve()?;
/// assert_eq!((plan.value(&round[0]), plan.cost(1)), (vec![9, 4], 32));
/// # Ok::<(), decorum_core::Error>(())
/// ```
///
/// Items and owners are known by their texts: what `Display` writes, or in `model!` else `Debug`. Those name
/// an item's two variables in reports and saved plans, `round of {item}` and `position of {item} in round`.
/// Items that share a text are numbered, and no rule can speak of one of them alone.
///
/// See [`Groups`](crate::Groups#closures) for what is asked of closures.
pub struct Lists<T, V = ()> {
    all: Scope,
    book: Book<T>,
    lists: Vec<List<T>>,
    pub(crate) owner: Choice<Option<V>>,
    pub(crate) owner_text: Text<V>,
}

/// Where items are looked up.
struct Book<T> {
    items: Arc<Items>,
    text: Text<T>,
}

pub(crate) fn roster(items: &Items) -> &Roster {
    items.roster.as_ref().expect("the items of lists have a roster")
}

impl<T> Book<T> {
    fn variables(&self, item: &T) -> Result<[VarId; 2], Flaw> {
        let (roster, text) = (roster(&self.items), (self.text)(item));
        match roster.numbers.get(&*text) {
            Some(&Some(number)) => Ok(roster.items[number as usize].1),
            Some(None) => Err(Flaw::AmbiguousItem(text.into())),
            None => Err(Flaw::UnknownItem(text.into())),
        }
    }

    /// The owner and the position.
    fn terms(&self, item: &T) -> [Term; 2] {
        match self.variables(item) {
            Ok(variables) => variables.map(|var| Term::from_tree(Tree::Var(var))),
            Err(flaw) => [flaw.clone(), flaw].map(Term::flawed),
        }
    }
}

impl<T: Send + Sync + 'static, V> Lists<T, V> {
    pub(crate) fn new(
        members: Members,
        owner: Choice<Option<V>>,
        texts: (Text<T>, Text<V>),
    ) -> Self {
        let book = Book { items: members.items.clone(), text: texts.0 };
        let all = Scope { source: Source::new(members), key: Ok(None) };
        Self { all, book, lists: Vec::new(), owner, owner_text: texts.1 }
    }

    /// The items that it was declared with, which stand for all later ones.
    pub(crate) fn given(&self) -> &Arc<Members> {
        &self.all.source.members
    }

    pub(crate) fn item_text(&self) -> Text<T> {
        self.book.text
    }

    pub(crate) fn keys(&self) -> Vec<i64> {
        self.lists.iter().flat_map(|it| it.key()).collect()
    }

    /// Has it speak of other items, and of the lists with these keys.
    pub(crate) fn follow(&mut self, items: Arc<Items>, keys: Vec<i64>) {
        self.book.items = items;
        self.lists = keys.into_iter().map(|key| self.list(Ok(key))).collect();
    }

    pub(crate) fn shape(&self) -> Condition {
        self.all.term("misplaced()", Measure::Misplaced).le(0)
    }

    fn list(&self, key: Result<i64, Flaw>) -> List<T> {
        let scope = Scope { key: key.map(|key| Some([key, 0, 0, 0])), ..self.all.clone() };
        List { group: Group { scope, items: PhantomData }, book: self.book.clone() }
    }

    /// The lists, in the order of their owners.
    pub fn iter(&self) -> std::slice::Iter<'_, List<T>> {
        self.lists.iter()
    }

    /// The list of an owner.
    pub fn of(&self, owner: impl Borrow<V>) -> List<T> {
        let (roster, text) = (roster(&self.book.items), (self.owner_text)(owner.borrow()));
        self.list(match roster.owners.by_text(&text).filter(|it| it.number != roster.none) {
            _ if roster.owners.by_text(&format!("{text} (2)")).is_some() => {
                Err(Flaw::AmbiguousItem(text.into()))
            }
            Some(listed) => Ok(listed.number),
            None => Err(Flaw::UnknownItem(text.into())),
        })
    }

    /// The condition that an item is in one of the lists. Without a rule or a wish on this, it may be left out.
    pub fn contains(&self, item: impl Borrow<T>) -> Condition {
        self.book.terms(item.borrow())[0].ne(roster(&self.book.items).none)
    }

    /// The owner of the list that an item is in, if any.
    pub fn owner(&self, item: impl Borrow<T>) -> Choice<Option<V>> {
        let [owner, _] = self.book.terms(item.borrow());
        self.owner.of_key(owner.into_tree())
    }

    /// How many items come before an item in its list. It is 0 for one that is in none.
    pub fn position(&self, item: impl Borrow<T>) -> Term {
        let [_, position] = self.book.terms(item.borrow());
        position
    }

    /// The condition that two items are in one list, and `first` comes earlier. The search moves such items together.
    pub fn before(&self, first: impl Borrow<T>, second: impl Borrow<T>) -> Condition {
        let [[owner, early], [other, late]] =
            [first.borrow(), second.borrow()].map(|it| self.book.terms(it));
        owner.ne(roster(&self.book.items).none) & owner.eq(other) & early.lt(late)
    }

    /// The item that comes just after an item in its list, if any.
    pub fn next(&self, item: impl Borrow<T>) -> Neighbour<T> {
        Neighbour::new(self.all.clone(), self.book.clone(), item.borrow(), true)
    }

    /// The item that comes just before an item in its list, if any.
    pub fn previous(&self, item: impl Borrow<T>) -> Neighbour<T> {
        Neighbour::new(self.all.clone(), self.book.clone(), item.borrow(), false)
    }

    /// The owner and the position of each of some items, for [`pin`](crate::Solver::pin) and
    /// [`minimize_moves`](crate::Solver::minimize_moves). An item that has gone has none.
    pub fn variables(&self, items: impl IntoIterator<Item: Borrow<T>>) -> Vec<VarId> {
        let of = |item: &T| match self.book.variables(item) {
            Err(Flaw::UnknownItem(_)) => None,
            found => Some(found.unwrap_or([VarId::NONE; 2])),
        };
        items.into_iter().filter_map(|item| of(item.borrow())).flatten().collect()
    }
}

impl<T, V> Index<usize> for Lists<T, V> {
    type Output = List<T>;

    fn index(&self, place: usize) -> &List<T> {
        &self.lists[place]
    }
}

impl<'a, T, V> IntoIterator for &'a Lists<T, V> {
    type Item = &'a List<T>;
    type IntoIter = std::slice::Iter<'a, List<T>>;

    fn into_iter(self) -> Self::IntoIter {
        self.lists.iter()
    }
}

/// A single list.
impl<T> Deref for Lists<T> {
    type Target = List<T>;

    fn deref(&self) -> &List<T> {
        &self.lists[0]
    }
}

impl<T> Clone for Book<T> {
    fn clone(&self) -> Self {
        Self { items: self.items.clone(), text: self.text }
    }
}

impl<T, V> Clone for Lists<T, V> {
    fn clone(&self) -> Self {
        let Self { all, book, lists, owner, owner_text } = self;
        Self {
            all: all.clone(),
            book: book.clone(),
            lists: lists.clone(),
            owner: owner.clone(),
            owner_text: *owner_text,
        }
    }
}

macro_rules! opaque {
    ($($type:ident<$($parameter:ident),*>),*) => {$(
        impl<$($parameter),*> fmt::Debug for $type<$($parameter),*> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_struct(stringify!($type)).finish_non_exhaustive()
            }
        }
    )*};
}

opaque!(Lists<T, V>, List<T>, Trip<T>, Clock<>, Fold<T, S>, Neighbour<T>);
