//! Closures that the solver keeps, and calls on demand.

use std::borrow::Borrow;

use smallvec::SmallVec;

use super::domain::sealed::Integer;
use super::domain::{Domain, sort_of, with_integers};
use super::term::{Term, Var};
use crate::model::closure::{MOST_RESULT, users_code};
use crate::model::statement::Sort;
use crate::model::{Comparison, Function, Op, Tree};

/// What a closure that the solver keeps may give.
#[diagnostic::on_unimplemented(
    message = "a closure that the solver calls cannot give `{Self}`",
    label = "expected a plain integer or a `bool`",
    note = "round a float to a whole number; the closure sees plain values, so it cannot use variables or terms"
)]
pub trait Outcome: Domain {
    /// The number, or the nearest that fits.
    #[doc(hidden)]
    fn nearest(self) -> i64;
}

#[diagnostic::do_not_recommend]
impl Outcome for bool {
    #[inline]
    fn nearest(self) -> i64 {
        self.into()
    }
}

macro_rules! outcomes {
    ($($type:ty)*) => {$(
        #[diagnostic::do_not_recommend]
        impl Outcome for $type {
            #[inline]
            fn nearest(self) -> i64 {
                self.saturated().clamp(i64::MIN.into(), i64::MAX.into()) as i64
            }
        }
    )*};
}
with_integers!(outcomes);

/// What the solver takes from a closure that gives `R`.
pub(super) fn range_of<R: Outcome>() -> (i64, i64) {
    let limit = i128::from(MOST_RESULT);
    (R::BOUNDS.0.max(-limit) as i64, R::BOUNDS.1.min(limit) as i64)
}

#[inline]
pub(super) fn saturating<R: Outcome>(run: impl FnOnce() -> R) -> i64 {
    users_code(run).nearest().clamp(-MOST_RESULT, MOST_RESULT)
}

/// A closure's result as a term or a condition.
pub(super) fn typed<R: Outcome>(result: Tree) -> Term<R::Kind> {
    match sort_of::<R>() {
        Sort::Bool => Term::from_op(Op::Compare(Comparison::Equal, [result, Tree::Const(1)])),
        _ => Term::from_tree(result),
    }
}

/// A Rust function of any number of variables, which the solver calls on demand: a constraint or a cost of
/// your own. It is not in the prelude.
///
/// It is a [`Condition`](crate::Condition) if the function gives a `bool`. A search does better with a number that
/// says how far the values are from right, as here. The function is kept, so it owns what it uses, and it must
/// always give the same result for the same values. It is called on any values of the variables' domains, and on
/// any thread. Its result saturates at ±2^36; an unsigned type tells the solver that 0 is the least.
///
/// ```
/// use decorum_core::{Solver, apply};
///
/// let mut solver = Solver::new();
/// let digits = solver.vars("digit", 12, 1..=9_u32)?;
/// let remainder = apply(&digits, |digits| digits.iter().fold(0, |rest, it| (rest * 10 + it) % 97));
/// solver.add(remainder.eq(0))?;
///
/// let number = solver.solve()?.values(&digits).iter().fold(0, |sum, &it| sum * 10 + u64::from(it));
/// assert_eq!(number % 97, 0);
/// # Ok::<(), decorum_core::Error>(())
/// ```
pub fn apply<T: Domain, R: Outcome>(
    variables: impl IntoIterator<Item: Borrow<Var<T>>>,
    function: impl Fn(&[T]) -> R + Send + Sync + 'static,
) -> Term<R::Kind> {
    let variables = variables.into_iter().map(|var| Tree::Var(var.borrow().id())).collect();
    let function = move |numbers: &[i64]| {
        let values: SmallVec<[T; 16]> = numbers.iter().filter_map(|&it| T::from_i64(it)).collect();
        saturating(|| function(&values))
    };
    typed::<R>(Op::Call(Function::closure(range_of::<R>(), function), variables).into())
}
