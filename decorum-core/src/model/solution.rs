//! Values for all the variables, with what they break and what that costs.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

use super::entry::Entry;
use super::evaluate::Scratch;
use super::info::{ConstraintInfo, VarInfo, debug_as_display};
use super::lineage::{ConstraintId, Lineage, VarId};
use super::names::Names;
use super::paged::Paged;
use super::problem::Problem;
use super::revision::Revision;
use crate::sorting::Arrange;

/// A value for each variable, and the preferences that these values break.
///
/// It is a snapshot: later edits do not change it, and cloning it is cheap.
///
/// ```
/// # use decorum_core::{Constraint, Solver};
/// let mut solver = Solver::new();
/// let hour = solver.var("hour", 9..=12)?;
/// solver.add(hour.ge(12))?;
/// let early = solver.add(Constraint::new(hour.le(10)).pref(1).weight(3))?;
///
/// let solution = solver.solve()?;
/// assert_eq!(solution.value(hour), 12);
/// assert_eq!(solution.relaxed(), [early]);
/// assert_eq!(solution.cost(1), 3);
/// # Ok::<(), decorum_core::Error>(())
/// ```
#[derive(Clone)]
pub struct Solution(Arc<Snapshot>);

struct Snapshot {
    values: Paged<i64>,
    relaxed: Arc<Relaxed>,
    quality: Quality,
    lineage: Lineage,
    names: Names,
}

/// Costs and bounds come by level, strongest first. A missing level has 0.
pub(crate) struct Quality {
    pub costs: Vec<(u32, i64)>,
    pub bounds: Vec<(u32, i64)>,
    pub standing: Standing,
    /// What all this was proved of.
    pub revision: Revision,
}

/// What is proved of a solution.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Standing {
    Optimal,
    Unproved,
    /// The optimum under the condition of `what_if`.
    Conditional,
    /// One of the alternatives that come after the best.
    Alternative,
    /// Values from elsewhere, which may lack variables and break required constraints.
    #[cfg_attr(not(feature = "serde"), allow(dead_code))]
    Restored,
    /// The same from a draft.
    Drafted,
}

impl Standing {
    /// Whether the values did not come from a search.
    pub fn is_given(self) -> bool {
        matches!(self, Self::Restored | Self::Drafted)
    }
}

/// The first words of a solution and of a report.
impl fmt::Display for Standing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Optimal => "optimal solution",
            Self::Unproved => "best solution found, not proved optimal",
            Self::Conditional => "optimal solution under an extra condition",
            Self::Restored => "restored plan",
            Self::Drafted => "drafted plan",
            Self::Alternative => "alternative to the optimal solution",
        })
    }
}

/// The relaxed preferences, oldest first. One solution after another mostly shares them.
#[derive(Debug, Default)]
pub(crate) struct Relaxed {
    ids: Vec<ConstraintId>,
    entries: Vec<Arc<Entry>>,
}

impl Relaxed {
    /// The preferences in `slots`; `self` if they are the same as these.
    pub fn update(self: &Arc<Self>, problem: &Problem, slots: &[u32]) -> Arc<Self> {
        let entries = slots.iter().map(|&slot| problem.entry(slot));
        if entries.clone().map(Arc::as_ptr).eq(self.entries.iter().map(Arc::as_ptr)) {
            return self.clone();
        }
        let ids = entries.clone().map(|entry| entry.id()).collect();
        Arc::new(Self { ids, entries: entries.cloned().collect() })
    }
}

impl Solution {
    pub(crate) fn new(
        problem: &Problem,
        values: Paged<i64>,
        relaxed: Arc<Relaxed>,
        mut quality: Quality,
    ) -> Self {
        for amounts in [&mut quality.costs, &mut quality.bounds] {
            amounts.retain(|&(_, amount)| amount != 0);
            amounts.arrange();
        }
        let (lineage, names) = (problem.lineage().clone(), problem.names().clone());
        Self(Arc::new(Snapshot { values, relaxed, quality, lineage, names }))
    }

    /// Some values, each in its domain, with what they cost by the constraints that are on them alone.
    pub(crate) fn of_values(
        problem: &Problem,
        given: impl IntoIterator<Item = (u32, i64)>,
        (standing, revision): (Standing, Revision),
    ) -> Self {
        let given: BTreeMap<_, _> = given.into_iter().collect();
        let (mut values, mut names) = (Paged::default(), problem.names().clone());
        for var in 0..problem.variable_count() as u32 {
            values.push(given.get(&var).copied().unwrap_or(0));
            if !given.contains_key(&var) {
                names.forget(var);
            }
        }
        let (mut costs, mut bounds) = (BTreeMap::new(), BTreeMap::new());
        let (mut relaxed, mut parts) = (Vec::new(), Default::default());
        Scratch::default().under_one_assignment(|scratch| {
            for entry in problem.entries().into_iter().filter(|entry| entry.level > 0) {
                *bounds.entry(entry.level).or_default() += problem.least_cost(entry);
                if entry.is_on(|var| given.contains_key(&var), &mut parts) {
                    let penalty = entry.penalty(&values, scratch) * i128::from(entry.weight);
                    *costs.entry(entry.level).or_default() += penalty as i64;
                    relaxed
                        .extend((penalty != 0 && !entry.is_objective()).then_some(entry.id().slot));
                }
            }
        });
        let [costs, bounds] =
            [costs, bounds].map(|it| it.into_iter().filter(|it| it.1 != 0).collect());
        let relaxed = Arc::<Relaxed>::default().update(problem, &relaxed);
        let (quality, lineage) =
            (Quality { costs, bounds, standing, revision }, problem.lineage().clone());
        Self(Arc::new(Snapshot { values, relaxed, quality, lineage, names }))
    }

