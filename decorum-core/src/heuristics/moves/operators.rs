//! All the operators.

use super::ejection_chain::Ejection;
use super::retiming::Insertion;
use super::{Search, Target, change, placement, schedule, sequence, swap};

/// The kind of variable that an operator starts from: a decision, a stop of a list or a tour, or a time.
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

    const fn with_tours(self) -> Self {
        Self { needs: |search| !search.structure.tours.is_empty(), ..self }
    }

    const fn aimed(self) -> Self {
        Self { needs_aim: true, ..self }
    }

    const fn at_least(self, least_share: f64) -> Self {
        Self { least_share, ..self }
    }

    pub fn least_share(&self, search: &Search) -> f64 {
        match self.least_share {
            // A chain's links are dear there, and other operators do its job.
            CHAINING if search.graph.has_groups() => 0.0,
            EXCHANGING if !search.has_intricate_lists() => 0.0,
            share => share,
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
/// On lists, it is ruin and recreate.
const RUINING: f64 = 5.0;
/// On intricate lists a ruin costs ten times as much. Without this, home care ends 5% higher, and paint lines up to 25%.
const EXCHANGING: f64 = 3.0;
/// Without it, `prizes-RC2_10_4` ends 3% higher.
const OPENING: f64 = 1.0;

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
        Operator {
            needs: |search| search.graph.has_lists(),
            ..Operator::new(Sequence, sequence::ruin_and_recreate).at_least(RUINING)
        },
        Operator::new(Sequence, sequence::ruin_and_recreate).with_tours(),
        Operator::new(Sequence, sequence::ruin_a_little),
        Operator {
            needs: |search| search.graph.has_lists(),
            ..Operator::new(Sequence, sequence::open_or_close)
        },
        Operator {
            needs: |search| search.guides.iter().any(|it| it.has_prizes),
            ..Operator::new(Sequence, sequence::open_or_close).at_least(OPENING)
        },
        Operator::new(Sequence, sequence::relocate).at_least(EXCHANGING),
        Operator::new(Sequence, sequence::swap).at_least(EXCHANGING),
        Operator::new(Sequence, sequence::two_opt),
        Operator::new(Sequence, sequence::exchange_tails),
        Operator {
            needs: |search| search.graph.has_lists() && !search.is_all_lists(),
            ..Operator::new(Sequence, sequence::ruin_and_recreate).then(Ejection::Any)
        },
        // The others keep a tour's routes between their ends. A jump finds the stop that nothing points to.
        Operator::new(Sequence, change::change).then(Ejection::Kempe).with_tours(),
        Operator::new(Sequence, change::jump).aimed().with_tours(),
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
        Family::Assignment | Family::Sequence => {
            Operator::new(family, change::change).then(Ejection::Jump)
        }
        Family::Schedule => Operator::new(family, schedule::reinsert),
    }
    .inserting(Insertion::BestMode)
}
