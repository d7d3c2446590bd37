//! `if`, which takes one branch on data and both on variables.

use super::logic::Test;
use super::probe::{Never, Plain, Symbolic, never};
use crate::{Domain, Operand, Term, if_else};

/// What the branches of an `if` or a `match` gave: `None` for one that was not run.
pub fn taken<T>(branch: Option<T>) -> T {
    branch.expect("an `if` or a `match` runs at least one branch")
}

impl Plain {
    /// Stands between the two branches. On data no path leads from one into the other, so that
    /// each can move what the other moves.
    pub fn between_branches(self) -> Never {
        never()
    }

    pub fn choose<A, B>(self, _: bool, then: Option<A>, otherwise: Option<B>) -> Result<A, B> {
        then.ok_or_else(|| taken(otherwise))
    }
}

impl Symbolic {
    pub fn between_branches(self) {}

    /// The result is always `Ok`, and has the shape that data needs.
    pub fn choose<T: Domain, U: Domain>(
        self,
        test: impl Test,
        then: Option<impl Operand<T>>,
        otherwise: Option<impl Operand<U>>,
    ) -> Result<Term<T::Kind>, Term<U::Kind>> {
        let then = then.map(Operand::into_term);
        let otherwise = otherwise.map(|term| Term::from_tree(term.into_term().into_tree()));
        Ok(match (then, otherwise) {
            (Some(then), Some(otherwise)) => {
                if_else::<T::Kind, T::Kind>(test.into(), then, otherwise)
            }
            (then, otherwise) => taken(then.or(otherwise)),
        })
    }
}

/// Declares a function that lets only data through, and what the compiler says otherwise.
macro_rules! data_only {
    ($($function:ident, $trait:ident: $message:tt, $label:tt, $note:tt;)*) => {$(
        #[diagnostic::on_unimplemented(message = $message, label = $label, note = $note)]
        pub trait $trait {
            fn get(self) -> bool;
        }

        #[diagnostic::do_not_recommend]
        impl $trait for bool {
            fn get(self) -> bool {
                self
            }
        }

        pub fn $function(test: impl $trait) -> bool {
            test.get()
        }
    )*};
}
data_only! {
    allows_jump, AllowsJump:
        "cannot leave an `if` on variables, because both its branches are run",
        "this would jump whatever values the variables take",
        "put the constraints that it should skip in the other branch of the `if`";
    allows_solver, AllowsSolver:
        "cannot use the solver inside an `if` on variables",
        "what this adds would hold whether the condition does or not",
        "have the helper return a `Condition`, and write its call as a statement";
    allows_dropping, AllowsDropping:
        "this condition is dropped: only a statement of the `model!` block adds a constraint",
        "inside a closure or a value, this adds nothing to the model",
        "use a `for` loop, or give the condition as the result and require it with `all(...)`";
    allows_any_value, AllowsAnyValue:
        "this `if` depends on variables, so each branch must give a number, a condition or an enum",
        "not known before solving",
        "to add constraints under a condition, make the `if` a statement of the `model!` block";
}
