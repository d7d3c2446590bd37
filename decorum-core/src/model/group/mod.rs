//! Items that are grouped by their keys, and what can be measured of a group.
//!
//! The keys are one [shared part](super::shared) of all the formulas on them, so a model takes room for its items
//! and for its places, but not for their product.

mod buckets;
mod measure;

use std::any::Any;
use std::fmt;
use std::sync::Arc;

pub(crate) use buckets::{Bucket, Buckets, Layout};
pub(crate) use measure::{Aggregate, Measure, Weights};

use super::lineage::VarId;
use super::list::Roster;
use super::op::Op;
use super::revision::Revision;
use super::tree::Tree;

/// The parts of a key, and zeros after them.
pub(crate) type Key = [i64; 4];

pub(crate) struct Items {
    /// A `Vec` of the user's items. Only the closures know of what type.
    pub values: Arc<dyn Any + Send + Sync>,
    /// If they are those of lists. The parts of a key are then the owner and the position.
    pub roster: Option<Roster>,
}

/// The items of one call of `group`, or those that have taken their place. Each is known by its number.
#[derive(Clone)]
pub(crate) struct Members {
    /// It is the same for all that take each other's place.
    pub group: Revision,
    /// It goes with `items`.
    pub version: Revision,
    pub items: Arc<Items>,
    /// The parts of a key.
    pub width: usize,
    /// For each item a *row*: the parts of its key, and the condition that it is in a group at all.
    pub rows: Arc<[Tree]>,
    /// Whether the user has a handle on them. An item then leaves when one of its variables is removed.
    pub is_editable: bool,
}

impl Members {
    pub fn len(&self) -> usize {
        self.rows.len() / (self.width + 1)
    }

    /// All the rows under one operation, which merges with none of them.
    pub fn tree(&self) -> Tree {
        Op::Element((*self.rows).into(), Tree::Const(0)).into()
    }

    /// The same, with the items that depend on a removed variable in no group.
    pub fn without(&self, is_removed: impl Fn(VarId) -> bool) -> Self {
        let rows = self.rows.chunks_exact(self.width + 1).flat_map(|row| {
            let is_gone = self.is_editable && row.iter().any(|part| part.mentions(&is_removed));
            row.iter().map(move |part| if is_gone { Tree::Const(0) } else { part.clone() })
        });
        Self { rows: rows.collect(), ..self.clone() }
    }
}

impl fmt::Debug for Members {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Members").field("items", &self.len()).finish_non_exhaustive()
    }
}
