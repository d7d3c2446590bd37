//! Explanations, reports and diffs as text. None of them ends with a line break.

use std::cmp::Reverse;
use std::fmt::{self, Display, Formatter};
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::diff::{Diff, Move};
use super::explanation::{Explanation, Given, Obstacle, Subject};
use super::holdups::{Cause, Holdup};
use super::reading_order::reading_order;
use super::report::{LevelCost, Relaxation, Report};
use crate::model::Role;
use crate::model::info::{ConstraintInfo, Place, VarInfo, debug_as_display};
use crate::model::print;

/// An explanation with more members than this is folded.
const LONG: usize = 8;
/// How many of the constraints of a folded source line are named.
const EXAMPLES: usize = 2;
/// The most rules that are named for one list.
const NAMED: usize = 3;
/// The most lines of constraints, and the most given values, that `{}` prints.
const MOST_LINES: usize = 200;
const MOST_GIVEN: usize = 24;
/// Of more relaxed wishes than the first of these, `{}` prints the reasons for so many.
const MOST_REASONS: [usize; 2] = [10, 3];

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
        match (&*self.subject, self.members().len()) {
            (Subject::AnySolution, 1) => f.write_str("this required constraint cannot hold"),
            (Subject::AnySolution, _) => {
                f.write_str("these required constraints contradict each other")
            }
            (subject, _) if self.is_local() => write!(f, "{subject} is locally ruled out by"),
            (subject, 0) => return write!(f, "{subject} cannot hold on the declared domains"),
            (subject, _) => write!(f, "{subject} is ruled out by"),
        }?;
        write_reasons(self, f)
    }
}

debug_as_display!(Explanation);

/// What follows "is ruled out by".
fn write_reasons(explanation: &Explanation, f: &mut Formatter<'_>) -> fmt::Result {
    let (members, given) = (explanation.members(), explanation.given());
    if let obstacles @ [_, ..] = explanation.obstacles() {
        let shown = if f.alternate() { obstacles.len() } else { obstacles.len().min(LONG) };
        f.write_str(":")?;
        obstacles[..shown].iter().try_for_each(|obstacle| write!(f, "\n  {obstacle}"))?;
        return if shown < obstacles.len() {
            write!(f, "\n  and so in {} more", obstacles.len() - shown)
        } else {
            Ok(())
        };
    }
    let is_shrunk = !matches!(*explanation.subject, Subject::Value(..)) && !members.is_empty();
    f.write_str(if is_shrunk && !explanation.is_minimal() {
        " (some may be spare):"
    } else {
        ":"
    })?;

    let most = |limit| if f.alternate() { usize::MAX } else { limit };
    let (most_lines, most_given) = (most(MOST_LINES), most(MOST_GIVEN));
    if members.len() <= LONG {
        members.iter().try_for_each(|member| write!(f, "\n  {member}"))?;
    } else {
        let lines = fold(reading_order(explanation), f.alternate());
        lines.iter().take(most_lines).try_for_each(|group| write_folded(group, f))?;
        if let hidden @ 1.. = lines.iter().skip(most_lines).map(Vec::len).sum::<usize>() {
            write!(f, "\n  and {hidden} more")?;
        }
    }
    for (place, value) in given.iter().enumerate().take(most_given) {
        write!(f, "{} {value}", if place == 0 { "\n  the present values" } else { "," })?;
    }
    match given.len().saturating_sub(most_given) {
        0 => Ok(()),
        hidden => write!(f, " and {hidden} more"),
    }
}

/// Groups the members that are no links and share a source line and a level, if there are enough of them.
/// A group stands where the last of its examples would.
fn fold(order: Vec<(&ConstraintInfo, bool)>, is_whole: bool) -> Vec<Vec<&ConstraintInfo>> {
    let mut groups = FxHashMap::<_, Vec<_>>::default();
    for (place, (member, _)) in order.iter().enumerate().filter(|it| !it.1.1 && !is_whole) {
        let key = (member.location().file(), member.location().line(), member.level());
        groups.entry(key).or_default().push(place);
    }
    let mut lines: Vec<_> = order.iter().map(|&(member, _)| vec![member]).collect();
    for places in groups.into_values().filter(|it| it.len() > EXAMPLES + 1) {
        lines[places[EXAMPLES - 1]] =
            places.iter().flat_map(|&it| std::mem::take(&mut lines[it])).collect();
    }
    lines.retain(|group| !group.is_empty());
    lines
}

