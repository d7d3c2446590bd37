//! Tables, whose rows are checked against the columns by their types wherever those tell.
//!
//! A *shape* is the types of a list of cells: `[T; N]`, `Vec<T>` when its length is known only at
//! run time, or a tuple.

use std::sync::Arc;

use super::domain::{Comparable, Domain};
use super::operand::{Operand, Value};
use super::term::{Condition, Term};
use super::value_set::fit;
use crate::model::globals::{Global, Rows};
use crate::model::op::Op;
use crate::model::tree::Flaw;

/// The most cells in one table. An endless iterator ends here.
const MOST_CELLS: usize = 1 << 26;

/// The condition that the columns, taken together, equal one of the rows.
///
/// The columns and each row are arrays, slices or vectors, or tuples of up to twelve where the
/// columns differ in type. The columns can also be an iterator. A row of the wrong length is a compile error if the types show it, and
/// otherwise the solver refuses the constraint.
///
/// ```
/// # use decorum_core::{Solver, table};
/// let mut solver = Solver::new();
/// let power = solver.var("power", [90, 120, 150])?;
/// let turbo = solver.var_of::<bool>("turbo")?;
/// solver.add(table((power, turbo), [(90, false), (150, true)]) & turbo)?;
/// assert_eq!(solver.solve()?.value(power), 150);
/// # Ok::<(), decorum_core::Error>(())
/// ```
pub fn table<C, R, F>(
    columns: impl IntoColumns<C, F>,
    rows: impl IntoIterator<Item: Row<R>>,
) -> Condition
where
    R: Fits<C>,
{
    let columns: Box<[_]> = columns.into_terms().into_iter().map(Term::into_tree).collect();
    match flatten(rows.into_iter(), columns.len()) {
        Ok(rows) => Term::from_op(Op::Global(Global::Table(Arc::new(rows)), columns)),
        Err(flaw) => Term::flawed(flaw),
    }
}

fn flatten<R>(rows: impl Iterator<Item: Row<R>>, width: usize) -> Result<Rows, Flaw> {
    let too_many = |rows: usize| rows.saturating_mul(width.max(1)) > MOST_CELLS;
    let promised = rows.size_hint().0;
    if too_many(promised) {
        return Err(Flaw::TooManyValues { limit: MOST_CELLS });
    }
    let mut cells = Vec::with_capacity(promised * width);
    let mut count = 0;
    for row in rows {
        let (before, mut fits) = (cells.len(), Ok(()));
        row.each_cell(|cell| match fit(cell) {
            Ok(cell) => cells.push(cell),
            Err(flaw) => fits = Err(flaw),
        });
        fits?;
        let len = cells.len() - before;
        if len != width {
            return Err(Flaw::RaggedTable { row: count, len, width });
        }
        count += 1;
        if too_many(count) {
            return Err(Flaw::TooManyValues { limit: MOST_CELLS });
        }
    }
    Ok(Rows::new(width, count, cells))
}

/// The columns of a table.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be the columns of a table",
    label = "expected an array, a slice, a vector, a tuple or an iterator of variables or expressions"
)]
pub trait IntoColumns<Shape, Form> {
    fn into_terms(self) -> Vec<Term<()>>;
}

/// The forms of columns, which keep the two impls of `IntoColumns` from overlapping.
pub enum Listed {}
pub enum Iterated {}

#[diagnostic::do_not_recommend]
impl<Shape, C: Columns<Shape>> IntoColumns<Shape, Listed> for C {
    fn into_terms(self) -> Vec<Term<()>> {
        self.terms()
    }
}

#[diagnostic::do_not_recommend]
impl<T: Domain, I: Iterator<Item: Operand<T>>> IntoColumns<Vec<T>, Iterated> for I {
    fn into_terms(self) -> Vec<Term<()>> {
        self.map(|column| untyped(&column)).collect()
    }
}

/// Columns in a list or a tuple.
pub trait Columns<Shape> {
    fn terms(&self) -> Vec<Term<()>>;
}

/// One row of a table.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be a row of a table",
    label = "expected rows that are arrays, slices, vectors or tuples of plain values"
)]
pub trait Row<Shape> {
    fn each_cell(&self, visit: impl FnMut(Option<i64>));
}

/// The shapes of the rows that suit columns of the shape `Columns`.
#[diagnostic::on_unimplemented(
    message = "rows of the shape `{Self}` do not fit columns of the shape `{Columns}`",
    label = "each row needs one value for each column, of that column's kind"
)]
pub trait Fits<Columns> {}

