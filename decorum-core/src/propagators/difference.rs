//! One wide variable at most another plus a constant: the precedences of a schedule.

use super::{Because, Context, Lead, Propagator, Subscriptions, Wake};
use crate::deductions::{Atom, Conflict, DomainEvent, Domains, Point, Side, State, Sum};

/// The tag of the guard. The tags 0 and 1 stand for the two directions.
const GUARD: u32 = 2;

/// `guard → follower ≤ leader + offset`, where a side stands for what it bounds: `x` or `!x`.
#[derive(Clone)]
pub(crate) struct Difference {
    pub guard: Atom,
    pub follower: Side,
    pub leader: Side,
    pub offset: i128,
}

#[inline]
fn bound(state: &impl State, side: Side) -> i128 {
    (state.get(side) as i64).into()
}

impl Difference {
    /// The follower and the leader. The constraint reads the same on the opposite sides, swapped.
    #[inline]
    fn direction(&self, tag: u32) -> (Side, Side) {
        if tag == 1 {
            (self.leader.opposite(), self.follower.opposite())
        } else {
            (self.follower, self.leader)
        }
    }

    #[inline]
    fn push(&self, tag: u32, cx: &mut Context) -> Result<(), Conflict> {
        let (follower, leader) = self.direction(tag);
        let limit = bound(cx, leader) + self.offset;
        if limit >= bound(cx, follower) {
            Ok(())
        } else if limit < !bound(cx, follower.opposite()) {
            cx.set(!self.guard, GUARD)
        } else if cx.holds(self.guard) {
            cx.set(Atom::new(follower, limit as u64), tag)
        } else {
            Ok(())
        }
    }
}

impl Propagator for Difference {
    fn subscribe(&self, to: &mut Subscriptions) {
        to.atom(self.guard, GUARD);
        let mut to = to.latest_only();
        to.side(self.leader, 0);
        to.side(self.follower.opposite(), 1);
    }

    fn holds(&self, point: &Point) -> bool {
        bound(point, self.follower) - bound(point, self.leader) <= self.offset
            || !point.holds(self.guard)
    }

    fn linear_part(&self, domains: &Domains) -> Option<(Atom, Sum)> {
        let [follower, leader] = [self.follower, self.leader].map(|side| {
            let value = Sum::of(domains, side.variable());
            if side.is_lower() { -value - 1 } else { value }
        });
        Some((self.guard, (follower - leader - self.offset).normal(domains)))
    }

    fn notify(&mut self, tag: u32, _: &DomainEvent, cx: &mut Context) -> Result<Wake, Conflict> {
        match tag {
            GUARD if cx.domains.level() == 0 => return Ok(Wake::Afresh),
            GUARD => self.propagate(cx)?,
            _ => self.push(tag, cx)?,
        }
        Ok(Wake::No)
    }

    fn propagate(&mut self, cx: &mut Context) -> Result<(), Conflict> {
        self.push(0, cx)?;
        self.push(1, cx)
    }

    fn explain(&self, tag: u32, atom: Atom, because: &mut Because) -> Atom {
        let past = because.past;
        if tag != GUARD {
            because.push(self.guard);
            because.push(
                past.domains
                    .bound(self.direction(tag).1, i128::from(atom.bits() as i64) - self.offset),
            );
            return atom;
        }
        // Any cut between the two bounds will do. The side that moved last gets the weakest atom.
        let (leader, follower) = (self.leader, self.follower.opposite());
        let moved = |side| past.domains.cause(Atom::new(side, past.get(side)));
        let cut = if moved(leader) > moved(follower) {
            !bound(&past, follower) - 1
        } else {
            bound(&past, leader) + self.offset
        };
        because.push(past.domains.bound(leader, cut - self.offset));
        because.push(!past.domains.bound(self.follower, cut));
        !self.guard
    }

    fn lead(
        &self,
        tag: u32,
        _: &Domains,
        _: &dyn Fn(Side) -> u32,
        given: &mut Vec<Atom>,
    ) -> Option<Lead> {
        given.push(self.guard);
        (tag != GUARD).then(|| Lead { side: self.direction(tag).1, offset: self.offset })
    }
}
