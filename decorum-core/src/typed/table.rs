//! Tables, whose rows are checked against the columns by their types wherever those tell.
//!
//! A *shape* is the types of a list of cells: `[T; N]`, `Vec<T>` when its length is known only at
//! run time, or a tuple.

use std::sync::Arc;

use super::family::{GlobalItem, ValueFamily, ValueOf};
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
pub fn table<C: ColumnShape, R, F>(
    columns: impl IntoColumns<C, F>,
    rows: impl IntoIterator<Item: Row<C, R>>,
) -> Condition {
    let (columns, books) = columns.into_terms();
    let columns: Box<[_]> = columns.into_iter().map(Term::into_tree).collect();
    match flatten(rows.into_iter(), &books, columns.len()) {
        Ok(rows) => C::with_numbers(
            &books,
            Term::from_op(Op::Global(Global::Table(Arc::new(rows)), columns)),
        ),
        Err(flaw) => Term::flawed(flaw),
    }
}

fn flatten<C: ColumnShape, R>(
    rows: impl Iterator<Item: Row<C, R>>,
    books: &C::Books,
    width: usize,
) -> Result<Rows, Flaw> {
    let too_many = |rows: usize| rows.saturating_mul(width.max(1)) > MOST_CELLS;
    let promised = rows.size_hint().0;
    if too_many(promised) {
        return Err(Flaw::TooManyValues { limit: MOST_CELLS });
    }
    let mut cells = Vec::with_capacity(promised * width);
    let mut count = 0;
    for row in rows {
        let (before, mut fits) = (cells.len(), Ok(()));
        row.each_cell(books, |cell| match fit(cell) {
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

/// The shape of the columns.
pub trait ColumnShape {
    /// For each column, what tells the numbers of its values. The columns of a list share that.
    #[doc(hidden)]
    type Books;

    /// See [`ValueFamily::with_numbers`].
    #[doc(hidden)]
    fn with_numbers(books: &Self::Books, condition: Condition) -> Condition;
}

impl<T: ValueFamily, const N: usize> ColumnShape for [T; N] {
    type Books = T::Book;

    fn with_numbers(book: &T::Book, condition: Condition) -> Condition {
        T::with_numbers(book, condition)
    }
}

impl<T: ValueFamily> ColumnShape for Vec<T> {
    type Books = T::Book;

    fn with_numbers(book: &T::Book, condition: Condition) -> Condition {
        T::with_numbers(book, condition)
    }
}

/// The columns of a table.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be the columns of a table",
    label = "expected an array, a slice, a vector, a tuple or an iterator of variables or expressions"
)]
pub trait IntoColumns<C: ColumnShape, Form> {
    #[doc(hidden)]
    fn into_terms(self) -> (Vec<Term<()>>, C::Books);
}

/// The forms of columns, which keep the two impls of `IntoColumns` from overlapping.
pub enum Listed {}
pub enum Iterated {}

#[diagnostic::do_not_recommend]
impl<C: ColumnShape, X: Columns<C>> IntoColumns<C, Listed> for X {
    fn into_terms(self) -> (Vec<Term<()>>, C::Books) {
        self.terms()
    }
}

#[diagnostic::do_not_recommend]
impl<T: ValueFamily, I: Iterator<Item: GlobalItem<T>>> IntoColumns<Vec<T>, Iterated> for I {
    fn into_terms(self) -> (Vec<Term<()>>, T::Book) {
        T::encode(self.map(|column| column.expression()))
    }
}

/// Columns in a list or a tuple.
pub trait Columns<C: ColumnShape> {
    #[doc(hidden)]
    fn terms(&self) -> (Vec<Term<()>>, C::Books);
}

/// One row, of the shape `R`, for columns of the shape `C`.
#[diagnostic::on_unimplemented(
    message = "a row of type `{Self}` does not fit columns of the shape `{C}`",
    label = "each row needs one plain value for each column, of that column's kind"
)]
pub trait Row<C: ColumnShape, R> {
    #[doc(hidden)]
    fn each_cell(&self, books: &C::Books, visit: impl FnMut(Option<i64>));
}

#[diagnostic::do_not_recommend]
impl<C: ColumnShape, X: Columns<C> + ?Sized> Columns<C> for &X {
    fn terms(&self) -> (Vec<Term<()>>, C::Books) {
        (**self).terms()
    }
}

#[diagnostic::do_not_recommend]
impl<C: ColumnShape, R, X: Row<C, R> + ?Sized> Row<C, R> for &X {
    fn each_cell(&self, books: &C::Books, visit: impl FnMut(Option<i64>)) {
        (**self).each_cell(books, visit);
    }
}

macro_rules! list_columns {
    ($($list:ty => $shape:ty $(, $len:ident)?;)*) => {$(
        #[diagnostic::do_not_recommend]
        impl<T: ValueFamily, X: GlobalItem<T> $(, const $len: usize)?> Columns<$shape> for $list {
            fn terms(&self) -> (Vec<Term<()>>, T::Book) {
                T::encode(self.iter().map(X::expression))
            }
        }
    )*};
}
list_columns!([X; N] => [T; N], N; [X] => Vec<T>; Vec<X> => Vec<T>; Box<[X]> => Vec<T>;);

