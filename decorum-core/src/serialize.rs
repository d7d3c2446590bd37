//! The `serde` feature: everything that the solver answers can be serialised.
//!
//! Nothing can be deserialised, since a handle means something only in the process that made it.

use serde::ser::{Serialize, SerializeStruct, Serializer};

use crate::explanations::Subject;
use crate::model::Place;
use crate::model::statement::Sort;
use crate::{
    ConstraintId, ConstraintInfo, Diff, Error, Explanation, LevelCost, Move, Relaxation, Report,
    Solution, Statistics, VarId, VarInfo,
};

/// Serialises a type as a struct with the given fields.
macro_rules! record {
    ($type:ident, |$it:ident| { $($field:ident: $value:expr),* $(,)? }) => {
        impl Serialize for $type {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                let $it = self;
                let fields = [$(stringify!($field)),*].len();
                let mut record = serializer.serialize_struct(stringify!($type), fields)?;
                $(record.serialize_field(stringify!($field), &$value)?;)*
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

/// A number: how many variables were declared before this one.
impl Serialize for VarId {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_u32(self.index)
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

struct Assigned {
    var: VarInfo,
    value: i64,
}

record!(Assigned, |it| {
    id: it.var.id(),
    name: it.var.name(),
    value: it.value,
    text: it.var.spell(it.value),
});

record!(Solution, |it| {
    optimal: it.is_optimal(),
    values: it.assignment().map(|(var, value)| Assigned { var, value }).collect::<Vec<_>>(),
    levels: LevelCost::list(it, []),
    relaxed: it.relaxed_info().collect::<Vec<_>>(),
});

record!(Explanation, |it| {
    rules_out: (!matches!(it.subject, Subject::AnySolution)).then(|| it.subject.to_string()),
    members: it.members(),
    minimal: it.is_minimal(),
});

/// `outdated` is left out unless it is true.
impl Serialize for Report {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut record = serializer.serialize_struct("Report", 3 + usize::from(self.outdated))?;
        record.serialize_field("optimal", &self.optimal)?;
        record.serialize_field("levels", &self.levels)?;
        record.serialize_field("relaxed", &self.relaxed)?;
        if self.outdated {
            record.serialize_field("outdated", &true)?;
        }
        record.end()
    }
}

record!(LevelCost, |it| { level: it.level, cost: it.cost, bound: it.bound });

record!(Relaxation, |it| {
    preference: it.preference,
    explanation: it.explanation,
    stopped: it.stopped,
});

record!(Diff, |it| { moved: it.moved, relaxed: it.relaxed, restored: it.restored });

/// The numbers of listed values and newtypes say little, so their texts are added.
impl Serialize for Move {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let has_texts = matches!(self.variable.sort(), Sort::Listed | Sort::Newtype(_));
        let mut record = serializer.serialize_struct("Move", if has_texts { 5 } else { 3 })?;
        record.serialize_field("variable", &self.variable)?;
        record.serialize_field("from", &self.from)?;
        record.serialize_field("to", &self.to)?;
        if has_texts {
            record.serialize_field("from_text", &self.variable.spell(self.from))?;
            record.serialize_field("to_text", &self.variable.spell(self.to))?;
        }
        record.end()
    }
}

record!(Statistics, |it| {
    configurations: it.configurations,
    conflicts: it.conflicts,
    retractions: it.retractions,
    decisions: it.decisions,
    propagations: it.propagations,
});

record!(Error, |it| {
    kind: kind(it),
    message: it.to_string(),
    subject: if let Error::Invalid { subject, .. } = it { Some(subject) } else { None },
    location: match *it {
        Error::Invalid { location, .. } | Error::Foreign(location) | Error::Removed(location) => {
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
        Error::NoSolution => "NoSolution",
        Error::NotRelaxed(_) => "NotRelaxed",
        Error::NotProved(_) => "NotProved",
        Error::Feasible => "Feasible",
        Error::Uncovered(_) => "Uncovered",
        Error::NotAPreference(_) => "NotAPreference",
        Error::Internal(_) => "Internal",
    }
}
