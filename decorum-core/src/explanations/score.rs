//! What some values break and cost, rule by rule.

use std::collections::BTreeMap;
use std::hash::Hash;
use std::panic::Location;

use rustc_hash::FxHashMap;

use crate::model::{ConstraintInfo, Costs, Line, Mark, Problem, Ranking, Sheet, Trail, VarInfo};
use crate::sorting::Arrange;

/// What some values break and cost: see [`Draft::score`](crate::Draft::score). In the score of a *change*, each
/// number is a rise, and is negative for what gets better.
///
/// `{}` prints a line for each rule, and `{:#}` each of its penalties too. The breakdowns come gravest first, and each
/// part is a score that can be broken down again.
#[derive(Clone, Default)]
pub struct Score {
    penalties: Vec<Penalty>,
    pub(super) is_change: bool,
}

/// One constraint that is broken, or one objective that is not 0.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Penalty {
    /// The constraint or the objective.
    pub constraint: ConstraintInfo,
    /// How far a condition is from holding, in its own units: hours over, minutes late, or pairs that clash. It is 1
    /// if that is no matter of degree, and 0 for an objective.
    pub degree: i64,
    /// What it adds to the cost of its level. It is 0 for a required constraint.
    pub cost: i64,
    /// The variables that have a part in it, such as the two shifts that clash. An item of lists goes by
    /// the variable `round of {item}`. A change names none.
    pub variables: Vec<VarInfo>,
}

/// The constraints that belong together: those under one label, or else those from one place in the source.
#[derive(PartialEq, Eq, Hash)]
enum Origin {
    Label(&'static str),
    Place(&'static Location<'static>),
}

/// The order of scores: the broken required constraints, their degrees, and then the costs by level.
type Gravity = (usize, i128, Costs);

impl Score {
    /// That of the lines whose constraints pass a test.
    pub(crate) fn of(
        problem: &Problem,
        sheet: &Sheet,
        test: impl Fn(&ConstraintInfo) -> bool,
    ) -> Self {
        let names = sheet.names();
        let penalty = |line: Line| {
            let mut penalty =
                Penalty::new(problem, line, Mark::default()).filter(|it| test(&it.constraint))?;
            penalty.variables = sheet
                .blame(line)
                .into_iter()
                .map(|var| VarInfo::new(names.id(var), names))
                .collect();
            Some(penalty)
        };
        Self::new(sheet.lines().filter_map(penalty).collect(), false)
    }

    /// That of the changes on a trail, and how many more required constraints they leave broken.
    pub(crate) fn of_change(problem: &Problem, sheet: &Sheet, trail: &mut Trail) -> (Self, i64) {
        let (mut penalties, mut breaches) = (Vec::new(), 0);
        for (before, line) in sheet.differences(trail) {
            penalties.extend(Penalty::new(problem, line, before));
            breaches += i64::from(line.entry.level == 0)
                * (line.mark.degree.signum() - before.degree.signum());
        }
        (Self::new(penalties, true), breaches)
    }

    /// A preference and its surcharge become one.
    fn new(mut penalties: Vec<Penalty>, is_change: bool) -> Self {
        penalties.sort_unstable_by_key(|it| it.constraint.id());
        penalties.dedup_by(|other, kept| {
            let is_same = other.constraint.id() == kept.constraint.id();
            if is_same {
                (kept.degree, kept.cost) =
                    (kept.degree + other.degree, kept.cost.saturating_add(other.cost));
                kept.variables.append(&mut other.variables);
                kept.variables.sort_unstable_by_key(VarInfo::id);
                kept.variables.dedup_by_key(|it| it.id());
            }
            is_same
        });
        Self { penalties, is_change }
    }

    /// All that is broken or costs something, oldest first.
    pub fn penalties(&self) -> &[Penalty] {
        &self.penalties
    }

    /// The required constraints that are broken. For a change, those that it breaks, or breaks further.
    pub fn broken(&self) -> impl Iterator<Item = &Penalty> {
        self.penalties.iter().filter(|it| it.constraint.level().is_none() && it.degree > 0)
    }

    /// Whether there are none of those.
    pub fn is_valid(&self) -> bool {
        self.broken().next().is_none()
    }

    /// The cost of a level, as [`Solution::cost`](crate::Solution::cost) counts it.
    pub fn cost(&self, level: u32) -> i64 {
        let own = self.penalties.iter().filter(|it| it.constraint.level() == Some(level));
        own.fold(0, |sum, it| sum.saturating_add(it.cost))
    }

