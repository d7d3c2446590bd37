//! Linear expressions over the store's variables.

use std::ops::{Add, Mul, Neg, Sub};

use super::{Amount, Atom, Domains, State, Variable, View};
use crate::model::bounds::common_divisor;

/// A constant plus amounts, each times its coefficient.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Sum {
    pub terms: Vec<(i128, Amount)>,
    pub constant: i128,
}

impl Sum {
    pub fn of(domains: &Domains, variable: Variable) -> Self {
        let view = View::of(domains, variable);
        match **domains.values(variable) {
            [low, high] if !variable.is_wide() => {
                Self::from(Atom::within(variable, 0b10)) * high.abs_diff(low).into() + view.offset
            }
            _ => view.into(),
        }
    }

    /// The same sum with positive coefficients, each amount once, and no amount that is constant.
    pub fn normal(mut self, domains: &Domains) -> Self {
        let flip = |constant: &mut i128, (coefficient, amount): &mut (i128, Amount)| {
            *constant += *coefficient * i128::from(amount.span(domains));
            (*coefficient, *amount) = (-*coefficient, amount.complement(domains));
        };
        self.terms.retain_mut(|term| {
            if let Amount::Flag(atom) = &mut term.1 {
                *atom = domains.normal(*atom);
            }
            // Of an amount and its complement, the lesser stands for both.
            if term.1.complement(domains) < term.1 {
                flip(&mut self.constant, term);
            }
            let least = term.1.least(&domains.initial());
            self.constant += term.0 * i128::from(least);
            least < term.1.span(domains)
        });
        self.terms.sort_by_key(|&(_, amount)| amount);
        self.terms.dedup_by(|next, last| {
            last.0 += if next.1 == last.1 { next.0 } else { 0 };
            next.1 == last.1
        });
        self.terms.retain(|&(coefficient, _)| coefficient != 0);
        self.terms
            .iter_mut()
            .filter(|term| term.0 < 0)
            .for_each(|term| flip(&mut self.constant, term));
        self
    }

    /// The simplest sum that is at most zero exactly when this one is.
    pub fn reduced(self, domains: &Domains) -> Self {
        let mut sum = self.normal(domains);
        let divisor = sum.divisor();
        if divisor > 1 {
            sum.terms.iter_mut().for_each(|term| term.0 /= divisor);
            sum.constant = -(-sum.constant).div_euclid(divisor);
        }
        sum
    }

    /// A normal sum as a view, if it has at most one term.
    pub fn as_view(&self) -> Option<View> {
        match self.terms[..] {
            [] => Some(View::constant(self.constant)),
            [(scale, amount)] => Some(View { amount, scale, offset: self.constant }),
            _ => None,
        }
    }

    /// The most that a normal sum can be. The least is its constant.
    pub fn max(&self, domains: &Domains) -> i128 {
        self.constant
            + self
                .terms
                .iter()
                .map(|&(coefficient, amount)| coefficient * i128::from(amount.span(domains)))
                .sum::<i128>()
    }

    /// Its value where all its variables are fixed.
    pub fn value(&self, point: &impl State) -> i128 {
        self.constant
            + self
                .terms
                .iter()
                .map(|&(coefficient, amount)| coefficient * i128::from(amount.least(point)))
                .sum::<i128>()
    }

    /// The greatest common divisor of the coefficients, or 0 if there are none.
    pub fn divisor(&self) -> i128 {
        common_divisor(self.terms.iter().map(|it| it.0))
    }
}

impl From<i128> for Sum {
    fn from(constant: i128) -> Self {
        Self { terms: Vec::new(), constant }
    }
}

impl From<Atom> for Sum {
    fn from(atom: Atom) -> Self {
        Self { terms: vec![(1, Amount::Flag(atom))], constant: 0 }
    }
}

impl From<View> for Sum {
    fn from(view: View) -> Self {
        Self { terms: vec![(view.scale, view.amount)], constant: view.offset }
    }
}

impl<T: Into<Sum>> Add<T> for Sum {
    type Output = Self;

    fn add(mut self, other: T) -> Self {
        let other = other.into();
        self.terms.extend(other.terms);
        self.constant += other.constant;
        self
    }
}

impl<T: Into<Sum>> Sub<T> for Sum {
    type Output = Self;

    fn sub(self, other: T) -> Self {
        self.add(other.into().neg())
    }
}

impl Mul<i128> for Sum {
    type Output = Self;

    fn mul(mut self, factor: i128) -> Self {
        self.terms.iter_mut().for_each(|term| term.0 *= factor);
        self.constant *= factor;
        self
    }
}

impl Neg for Sum {
    type Output = Self;

    fn neg(self) -> Self {
        self * -1
    }
}
