//! The `serde` feature: solutions, explanations, reports and errors can be serialised.
//!
//! A handle means something only in the process that made it, so only a solution is read back, and as
//! plain data: see `SavedPlan`. What `Solution` writes is format 1, and must not change.

use serde::ser::{Serialize, SerializeStruct, Serializer};

use crate::explanations::Subject;
use crate::model::Place;
use crate::model::statement::Sort;
use crate::{
    ConstraintId, ConstraintInfo, Diff, Error, Explanation, Given, Holdup, LevelCost, Move,
    Obstacle, Penalty, PossibleRange, Price, Relaxation, Report, Score, Solution, Statistics,
    VarId, VarInfo,
};

/// Serialises a type as a struct with the given fields. One with an `if` is left out unless that holds.
macro_rules! record {
    ($type:ident $(as $name:literal)?, |$it:ident| { $($field:ident $(if ($test:expr))?: $value:expr),* $(,)? }) => {
        impl Serialize for $type {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                let $it = self;
                let fields = 0 $(+ usize::from(true $(&& $test)?))*;
                let mut record = serializer.serialize_struct([$($name,)? stringify!($type)][0], fields)?;
                $(if true $(&& $test)? {
                    record.serialize_field(stringify!($field), &$value)?;
                })*
                record.end()
            }
        }
    };
}

/// A number: how many constraints were added before this one.
impl Serialize for ConstraintId {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_u64(self.serial)
    }
}

/// A number: variables count from 0, and a new one may take the number of one that was removed.
impl Serialize for VarId {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_u32(self.index())
    }
}

record!(Place, |it| { file: it.0.file(), line: it.0.line() });

record!(VarInfo, |it| { id: it.id(), name: it.name(), location: Place(it.location()) });

record!(ConstraintInfo, |it| {
    id: it.id(),
    name: it.name(),
    expression: it.expression(),
    level: it.level(),
    weight: it.weight(),
    is_objective: it.is_objective(),
    held_at: it.held_at(),
    location: Place(it.location()),
});

record!(Given as "Assigned", |it| {
    id: it.variable.id(),
    name: it.variable.name(),
    value: it.value,
    text: it.variable.spell(it.value),
});

record!(Solution, |it| {
    optimal: it.is_optimal(),
    values: it.assignment().map(|(variable, value)| Given { variable, value }).collect::<Vec<_>>(),
    levels: LevelCost::list(it, []),
    relaxed: it.relaxed_info().collect::<Vec<_>>(),
});

record!(Explanation, |it| {
    rules_out: (!matches!(*it.subject, Subject::AnySolution)).then(|| it.subject.to_string()),
    members: it.members(),
    minimal: it.is_minimal(),
    given if (it.is_local()): it.given(),
    obstacles if (!it.obstacles().is_empty()): it.obstacles(),
});

record!(Obstacle, |it| { list: it.list, after: it.after, rules: it.rules });
record!(Holdup, |it| {
    task: it.task,
    cause: format!("{:?}", it.cause).to_lowercase(),
    from: it.period.start,
    to: it.period.end,
    other: it.other,
    constraint: it.constraint,
});

record!(Report, |it| {
    optimal: it.optimal,
    levels: it.levels,
    relaxed: it.relaxed,
    outdated if (it.outdated): true,
    better if (it.better.is_some()): it.better,
    broken if (!it.score.is_valid()): Vec::from_iter(it.score.broken()),
    rules if (!it.score.penalties().is_empty()): Part::list(it.score.by_rule()),
});

record!(Penalty, |it| {
    constraint: it.constraint,
    key: it.constraint.key(),
    degree: it.degree,
    cost: it.cost,
    variables: Vec::from_iter(it.variables.iter().map(VarInfo::name)),
});

/// The totals of a part of a score.
struct Part(String, Score);

impl Part {
    fn list<K: ToString>(parts: Vec<(K, Score)>) -> Vec<Self> {
        parts.into_iter().map(|(name, part)| Self(name.to_string(), part)).collect()
    }
}

struct Cost((u32, i64));

record!(Cost, |it| { level: it.0.0, cost: it.0.1 });

record!(Part, |it| {
    name: it.0,
    broken: it.1.broken().count(),
    costs: Vec::from_iter(it.1.costs().into_iter().map(Cost)),
    constraints: Vec::from_iter(it.1.penalties().iter().map(|it| it.constraint.id())),
});

record!(Score, |it| {
    valid: it.is_valid(),
    costs: Vec::from_iter(it.costs().into_iter().map(Cost)),
    penalties: it.penalties(),
    by_rule: Part::list(it.by_rule()),
    by_key: Part::list(it.by_key()),
    by_variable: Part::list(it.by_variable()),
});

record!(LevelCost, |it| { level: it.level, cost: it.cost, bound: it.bound });

record!(Relaxation, |it| {
    preference: it.preference,
    explanation: it.explanation,
    stopped: it.stopped,
    local if (it.local.is_some()): it.local,
});

record!(Diff, |it| {
    moved: it.moved,
    relaxed: it.relaxed,
    restored: it.restored,
    added if (!it.added.is_empty()): it.added,
    removed if (!it.removed.is_empty()): it.removed,
});

/// The numbers of listed values and newtypes say little.
fn needs_text(variable: &VarInfo) -> bool {
    matches!(variable.sort(), Sort::Listed | Sort::Newtype(_))
}

record!(Move, |it| {
    variable: it.variable,
    from: it.from,
    to: it.to,
    from_text if (needs_text(&it.variable)): it.texts().0,
    to_text if (needs_text(&it.variable)): it.texts().1,
});

record!(Price, |it| { solution: it.solution, diff: it.diff });

record!(PossibleRange, |it| { reached: it.reached, bounds: it.bounds });

record!(Statistics, |it| {
    configurations: it.configurations,
    conflicts: it.conflicts,
    retractions: it.retractions,
    decisions: it.decisions,
    propagations: it.propagations,
    expanded_terms if (it.expanded_terms > 0): it.expanded_terms,
});

record!(Error, |it| {
    kind: kind(it),
    message: it.to_string(),
    subject: if let Error::Invalid { subject, .. } = it { Some(subject) } else { None },
    location: match *it {
        Error::Invalid { location, .. } | Error::Foreign(location) | Error::Removed(location) | Error::RemovedVariable(location) => {
            Some(Place(location))
        }
        _ => None,
    },
    explanation: if let Error::Infeasible(explanation) = it { Some(explanation) } else { None },
});

fn kind(error: &Error) -> &'static str {
    match error {
        Error::Infeasible(_) => "Infeasible",
        Error::Stopped => "Stopped",
        Error::Invalid { .. } => "Invalid",
        Error::Foreign(_) => "Foreign",
        Error::Removed(_) => "Removed",
        Error::RemovedVariable(_) => "RemovedVariable",
        Error::NoSolution => "NoSolution",
        Error::NotRelaxed(_) => "NotRelaxed",
        Error::NotProved(_) => "NotProved",
        Error::Feasible => "Feasible",
        Error::Uncovered(_) => "Uncovered",
        Error::NotAPreference(_) => "NotAPreference",
        Error::Internal(_) => "Internal",
        Error::Panicked(_) => "Panicked",
        Error::NoThread(_) => "NoThread",
    }
}
