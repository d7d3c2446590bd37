//! `match`, which takes one arm on data, and on variables runs once for each case that can arise.
//!
//! The macro emits Rust's own `match` in a loop over the cases. On data the way back to the top of that
//! loop is dead, so an arm can move and initialise what it could without the loop.

use std::collections::BTreeMap;

use super::probe::{Never, Plain, Probe, answers, conjure, never};
use crate::sorting::Arrange;

use crate::model::{Formula, IntSet, Op, Revision, Seen, Tree};
use crate::typed::choice::Finite;
use crate::typed::if_else;
use crate::{Choice, Condition, Domain, Operand, Solver, Term, Var, VarTuple};

answers! {
    matcher: [A: PartialEq + ?Sized] Probe<0, A> => Plain;
    matcher: [A: Scrutinee] Probe<1, A> => ByCases;
    matcher: [A: ?Sized] Probe<2, A> => Plain;
}

#[derive(Clone, Copy)]
pub struct ByCases;

pub trait Scrutinee {
    type Value: Clone;

    /// `cuts` are the integers in the patterns, if those have nothing else.
    fn cases(
        &self,
        cuts: &[i128],
        arm: impl Fn(&Self::Value) -> Option<usize>,
    ) -> Cases<Self::Value>;
}

impl<T: Clone> Scrutinee for Choice<T> {
    type Value = T;

    fn cases(&self, _: &[i128], arm: impl Fn(&T) -> Option<usize>) -> Cases<T> {
        let (mut arms, mut values) = (BTreeMap::new(), Vec::new());
        let choice = self.reachable();
        let grid = choice.derive(|value| {
            let case =
                arm(value).map_or(values.len(), |arm| *arms.entry(arm).or_insert(values.len()));
            values.extend((case == values.len()).then(|| value.clone()));
            Some(case)
        });
        let cases = values
            .into_iter()
            .enumerate()
            .map(|(case, value)| (grid.plain_condition(|&it| it == case), value));
        Cases {
            left: cases.rev().collect(),
            seen: grid.seen(),
            grid: Some(grid),
            begun: Revision::new(),
        }
    }
}

impl<T: Domain + Clone> Scrutinee for Var<T> {
    type Value = T;

    fn cases(&self, cuts: &[i128], arm: impl Fn(&T) -> Option<usize>) -> Cases<T> {
        if cuts.is_empty() {
            return self.to_choice().cases(cuts, arm);
        }
        Term::<T>::from_tree(Tree::Var(self.id())).cases(cuts, arm)
    }
}

impl<T: Domain + Clone> Scrutinee for Term<T> {
    type Value = T;

    fn cases(&self, cuts: &[i128], arm: impl Fn(&T) -> Option<usize>) -> Cases<T> {
        let (key, (range, seen)) = (self.tree(), Formula::range_of(self.tree()));
        if cuts.is_empty() || range.bounds().is_none() {
            Choice::over(key.clone(), &range).cases(cuts, arm)
        } else {
            between(key, (&range, seen), cuts, arm)
        }
    }
}

impl<S: Scrutinee> Scrutinee for &S {
    type Value = S::Value;

    fn cases(&self, cuts: &[i128], arm: impl Fn(&S::Value) -> Option<usize>) -> Cases<S::Value> {
        (**self).cases(cuts, arm)
    }
}

macro_rules! tuples {
    ($(($($F:ident)*))*) => {$(
        impl<$($F),*> Scrutinee for ($($F,)*)
        where
            Self: VarTuple,
        {
            type Value = <Self as Finite>::Value;

            fn cases(&self, cuts: &[i128], arm: impl Fn(&Self::Value) -> Option<usize>) -> Cases<Self::Value> {
                self.to_choice().cases(cuts, arm)
            }
        }
    )*};
}
tuples!((A B) (A B C) (A B C D) (A B C D E) (A B C D E F));

