//! Methods of iterators, where their items or what their closures give depend on variables.

use std::iter::{Filter, Sum};
use std::vec;

use super::logic::{Quantified, Test, Truth};
use super::probe::{Expression, Plain, Probe, answers, conjure};
use crate::model::Tree;
use crate::typed::aggregates::SumPart;
use crate::typed::family::{GlobalItem, ValueFamily};
use crate::typed::globals::Task;
use crate::{Condition, Integer, Numeric, Term, Var, if_else};

// What has methods of these names without being an iterator keeps them.
answers! {
    tester: [A: Iterator] Probe<0, A> => Tested;
    tester: [A] Probe<1, A> => Plain;
}

answers! {
    totaller: [A: Iterator<Item: PartialEq>] Probe<0, A> => Plain;
    totaller: [A: Iterator<Item: Expression>] Probe<1, A> => Totalled;
    totaller: [X] Probe<2, Filtered<X>> => Totalled;
    totaller: [A] Probe<3, A> => Plain;
}

pub struct Tested;
pub struct Totalled;

impl Plain {
    #[inline]
    pub fn wrap<I>(self, items: I) -> I {
        items
    }
}

impl Tested {
    #[inline]
    pub fn wrap<I>(self, items: I) -> Tests<I> {
        Tests(items)
    }
}

impl Totalled {
    pub fn wrap<I: IntoIterator>(self, items: I) -> Totals<I::IntoIter> {
        Totals(items.into_iter())
    }
}

/// An iterator whose closures may give conditions.
pub struct Tests<I>(I);

impl<I: Iterator> Tests<I> {
    pub fn all<Q: Quantified>(self, test: impl FnMut(I::Item) -> Q) -> Q::Output {
        Q::join(self.0.map(test), false)
    }

    pub fn any<Q: Quantified>(self, test: impl FnMut(I::Item) -> Q) -> Q::Output {
        Q::join(self.0.map(test), true)
    }

    pub fn filter<Q: Sieve, F: FnMut(&I::Item) -> Q>(self, test: F) -> Q::Sifted<I, F> {
        Q::sift(self.0, test)
    }
}

// `is_some_and` and `is_none_or`, whose closures may give conditions too.
answers! {
    optional: [T] Probe<0, Option<T>> => Tested;
    optional: [A] Probe<1, A> => Plain;
}

impl<T> Tests<Option<T>> {
    pub fn is_some_and<Q: Quantified>(self, test: impl FnOnce(T) -> Q) -> Q::Output {
        Q::join(self.0.map(test).into_iter(), true)
    }

    pub fn is_none_or<Q: Quantified>(self, test: impl FnOnce(T) -> Q) -> Q::Output {
        Q::join(self.0.map(test).into_iter(), false)
    }
}

/// What the closure of `filter` may give.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a condition",
    label = "expected a closure that gives something true or false"
)]
pub trait Sieve: Sized {
    type Sifted<I: Iterator, F>;

    fn sift<I: Iterator, F: FnMut(&I::Item) -> Self>(items: I, test: F) -> Self::Sifted<I, F>;
}

#[diagnostic::do_not_recommend]
impl Sieve for bool {
    type Sifted<I: Iterator, F> = Filter<I, F>;

    #[inline]
    fn sift<I: Iterator, F: FnMut(&I::Item) -> Self>(items: I, test: F) -> Filter<I, F> {
        items.filter(test)
    }
}

macro_rules! sieves {
    ($($type:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl Sieve for $type {
            type Sifted<I: Iterator, F> = Filtered<I::Item>;

            fn sift<I: Iterator, F: FnMut(&I::Item) -> Self>(items: I, test: F) -> Filtered<I::Item> {
                Filtered(items.map(|item| KeptIf(true.into(), item)).collect()).filter(test)
            }
        }
    )*};
}
sieves!(Var<bool>, &Var<bool>, Condition, &Condition);

/// What is left of a list after a `filter` on variables.
pub struct Filtered<X>(Vec<KeptIf<X>>);

/// An item that is there only if a condition holds.
pub struct KeptIf<X>(Condition, X);

impl<X> Filtered<X> {
    pub fn filter<Q: Truth>(self, mut test: impl FnMut(&X) -> Q) -> Self {
        let keep = |KeptIf(kept, item)| {
            let kept = super::join(kept, Some(test(&item).to_condition()), false);
            (kept.known() != Some(false)).then_some(KeptIf(kept, item))
        };
        Self(self.0.into_iter().filter_map(keep).collect())
    }

    pub fn map<Y>(self, mut function: impl FnMut(X) -> Y) -> Filtered<Y> {
        Filtered(
            self.0.into_iter().map(|KeptIf(kept, item)| KeptIf(kept, function(item))).collect(),
        )
    }

    pub fn count(self) -> Term {
        crate::count(self.0.into_iter().map(|KeptIf(kept, _)| kept))
    }

    pub fn sum<S: Sum<Term>>(self) -> S
    where
        X: Numeric,
    {
        self.0.into_iter().map(SumPart::addend).sum()
    }

    pub fn all<Q: Truth>(self, test: impl FnMut(X) -> Q) -> Condition {
        crate::all(
            self.map(test).into_iter().map(|KeptIf(kept, test)| kept.implies(test.to_condition())),
        )
    }

    pub fn any<Q: Truth>(self, test: impl FnMut(X) -> Q) -> Condition {
        crate::any(self.map(test).into_iter().map(|KeptIf(kept, test)| kept & test.to_condition()))
    }
}

