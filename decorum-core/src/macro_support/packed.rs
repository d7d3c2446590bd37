//! Reads a field that is `Copy` without a reference to it, which a packed struct does not allow.
//!
//! Rust refuses such a reference even in dead code, and a variable in the same position needs one. So the
//! macro declares a blank struct with a field of the same name, and emits both a copy and a reference. The
//! field's type decides which of them gets the user's struct, and the other gets the blank.

use std::marker::PhantomData;
use std::ops::Deref;

use super::access::{Datum, datum};
use super::probe::{Borrowed, Probe, answers};

/// Is not `Copy`, and so is neither copied nor taken for a sample.
pub struct Uncopied;

/// A field whose type is not yet inferred takes that of the sample.
pub fn probe_field<A: ?Sized, B>(_: *const A, _sample: B) -> Probe<0, A, B> {
    Probe(PhantomData)
}

answers! {
    copier: [A: Copy] Probe<0, A, A> => ByCopy;
    copier: [A: Copy, B] Probe<1, A, B> => ByCopy;
    copier: [A: ?Sized, B] Probe<2, A, B> => Borrowed;
}

pub struct ByCopy;

impl ByCopy {
    /// What the field is borrowed from, and what it is copied from.
    #[inline]
    pub fn fork<'b, S, D, B>(&self, _: S, data: D, blank: &'b B) -> (Datum<'b, B>, D) {
        (datum(blank), data)
    }

    #[inline]
    pub fn either<R, T>(&self, _: R, copy: T) -> FieldCopy<T> {
        FieldCopy(copy)
    }

    #[inline]
    pub fn hold<T>(&self, copy: T) -> FieldCopy<T> {
        FieldCopy(copy)
    }
}

impl Borrowed {
    pub fn fork<S, D, B>(&self, step: S, _: D, blank: B) -> (S, B) {
        (step, blank)
    }

    pub fn either<R>(&self, reference: R, (): ()) -> R {
        reference
    }

    pub fn hold<R>(&self, reference: R) -> R {
        reference
    }
}

/// It dereferences, since the macro ends with a `*` in either case.
pub struct FieldCopy<T>(T);

impl<T> Deref for FieldCopy<T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        &self.0
    }
}

/// A method call copies a receiver that is `Copy`, and borrows any other, since a reference is `Copy`.
/// This needs no blank, and so no borrow of the whole struct, but the receiver's type must be known.
pub trait CopyOrBorrow: Copy {
    #[inline]
    fn __copy_or_borrow(self) -> Self {
        self
    }
}

impl<T: Copy> CopyOrBorrow for T {}
