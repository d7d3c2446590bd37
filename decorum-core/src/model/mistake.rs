//! Why a variable, a constraint or an edit is refused.

use std::fmt;

use super::lineage::ConstraintId;
use super::tree::Flaw;

/// The most combinations of values on which a function is evaluated.
pub(crate) const MOST_COMBINATIONS: usize = 1 << 20;

/// How deep operations may nest, once each chain of one operator counts as one.
pub(crate) const MAX_DEPTH: usize = 10_000;
/// The most variables in one solver.
pub(crate) const MAX_VARIABLES: usize = 1 << 24;

/// What is wrong with a variable, a constraint or an edit. See [`Error::Invalid`](crate::Error::Invalid).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mistake {
    /// A variable has no value to take.
    EmptyDomain,
    /// An array of variables has a negative size.
    NegativeSize,
    /// A solver would have more than 2^24 variables.
    TooManyVariables,
    /// A list of values, or a table, is too long.
    TooManyValues {
        /// The most that it may list.
        limit: usize,
    },
    /// A level is not in `1..=u32::MAX`.
    Level(i128),
    /// A weight is not in `1..=i64::MAX`.
    Weight(i128),
    /// An objective has no level.
    ObjectiveWithoutLevel,
    /// A required constraint is given a weight.
    WeightWithoutLevel,
    /// A constant, or the bounds of a term, do not fit `i64`.
    Overflow,
    /// The total cost of this level might not fit `i64`.
    CostOverflow(u32),
    /// An objective could divide by zero, or index out of range.
    UndefinedObjective,
    /// An objective stands where a condition is needed.
    NotACondition,
    /// A variable was declared by another solver.
    ForeignVariable,
    /// A solution does not hold one of the variables that it is asked for.
    NotInSolution,
    /// A starting value, or one to pin, is not in its variable's domain.
    OutsideDomain(i64),
    /// A row of a table has the wrong length.
    RaggedTable {
        /// The row's index, from 0.
        row: usize,
        /// The length that it has.
        len: usize,
        /// The length that it should have.
        width: usize,
    },
    /// Two transitions of an automaton leave one state on one symbol.
    AmbiguousAutomaton {
        /// The symbol, as an integer.
        symbol: i64,
    },
    /// The length of a task could be negative.
    NegativeLength,
    /// A variable is asked about as the start of a task, and is none.
    NotATask,
    /// A changeover takes a negative time.
    NegativeChangeover,
    /// A task is asked for by a number that none has.
    UnknownTask {
        /// That number.
        task: usize,
        /// How many tasks there are.
        tasks: usize,
    },
    /// The demand of a task could be negative.
    NegativeDemand,
    /// The capacity of a resource could be negative.
    NegativeCapacity,
    /// `min` or `max` is taken of no items.
    EmptyMinOrMax,
    /// Operations nest more than 10,000 deep.
    TooDeep,
    /// A depot of `routes` is not one of its stops.
    UnknownDepot {
        /// The number that was given.
        depot: i64,
        /// How many stops there are.
        stops: usize,
    },
    /// A depot of `routes` is listed twice.
    RepeatedDepot {
        /// The number of its stop.
        depot: i64,
    },
    /// A function, a comparison or an index would be evaluated on too many combinations of values.
    TooManyCombinations {
        /// The most that there may be.
        limit: usize,
    },
    /// A value is not among those that its variable lists.
    NotListed,
    /// An objective has a weight that depends on variables.
    ObjectiveWithTermWeight,
    /// A [`Choice`](crate::Choice) that is a function of variables stands where a variable is needed.
    NotAVariable,
    /// A variable has been removed.
    RemovedVariable,
    /// A variable cannot be removed, because a constraint is on it.
    #[non_exhaustive]
    StillUsed {
        /// The oldest such constraint.
        constraint: ConstraintId,
        /// That constraint, as a report words it.
        description: String,
    },
    /// A function, a `match` or a table was worked out for the values of a variable, which has had
    /// another since. See [`Solver::set_domain`](crate::Solver::set_domain).
    #[non_exhaustive]
    UnseenValue {
        /// The name of the variable.
        variable: String,
        /// The text of the value.
        value: String,
    },
    /// A listed value has to be known by this text, but shares it with another, or had another text before.
    #[non_exhaustive]
    AmbiguousText {
        /// The text that it was given.
        text: String,
        /// The text that it had before, if that is another.
        declared: Option<String>,
    },
    /// Variables have to be known by their names, but two have the same.
    RepeatedName,
    /// The key of an item in a [`group`](crate::group) could be undefined, or depends on a group itself.
    UnfitKey,
    /// Some [`Lists`](crate::Lists) have no such item, or no such owner.
    #[non_exhaustive]
    NotInLists {
        /// Its text.
        text: String,
    },
    /// An item is to stand in a list twice.
    RepeatedItem,
    /// No constraint has this label or name.
    UnknownRule,
}

impl std::error::Error for Mistake {}

