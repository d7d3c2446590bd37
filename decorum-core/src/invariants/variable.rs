//! A variable's place in the graph.

use std::sync::Arc;

use fastrand::Rng;

use smallvec::SmallVec;

use super::Edge;
use super::groups::Item;
use super::pairs::Pairs;
use crate::model::IntSet;

/// A function of one variable, with an image for each value from `first` on.
#[derive(Debug, PartialEq, Eq, Hash)]
pub(super) struct Table {
    pub first: i64,
    pub images: Box<[i64]>,
    pub range: (i64, i64),
}

impl Table {
    #[inline]
    pub fn of(&self, value: i64) -> i64 {
        self.images[(value - self.first) as usize]
    }
}

/// One of the user's variables, and the nodes that read it.
#[derive(Clone, Default)]
pub(crate) struct Variable {
    pub domain: IntSet,
    pub range: (i64, i64),
    /// The values that no required constraint rules out on its own. A large domain has no list.
    pub options: Arc<[i64]>,
    /// For each value of the range, how many options lie below it, unless the range is large.
    pub(super) ranks: Arc<[u16]>,
    /// The edges that carry its value.
    pub(super) linear: Vec<Edge>,
    /// Those that carry whether it has some value, in the order of these values.
    pub(super) tests: Vec<(i32, Edge)>,
    /// How many of these there are for each value, in the mean.
    pub(super) stride: usize,
    /// Those that carry a function of it.
    pub(super) tabulated: Vec<(u32, Edge)>,
    pub(super) pairs: Vec<Pairs>,
    /// The items that have it in their keys, and whether it is [lifted](super::groups).
    pub(super) items: SmallVec<[Item; 2]>,
    pub(super) is_lifted: bool,
    /// If it is in a key, the one option that the costs on it alone favour, such as its value in an earlier plan.
    pub favourite: Option<i64>,
    pub(super) definition: Option<u32>,
    /// If it belongs to an item of lists or to a stop of a tour: the family, and that stop.
    pub stop: Option<(u32, u32)>,
    /// The number of the last trial that changed it, while that change stands.
    pub(super) moved_in: u64,
}

impl Variable {
    /// How many options lie below a value.
    #[inline]
    pub fn rank(&self, value: i64) -> usize {
        let place = value.saturating_sub(self.range.0).max(0) as usize;
        match self.ranks.get(place) {
            Some(&rank) => rank.into(),
            None if self.ranks.is_empty() => self.options.partition_point(|&it| it < value),
            None => self.options.len(),
        }
    }

    pub fn admits(&self, value: i64) -> bool {
        if self.options.is_empty() {
            self.domain.contains(value)
        } else {
            self.options.get(self.rank(value)) == Some(&value)
        }
    }

    /// The nearest admitted value on one side, or else on the other.
    pub fn snap(&self, value: i64, upward: bool) -> i64 {
        let (above, below) = if self.options.is_empty() {
            (self.domain.at_or_above(value), self.domain.at_or_below(value))
        } else {
            let place = self.rank(value);
            let above = self.options.get(place).copied();
            (above, above.filter(|&it| it == value).or(self.options[..place].last().copied()))
        };
        if upward { above.or(below) } else { below.or(above) }.unwrap_or(value)
    }

    /// An admitted value, and if possible not the present one. In a large domain, steps of every
    /// order of magnitude are as likely.
    pub fn draw(&self, now: i64, random: &mut Rng) -> i64 {
        let count = self.options.len();
        if count == 0 {
            let reach = self.range.1.abs_diff(self.range.0);
            let most = reach >> random.u32(..=reach.max(1).ilog2());
            let step = random.u64(1..=most.max(1));
            let upward = now == self.range.0 || now != self.range.1 && random.bool();
            let value = if upward {
                now.saturating_add_unsigned(step)
            } else {
                now.saturating_sub_unsigned(step)
            };
            return self.snap(value, upward);
        }
        let value = self.options[random.usize(..(count - 1).max(1))];
        if value == now { self.options[count - 1] } else { value }
    }

    pub(super) fn edges(&self) -> impl Iterator<Item = &Edge> {
        let others = self.tests.iter().map(|it| &it.1).chain(self.tabulated.iter().map(|it| &it.1));
        self.linear.iter().chain(others)
    }

    #[inline]
    pub(super) fn testing(&self, value: i64) -> impl Iterator<Item = &Edge> {
        // Mostly each value has as many edges, and then the first guess is right.
        let is_below = |it: &(i32, Edge)| i64::from(it.0) < value;
        let guess = (value.wrapping_sub(self.range.0) as usize)
            .wrapping_mul(self.stride)
            .min(self.tests.len());
        let (before, after) = self.tests.split_at(guess);
        let is_right = before.last().is_none_or(is_below) && !after.first().is_some_and(is_below);
        let first = if is_right { guess } else { self.tests.partition_point(is_below) };
        self.tests[first..].iter().take_while(move |it| i64::from(it.0) == value).map(|it| &it.1)
    }
}