impl<X: Clone> Filtered<&X> {
    pub fn cloned(self) -> Filtered<X> {
        self.map(X::clone)
    }

    pub fn copied(self) -> Filtered<X> {
        self.cloned()
    }
}

/// No type implements it.
#[diagnostic::on_unimplemented(
    message = "which items pass a `filter` on variables is not known before solving",
    label = "this needs to know the items",
    note = "end the chain with `count`, `sum`, `all` or `any`, as in `.filter(..).map(..).sum::<Term>()`",
    note = "or put the test in a loop around the constraints: `for item in items {{ if test {{ ... }} }}`"
)]
pub trait KnownItems {}

/// Methods of iterators that a [`Filtered`] cannot have. If they were missing, rustc would suggest `into_iter`.
///
/// The bound names no parameter, so that the error is on the method's name. The result can have any type, so
/// that there is no error on the rest of the chain.
macro_rules! refused {
    ($($arguments:tt: $($name:ident)*;)*) => {
        impl<X> Filtered<X> {$($(
            pub fn $name<R> $arguments -> R where for<'a> Filtered<()>: KnownItems {
                conjure()
            }
        )*)*}
    };
}
refused! {
    (self): collect enumerate flatten last next peekable rev unzip;
    (self, _: impl Sized): chain filter_map find find_map flat_map for_each max_by max_by_key min_by min_by_key
        nth partition position reduce skip skip_while step_by take take_while zip;
    (self, _: impl Sized, _: impl Sized): fold;
}

impl<X> IntoIterator for Filtered<X> {
    type Item = KeptIf<X>;
    type IntoIter = vec::IntoIter<KeptIf<X>>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}

#[diagnostic::do_not_recommend]
impl<N: Numeric> SumPart for KeptIf<N> {
    fn addend(self) -> Term {
        let Self(kept, term) = self;
        match term.into_number() {
            constant if matches!(constant.tree(), Tree::Const(_)) => kept * constant,
            term => if_else(kept, term, 0_i64),
        }
    }
}

#[diagnostic::do_not_recommend]
impl<T: Task<N>, const N: usize> Task<N> for KeptIf<T> {
    fn parts(&self) -> [Term; N] {
        let mut parts = self.1.parts();
        parts[1] = if_else(&self.0, &parts[1], 0_i64);
        parts
    }
}

/// An iterator over expressions.
pub struct Totals<I>(I);

impl<I: Iterator<Item: SumPart>> Totals<I> {
    pub fn sum(self) -> Term {
        crate::sum(self.0)
    }
}

/// The same, for a `sum` that names an integer type. A term stands for all of those.
pub struct TypedTotals<I>(I);

impl Plain {
    #[inline]
    pub fn wrap_typed<I>(self, items: I) -> I {
        items
    }
}

impl Totalled {
    pub fn wrap_typed<I: IntoIterator>(self, items: I) -> TypedTotals<I::IntoIter> {
        TypedTotals(items.into_iter())
    }
}

impl<I: Iterator<Item: SumPart>> TypedTotals<I> {
    pub fn sum<N: Integer>(self) -> Term {
        crate::sum(self.0)
    }
}

/// The items of `max`, `min` and `product`.
#[diagnostic::on_unimplemented(
    message = "there is no arithmetic on `{Self}` in a constraint",
    note = "after a `filter` on variables, give the other items a value: `.map(|x| if test {{ x }} else {{ 0 }})`"
)]
pub trait Always: Numeric {}

#[diagnostic::do_not_recommend]
impl<N: Numeric> Always for N {}

impl<I: Iterator> Totals<I> {
    pub fn product<N: Always>(self) -> Term
    where
        I: Iterator<Item = N>,
    {
        self.0.map(N::into_number).reduce(|product, item| product * item).unwrap_or(1.into())
    }

    pub fn max<N: Always>(self) -> Option<Term>
    where
        I: Iterator<Item = N>,
    {
        let mut items = self.0.peekable();
        items.peek().is_some().then(|| crate::max(items))
    }

    pub fn min<N: Always>(self) -> Option<Term>
    where
        I: Iterator<Item = N>,
    {
        let mut items = self.0.peekable();
        items.peek().is_some().then(|| crate::min(items))
    }
}

// Must the items of two lists become expressions before the lists can be chained?
answers! {
    chained: [A: IntoIterator, B: IntoIterator<Item = A::Item>] Probe<0, A, B> => Plain;
    chained: [A: IntoIterator, B: IntoIterator] Probe<1, A, B> => Mixed;
    chained: [A, B] Probe<2, A, B> => Plain;
}

#[derive(Clone, Copy)]
pub struct Mixed;

impl Plain {
    super::operands::identities!(numbers terms tasks);
}

impl Mixed {
    pub fn numbers(self, items: impl IntoIterator<Item: SumPart>) -> vec::IntoIter<Term> {
        Vec::from_iter(items.into_iter().map(SumPart::addend)).into_iter()
    }

    pub fn terms<T: ValueFamily>(
        self,
        items: impl IntoIterator<Item: GlobalItem<T>>,
    ) -> vec::IntoIter<T::Expression> {
        Vec::from_iter(items.into_iter().map(|item| item.expression())).into_iter()
    }

    pub fn tasks<const N: usize>(
        self,
        items: impl IntoIterator<Item: Task<N>>,
    ) -> vec::IntoIter<[Term; N]> {
        Vec::from_iter(items.into_iter().map(|item| item.parts())).into_iter()
    }
}
