//! Variables, terms and conditions.

use std::fmt;
use std::marker::PhantomData;
use std::ops::Deref;

use super::domain::{Domain, with_integers};
use super::operand::Numeric;
use crate::model::lineage::VarId;
use crate::model::op::Op;
use crate::model::tree::{Flaw, Tree};

/// A variable whose values have the type `T`: a small handle, good for the solver that declared it.
///
/// It has the operators and the methods of a [`Term`]. It does not implement `PartialEq`, so that
/// `x == y` outside the macros cannot pass for a constraint: write [`x.eq(y)`](Var::eq).
///
/// ```
/// # use decorum_core::{Solver, Var};
/// let mut solver = Solver::new();
/// let lanes: Var<u8> = solver.var("lanes", 1..=4)?;
/// solver.add((lanes * 100).gt(300))?;
/// assert_eq!(solver.solve()?.value(lanes), 4_u8);
/// # Ok::<(), decorum_core::Error>(())
/// ```
pub struct Var<T>(VarMethods<T>);

/// More methods of a [`Var`], which dereferences to this. A method of one of your own traits that has
/// the same name therefore comes first.
pub struct VarMethods<T> {
    id: VarId,
    values: PhantomData<fn() -> T>,
}

impl<T> Deref for Var<T> {
    type Target = VarMethods<T>;

    fn deref(&self) -> &VarMethods<T> {
        &self.0
    }
}

impl<T> VarMethods<T> {
    pub(super) fn whole(&self) -> Var<T> {
        Var::new(self.id)
    }
}

impl<T> Clone for VarMethods<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for VarMethods<T> {}

impl<T> Var<T> {
    pub(crate) fn new(id: VarId) -> Self {
        Self(VarMethods { id, values: PhantomData })
    }

    pub(crate) fn id(self) -> VarId {
        self.id
    }
}

impl<T> From<Var<T>> for VarId {
    fn from(var: Var<T>) -> Self {
        var.id()
    }
}

impl<T> Clone for Var<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Var<T> {}

impl<T> fmt::Debug for Var<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_tuple("Var").field(&self.id.index()).finish()
    }
}

/// An expression over variables. Cloning one is cheap, and shares it.
///
/// A plain `Term` is a mathematical integer, whatever the types of its variables: it never wraps.
/// `Term<bool>` is a [`Condition`], and `Term<E>` has the values of the enum `E`.
///
/// Terms are built with `+ - * / %`, with methods such as [`abs`](Term::abs) and
/// [`le`](Term::le), and with functions such as [`sum`](crate::sum). Outside the macros, a plain
/// integer on the left of an operator must be an `i64`; on the right it can have any type.
///
/// ```
/// # use decorum_core::{Solver, Term};
/// let mut solver = Solver::new();
/// let x = solver.var("x", 0..10_u8)?;
/// let y = solver.var("y", -5..=5)?;
/// let total: Term = 100 * x + y.abs();
/// solver.add(total.eq(903) & y.lt(0))?;
/// let solution = solver.solve()?;
/// assert_eq!((solution.value(x), solution.value(y)), (9, -3));
/// # Ok::<(), decorum_core::Error>(())
/// ```
#[must_use = "an expression does nothing until a solver is given it"]
pub struct Term<T = i64>(TermMethods<T>);

/// More methods of a [`Term`], which dereferences to this for the same reason as a [`Var`] does to
/// [`VarMethods`].
pub struct TermMethods<T> {
    tree: Tree,
    kind: PhantomData<fn() -> T>,
}

impl<T> Deref for Term<T> {
    type Target = TermMethods<T>;

    fn deref(&self) -> &TermMethods<T> {
        &self.0
    }
}

impl<T> TermMethods<T> {
    pub(super) fn whole(&self) -> Term<T> {
        Term::from_tree(self.tree.clone())
    }
}

/// An expression that is true or false, and counts as 1 or 0 in arithmetic.
///
/// Outside the macros, conditions are combined with `&`, `|`, `^` and `!`. A `Var<bool>` and a
/// plain `bool` convert into one.
///
/// ```
/// # use decorum_core::{Condition, Solver};
/// let mut solver = Solver::new();
/// let hour = solver.var("hour", 8..=13)?;
/// let lunch: Condition = hour.is_in(12..14);
/// solver.add(!lunch & hour.gt(10))?;
/// assert_eq!(solver.solve()?.value(hour), 11);
/// # Ok::<(), decorum_core::Error>(())
/// ```
pub type Condition = Term<bool>;

impl<T> Term<T> {
    pub(crate) fn from_tree(tree: Tree) -> Self {
        Self(TermMethods { tree, kind: PhantomData })
    }

    pub(crate) fn from_op(op: Op<Tree>) -> Self {
        Self::from_tree(op.into())
    }

    pub(crate) fn flawed(flaw: Flaw) -> Self {
        Self::from_tree(Tree::Flawed(flaw.into()))
    }

    pub(crate) fn constant(value: Option<i64>) -> Self {
        value.map_or_else(|| Self::flawed(Flaw::Overflow), |n| Self::from_tree(Tree::Const(n)))
    }

    pub(crate) fn into_tree(self) -> Tree {
        self.0.tree
    }

    pub(crate) fn tree(&self) -> &Tree {
        &self.tree
    }
}

impl<T> Clone for Term<T> {
    fn clone(&self) -> Self {
        Self::from_tree(self.tree.clone())
    }
}

impl<T> fmt::Debug for Term<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_tuple("Term").field(&self.tree).finish()
    }
}

/// The term 0.
impl Default for Term {
    fn default() -> Self {
        Self::from_tree(Tree::Const(0))
    }
}

impl<T: Domain> From<Var<T>> for Term<T::Kind> {
    fn from(var: Var<T>) -> Self {
        Self::from_tree(Tree::Var(var.id))
    }
}

impl<T: Clone + Into<Term<K>>, K> From<&T> for Term<K> {
    fn from(operand: &T) -> Self {
        operand.clone().into()
    }
}

impl From<bool> for Condition {
    fn from(value: bool) -> Self {
        Self::constant(value.to_i64())
    }
}

impl From<Condition> for Term {
    fn from(condition: Condition) -> Self {
        condition.into_number()
    }
}

macro_rules! integer_terms {
    ($($type:ty)*) => {$(
        impl From<$type> for Term {
            fn from(value: $type) -> Self {
                value.into_number()
            }
        }
    )*};
}
with_integers!(integer_terms);

impl<N: Numeric> std::iter::Sum<N> for Term {
    fn sum<I: Iterator<Item = N>>(items: I) -> Self {
        super::sum(items)
    }
}
