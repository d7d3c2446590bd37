//! A store of linear inequalities over real intervals.
//!
//! Its property *P* is that no inequality, taken alone, is false on the intervals, after each has
//! narrowed them as far as it can. Every operation rounds outwards, so no real solution is ever cut
//! off, and every contradiction is a true one.

use std::collections::BTreeSet;
use std::convert::Infallible;
use std::ops::RangeInclusive;

use decorum::best_first::{Store, Verdict};

/// A bound moves only by at least this share of the declared interval. Otherwise two inequalities
/// could push each other along for ever.
const LEAST_STEP: f64 = 1e-6;

#[derive(Clone, Copy, Debug)]
pub struct Real(usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Rule(usize);

/// A real or its negation, so that a lower bound on `-x` serves as the upper bound on `x`.
type Side = usize;

fn opposite(side: Side) -> Side {
    side ^ 1
}

/// A lower bound, with all the rules that it rests on.
#[derive(Clone)]
struct Deduction {
    bound: f64,
    explanation: BTreeSet<Rule>,
}

/// A sum of sides, each with a positive coefficient, is at most `limit`.
struct Inequality {
    terms: Vec<(f64, Side)>,
    limit: f64,
}

#[derive(Default)]
pub struct Intervals {
    /// For each side, its declared bound and then ever tighter ones.
    deductions: Vec<Vec<Deduction>>,
    rules: Vec<Vec<Inequality>>,
    rules_on: Vec<Vec<Rule>>,
    active: BTreeSet<Rule>,
    awake: BTreeSet<Rule>,
}

impl Intervals {
    /// Declares a real between finite bounds.
    pub fn real(&mut self, range: RangeInclusive<f64>) -> Real {
        for bound in [*range.start(), -range.end()] {
            self.deductions.push(vec![Deduction { bound, explanation: BTreeSet::new() }]);
        }
        self.rules_on.push(Vec::new());
        Real(self.rules_on.len() - 1)
    }

    /// Defines the rule that a weighted sum lies in `range`, whose ends may be infinite.
    pub fn rule(&mut self, terms: &[(f64, Real)], range: RangeInclusive<f64>) -> Rule {
        let rule = Rule(self.rules.len());
        let inequality = |(sign, limit): (f64, f64)| {
            let present = terms.iter().filter(|(coefficient, _)| *coefficient != 0.0);
            let terms = present.map(|&(a, Real(x))| (a.abs(), 2 * x + usize::from(sign * a < 0.0)));
            Inequality { terms: terms.collect(), limit }
        };
        let limits = [(1.0, *range.end()), (-1.0, -range.start())];
        self.rules.push(limits.into_iter().filter(|l| l.1.is_finite()).map(inequality).collect());
        for &(_, Real(x)) in terms {
            self.rules_on[x].push(rule);
        }
        rule
    }

    /// What is left of the interval of `real`.
    pub fn interval(&self, Real(x): Real) -> RangeInclusive<f64> {
        self.tightest(2 * x).bound..=-self.tightest(2 * x + 1).bound
    }

    fn tightest(&self, side: Side) -> &Deduction {
        self.deductions[side].last().expect("the declared bound is never retracted")
    }

    fn wake(&mut self, side: Side) {
        self.awake.extend(self.rules_on[side / 2].iter().filter(|rule| self.active.contains(rule)));
    }

    /// The least value that the sum of `terms` can take, explained by `rule` and their bounds.
    fn least<'a>(&self, rule: Rule, terms: impl Iterator<Item = &'a (f64, Side)>) -> Deduction {
        let mut sum = Deduction { bound: 0.0, explanation: BTreeSet::from([rule]) };
        for &(coefficient, side) in terms {
            let Deduction { bound, explanation } = self.tightest(side);
            sum.bound = (sum.bound + (coefficient * bound).next_down()).next_down();
            sum.explanation.extend(explanation);
        }
        sum
    }

    /// The bounds that `rule` implies, or the explanation of its failure.
    fn consequences(&self, rule: Rule) -> Result<Vec<(Side, Deduction)>, BTreeSet<Rule>> {
        let mut consequences = Vec::new();
        for Inequality { terms, limit } in &self.rules[rule.0] {
            let whole = self.least(rule, terms.iter());
            if whole.bound > *limit {
                return Err(whole.explanation);
            }
            for (place, &(coefficient, side)) in terms.iter().enumerate() {
                let others = terms[..place].iter().chain(&terms[place + 1..]);
                let Deduction { bound: rest, explanation } = self.least(rule, others);
                let most = ((limit - rest).next_up() / coefficient).next_up();
                consequences.push((opposite(side), Deduction { bound: -most, explanation }));
            }
        }
        Ok(consequences)
    }

    /// Records a bound that is worth having, or fails if it would empty the interval.
    fn deduce(&mut self, side: Side, mut deduction: Deduction) -> Result<(), BTreeSet<Rule>> {
        let facing = self.tightest(opposite(side));
        if deduction.bound > -facing.bound {
            deduction.explanation.extend(&facing.explanation);
            return Err(deduction.explanation);
        }
        let width = -self.deductions[opposite(side)][0].bound - self.deductions[side][0].bound;
        if deduction.bound > self.tightest(side).bound + LEAST_STEP * width {
            self.deductions[side].push(deduction);
            self.wake(side);
        }
        Ok(())
    }

    fn narrow(&mut self, rule: Rule) -> Result<(), BTreeSet<Rule>> {
        let consequences = self.consequences(rule)?;
        consequences.into_iter().try_for_each(|(side, deduction)| self.deduce(side, deduction))
    }
}

impl Store for Intervals {
    type Constraint = Rule;
    type Error = Infallible;

    fn activate(&mut self, rule: Rule) {
        self.active.insert(rule);
        self.awake.insert(rule);
    }

    /// Algorithm 2: drop the deductions that rest on `rule`, and wake the rules that might prove
    /// them again.
    fn retract(&mut self, rule: Rule) {
        self.active.remove(&rule);
        self.awake.remove(&rule);
        for side in 0..self.deductions.len() {
            let before = self.deductions[side].len();
            self.deductions[side].retain(|deduction| !deduction.explanation.contains(&rule));
            if self.deductions[side].len() < before {
                self.wake(side);
            }
        }
    }

    fn check(&mut self) -> Result<Verdict<Rule>, Infallible> {
        while let Some(rule) = self.awake.pop_first() {
            if let Err(explanation) = self.narrow(rule) {
                // The rule may survive the jump, and then it has work left.
                self.awake.insert(rule);
                return Ok(Verdict::Contradiction(explanation.into_iter().collect()));
            }
        }
        Ok(Verdict::Consistent)
    }
}
