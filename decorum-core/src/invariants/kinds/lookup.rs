//! A table of constants, under an index of several variables.

use std::sync::Arc;

use super::{Invariant, Operands};
use crate::model::Constants;

#[derive(Clone)]
pub struct Lookup(pub Arc<Constants>);

impl Invariant for Lookup {
    fn is_stateless(&self) -> bool {
        true
    }

    fn price(&self, operands: Operands, _: &mut u64) -> i64 {
        self.0.get(operands.get(0)).unwrap_or(self.0.range.0)
    }

    fn is_quick(&self) -> bool {
        true
    }
}
