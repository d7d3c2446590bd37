//! Tells the library's functions from the user's own of the same names, for `#![check]`.

use super::probe::{Probe, answers};

// Each function has a type of its own.
answers! {
    owner: [A] Probe<0, A, A> => Library;
    owner: [A, B] Probe<1, A, B> => User;
}

pub struct Library;
pub struct User;

impl Library {
    pub fn callee<'a, P, F, T>(self, _: &P, function: &'a F, _: T) -> &'a F {
        function
    }
}

impl User {
    /// Gives the function that was probed the types of the one that is called, in case it is
    /// generic. Making a `u8` of the last argument withdraws the check's errors.
    pub fn callee<'a, F>(self, _: &F, function: &'a F, _: u8) -> &'a F {
        function
    }
}
