//! Explanations, reports and diffs as text. None of them ends with a line break.

use std::fmt::{self, Display, Formatter};

use rustc_hash::FxHashMap;

use super::diff::{Diff, Move};
use super::explanation::{Explanation, Subject};
use super::report::{LevelCost, Relaxation, Report};
use crate::model::Role;
use crate::model::info::{ConstraintInfo, Place, debug_as_display};
use crate::model::print;

/// An explanation with more members than this is folded.
const LONG: usize = 8;
/// How many of the constraints of a folded source line are named.
const EXAMPLES: usize = 2;

impl Display for Subject {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::AnySolution => f.write_str("every solution"),
            Self::Preference(preference) => preference.fmt(f),
            Self::Condition(formula, names) => {
                f.write_str(&print::formula(formula, Role::Condition, names))
            }
            Self::Value(var, value) => write!(f, "{var} == {}", var.spell(*value)),
        }
    }
}

impl Display for Explanation {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match (&self.subject, self.members().len()) {
            (Subject::AnySolution, 1) => f.write_str("this required constraint cannot hold"),
            (Subject::AnySolution, _) => {
                f.write_str("these required constraints contradict each other")
            }
            (subject, 0) => return write!(f, "{subject} cannot hold on the declared domains"),
            (subject, _) => write!(f, "{subject} is ruled out by"),
        }?;
        let is_shrunk = !matches!(self.subject, Subject::Value(..));
        f.write_str(if is_shrunk && !self.is_minimal() { " (some may be spare):" } else { ":" })?;

        if self.members().len() <= LONG || f.alternate() {
            return self.members().iter().try_for_each(|member| write!(f, "\n  {member}"));
        }
        by_source_line(self.members()).iter().try_for_each(|group| write_folded(group, f))
    }
}

debug_as_display!(Explanation);

/// Groups the members that share a source line and a level, in the order of their first.
fn by_source_line(members: &[ConstraintInfo]) -> Vec<Vec<&ConstraintInfo>> {
    let mut places = FxHashMap::default();
    let mut groups: Vec<Vec<_>> = Vec::new();
    for member in members {
        let key = (member.location().file(), member.location().line(), member.level());
        let place = *places.entry(key).or_insert_with(|| {
            groups.push(Vec::new());
            groups.len() - 1
        });
        groups[place].push(member);
    }
    groups
}

fn write_folded(group: &[&ConstraintInfo], f: &mut Formatter<'_>) -> fmt::Result {
    if group.len() <= EXAMPLES + 1 {
        return group.iter().try_for_each(|member| write!(f, "\n  {member}"));
    }
    let mut examples: Vec<_> = group[..EXAMPLES].iter().map(|member| member.title()).collect();
    examples.dedup();
    write!(f, "\n  {} and {} more", examples.join("; "), group.len() - examples.len())?;
    let place = Place(group[0].location());
    match group[0].level() {
        Some(level) => write!(f, " (level {level}, {place})"),
        None => write!(f, " (required, {place})"),
    }
}

impl Display for Report {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if self.outdated {
            f.write_str("earlier solution: the problem has changed since it was found")?;
        } else {
            self.standing.fmt(f)?;
        }
        // Past the first level that misses its bound, the bounds say nothing of these costs.
        let mut bounds_apply = !self.optimal && !self.outdated;
        for &LevelCost { level, cost, bound } in &self.levels {
            write!(f, "\nlevel {level} costs {cost}")?;
            if bounds_apply && bound != cost {
                write!(f, " (at least {bound})")?;
                bounds_apply = false;
            }
        }
        if self.relaxed.is_empty() {
            return f.write_str("\nnothing is relaxed");
        }
        self.relaxed.iter().try_for_each(|relaxation| {
            f.write_str("\n\n")?;
            relaxation.fmt(f)
        })
    }
}

impl Display for Relaxation {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let preference = &self.preference;
        match (&self.explanation, self.stopped) {
            (Some(explanation), _) => explanation.fmt(f),
            (None, false) => write!(f, "{preference} is relaxed, but not proved necessary"),
            (None, true) => {
                write!(f, "{preference} is relaxed, but not proved necessary within the limit")
            }
        }
    }
}

impl Display for Move {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let var = &self.variable;
        write!(f, "{var}: {} -> {}", var.spell(self.from), var.spell(self.to))
    }
}

impl Display for Diff {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if self.is_empty() {
            return f.write_str("nothing changed");
        }
        let lines = (self.moved.iter().map(|moved| format!("moved {moved}")))
            .chain(self.relaxed.iter().map(|preference| format!("relaxed {preference}")))
            .chain(self.restored.iter().map(|preference| format!("restored {preference}")));
        f.write_str(&lines.collect::<Vec<_>>().join("\n"))
    }
}
