//! All the operators.

use super::ejection_chain::Ejection;
use super::retiming::Insertion;
use super::{
    Search, Target, change, fragment, kempe, placement, schedule, sequence, sites, swap, transfer,
    transposition,
};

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
    pub name: &'static str,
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
    /// What the temperature is multiplied by for its moves.
    pub heat: f64,
}

impl Operator {
    const fn new(
        name: &'static str,
        family: Family,
        begin: fn(&mut Search, Target) -> Option<()>,
    ) -> Self {
        let insertion = Insertion::FirstGap;
        Self {
            name,
            family,
            begin,
            insertion,
            ejection: None,
            needs_aim: false,
            needs: |_| true,
            least_share: 0.0,
            heat: 1.0,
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

    const fn merging(self) -> Self {
        Self { needs: |search| search.graph.has_long_wishes, ..self.aimed().at_least(MERGING) }
    }

    const fn with_groups(self) -> Self {
        Self { needs: |search| search.graph.has_groups(), ..self }
    }

    const fn with_flags(self) -> Self {
        Self { needs: Search::is_mostly_flags, ..self }
    }

    const fn with_quantities(self) -> Self {
        Self { needs: Search::has_quantities, ..self }
    }

    const fn with_rivals(self) -> Self {
        Self { needs: |search| search.graph.has_rivals, ..self }
    }

    const fn with_arrays(self) -> Self {
        Self { needs: |search| !search.symmetry.is_empty(), ..self }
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
            // Elsewhere other operators do its job: with this share, `agents` ends 0.2% higher.
            CHAINING if search.graph.has_groups() || !search.is_mostly_flags() => 0.0,
            EXCHANGING if !search.has_intricate_lists() => 0.0,
            TRANSPOSING if !search.symmetry.is_league() => 0.0,
            RUINING if search.has_intricate_lists() => INTRICATE_RUINING,
            share => share,
        }
    }

    pub fn applies(&self, family: Family, is_aimed: bool, search: &Search) -> bool {
        self.family == family && (is_aimed || !self.needs_aim) && (self.needs)(search)
    }
}

/// Some operators seldom succeed, but then with a true gain, where others mostly take back what the temperature has
/// done. Such are chains of the best changes, which models of 0/1 variables live on, merging, which packings do, and
/// displacing, which optional tasks do.
const CHAINING: f64 = 0.35;
const MERGING: f64 = 0.8;
const DISPLACING: f64 = 4.0;
/// Kempe chains from one variable, and from a group's. Without them, the gap of `timetable` is 12 points wider.
const INTERCHANGING: f64 = 2.0;
const REGROUPING: f64 = 0.3;
/// Without it, lots of 30 products over 24 weeks cost a tenth more.
const TRANSFERRING: f64 = 1.2;
/// Without it, 20 districts of 2,000 areas have a border that is an eighth longer.
const ABSORBING: f64 = 0.6;
/// In a league. With 0, the teams of CIRC10 travel 3% further.
const TRANSPOSING: f64 = 2.2;
/// On lists, it is ruin and recreate.
const RUINING: f64 = 5.0;
/// On intricate ones. With 5, `flow` ends 0.2% higher.
const INTRICATE_RUINING: f64 = 1.0;
/// Without this operator, 80 sites cost 5% more. It leaves the sites around in disorder, so it looks dearer than it
/// is, and has so many times the temperature. With 1, they cost 0.5% more.
const SITING: f64 = 1.5;
const SITE_HEAT: f64 = 10.0;
/// On intricate lists a ruin costs ten times as much. Without this, home care ends 5% higher, and paint lines up to 25%.
const EXCHANGING: f64 = 3.0;
/// Without it, a line of cars has a twentieth more changes of paint.
const REVERSING: f64 = 1.9;
/// Without it, `prizes-RC2_10_4` ends 3% higher.
const OPENING: f64 = 1.0;

pub static OPERATORS: &[Operator] = {
    use Family::{Assignment, Schedule, Sequence};
    use Insertion::{BestMode, RightShift};
    &[
        Operator::new("change", Assignment, change::change),
        Operator::new("change-kempe", Assignment, change::change).then(Ejection::Kempe),
        Operator::new("kempe", Assignment, kempe::chain).with_rivals().at_least(INTERCHANGING),
        Operator {
            needs: |search| search.graph.has_rivals && search.graph.has_groups(),
            ..Operator::new("kempe-group", Assignment, kempe::of_group).at_least(REGROUPING)
        },
        Operator::new("change-mode", Assignment, change::change).inserting(BestMode),
        Operator::new("change-mode-eject", Assignment, change::change)
            .inserting(BestMode)
            .then(Ejection::Any),
        Operator::new("change-shift", Assignment, change::change).inserting(RightShift),
        Operator::new("jump", Assignment, change::jump),
        Operator::new("jump-eject", Assignment, change::jump).then(Ejection::Jump),
        Operator::new("jump-chain", Assignment, change::jump)
            .then(Ejection::Cheapest)
            .at_least(CHAINING),
        Operator::new("cheapest-chain", Assignment, change::cheapest)
            .then(Ejection::Cheapest)
            .aimed()
            .at_least(CHAINING),
        Operator::new("merge", Assignment, change::merge).merging(),
        Operator::new("merge-eject", Assignment, change::merge).then(Ejection::Jump).merging(),
        Operator::new("transfer", Assignment, transfer::transfer)
            .with_quantities()
            .at_least(TRANSFERRING),
        Operator::new("transfer-chain", Assignment, transfer::transfer)
            .then(Ejection::Transfer)
            .with_quantities()
            .at_least(TRANSFERRING),
        Operator {
            needs: Search::has_ties,
            ..Operator::new("absorb", Assignment, fragment::absorb).at_least(ABSORBING)
        },
        Operator::new("swap-any", Assignment, swap::with_any),
        Operator::new("swap-related", Assignment, swap::with_related),
        Operator::new("swap-mode", Assignment, swap::with_related).inserting(BestMode),
        // It takes a lecture to another period in the same room. Without it, `comp04` of `anytime` ends a fifth higher.
        Operator::new("reverse", Assignment, swap::reverse).with_flags(),
        Operator::new("displace", Assignment, swap::displace)
            .inserting(BestMode)
            .then(Ejection::Any)
            .aimed()
            .at_least(DISPLACING),
        Operator::new("transpose", Assignment, transposition::everywhere)
            .with_arrays()
            .at_least(TRANSPOSING),
        Operator::new("transpose-chain", Assignment, transposition::chain)
            .with_arrays()
            .at_least(TRANSPOSING),
        Operator::new("transpose-stretch", Assignment, transposition::stretch).with_arrays(),
        Operator::new("ruin-groups", Assignment, placement::ruin_and_recreate).with_groups(),
        Operator::new("trade", Assignment, placement::trade).with_groups(),
        Operator {
            needs: |search| search.graph.has_sites(),
            heat: SITE_HEAT,
            ..Operator::new("open-or-close-sites", Assignment, sites::open_or_close)
                .at_least(SITING)
        },
        Operator {
            needs: |search| search.graph.has_favourites,
            ..Operator::new("go-home", Assignment, placement::go_home)
        },
        Operator {
            needs: |search| search.graph.has_lists(),
            ..Operator::new("ruin-lists", Sequence, sequence::ruin_and_recreate).at_least(RUINING)
        },
        Operator::new("ruin-tours", Sequence, sequence::ruin_and_recreate).with_tours(),
        Operator {
            needs: |search| search.graph.has_lists(),
            ..Operator::new("open-or-close", Sequence, sequence::open_or_close)
        },
        Operator {
            needs: |search| search.guides.iter().any(|it| it.has_prizes),
            ..Operator::new("open-for-prizes", Sequence, sequence::open_or_close).at_least(OPENING)
        },
        Operator {
            needs: |search| search.has_intricate_lists(),
            ..Operator::new("reverse-stops", Sequence, sequence::reverse).at_least(REVERSING)
        },
        Operator::new("relocate", Sequence, sequence::relocate).at_least(EXCHANGING),
        Operator::new("swap-stops", Sequence, sequence::swap).at_least(EXCHANGING),
        Operator {
            needs: |search| search.graph.has_lists() && !search.is_all_lists(),
            ..Operator::new("ruin-eject", Sequence, sequence::ruin_and_recreate).then(Ejection::Any)
        },
        // The others keep a tour's routes between their ends. A jump finds the stop that nothing points to.
        Operator::new("tour-kempe", Sequence, change::change).then(Ejection::Kempe).with_tours(),
        Operator::new("tour-jump", Sequence, change::jump).aimed().with_tours(),
        Operator::new("reinsert", Schedule, schedule::reinsert),
        Operator::new("reinsert-mode", Schedule, schedule::reinsert).inserting(BestMode),
        Operator::new("overtake", Schedule, schedule::overtake).inserting(RightShift),
        Operator::new("shift", Schedule, schedule::shift),
        Operator::new("shift-push", Schedule, schedule::shift).inserting(RightShift),
        Operator::new("shift-eject", Schedule, schedule::shift)
            .inserting(Insertion::None)
            .then(Ejection::Any),
    ]
};

/// The operator with which a first plan tries to grant a wish.
pub fn granting(family: Family) -> Operator {
    match family {
        Family::Assignment | Family::Sequence => {
            Operator::new("grant", family, change::change).then(Ejection::Jump)
        }
        Family::Schedule => Operator::new("grant", family, schedule::reinsert),
    }
    .inserting(Insertion::BestMode)
}
