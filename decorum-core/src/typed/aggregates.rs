//! Terms and conditions made from lists of operands.

use super::domain::{Domain, sort_of};
use super::operand::{Numeric, Operand, number, trees};
use super::term::{Condition, Term};
use crate::model::op::{Comparison, Op};
use crate::model::statement::Sort;
use crate::model::tree::Tree;

/// The sum of the items, which is 0 if there are none.
///
/// ```
/// # use decorum_core::{Solver, sum};
/// let mut solver = Solver::new();
/// let take = solver.vars("take", 3, [false, true])?;
/// let kilos = sum(take.iter().zip([5, 3, 4]).map(|(taken, kilos)| taken * kilos));
/// solver.add(kilos.eq(7))?;
/// assert_eq!(solver.solve()?.values(&take), [false, true, true]);
/// # Ok::<(), decorum_core::Error>(())
/// ```
pub fn sum(items: impl IntoIterator<Item: SumPart>) -> Term {
    Term::from_op(Op::Sum(items.into_iter().map(|item| (1, item.addend().into_tree())).collect()))
}

/// A number, or one that the macros' `filter` keeps only under a condition.
#[diagnostic::on_unimplemented(
    message = "there is no arithmetic on `{Self}` in a constraint",
    label = "expected integers or conditions",
    note = "scale a float to a whole number, and make a number of another value with `x.map(|value| ...)`"
)]
pub trait SumPart {
    #[doc(hidden)]
    fn addend(self) -> Term;
}

#[diagnostic::do_not_recommend]
impl<N: Numeric> SumPart for N {
    fn addend(self) -> Term {
        self.into_number()
    }
}

/// How many of the conditions hold.
pub fn count(conditions: impl IntoIterator<Item: Operand<bool>>) -> Term {
    sum(conditions.into_iter().map(Operand::into_term))
}

/// The condition that every one of the conditions holds. It is true if there are none.
pub fn all(conditions: impl IntoIterator<Item: Operand<bool>>) -> Condition {
    Term::from_op(Op::And(trees(conditions)))
}

/// The condition that at least one of the conditions holds. It is false if there are none.
pub fn any(conditions: impl IntoIterator<Item: Operand<bool>>) -> Condition {
    Term::from_op(Op::Or(trees(conditions)))
}

/// The least of the items. If there are none, the solver refuses the constraint.
pub fn min(items: impl IntoIterator<Item: Numeric>) -> Term {
    Term::from_op(Op::Min(items.into_iter().map(number).collect()))
}

/// The greatest of the items. If there are none, the solver refuses the constraint.
pub fn max(items: impl IntoIterator<Item: Numeric>) -> Term {
    Term::from_op(Op::Max(items.into_iter().map(number).collect()))
}

/// The item at `index`, counted from 0, where the index may depend on variables.
///
/// An index out of range makes the nearest condition around this term false, and so does an item
/// that is undefined, even if the index points to another.
///
/// ```
/// # use decorum_core::{Solver, element};
/// let mut solver = Solver::new();
/// let vendor = solver.var("vendor", 0..3_usize)?;
/// solver.add(element([50, 20, 35], vendor).lt(30))?;
/// assert_eq!(solver.solve()?.value(vendor), 1);
/// # Ok::<(), decorum_core::Error>(())
/// ```
pub fn element<T: Domain>(
    items: impl IntoIterator<Item: Operand<T>>,
    index: impl Numeric,
) -> Term<T::Kind> {
    let item = Tree::element(trees(items), number(index));
    Term::from_tree(match sort_of::<T>() {
        // A condition is never undefined, so this one is its own nearest condition.
        Sort::Bool => Op::Compare(Comparison::Equal, [item, Tree::Const(1)]).into(),
        _ => item,
    })
}

/// `then` if the condition holds, and `otherwise` if it does not. Only the branch that is taken
/// needs to be defined. In the macros, write `if condition { then } else { otherwise }`.
pub fn if_else<T: Domain, U: Domain<Kind = T::Kind>>(
    condition: impl Operand<bool>,
    then: impl Operand<T>,
    otherwise: impl Operand<U>,
) -> Term<T::Kind> {
    let condition = condition.into_term();
    let (then, otherwise) = (then.into_term().into_tree(), otherwise.into_term().into_tree());
    match sort_of::<T>() {
        Sort::Bool => {
            let (then, otherwise) = (Condition::from_tree(then), Condition::from_tree(otherwise));
            Term::from_tree((condition.implies(then) & (condition | otherwise)).into_tree())
        }
        _ => Term::from_op(Op::If([condition.into_tree(), then, otherwise].into())),
    }
}
