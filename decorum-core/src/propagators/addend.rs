//! What a sum adds up: amounts, and the flags of one variable taken together.
//!
//! A price for each option is a flag for each step up in price. Taken one by one, the flags would
//! rule an option out only if a single step were too much, and not when its whole price is.

use crate::deductions::{Amount, Atom, Domains, Side, State, Variable, ones};
use crate::sorting::Arrange;

/// A function of a small variable, whose least value is 0.
#[derive(Clone)]
pub(super) struct Staircase {
    variable: Variable,
    /// Its values above 0 in ascending order, each with the mask of the values that reach it.
    steps: Box<[(u64, u64)]>,
}

impl Staircase {
    /// The sum of some weighted flags of one small variable: its least value, and the rest.
    pub fn of(domains: &Domains, terms: &[(i128, Amount)]) -> Option<(i128, Self)> {
        let variable = Some(terms.first()?.1.variable()).filter(|it| !it.is_wide())?;
        let mut reaching = domains.initial().mask(variable);
        let mut heights = [0; 64];
        for &(weight, amount) in terms {
            let Amount::Flag(atom) = amount else { return None };
            ones(atom.bits() & reaching).for_each(|bit| heights[bit] += weight);
        }
        let mut bits: Vec<usize> = ones(reaching).collect();
        bits.arrange_by_key(|&bit| heights[bit]);
        let (least, mut steps) = (heights[bits[0]], Vec::new());
        for pair in bits.windows(2) {
            reaching &= !(1 << pair[0]);
            if heights[pair[0]] < heights[pair[1]] {
                steps.push(((heights[pair[1]] - least).try_into().ok()?, reaching));
            }
        }
        Some((least, Self { variable, steps: steps.into() }))
    }

    /// The same function as flags, each with the height of its step.
    pub fn flags(&self) -> impl ExactSizeIterator<Item = (i128, Amount)> {
        self.steps.iter().enumerate().map(|(below, &(height, mask))| {
            ((height - self.height(below)).into(), Amount::Flag(Atom::within(self.variable, mask)))
        })
    }

    /// The height after so many steps.
    #[inline]
    fn height(&self, steps: usize) -> u64 {
        steps.checked_sub(1).map_or(0, |last| self.steps[last].0)
    }

    #[inline]
    fn least(&self, values: u64) -> u64 {
        self.height(self.steps.partition_point(|step| values & !step.1 == 0))
    }
}

/// Its methods are those of `Amount`.
#[derive(Clone, Copy)]
pub(super) enum Addend<'a> {
    Plain(Amount),
    Steps(&'a Staircase),
}

impl Addend<'_> {
    #[inline]
    pub fn rising_side(self) -> Side {
        match self {
            Self::Plain(amount) => amount.rising_side(),
            Self::Steps(stairs) => stairs.variable.side(),
        }
    }

    #[inline]
    pub fn least(self, state: &impl State) -> u64 {
        match self {
            Self::Plain(amount) => amount.least(state),
            Self::Steps(stairs) => stairs.least(state.mask(stairs.variable)),
        }
    }

    #[inline]
    pub fn most(self, state: &impl State) -> u64 {
        match self {
            Self::Plain(amount) => amount.most(state),
            Self::Steps(stairs) => {
                let values = state.mask(stairs.variable);
                stairs.height(stairs.steps.partition_point(|step| values & step.1 != 0))
            }
        }
    }

    #[inline]
    pub fn least_given(self, domains: &Domains, state: u64) -> u64 {
        match self {
            Self::Plain(amount) => amount.least_given(domains, state),
            Self::Steps(stairs) => stairs.least(state),
        }
    }

    #[inline]
    pub fn at_least(self, domains: &Domains, limit: i128) -> Atom {
        match self {
            Self::Plain(amount) => amount.at_least(domains, limit),
            Self::Steps(_) if limit <= 0 => Atom::TRUE,
            Self::Steps(Staircase { variable, steps }) => {
                let step = steps.get(steps.partition_point(|step| i128::from(step.0) < limit));
                step.map_or(Atom::FALSE, |step| Atom::within(*variable, step.1))
            }
        }
    }

    #[inline]
    pub fn at_most(self, domains: &Domains, limit: i128) -> Atom {
        !self.at_least(domains, limit + 1)
    }
}