#[diagnostic::do_not_recommend]
impl<Shape, C: Columns<Shape> + ?Sized> Columns<Shape> for &C {
    fn terms(&self) -> Vec<Term<()>> {
        (**self).terms()
    }
}

#[diagnostic::do_not_recommend]
impl<Shape, R: Row<Shape> + ?Sized> Row<Shape> for &R {
    fn each_cell(&self, visit: impl FnMut(Option<i64>)) {
        (**self).each_cell(visit);
    }
}

fn untyped<T: Domain>(operand: &impl Operand<T>) -> Term<()> {
    Term::from_tree(operand.to_term().into_tree())
}

macro_rules! lists {
    ($($list:ty => $shape:ty $(, $len:ident)?;)*) => {$(
        #[diagnostic::do_not_recommend]
        impl<T: Domain, X: Operand<T> $(, const $len: usize)?> Columns<$shape> for $list {
            fn terms(&self) -> Vec<Term<()>> {
                self.iter().map(untyped).collect()
            }
        }

        #[diagnostic::do_not_recommend]
        impl<T: Domain, X: Value<T> $(, const $len: usize)?> Row<$shape> for $list {
            fn each_cell(&self, visit: impl FnMut(Option<i64>)) {
                self.iter().map(X::number).for_each(visit);
            }
        }
    )*};
}
lists! {
    [X; N] => [T; N], N;
    [X] => Vec<T>;
    Vec<X> => Vec<T>;
    Box<[X]> => Vec<T>;
}

/// A value of this type can stand in a column of the type `T`.
pub trait Suits<T> {}
impl<T: Domain, U: Domain<Kind: Comparable<T::Kind>>> Suits<T> for U {}

#[diagnostic::do_not_recommend]
impl<T, U: Suits<T>, const N: usize> Fits<[T; N]> for [U; N] {}
#[diagnostic::do_not_recommend]
impl<T, U: Suits<T>, const N: usize> Fits<[T; N]> for Vec<U> {}
#[diagnostic::do_not_recommend]
impl<T, U: Suits<T>, const N: usize> Fits<Vec<T>> for [U; N] {}
#[diagnostic::do_not_recommend]
impl<T, U: Suits<T>> Fits<Vec<T>> for Vec<U> {}

macro_rules! tuples {
    () => {};
    ($first:tt $($rest:tt)*) => {
        tuples!($($rest)*);
        tuple!($first $($rest)*);
    };
}

// For each cell: a name for it, its Rust type, its column's domain, and its own domain in a row.
macro_rules! tuple {
    ($(($cell:ident $X:ident $T:ident $U:ident))*) => {
        #[diagnostic::do_not_recommend]
        impl<$($T: Domain, $X: Operand<$T>),*> Columns<($($T,)*)> for ($($X,)*) {
            fn terms(&self) -> Vec<Term<()>> {
                let ($($cell,)*) = self;
                vec![$(untyped($cell)),*]
            }
        }

        #[diagnostic::do_not_recommend]
        impl<$($U: Domain, $X: Value<$U>),*> Row<($($U,)*)> for ($($X,)*) {
            fn each_cell(&self, mut visit: impl FnMut(Option<i64>)) {
                let ($($cell,)*) = self;
                $(visit($X::number($cell));)*
            }
        }

        #[diagnostic::do_not_recommend]
        impl<$($T, $U: Suits<$T>),*> Fits<($($T,)*)> for ($($U,)*) {}
        #[diagnostic::do_not_recommend]
        impl<T, $($U: Suits<T>),*> Fits<[T; [$(stringify!($cell)),*].len()]> for ($($U,)*) {}
        #[diagnostic::do_not_recommend]
        impl<T, $($U: Suits<T>),*> Fits<Vec<T>> for ($($U,)*) {}
        #[diagnostic::do_not_recommend]
        impl<$($T,)* U: $(Suits<$T> +)*> Fits<($($T,)*)> for [U; [$(stringify!($cell)),*].len()] {}
        #[diagnostic::do_not_recommend]
        impl<$($T,)* U: $(Suits<$T> +)*> Fits<($($T,)*)> for Vec<U> {}
    };
}
tuples! {
    (a XA TA UA) (b XB TB UB) (c XC TC UC) (d XD TD UD) (e XE TE UE) (f XF TF UF)
    (g XG TG UG) (h XH TH UH) (i XI TI UI) (j XJ TJ UJ) (k XK TK UK) (l XL TL UL)
}