    /// Every variable in the order of declaration, with its value as a number: 0 or 1 for a `bool`,
    /// and the place of the variant for an enum. The number of a listed value means nothing by itself.
    pub fn assignment(&self) -> impl Iterator<Item = (VarInfo, i64)> {
        let Snapshot { names, values, .. } = &*self.0;
        names.ids().into_iter().map(|id| (VarInfo::new(id, names), values[id.index() as usize]))
    }

    /// Exactly the preferences that the values break, oldest first.
    pub fn relaxed(&self) -> &[ConstraintId] {
        &self.0.relaxed.ids
    }

    /// The total weight relaxed on `level`, plus weight × value for each `minimize` on it and
    /// minus the same for each `maximize`.
    pub fn cost(&self, level: u32) -> i64 {
        amount(&self.0.quality.costs, level)
    }

    /// One level of the bound that was proved. Compared level by level from the strongest, the
    /// costs of the best solution are not below the bounds; so a bound on a weak level says
    /// something only if those on the stronger levels are met.
    pub fn bound(&self, level: u32) -> i64 {
        amount(&self.0.quality.bounds, level)
    }

    /// Whether it is proved that no solution is better, for the problem as it was when this one was
    /// found. Only a limit makes this false for what [`solve`](crate::Solver::solve) returns.
    pub fn is_optimal(&self) -> bool {
        matches!(self.0.quality.standing, Standing::Optimal | Standing::Conditional)
    }

    #[inline]
    pub(crate) fn number(&self, var: VarId) -> Option<i64> {
        self.0.names.has(var).then(|| self.0.values[var.index() as usize])
    }

    /// Whether it was found after a variable had been removed.
    pub(crate) fn is_after_removal(&self, var: VarId) -> bool {
        !self.0.names.has(var)
            && self.0.lineage.has_variable(var)
            && !self.0.quality.standing.is_given()
    }

    /// The value of a variable, as the owner of `names` numbers it. A listed value goes by its text.
    pub(crate) fn number_in(&self, names: &Names, var: VarId) -> Option<i64> {
        self.number(var).map(|number| names.translate(var, number, &self.0.names))
    }

    pub(crate) fn names(&self) -> &Names {
        &self.0.names
    }

    /// The value of the variable that `problem` has at an index, if that can still take it.
    pub(crate) fn fit(&self, problem: &Problem, var: u32) -> Option<i64> {
        let number = self.number_in(problem.names(), problem.names().id(var));
        number.filter(|&it| problem.domain(var).contains(it))
    }

    /// All such values, with their indices.
    pub(crate) fn fitting(&self, problem: &Problem) -> impl Iterator<Item = (u32, i64)> {
        (0..problem.variable_count() as u32).filter_map(|var| Some((var, self.fit(problem, var)?)))
    }

    /// A value for every variable of `problem`. One that has none here gets its starting value.
    pub(crate) fn completed(&self, problem: &Problem) -> Paged<i64> {
        let mut values = Paged::default();
        for (var, domain) in (0..).zip(problem.domains()) {
            values.push(self.fit(problem, var).unwrap_or_else(|| domain.starting_value()));
        }
        values
    }

    pub(crate) fn variable(&self, var: VarId) -> VarInfo {
        VarInfo::new(var, &self.0.names)
    }

    pub(crate) fn numbers(&self) -> &Paged<i64> {
        &self.0.values
    }

    pub(crate) fn relaxed_info(&self) -> impl Iterator<Item = ConstraintInfo> {
        self.0.relaxed.entries.iter().map(|entry| ConstraintInfo::new(entry, &self.0.names))
    }

    pub(crate) fn is_relaxed(&self, id: ConstraintId) -> bool {
        self.relaxed().binary_search(&id).is_ok()
    }

    /// Whether `id` was there when this solution was found, and is not relaxed in it.
    pub(crate) fn keeps(&self, id: ConstraintId) -> bool {
        self.0.lineage.has_constraint(id) && !self.is_relaxed(id)
    }

    /// This solution with another standing, and with the costs of `best` as its bounds.
    pub(crate) fn with(&self, standing: Standing, best: &Self) -> Self {
        let Snapshot { values, relaxed, quality, lineage, names } = &*self.0;
        let (costs, bounds) = (quality.costs.clone(), best.quality().costs.clone());
        Self(Arc::new(Snapshot {
            values: values.clone(),
            relaxed: relaxed.clone(),
            quality: Quality { costs, bounds, standing, ..*quality },
            lineage: lineage.clone(),
            names: names.clone(),
        }))
    }

    pub(crate) fn costs_as_much_as(&self, other: &Self) -> bool {
        self.quality().costs == other.quality().costs
    }

    pub(crate) fn quality(&self) -> &Quality {
        &self.0.quality
    }

    pub(crate) fn lineage(&self) -> &Lineage {
        &self.0.lineage
    }

    /// Whether one of the two is a clone of the other.
    pub(crate) fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

fn amount(amounts: &[(u32, i64)], level: u32) -> i64 {
    amounts.binary_search_by_key(&level, |&(level, _)| level).map_or(0, |found| amounts[found].1)
}

impl fmt::Display for Solution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.quality.standing.fmt(f)?;
        for (var, value) in self.assignment() {
            write!(f, "\n  {var} = {}", var.spell(value))?;
        }
        for (level, cost) in &self.0.quality.costs {
            write!(f, "\nlevel {level} costs {cost}")?;
        }
        self.relaxed_info().try_for_each(|preference| write!(f, "\nrelaxed: {preference}"))
    }
}

debug_as_display!(Solution);
