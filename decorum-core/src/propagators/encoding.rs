//! The values of a variable as bits, for the propagators that reason value by value.

use std::sync::Arc;

use crate::deductions::{Atom, Point, State, Variable, ones};

/// The values of a variable, numbered in ascending order and spread over *words*.
///
/// A small variable is its own only word. A wide one has a small variable for each 63 values,
/// whose last bit means that the value is in another word; `Word` ties these to its bounds.
#[derive(Clone, Debug)]
pub(crate) struct Encoding {
    words: Arc<[Variable]>,
    len: usize,
    /// The bits of a word that stand for values.
    value_bits: u64,
}

impl Encoding {
    /// The most values that a variable with words may have.
    pub const LIMIT: usize = 1024;
    pub const WORD: usize = 63;
    pub const ELSEWHERE: u64 = 1 << Self::WORD;

    pub fn small(variable: Variable, len: usize) -> Self {
        Self { words: Arc::new([variable]), len, value_bits: u64::MAX }
    }

    pub fn wide(words: &[Variable], len: usize) -> Self {
        Self { words: words.into(), len, value_bits: !Self::ELSEWHERE }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn words(&self) -> &[Variable] {
        &self.words
    }

    /// The variable itself, if it is small.
    pub fn as_small(&self) -> Option<Variable> {
        (self.value_bits == u64::MAX).then(|| self.words[0])
    }

    /// The word of a value, and its bit there.
    #[inline]
    pub fn locate(&self, value: usize) -> (usize, u64) {
        if self.words.len() == 1 {
            (0, 1 << value)
        } else {
            (value / Self::WORD, 1 << (value % Self::WORD))
        }
    }

    /// The position of a wide variable's word when the variable takes this value.
    pub fn position(word: usize, value: usize) -> usize {
        if value / Self::WORD == word { value % Self::WORD } else { Self::WORD }
    }

    /// The variable takes this value.
    pub fn is(&self, value: usize) -> Atom {
        let (word, bit) = self.locate(value);
        Atom::within(self.words[word], bit)
    }

    /// The variable takes none of these values of one word.
    #[inline]
    pub fn avoids(&self, word: usize, values: u64) -> Atom {
        Atom::within(self.words[word], !(values & self.value_bits))
    }

    /// The values left in one word.
    #[inline]
    pub fn left(&self, state: &impl State, word: usize) -> u64 {
        state.mask(self.words[word]) & self.value_bits
    }

    /// The numbers of some values of one word.
    #[inline]
    pub fn numbers(word: usize, values: u64) -> impl Iterator<Item = usize> {
        ones(values).map(move |bit| word * Self::WORD + bit)
    }

    pub fn remaining<'a>(&'a self, state: &'a impl State) -> impl Iterator<Item = usize> + 'a {
        (0..self.words.len()).flat_map(move |word| Self::numbers(word, self.left(state, word)))
    }

    /// The value at a point, unless the words disagree there.
    pub fn at(&self, point: &Point) -> Option<usize> {
        let mut values = self.remaining(point);
        values.next().filter(|_| values.next().is_none())
    }
}

/// A view, value by value.
pub(crate) struct Column {
    pub encoding: Encoding,
    /// The view's value for each value of the encoding. They ascend or descend.
    pub values: Vec<i128>,
}

impl Column {
    pub fn number(&self, value: i128) -> Option<usize> {
        let ascending = self.values.first() <= self.values.last();
        self.values
            .binary_search_by(|other| if ascending { other.cmp(&value) } else { value.cmp(other) })
            .ok()
    }
}
