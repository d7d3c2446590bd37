//! Constraints on two items of lists, such as that a pickup comes before its delivery. They are told by trying each way
//! that the two can stand, so it makes no difference how they are written.

use crate::model::list::Part;
use crate::model::{Comparison, Entry, Op, Operand, Problem, Scratch};
use crate::sorting::Arrange;

/// A longer formula is left to the price of a move.
const MOST_NODES: usize = 32;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Link {
    /// The owner of each item, or its successor.
    pub items: [u32; 2],
    /// Whether the second may stand so many places after the first: -2 or fewer, -1, 1, and 2 or more.
    pub gaps: [bool; 4],
    /// Whether they may be in two lists, and whether either may be in none while the other is in one.
    pub may_be_apart: bool,
    pub may_be_alone: bool,
    /// Whether a required constraint has both be in lists.
    pub is_needed: bool,
    pub is_required: bool,
}

impl Link {
    pub(super) fn find(problem: &Problem, entry: &Entry) -> Option<Self> {
        let (formula, names) = (&entry.formula, problem.names());
        if !problem.has_lists()
            || formula.nodes.len() > MOST_NODES
            || formula.shared().next().is_some()
        {
            return None;
        }
        let owner = |var: u32| match names.part(var)? {
            Part::Owner { .. } => Some(var),
            Part::Position { owner } => Some(owner),
        };
        let mut owners = formula.operands().filter_map(Operand::as_var).map(owner);
        let first = owners.next()??;
        let second = owners.find(|&it| it != Some(first))??;
        let (Part::Owner { none }, domain) = (names.part(first)?, problem.domain(first)) else {
            return None;
        };
        // A rule that names a list or a position says different things in different places.
        let is_general = |op: &Op<Operand>| match *op {
            Op::Compare(
                _,
                [Operand::Var(var), Operand::Const(value)]
                | [Operand::Const(value), Operand::Var(var)],
            ) => value == none && owner(var) == Some(var),
            Op::Compare(..) | Op::Sum(_) | Op::And(_) | Op::Or(_) | Op::Not(_) => true,
            _ => false,
        };
        if owners.any(|it| it != Some(first) && it != Some(second))
            || domain != problem.domain(second)
            || !formula.nodes.iter().all(|it| is_general(&it.op))
        {
            return None;
        }
        let mut keys = domain.values().filter(|&key| key != none);
        let (ours, theirs, mut scratch) = (keys.next()?, keys.next(), Scratch::default());
        let mut holds = |values: [[i64; 2]; 2]| {
            let value = |var| {
                values[usize::from(owner(var) == Some(second))]
                    [usize::from(owner(var) != Some(var))]
            };
            formula.evaluate(value, &mut scratch) == 1
        };
        let gaps = [-2, -1, 1, 2].map(|gap| holds([[ours, 2], [ours, 2 + gap]]));
        let may_be_apart = theirs
            .is_some_and(|theirs| [1, 2, 3].into_iter().any(|it| holds([[ours, 2], [theirs, it]])));
        let may_be_alone = holds([[ours, 0], [none, 0]]) && holds([[none, 0], [ours, 0]]);
        let (is_required, [out, within]) = (entry.level == 0, [[none, 0], [ours, 0]]);
        let is_needed =
            is_required && ![[out, out], [out, within], [within, out]].into_iter().any(holds);
        let link = Self {
            items: [first, second],
            gaps,
            may_be_apart,
            may_be_alone,
            is_needed,
            is_required,
        };
        let says_something =
            gaps != [true; 4] || !may_be_alone || !may_be_apart && theirs.is_some();
        (gaps != [false; 4] && says_something)
            .then(|| if first < second { link } else { link.turned() })
    }

    /// That two stops of a tour are likely to be on one route, in this order.
    pub(super) fn hint(items: [u32; 2]) -> Option<Self> {
        let (gaps, [may_be_apart, may_be_alone, is_needed, is_required]) =
            ([false, false, true, true], [false; 4]);
        let link = Self { items, gaps, may_be_apart, may_be_alone, is_needed, is_required };
        (items[0] != items[1]).then(|| if items[0] < items[1] { link } else { link.turned() })
    }

    /// The same, as the second item sees it.
    pub fn turned(mut self) -> Self {
        self.items.reverse();
        self.gaps.reverse();
        self
    }

    #[inline]
    pub fn allows_gap(&self, gap: i64) -> bool {
        self.gaps[(gap.clamp(-2, 2) + if gap < 0 { 2 } else { 1 }) as usize]
    }

    /// One for each two items. Wishes count where they leave those a way to stand.
    pub(super) fn merged(mut links: Vec<Self>) -> Vec<Self> {
        links.arrange_by_key(|it| (it.items, !it.is_required));
        links.dedup_by(|next, link| {
            let gaps = std::array::from_fn(|gap| link.gaps[gap] && next.gaps[gap]);
            if link.items == next.items && gaps != [false; 4] {
                link.gaps = gaps;
                link.may_be_apart &= next.may_be_apart;
                link.may_be_alone &= next.may_be_alone;
                link.is_required &= next.is_required;
                link.is_needed |= next.is_needed;
            }
            link.items == next.items
        });
        links
    }
}

/// What a constraint that is no link says of the positions of items.
#[derive(Clone, Copy)]
pub(super) enum Positional {
    /// A position must have this value.
    Pin(u32, i64),
    Other,
}

impl Positional {
    pub fn find(problem: &Problem, entry: &Entry) -> Option<Self> {
        let formula = Some(&entry.formula).filter(|_| problem.has_lists())?;
        formula
            .variables_beside_keys()
            .into_iter()
            .find(|&it| matches!(problem.names().part(it), Some(Part::Position { .. })))?;
        Some(match formula.op(formula.root) {
            Some(&Op::Compare(Comparison::Equal, [Operand::Var(var), Operand::Const(value)]))
                if entry.level == 0 =>
            {
                Self::Pin(var, value)
            }
            _ => Self::Other,
        })
    }
}