impl fmt::Display for Mistake {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::EmptyDomain => write!(f, "its domain is empty"),
            Self::NegativeSize => write!(f, "its size is negative"),
            Self::TooManyVariables => write!(f, "a solver holds at most {MAX_VARIABLES} variables"),
            Self::TooManyValues { limit } => write!(f, "it lists more than {limit} values"),
            Self::Level(it) => write!(
                f,
                "its level is {it}, but levels run from 1, the strongest, to {max}",
                max = u32::MAX
            ),
            Self::Weight(it) => {
                write!(f, "its weight is {it}, but weights run from 1 to {max}", max = i64::MAX)
            }
            Self::ObjectiveWithoutLevel => write!(f, "an objective needs a level"),
            Self::WeightWithoutLevel => write!(f, "it has a weight, but no level"),
            Self::Overflow => write!(f, "a value in it could overflow i64"),
            Self::CostOverflow(it) => {
                write!(f, "with it, the cost of level {it} could overflow i64")
            }
            Self::UndefinedObjective => write!(
                f,
                "an objective must always have a value, but a divisor in it could be 0 or an index out of range"
            ),
            Self::NotACondition => write!(f, "it is an objective, not a condition"),
            Self::ForeignVariable => write!(f, "it uses a variable of another solver"),
            Self::NotInSolution => write!(f, "it is not in the given solution"),
            Self::OutsideDomain(it) => write!(f, "{it} is not in its domain"),
            Self::RaggedTable { row, len, width } => {
                write!(f, "row {row} of its table has {len} values for {width} columns")
            }
            Self::AmbiguousAutomaton { symbol } => {
                write!(f, "two transitions of its automaton leave one state on the symbol {symbol}")
            }
            Self::NegativeLength => write!(f, "the length of a task could be negative"),
            Self::NotATask => write!(
                f,
                "it is not the start of a task on a required resource, nor a time linked to one"
            ),
            Self::NegativeChangeover => write!(f, "a changeover takes a negative time"),
            Self::UnknownTask { task, tasks } => {
                write!(f, "its task {task} is not among its {tasks} tasks, which count from 0")
            }
            Self::NegativeDemand => write!(f, "the demand of a task could be negative"),
            Self::NegativeCapacity => write!(f, "its capacity could be negative"),
            Self::EmptyMinOrMax => write!(f, "it takes the min or max of no items"),
            Self::TooDeep => write!(f, "it is nested more than {MAX_DEPTH} deep"),
            Self::UnknownDepot { depot, stops } => write!(
                f,
                "its depot {depot} is not among its {stops} stops, which are numbered from 0"
            ),
            Self::RepeatedDepot { depot } => write!(
                f,
                "its depot {depot} is listed twice, but each vehicle needs a stop of its own"
            ),
            Self::TooManyCombinations { limit } => write!(
                f,
                "it would be evaluated on more than {limit} combinations of values: narrow the domains, write it with operators, or have it called on demand with `apply`"
            ),
            Self::NotListed => write!(f, "the value is not among those that it lists"),
            Self::ObjectiveWithTermWeight => write!(
                f,
                "the weight of an objective cannot depend on variables: multiply its term instead"
            ),
            Self::NotAVariable => {
                write!(f, "it is a function of variables, and a variable is needed")
            }
            Self::RemovedVariable => write!(f, "it uses a variable that has been removed"),
            Self::StillUsed { description, .. } => {
                write!(f, "it cannot be removed while {description} is on it")
            }
            Self::UnseenValue { variable, value } => write!(
                f,
                "it was worked out before `{variable}` could be {value}: state it again with `replace`, or with `set_items` if it is on a group, from the variable's present handle"
            ),
            Self::AmbiguousText { text, declared: Some(declared) } => {
                write!(
                    f,
                    "the value `{text}` was declared as `{declared}`: give it that text again"
                )
            }
            Self::AmbiguousText { text, declared: None } => {
                write!(f, "several values have the text `{text}`: give each a text of its own")
            }
            Self::UnfitKey => write!(
                f,
                "the key of an item could divide by zero, index out of range or depend on a group: give it a variable of its own"
            ),
            Self::NotInLists { text } => write!(
                f,
                "these lists were not given `{text}`: give it to `set_list_items` or `set_lists` first"
            ),
            Self::RepeatedItem => write!(f, "an item can stand in a list only once"),
            Self::UnknownRule => write!(f, "no constraint has this label or this `#[name]`"),
            Self::RepeatedName => write!(
                f,
                "two variables have this name, and a saved plan is matched by name: name each after what it is for, as in `#[name(\"room of {{}}\", booking.id)] var room in ...`"
            ),
        }
    }
}

impl From<&Flaw> for Mistake {
    fn from(flaw: &Flaw) -> Self {
        match *flaw {
            Flaw::Overflow => Self::Overflow,
            Flaw::UnknownItem(ref text) => Self::NotInLists { text: text.to_string() },
            Flaw::AmbiguousItem(ref text) => {
                Self::AmbiguousText { text: text.to_string(), declared: None }
            }
            Flaw::TooManyValues { limit } => Self::TooManyValues { limit },
            Flaw::TooManyCombinations => Self::TooManyCombinations { limit: MOST_COMBINATIONS },
            Flaw::NegativeChangeover => Self::NegativeChangeover,
            Flaw::NegativeCapacity => Self::NegativeCapacity,
            Flaw::UnknownTask { task, tasks } => Self::UnknownTask { task, tasks },
            Flaw::NegativeSize => Self::NegativeSize,
            Flaw::RaggedTable { row, len, width } => Self::RaggedTable { row, len, width },
            Flaw::UnknownDepot { depot, stops } => Self::UnknownDepot { depot, stops },
            Flaw::RepeatedDepot { depot } => Self::RepeatedDepot { depot },
            Flaw::AmbiguousAutomaton { symbol } => Self::AmbiguousAutomaton { symbol },
        }
    }
}
