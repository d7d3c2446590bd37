//! What a solver knows of the values that a variable lists. The values themselves may borrow, and so stay
//! in the variable's handle.

use std::any::type_name_of_val;
use std::panic::Location;
use std::sync::Arc;

use super::int_set::IntSet;
use crate::sorting::Arrange;

/// One variable's values at one time. Plans and constraints hold the lists that they were made with, and a
/// handle keeps the values of a list for as long as anything holds it.
#[derive(Debug)]
pub(crate) struct ValueList {
    pub domain: IntSet,
    /// In the order of their numbers.
    values: Box<[Listed]>,
}

/// Two of one variable are equal values if they have one number and one origin. The number alone says only
/// that they have one text.
#[derive(Clone, Debug)]
pub(crate) struct Listed {
    pub number: i64,
    pub text: Arc<str>,
    /// The call that brought it in, known by this address, and the function that wrote its text there.
    pub origin: Arc<TextFunction>,
    /// How many other values the variable has had under this text.
    pub renewals: u32,
}

/// Tells the functions that give values their texts apart: a named one by its name, any other by the call
/// that it was passed to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct TextFunction(&'static str, Option<&'static Location<'static>>);

impl TextFunction {
    #[track_caller]
    pub fn of<F>(function: &F) -> Self {
        let name = type_name_of_val(function);
        Self(name, name.contains(['{', '(']).then_some(Location::caller()))
    }
}

impl Listed {
    pub fn is(&self, other: &Self) -> bool {
        self.number == other.number && Arc::ptr_eq(&self.origin, &other.origin)
    }
}

impl ValueList {
    /// Puts some values in the order of their numbers, which all differ, and parts them from their list.
    pub fn of<T>(mut values: Vec<(Listed, T)>) -> (Arc<Self>, Vec<T>) {
        values.arrange_by_key(|it| it.0.number);
        let (listed, values): (Vec<_>, _) = values.into_iter().unzip();
        let domain = listed.iter().map(|it| it.number).collect();
        (Arc::new(Self { domain, values: listed.into() }), values)
    }

    pub fn values(&self) -> &[Listed] {
        &self.values
    }

    pub fn place(&self, number: i64) -> Option<usize> {
        self.values.binary_search_by_key(&number, |it| it.number).ok()
    }

    pub fn get(&self, number: i64) -> Option<&Listed> {
        self.place(number).map(|place| &self.values[place])
    }

    pub fn has(&self, value: &Listed) -> bool {
        self.get(value.number).is_some_and(|own| own.is(value))
    }

    /// The one value that has this text, if there is just one.
    pub fn by_text(&self, text: &str) -> Option<&Listed> {
        let mut namesakes = self.values.iter().filter(|it| &*it.text == text);
        namesakes.next().filter(|_| namesakes.next().is_none())
    }

    /// Its values that `earlier` did not have.
    pub fn since<'a>(&'a self, earlier: &'a Self) -> impl Iterator<Item = &'a Listed> + Clone {
        let values = if std::ptr::eq(self, earlier) { &[] } else { self.values() };
        values.iter().filter(|value| !earlier.has(value))
    }
}
