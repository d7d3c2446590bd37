//! One way to read domains, whether present, past, or shrunk to a point.

use super::{Atom, Domains, Side, Variable};

/// A state for every side.
pub(crate) trait State {
    fn domains(&self) -> &Domains;

    fn get(&self, side: Side) -> u64;

    #[inline]
    fn holds(&self, atom: Atom) -> bool {
        atom.holds_in(self.get(atom.side()))
    }

    #[inline]
    fn fails(&self, atom: Atom) -> bool {
        if atom.side().is_wide() {
            !(self.get(atom.side().opposite()) as i64) > atom.bits() as i64
        } else {
            self.get(atom.side()) & atom.bits() == 0
        }
    }

    /// The values left to a small variable.
    #[inline]
    fn mask(&self, variable: Variable) -> u64 {
        self.get(variable.side())
    }

    #[inline]
    fn min(&self, variable: Variable) -> i64 {
        if variable.is_wide() {
            !(self.get(variable.side().opposite()) as i64)
        } else {
            self.domains().values(variable)[self.mask(variable).trailing_zeros() as usize]
        }
    }

    #[inline]
    fn max(&self, variable: Variable) -> i64 {
        if variable.is_wide() {
            self.get(variable.side()) as i64
        } else {
            self.domains().values(variable)[self.mask(variable).ilog2() as usize]
        }
    }

    /// The *position* of a variable that has one value left: its bit if it is small, and the value
    /// itself if it is wide.
    #[inline]
    fn fixed(&self, variable: Variable) -> Option<i64> {
        let state = self.get(variable.side());
        if variable.is_wide() {
            (state == !self.get(variable.side().opposite())).then_some(state as i64)
        } else {
            (state & (state - 1) == 0).then(|| state.trailing_zeros().into())
        }
    }

    #[inline]
    fn allows(&self, variable: Variable, position: i64) -> bool {
        if variable.is_wide() {
            (self.min(variable)..=self.max(variable)).contains(&position)
        } else {
            self.mask(variable) >> position & 1 == 1
        }
    }
}

/// The domains just after the event at `time`.
#[derive(Clone, Copy)]
pub(crate) struct Past<'a> {
    pub domains: &'a Domains,
    pub time: u32,
}

impl State for Past<'_> {
    #[inline]
    fn domains(&self) -> &Domains {
        self.domains
    }

    #[inline]
    fn get(&self, side: Side) -> u64 {
        self.domains.rewind(side, |time, _| time > self.time).1
    }
}

/// A value for every variable.
#[derive(Clone, Copy)]
pub(crate) struct Point<'a> {
    domains: &'a Domains,
    positions: &'a [i64],
    /// Whether a fixed variable's own value goes before its entry in `positions`.
    follows_domains: bool,
}

impl<'a> Point<'a> {
    pub fn at(domains: &'a Domains, positions: &'a [i64]) -> Self {
        Self { domains, positions, follows_domains: false }
    }

    /// The fixed variables at their values, and the others at `positions`.
    pub fn completing(domains: &'a Domains, positions: &'a [i64]) -> Self {
        Self { domains, positions, follows_domains: true }
    }

    #[inline]
    pub fn position(&self, variable: Variable) -> i64 {
        let fixed = if self.follows_domains { self.domains.fixed(variable) } else { None };
        fixed.unwrap_or(self.positions[variable.index()])
    }

    pub fn value(&self, variable: Variable) -> i64 {
        self.min(variable)
    }
}

impl State for Point<'_> {
    #[inline]
    fn domains(&self) -> &Domains {
        self.domains
    }

    #[inline]
    fn get(&self, side: Side) -> u64 {
        let position = self.position(side.variable());
        match (side.is_wide(), side.is_lower()) {
            (false, _) => 1 << position,
            (true, false) => position as u64,
            (true, true) => !position as u64,
        }
    }
}