/// The cases of an integer of any range: all those between two cuts take the same arm. An arm that no
/// value in `domain` takes is not run.
fn between<T: Domain>(
    key: &Tree,
    (domain, seen): (&IntSet, Seen),
    cuts: &[i128],
    arm: impl Fn(&T) -> Option<usize>,
) -> Cases<T> {
    let (least, most) = (T::BOUNDS.0.max(i64::MIN.into()), T::BOUNDS.1.min(i64::MAX.into()));
    let inner = cuts.iter().flat_map(|&cut| [cut, cut.saturating_add(1)]);
    let mut starts: Vec<_> =
        inner.chain([least, most + 1]).map(|it| it.clamp(least, most + 1)).collect();
    starts.arrange();
    starts.dedup();
    let (mut arms, mut is_whole) = (BTreeMap::new(), true);
    for pair in starts.windows(2) {
        let range = (pair[0] as i64, (pair[1] - 1) as i64);
        let first = domain.at_or_above(range.0);
        let Some(value) = first.filter(|&first| first <= range.1).and_then(T::from_i64) else {
            is_whole = false;
            continue;
        };
        arms.entry(arm(&value)).or_insert((Vec::new(), value)).0.push(range);
    }
    let seen = if is_whole { Seen::new() } else { seen };
    let case = |(ranges, value)| {
        let test = Tree::from(Op::In(key.clone(), IntSet::from_ranges(ranges)));
        (Term::from_tree(test.noted(seen.clone(), false)), value)
    };
    Cases {
        left: arms.into_values().rev().map(case).collect(),
        grid: None,
        seen,
        begun: Revision::new(),
    }
}

/// Conditions that exclude each other, each with a value that takes the arm for it.
pub struct Cases<T> {
    /// The last comes first.
    left: Vec<(Condition, T)>,
    /// The number of the case that holds.
    grid: Option<Choice<usize>>,
    /// With other values than these, there could be other cases.
    seen: Seen,
    begun: Revision,
}

impl<T> Cases<T> {
    pub fn next_case(&mut self) -> Option<(Condition, Box<T>)> {
        self.left.pop().map(|(condition, value)| (condition, Box::new(value)))
    }

    /// A condition that always holds, if the solver would otherwise not hear of the `match`. It is refused
    /// if a mistake has left no case, and is outgrown when another value could take another arm.
    pub fn trace(&self, solver: &Solver) -> Option<Condition> {
        let grid = self.grid.as_ref().filter(|grid| grid.cells().iter().all(Option::is_none));
        let is_silent = solver.revision() < self.begun && !self.seen.is_empty();
        let witness = || Term::from_tree(Tree::Const(1).noted(self.seen.clone(), true));
        grid.map(|grid| grid.condition(|_| false) | true).or_else(|| is_silent.then(witness))
    }

    /// The value of the whole `match`, given that of each case.
    pub fn value<K: Domain<Kind = K>>(&self, results: Vec<(Condition, Term<K>)>) -> Term<K> {
        match &self.grid {
            Some(grid) if results.iter().all(|(_, it)| matches!(it.tree(), Tree::Const(_))) => {
                grid.to_term(|&case| results[case].1.clone())
            }
            _ => {
                let mut results = results.into_iter().rev();
                let last = results.next().map_or(Term::constant(None), |(_, last)| last);
                let last = match &self.grid {
                    Some(grid) if !grid.is_total() => grid.to_term(|_| last.clone()),
                    _ => Term::from_tree(last.into_tree().noted(self.seen.clone(), false)),
                };
                results.fold(last, |otherwise, (test, then)| if_else::<K, K>(test, then, otherwise))
            }
        }
    }
}

impl ByCases {
    pub fn cases<S: Scrutinee>(
        self,
        scrutinee: &S,
        cuts: &[i128],
        arm: impl Fn(&S::Value) -> Option<usize>,
    ) -> Cases<S::Value> {
        scrutinee.cases(cuts, arm)
    }

    pub fn results<K>(self) -> Vec<(Condition, Term<K>)> {
        Vec::new()
    }

    /// Keeps an arm's value.
    pub fn record<T: Domain>(
        self,
        results: &mut Vec<(Condition, Term<T::Kind>)>,
        test: Condition,
        value: impl Operand<T>,
    ) -> Term<T::Kind> {
        results.push((test, value.to_term()));
        value.into_term()
    }

    pub fn is_done(self) -> bool {
        false
    }

    pub fn again(self) {}
}

/// The one case of data.
pub struct OnlyCase<'a, T: ?Sized>(&'a T);

impl<'a, T: ?Sized> OnlyCase<'a, T> {
    pub fn next_case(&mut self) -> Option<(bool, &'a T)> {
        Some((true, self.0))
    }

    pub fn trace(&self, _: &Solver) -> Option<Condition> {
        None
    }

    pub fn value<R>(&self, _: Plain) -> R {
        conjure()
    }
}

impl Plain {
    pub fn cases<'a, T: ?Sized>(
        self,
        data: &'a T,
        _: &[i128],
        _: impl Fn(&T) -> Option<usize>,
    ) -> OnlyCase<'a, T> {
        OnlyCase(data)
    }

    pub fn results(self) -> Self {
        self
    }

    pub fn record<R>(self, _: &mut Self, _: bool, value: R) -> R {
        value
    }

    pub fn is_done(self) -> bool {
        true
    }

    pub fn again(self) -> Never {
        never()
    }
}