fn write_folded(group: &[&ConstraintInfo], f: &mut Formatter<'_>) -> fmt::Result {
    if let [member] = group {
        return write!(f, "\n  {member}");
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
        // A few penalties are their own summary.
        let mut parts = self.score.by_level();
        if let Some((None, broken)) = parts.first() {
            f.write_str("\n")?;
            broken.write_broken(f)?;
        }
        parts.retain(|_| self.score.penalties().len() > MOST_REASONS[1]);
        // Past the first level that misses its bound, the bounds say nothing of these costs.
        let mut bounds_apply = !self.optimal && !self.outdated;
        for &LevelCost { level, cost, bound } in &self.levels {
            write!(f, "\nlevel {level} costs {cost}")?;
            if bounds_apply && bound != cost {
                write!(f, " (at least {bound})")?;
                bounds_apply = false;
            }
            // The costs of an earlier solution may no longer be those of its values.
            let part = parts.iter().find(|it| it.0 == Some(level) && it.1.cost(level) == cost);
            part.iter().try_for_each(|it| it.1.write_rules(f))?;
        }
        if self.expanded_terms > 0 && !self.optimal && !self.outdated {
            let terms = self.expanded_terms;
            write!(
                f,
                "\nthe model has {terms} terms for an item in a place; with `group` it would be smaller, and mostly searched better"
            )?;
        }
        if self.better.is_some() {
            f.write_str("\nasking why has turned up a better solution, which the solver keeps")?;
        }
        if self.relaxed.is_empty() {
            return f.write_str("\nnothing is relaxed");
        }
        let shown = if f.alternate() || self.relaxed.len() <= MOST_REASONS[0] {
            Vec::from_iter(&self.relaxed)
        } else {
            self.gravest()
        };
        for relaxation in &shown {
            f.write_str("\n\n")?;
            match self.is_terse && !f.alternate() {
                true => write!(f, "{} is relaxed", relaxation.preference),
                false => relaxation.fmt(f),
            }?;
        }
        match self.relaxed.len() - shown.len() {
            0 => Ok(()),
            hidden => write!(f, "\n\nand {hidden} more wishes are relaxed"),
        }
    }
}

impl Report {
    /// A few of the relaxed wishes: the gravest of each rule, before the second of any.
    fn gravest(&self) -> Vec<&Relaxation> {
        let (mut all, mut taken) =
            (Vec::from_iter(&self.relaxed), FxHashMap::<_, usize>::default());
        all.sort_unstable_by_key(|it| {
            (it.preference.level(), Reverse(it.preference.weight()), it.preference.id())
        });
        let turn = |(place, it): (usize, &&Relaxation)| {
            (*taken.entry(it.preference.location()).and_modify(|it| *it += 1).or_default(), place)
        };
        let mut turns = Vec::from_iter(all.iter().enumerate().map(turn));
        turns.sort_unstable();
        turns.iter().take(MOST_REASONS[1]).map(|it| all[it.1]).collect()
    }
}

impl Display for Relaxation {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let deferred = self.local.as_ref().and_then(|it| it.deferred.as_ref());
        let is_unopposed = self.is_unopposed || deferred.is_some_and(|it| !it.answer().1);
        let ending = match (self.stopped, is_unopposed) {
            (true, _) => " within the limit",
            (false, true) => ": nothing as strong stands in its way",
            (false, false) => "",
        };
        match &self.explanation {
            Some(explanation) => explanation.fmt(f),
            None => write!(f, "{} is relaxed, but not proved necessary{ending}", self.preference),
        }?;
        self.local.iter().filter(|_| !is_unopposed).try_for_each(|local| {
            f.write_str("\nlocally, it is ruled out by")?;
            write_reasons(local, f)
        })
    }
}

impl Display for Obstacle {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match &self.after {
            Some(item) => write!(f, "in {}, after {item}:", self.list),
            None => write!(f, "first in {}:", self.list),
        }?;
        for (place, (rule, degree)) in self.rules.iter().enumerate().take(NAMED) {
            write!(f, "{} {rule} by {degree}", if place == 0 { "" } else { ";" })?;
        }
        if self.rules.len() > NAMED {
            write!(f, "; and {} more", self.rules.len() - NAMED)
        } else {
            Ok(())
        }
    }
}

impl Display for Given {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{} = {}", self.variable, self.variable.spell(self.value))
    }
}

impl Display for Move {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (from, to) = self.texts();
        write!(f, "{}: {from} -> {to}", self.variable)
    }
}

impl Display for Diff {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if self.is_empty() && self.added.is_empty() && self.removed.is_empty() {
            return f.write_str("nothing changed");
        }
        let lines = (self.moved.iter().map(|moved| format!("moved {moved}")))
            .chain(self.added.iter().map(|variable| format!("added {variable}")))
            .chain(self.removed.iter().map(|variable| format!("removed {variable}")))
            .chain(self.relaxed.iter().map(|preference| format!("relaxed {preference}")))
            .chain(self.restored.iter().map(|preference| format!("restored {preference}")));
        f.write_str(&lines.collect::<Vec<_>>().join("\n"))
    }
}

impl fmt::Display for Holdup {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (task, Range { start, end }) = (&self.task, &self.period);
        let other = self.other.as_ref().map_or("a fixed task", VarInfo::name);
        match self.cause {
            Cause::Precedence => write!(f, "{task} follows {other}, which lets it start at {end}"),
            Cause::Resource => {
                write!(f, "{task} waits for {other}, which is there from {start} to {end}")
            }
            Cause::Changeover => write!(f, "{task} waits for a changeover from {start} to {end}"),
            Cause::Closed if *start <= -(1 << 60) => {
                write!(f, "{task} waits for the first opening, at {end}")
            }
            Cause::Closed => write!(f, "{task} waits out a closed time from {start} to {end}"),
            Cause::Release => write!(f, "{task} cannot start before {end}"),
            Cause::Nothing => {
                write!(
                    f,
                    "{task} waits until {end} for a cost, a rule of another form, or no reason"
                )
            }
        }?;
        self.constraint.iter().try_for_each(|it| write!(f, " ({})", it.title()))
    }
}
