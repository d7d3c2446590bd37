//! One file for each kind of [`Invariant`].

mod all_different;
mod call;
mod cardinality;
mod circuit;
mod element;
mod extreme;
mod lookup;
mod occupancy;
mod plain;
mod product;
mod regular;
mod resource;
mod table;

pub(super) use all_different::AllDifferent;
pub(super) use call::Call;
pub(super) use cardinality::Cardinality;
pub(super) use circuit::Circuit;
pub(super) use element::{Element, Items};
pub(super) use extreme::Extreme;
pub(super) use lookup::Lookup;
pub(super) use plain::Plain;
pub(super) use product::{Product, divide_outward};
pub(super) use regular::Regular;
pub(crate) use resource::Resource;
pub(super) use table::AllowedRows;

use fastrand::Rng;

use super::{Invariant, Operands};

/// Each of so many operands, from a random one on.
fn from_any(count: usize, random: &mut Rng) -> impl Iterator<Item = usize> + use<> {
    let first = random.usize(..count.max(1));
    (first..count).chain(0..first)
}

/// The change that takes an operand to a value.
fn towards(values: &[i64], operand: usize, value: i64) -> Option<(usize, i64)> {
    Some((operand, value.saturating_sub(values[operand])))
}