    /// Each level that has a penalty, strongest first, with its cost.
    pub fn costs(&self) -> Vec<(u32, i64)> {
        let mut costs = BTreeMap::<_, i64>::new();
        for (level, cost) in
            self.penalties.iter().filter_map(|it| Some((it.constraint.level()?, it.cost)))
        {
            let sum = costs.entry(level).or_default();
            *sum = sum.saturating_add(cost);
        }
        costs.into_iter().collect()
    }

    /// A part for each label, and for each statement that is under none. A statement goes by the pattern of its
    /// `#[name]`, such as `{person}'s rest`, or else by its source text.
    pub fn by_rule(&self) -> Vec<(String, Self)> {
        let origin =
            |it: &Penalty| match it.constraint.entry.caption.rule.and_then(|it| it.labels.last()) {
                Some(label) => [Origin::Label(label)],
                None => [Origin::Place(it.constraint.location())],
            };
        let title = |part: &Self| {
            let first = &part.penalties[0].constraint;
            first.entry.caption.rule.map_or_else(|| first.title().into(), |it| it.title().into())
        };
        self.split(origin).into_iter().map(|(_, part)| (title(&part), part)).collect()
    }

    /// A part for each `#[key]`. A constraint that has none is left out.
    pub fn by_key(&self) -> Vec<(String, Self)> {
        self.split(|it| it.constraint.key().map(String::from))
    }

    /// A part for each variable or item, with the whole of each penalty that it [has a part in](Penalty::variables). Those
    /// penalties name no variables again.
    pub fn by_variable(&self) -> Vec<(VarInfo, Self)> {
        let mut parts = BTreeMap::new();
        for penalty @ Penalty { constraint, variables, .. } in &self.penalties {
            for var in variables {
                let (_, part) =
                    parts.entry(var.id()).or_insert_with(|| (var.clone(), Self::default()));
                part.penalties.push(Penalty {
                    constraint: constraint.clone(),
                    variables: Vec::new(),
                    ..*penalty
                });
            }
        }
        gravest_first(parts.into_values())
    }

    pub(super) fn split<K: Eq + Hash, I: IntoIterator<Item = K>>(
        &self,
        keys: impl Fn(&Penalty) -> I,
    ) -> Vec<(K, Self)> {
        let mut parts = FxHashMap::<K, Self>::default();
        for penalty in &self.penalties {
            for key in keys(penalty) {
                parts
                    .entry(key)
                    .or_insert_with(|| Self { penalties: Vec::new(), ..*self })
                    .penalties
                    .push(penalty.clone());
            }
        }
        let mut parts = Vec::from_iter(parts);
        parts.sort_unstable_by_key(|it| it.1.penalties[0].constraint.id());
        gravest_first(parts)
    }

    pub(crate) fn gravity(&self, ranking: Ranking) -> Gravity {
        let (mut degrees, mut costs) = (0, Costs::default());
        for Penalty { constraint: ConstraintInfo { entry, .. }, degree, cost, .. } in
            &self.penalties
        {
            match entry.level {
                0 => degrees += i128::from(*degree),
                _ => costs.add(ranking.place(entry.id().slot, entry).0, (*cost).into()),
            }
        }
        (self.broken().count(), degrees, costs)
    }
}

fn gravest_first<K>(parts: impl IntoIterator<Item = (K, Score)>) -> Vec<(K, Score)> {
    let mut parts =
        Vec::from_iter(parts.into_iter().map(|it| (it.1.gravity(Ranking::Weighted), it)));
    parts.arrange_by(|(a, _), (b, _)| (b.0, b.1).cmp(&(a.0, a.1)).then_with(|| b.2.compare(&a.2)));
    parts.into_iter().map(|it| it.1).collect()
}

impl Penalty {
    /// What a line has risen by, if anything.
    fn new(problem: &Problem, Line { entry, mark, .. }: Line, before: Mark) -> Option<Self> {
        let owner = entry.owner().map_or(entry, |it| problem.entry(it.slot));
        (mark != before && (owner.level > 0 || entry.owner().is_none())).then(|| Self {
            constraint: ConstraintInfo::new(owner, problem.names()),
            degree: mark.degree - before.degree,
            cost: mark.cost.saturating_sub(before.cost),
            variables: Vec::new(),
        })
    }
}