macro_rules! list_rows {
    ($($list:ty => $columns:ty, $shape:ty $(, $len:ident)?;)*) => {$(
        #[diagnostic::do_not_recommend]
        impl<T: ValueFamily, U, X: ValueOf<T, U> $(, const $len: usize)?> Row<$columns, $shape> for $list {
            fn each_cell(&self, book: &T::Book, visit: impl FnMut(Option<i64>)) {
                self.iter().map(|cell| cell.number_in(book)).for_each(visit);
            }
        }
    )*};
}
list_rows! {
    [X; N] => [T; N], [U; N], N;
    [X; N] => Vec<T>, [U; N], N;
    [X] => [T; N], Vec<U>, N;
    [X] => Vec<T>, Vec<U>;
}

macro_rules! owned_rows {
    ($($list:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl<C: ColumnShape, R, X> Row<C, R> for $list
        where
            [X]: Row<C, R>,
        {
            fn each_cell(&self, books: &C::Books, visit: impl FnMut(Option<i64>)) {
                self[..].each_cell(books, visit);
            }
        }
    )*};
}
owned_rows!(Vec<X>, Box<[X]>);

macro_rules! tuples {
    () => {};
    ($first:tt $($rest:tt)*) => {
        tuples!($($rest)*);
        tuple!($first $($rest)*);
    };
}

// For each cell: names for it and its book, its Rust type, its column's family, and its own in a row.
macro_rules! tuple {
    ($(($cell:ident $book:ident $X:ident $T:ident $U:ident))*) => {
        impl<$($T: ValueFamily),*> ColumnShape for ($($T,)*) {
            type Books = ($($T::Book,)*);

            fn with_numbers(($($book,)*): &Self::Books, condition: Condition) -> Condition {
                $(let condition = $T::with_numbers($book, condition);)*
                condition
            }
        }

        #[diagnostic::do_not_recommend]
        impl<$($T: ValueFamily, $X: GlobalItem<$T>),*> Columns<($($T,)*)> for ($($X,)*) {
            fn terms(&self) -> (Vec<Term<()>>, ($($T::Book,)*)) {
                let ($($cell,)*) = self;
                $(let ($cell, $book) = $T::encode([$cell.expression()].into_iter());)*
                ([$($cell),*].concat(), ($($book,)*))
            }
        }

        #[diagnostic::do_not_recommend]
        impl<$($T: ValueFamily, $U, $X: ValueOf<$T, $U>),*> Row<($($T,)*), ($($U,)*)> for ($($X,)*) {
            fn each_cell(&self, books: &($($T::Book,)*), mut visit: impl FnMut(Option<i64>)) {
                let (($($cell,)*), ($($book,)*)) = (self, books);
                $(visit($cell.number_in($book));)*
            }
        }

        tuple!(@row Vec<T>; $(($cell $X $U))*);
        tuple!(@row [T; [$(stringify!($cell)),*].len()]; $(($cell $X $U))*);
        tuple!(@columns [X]; $(($book $T $U))*);
        tuple!(@columns [X; [$(stringify!($cell)),*].len()]; $(($book $T $U))*);
    };
    // A tuple as a row, for a list of columns.
    (@row $columns:ty; $(($cell:ident $X:ident $U:ident))*) => {
        #[diagnostic::do_not_recommend]
        impl<T: ValueFamily, $($U, $X: ValueOf<T, $U>),*> Row<$columns, ($($U,)*)> for ($($X,)*) {
            fn each_cell(&self, book: &T::Book, mut visit: impl FnMut(Option<i64>)) {
                let ($($cell,)*) = self;
                $(visit($cell.number_in(book));)*
            }
        }
    };
    // A list as a row, for a tuple of columns. The cells of one that is too long are only counted.
    (@columns $row:ty; $(($book:ident $T:ident $U:ident))*) => {
        #[diagnostic::do_not_recommend]
        impl<$($T: ValueFamily, $U,)* X: $(ValueOf<$T, $U> +)*> Row<($($T,)*), ($($U,)*)> for $row {
            fn each_cell(&self, books: &($($T::Book,)*), mut visit: impl FnMut(Option<i64>)) {
                let (mut cells, ($($book,)*)) = (self.iter(), books);
                $(cells.next().inspect(|&cell| visit(ValueOf::<$T, $U>::number_in(cell, $book)));)*
                cells.for_each(|_| visit(Some(0)));
            }
        }
    };
}
tuples! {
    (a ba XA TA UA) (b bb XB TB UB) (c bc XC TC UC) (d bd XD TD UD) (e be XE TE UE) (f bf XF TF UF)
    (g bg XG TG UG) (h bh XH TH UH) (i bi XI TI UI) (j bj XJ TJ UJ) (k bk XK TK UK) (l bl XL TL UL)
}
