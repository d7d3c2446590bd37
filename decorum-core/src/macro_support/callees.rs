//! For `#![check]`, tells the library's functions from the user's own of the same names, and variants from
//! constants.

use super::probe::{Probe, answers};

// Each function has a type of its own.
answers! {
    owner: [A] Probe<0, A, A> => Library;
    owner: [A, B] Probe<1, A, B> => User;
}

/// `#[derive(Domain)]` implements this with a hash of `Enum::Variant`, for each variant.
pub trait HasVariant<const KEY: u64> {}

pub struct VariantKey<const KEY: u64>;

answers! {
    definer: [A: HasVariant<KEY>, const KEY: u64] Probe<0, A, VariantKey<KEY>> => Library;
    definer: [A, B] Probe<1, A, B> => User;
}

pub struct Library;
pub struct User;

impl Library {
    pub fn presume<T>(self, _: T) {}

    pub fn callee<'a, P, F, T>(self, _: &P, function: &'a F, _: T) -> &'a F {
        function
    }
}

impl User {
    /// Making a `u8` of the argument withdraws the check's errors.
    pub fn presume(self, _: u8) {}

    /// Gives the function that was probed the types of the one that is called, in case it is
    /// generic. Making a `u8` of the last argument withdraws the check's errors.
    pub fn callee<'a, F>(self, _: &F, function: &'a F, _: u8) -> &'a F {
        function
    }
}
