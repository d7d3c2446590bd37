//! A saved plan, and matching it to a solver's variables. The types mirror what a `Solution` serialises as.

use std::fmt;
use std::panic::Location;

use rustc_hash::FxHashMap;

use super::Solver;
use super::error::Error;
use crate::explanations::{LevelCost, Penalty, Score};
use crate::model::statement::Sort;
use crate::model::{Mistake, Revision, Sheet, Solution, Standing, VarInfo};

/// A serialised [`Solution`], read back as plain data. [`Solver::restore`] makes a plan of it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SavedPlan {
    /// Whether it was proved optimal.
    pub optimal: bool,
    /// The variables, in the order of declaration.
    pub values: Vec<SavedValue>,
    /// The levels that had a cost or a bound, strongest first.
    pub levels: Vec<LevelCost>,
    /// The preferences that it relaxed, oldest first.
    pub relaxed: Vec<SavedPreference>,
}

/// One variable of a [`SavedPlan`]. It prints as `room[3] = Large`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SavedValue {
    pub(crate) id: u32,
    /// Its name, with its indices.
    pub name: String,
    /// Its value as a number: see [`Solution::assignment`].
    pub value: i64,
    /// Its value as reports write it.
    pub text: String,
}

/// One relaxed preference of a [`SavedPlan`], as its [`ConstraintInfo`](crate::ConstraintInfo) gave it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SavedPreference {
    pub(crate) id: u64,
    /// Its name, if it had one.
    pub name: Option<String>,
    /// Its expression.
    pub expression: String,
    /// Its level.
    pub level: Option<u32>,
    /// Its weight.
    pub weight: u64,
    pub(crate) is_objective: bool,
    pub(crate) held_at: Option<i64>,
    pub(crate) location: SavedPlace,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct SavedPlace {
    pub(crate) file: String,
    pub(crate) line: u32,
}

impl SavedPreference {
    /// The file and the line where it was written.
    pub fn location(&self) -> (&str, u32) {
        (&self.location.file, self.location.line)
    }
}

impl fmt::Display for SavedValue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} = {}", self.name, self.text)
    }
}

/// A saved plan in terms of a solver's variables, and what did not fit. See [`Solver::restore`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RestoredPlan {
    /// The values that fit. It need not be whole or meet the required constraints, and is not marked
    /// optimal. Its costs are those of the solver's present constraints that are on these variables alone.
    pub solution: Solution,
    /// The saved values whose names no variable has.
    pub unknown: Vec<SavedValue>,
    /// The saved values that their variables cannot take, or whose texts stand for several values.
    pub misfits: Vec<SavedValue>,
    /// The variables whose names were not saved.
    pub missing: Vec<VarInfo>,
    /// The required constraints that the values break, as a [`Draft`](crate::Draft) of them would say.
    pub broken: Vec<Penalty>,
}

impl Solver {
    /// Matches a saved plan to this solver: variables by their names, and values by their texts. So
    /// variables, variants and listed values may have come, gone or changed places since.
    ///
    /// The solver is not changed. Pass the plan to [`start_from_plan`](Self::start_from_plan),
    /// [`minimize_moves`](Self::minimize_moves), [`pin`](Self::pin) or [`diff`](Self::diff).
    ///
    /// # Errors
    ///
    /// [`Mistake::RepeatedName`] if two variables of the solver, or of the plan, have one name.
    #[track_caller]
    pub fn restore(&self, saved: &SavedPlan) -> Result<RestoredPlan, Error> {
        self.budget()?;
        let variables: Vec<_> = self.variables().collect();
        let (mut by_name, mut saved_names) =
            (FxHashMap::default(), rustc_hash::FxHashSet::default());
        if let Some(var) = variables.iter().find(|&var| by_name.insert(var.name(), var).is_some()) {
            return Err(Mistake::RepeatedName.about_variable(var));
        }
        let (mut values, mut unknown, mut misfits) = (Vec::new(), Vec::new(), Vec::new());
        for value in &saved.values {
            if !saved_names.insert(&*value.name) {
                return Err(Mistake::RepeatedName.about(&value.name, Location::caller()));
            }
            match by_name.get(&*value.name).map(|var| (var.id().index(), self.number(var, value))) {
                Some((var, Some(number))) => values.push((var, number)),
                Some((_, None)) => misfits.push(value.clone()),
                None => unknown.push(value.clone()),
            }
        }
        let saved: FxHashMap<_, _> = values.iter().copied().collect();
        let ranks = self.problem.closed_ranks(|var| saved.get(&var.index()).copied());
        values.extend(ranks.into_iter().map(|(var, rank)| (var.index(), rank)));
        let missing =
            variables.iter().filter(|var| !saved_names.contains(var.name())).cloned().collect();
        let solution = Solution::of_values(
            &self.whole_problem(),
            values,
            (Standing::Restored, Revision::new()),
        );
        let sheet = Sheet::new(&self.problem, |var| solution.fit(&self.problem, var));
        let broken =
            Score::of(&self.problem, &sheet, |it| it.level().is_none()).penalties().to_vec();
        Ok(RestoredPlan { solution, unknown, misfits, missing, broken })
    }

    /// The one value of a variable that has the saved text.
    fn number(&self, var: &VarInfo, saved: &SavedValue) -> Option<i64> {
        let domain = self.problem.domain(var.id().index());
        let fits = |&number: &i64| domain.contains(number) && var.spell(number) == saved.text;
        match var.sort() {
            Sort::Integer => saved.text.parse().ok().filter(fits),
            Sort::Newtype(_) => Some(saved.value).filter(fits),
            Sort::Bool | Sort::Enum(_) | Sort::Listed => {
                let mut numbers = domain.values().filter(fits);
                numbers.next().filter(|_| numbers.next().is_none())
            }
        }
    }
}
