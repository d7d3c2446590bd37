//! One file for each constraint of the store. Each prunes, explains its pruning, and states its
//! own meaning. Those that can stand for a user's condition work under a *guard*: an atom that
//! implies the constraint, and that they make false when the constraint cannot hold.

mod addend;
mod apart;
mod binary;
mod call;
mod ceiling;
mod circuit;
mod context;
mod cumulative;
mod difference;
mod disjunctive;
mod distinct;
mod encoding;
mod linear;
mod matching;
mod matrix;
mod overload;
mod product;
mod remark;
mod rest;
mod row_scan;
mod square;
mod subtours;
mod table;
mod task;
mod theta_tree;
mod word;

pub(crate) use apart::Apart;
pub(crate) use binary::{Binary, Relation};
pub(crate) use call::Call;
pub(crate) use ceiling::Ceiling;
pub(crate) use circuit::{Circuit, Successors};
pub(crate) use context::{Because, Context, Separation, Slice, Subscription, Subscriptions, Undo};
pub(crate) use cumulative::Cumulative;
pub(crate) use difference::Difference;
pub(crate) use disjunctive::Disjunctive;
pub(crate) use distinct::Distinct;
pub(crate) use encoding::{Column, Encoding};
pub(crate) use linear::Linear;
pub(crate) use matching::Matching;
pub(crate) use matrix::Matrix;
pub(crate) use overload::Overload;
pub(crate) use product::Product;
pub(crate) use remark::Remark;
pub(crate) use row_scan::RowScan;
pub(crate) use square::Square;
pub(crate) use table::Table;
pub(crate) use task::Task;
pub(crate) use word::Word;

use crate::deductions::{Atom, Conflict, DomainEvent, Domains, Point, Side, Sum};

/// Whether a propagator wants `propagate` to be called.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Wake {
    Yes,
    No,
    /// At the base only: it is to hear of no event until it has run, as if it were new. Many that
    /// are switched on together are then started in a good order.
    Afresh,
}

/// One side's bound is at most another's plus `offset`, however far both move.
pub(crate) struct Lead {
    pub side: Side,
    pub offset: i128,
}

/// A constraint of the store. Once its variables are fixed it must fail unless it `holds`.
pub(crate) trait Propagator: std::any::Any + dyn_clone::DynClone + Send + Sync {
    /// Lists all its variables, and which of their events it wants to hear of.
    fn subscribe(&self, to: &mut Subscriptions);

    /// Its meaning. Repair and the self-check rely on it, so it shares no code with the pruning.
    fn holds(&self, point: &Point) -> bool;

    /// The encodings that it reads. Its meaning is given only where their words agree.
    #[cfg(feature = "self-check")]
    fn encodings(&self) -> Vec<Encoding> {
        Vec::new()
    }

    /// The values of the small variable with this tag that suit the others' at a point. It is only advice.
    fn suitable(&self, _tag: u32, _point: &Point) -> u64 {
        u64::MAX
    }

    /// Its guard and a normal sum, if it says that this sum is at most zero.
    fn inequality(&self) -> Option<(Atom, Sum)> {
        None
    }

    /// An inequality for the linear relaxation, which also wants those that are not worth counting with.
    fn linear_part(&self, _domains: &Domains) -> Option<(Atom, Sum)> {
        self.inequality()
    }

    /// If it has any for the linear relaxation, sums that it keeps at most zero and that may be above
    /// zero at a fractional point. It answers `None` at all points or at none.
    fn separate(&self, _at: &mut Separation) -> Option<Vec<Sum>> {
        None
    }

    /// Hears of an event, with the tag that it subscribed under. A cheap propagator prunes here.
    fn notify(
        &mut self,
        _tag: u32,
        _event: &DomainEvent,
        _cx: &mut Context,
    ) -> Result<Wake, Conflict> {
        Ok(Wake::Yes)
    }

    /// Prunes. It is called when all events have been heard of; if `cx.is_stale()`, some were
    /// missed or values have come back.
    fn propagate(&mut self, cx: &mut Context) -> Result<(), Conflict>;

    /// Slow propagators run when the others have nothing left to do.
    fn is_slow(&self) -> bool {
        false
    }

    /// Gives the atoms behind a `Context::set` with this tag. `atom` is the part of that pruning
    /// which is asked about; the answer is what those atoms prove, which may be more.
    fn explain(&self, _tag: u32, atom: Atom, _because: &mut Because) -> Atom {
        debug_assert!(false, "a propagator that prunes by tag must explain");
        atom
    }

    /// Takes back what it told `Context::save`.
    fn undo(&mut self, _slot: u32, _saved: u64) {}

    /// The wide side that drags along the side it pruned with this tag, given the atoms that it
    /// adds to `given`. Of several, it names the one with the greatest `pace`.
    fn lead(
        &self,
        _tag: u32,
        _domains: &Domains,
        _pace: &dyn Fn(Side) -> u32,
        _given: &mut Vec<Atom>,
    ) -> Option<Lead> {
        None
    }
}

dyn_clone::clone_trait_object!(Propagator);
