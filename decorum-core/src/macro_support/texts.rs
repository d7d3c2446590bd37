//! Finds the best way that a type has to write its values, and to compare them.

use std::any::type_name;
use std::fmt::{Debug, Display};

use super::probe::Probe;

/// The text that an `Option` or a pair would have if it implemented `Display`.
pub trait Composed {
    fn text(&self) -> String;
}

impl<T: Display> Composed for Option<T> {
    fn text(&self) -> String {
        self.as_ref().map_or("None".into(), T::to_string)
    }
}

impl<A: Display, B: Display> Composed for (A, B) {
    fn text(&self) -> String {
        format!("({}, {})", self.0, self.1)
    }
}

impl<C: Composed> Composed for &C {
    fn text(&self) -> String {
        (**self).text()
    }
}

macro_rules! functions {
    ($name:ident: $type:ty; $($tier:literal [$($bound:tt)*] $function:expr;)*) => {$(
        impl<A: $($bound)*> Probe<$tier, A> {
            pub fn $name(&self) -> $type {
                $function
            }
        }
    )*};
}

functions! {
    writer: fn(&A) -> String;
    0 [Display] A::to_string;
    1 [Composed] A::text;
    2 [Debug] |value| format!("{value:?}");
    3 [] |_| format!("<{} without Debug>", type_name::<A>());
}

functions! {
    equality: fn(&A, &A) -> bool;
    0 [PartialEq] A::eq;
    1 [] |_, _| false;
}
