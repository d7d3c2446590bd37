//! All the operators.

use super::ejection_chain::Ejection;
use super::retiming::Insertion;
use super::{Search, Target, change, placement, schedule, sequence, swap};

/// The kind of variable that an operator starts from: a decision, a successor or a time.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Family {
    Assignment,
    Sequence,
    Schedule,
}

impl Family {
    pub const ALL: [Self; 3] = [Self::Assignment, Self::Sequence, Self::Schedule];
}

#[derive(Clone, Copy)]
pub struct Operator {
    family: Family,
    /// It makes the first changes, or fails.
    pub(super) begin: fn(&mut Search, Target) -> Option<()>,
    pub(super) insertion: Insertion,
    pub(super) ejection: Option<Ejection>,
    needs_aim: bool,
    /// What the model must have.
    needs: fn(&Search) -> bool,
    /// The work that it gets whatever its record, beside 1 for those with the best.
    least_share: f64,
}

impl Operator {
    const fn new(family: Family, begin: fn(&mut Search, Target) -> Option<()>) -> Self {
        let insertion = Insertion::FirstGap;
        Self {
            family,
            begin,
            insertion,
            ejection: None,
            needs_aim: false,
            needs: |_| true,
            least_share: 0.0,
        }
    }

    const fn then(self, ejection: Ejection) -> Self {
        Self { ejection: Some(ejection), ..self }
    }

    const fn inserting(self, insertion: Insertion) -> Self {
        match insertion {
            Insertion::None => Self { insertion, ..self },
            _ => Self { insertion, needs: |search| !search.structure.resources.is_empty(), ..self },
        }
    }

    const fn with_bins(self) -> Self {
        Self { needs: |search| search.graph.has_long_wishes, ..self.aimed().at_least(MERGING) }
    }

    const fn with_groups(self) -> Self {
        Self { needs: |search| search.graph.has_groups(), ..self }
    }

    const fn aimed(self) -> Self {
        Self { needs_aim: true, ..self }
    }

    const fn at_least(self, least_share: f64) -> Self {
        Self { least_share, ..self }
    }

    /// On groups, a chain's links are dear and other operators do its job.
    pub fn least_share(&self, search: &Search) -> f64 {
        if self.least_share == CHAINING && search.graph.has_groups() {
            0.0
        } else {
            self.least_share
        }
    }

    pub fn applies(&self, family: Family, is_aimed: bool, search: &Search) -> bool {
        self.family == family && (is_aimed || !self.needs_aim) && (self.needs)(search)
    }
}

/// Some operators seldom succeed, but then with a true gain, where others mostly take back what the temperature has
/// done. Such are chains of the best changes, which rosters and timetables live on, merging, which packings do, and
/// displacing, which optional tasks do.
const CHAINING: f64 = 0.35;
const MERGING: f64 = 0.8;
const DISPLACING: f64 = 4.0;

pub static OPERATORS: &[Operator] = {
    use Family::{Assignment, Schedule, Sequence};
    use Insertion::{BestMode, RightShift};
    &[
        Operator::new(Assignment, change::change),
        Operator::new(Assignment, change::change).then(Ejection::Any),
        Operator::new(Assignment, change::change).then(Ejection::Kempe),
        Operator::new(Assignment, change::change).inserting(BestMode),
        Operator::new(Assignment, change::change).inserting(BestMode).then(Ejection::Any),
        Operator::new(Assignment, change::change).inserting(RightShift),
        Operator::new(Assignment, change::jump),
        Operator::new(Assignment, change::jump).then(Ejection::Jump),
        Operator::new(Assignment, change::jump).then(Ejection::Cheapest).at_least(CHAINING),
        Operator::new(Assignment, change::cheapest).aimed(),
        Operator::new(Assignment, change::cheapest)
            .then(Ejection::Cheapest)
            .aimed()
            .at_least(CHAINING),
        Operator::new(Assignment, change::fill),
        Operator::new(Assignment, change::merge).with_bins(),
        Operator::new(Assignment, change::merge).then(Ejection::Jump).with_bins(),
        Operator::new(Assignment, swap::with_any),
        Operator::new(Assignment, swap::with_related),
        Operator::new(Assignment, swap::with_related).inserting(BestMode),
        Operator::new(Assignment, swap::reverse),
        Operator::new(Assignment, swap::displace)
            .inserting(BestMode)
            .then(Ejection::Any)
            .aimed()
            .at_least(DISPLACING),
        Operator::new(Assignment, placement::exchange_groups).with_groups(),
        Operator::new(Assignment, placement::ruin_and_recreate).with_groups(),
        Operator::new(Assignment, placement::trade).with_groups(),
        Operator {
            needs: |search| search.graph.has_favourites,
            ..Operator::new(Assignment, placement::go_home)
        },
        Operator::new(Sequence, sequence::relocate_after),
        Operator::new(Sequence, sequence::relocate_before),
        Operator::new(Sequence, sequence::exchange),
        Operator::new(Sequence, sequence::two_opt),
        Operator::new(Sequence, sequence::remove),
        Operator::new(Sequence, change::change).then(Ejection::Kempe),
        // The others keep a tour whole, and so cannot mend one. A jump finds the stop that nothing points to.
        Operator::new(Sequence, change::jump).aimed(),
        Operator::new(Schedule, schedule::reinsert),
        Operator::new(Schedule, schedule::reinsert).inserting(BestMode),
        Operator::new(Schedule, schedule::overtake).inserting(RightShift),
        Operator::new(Schedule, schedule::shift),
        Operator::new(Schedule, schedule::shift).inserting(RightShift),
        Operator::new(Schedule, schedule::shift).inserting(Insertion::None).then(Ejection::Any),
    ]
};

/// The operator with which a first plan tries to grant a wish.
pub fn granting(family: Family) -> Operator {
    match family {
        Family::Assignment => Operator::new(family, change::change).then(Ejection::Jump),
        Family::Sequence => Operator::new(family, sequence::relocate_before),
        Family::Schedule => Operator::new(family, schedule::reinsert),
    }
    .inserting(Insertion::BestMode)
}
