//! Which of a file's variables become expressions again.
//!
//! MiniZinc gives each part of a constraint a variable, and most of a file's variables are such
//! parts. The solver does better with whole formulas: a test of one variable then costs nothing, a
//! condition is kept in one direction only, and a move has fewer variables to keep in step.

use crate::expression::{Expression, Interval, Set};
use crate::file::File;
use crate::narrowing::OPEN;
use crate::predicates::Meaning;

/// An expression on one variable is repeated for each of its users up to this many operations deep.
const REPEATED_DEPTH: u32 = 4;
/// Any other is written out only for a single user, and up to this depth.
const DEPTH: u32 = 40;

/// How far an open side of a variable is taken to reach, from 0 or from its other side. A product of two such fits `i64`.
pub const FARTHEST: i64 = 1_000_000_000;

/// A value that comes of such variables, and that could be larger than this, has open sides itself.
const VAST: i64 = 1 << 40;

/// A variable that is computed from others.
pub struct Definition {
    pub variable: usize,
    /// The rule that it comes from, by its place in the file.
    pub rule: usize,
    pub value: Expression,
    /// Whether the value stands in the variable's place, so that the solver never hears of that.
    pub is_inlined: bool,
}

pub struct Inlining {
    /// Each comes after those of the variables in its value.
    pub definitions: Vec<Definition>,
    /// The bounds of each variable. Those of an inlined one are its value's, and can be wider than its domain.
    pub ranges: Vec<Interval>,
    /// A variable that has been given `FARTHEST` as a bound.
    pub limited: Option<usize>,
}

#[derive(Clone, Copy, Default)]
struct Usage {
    count: u32,
    is_strict: bool,
}

/// The variables that remain under an expression.
#[derive(Clone, Copy, PartialEq)]
enum Scope {
    Empty,
    One(usize),
    Many,
}

impl Inlining {
    /// The variables that are `kept` stay variables, as do those that have a start.
    pub fn new(file: &File, kept: &[usize]) -> Self {
        let (usage, mut ranges) = (usage(file), file.ranges.clone());
        let mut definitions = ordered(file);
        let mut shapes: Vec<_> = (0..ranges.len())
            .map(|it| (if ranges[it].0 < ranges[it].1 { Scope::One(it) } else { Scope::Empty }, 0))
            .collect();
        let (mut is_defined, mut limited) = (vec![false; ranges.len()], None);
        let limit = |variable: usize, (low, high): &mut Interval, open: i64| {
            let is_open =
                file.variables[variable].domain.is_none() && (*low < -open || *high > open);
            if is_open {
                let least =
                    if *low < -open { (*high).min(0).saturating_sub(FARTHEST) } else { *low };
                (*low, *high) = (
                    least,
                    if *high > open { least.max(0).saturating_add(FARTHEST) } else { *high },
                );
            }
            is_open.then_some(variable)
        };
        definitions.iter().for_each(|it| is_defined[it.variable] = true);
        (0..ranges.len())
            .filter(|&it| !is_defined[it])
            .for_each(|it| limited = limited.or(limit(it, &mut ranges[it], OPEN)));
        let mut is_kept = vec![false; ranges.len()];
        kept.iter().chain(file.start.keys()).for_each(|&variable| is_kept[variable] = true);
        for Definition { variable, value, is_inlined, .. } in &mut definitions {
            // Where it is multiplied, a vast range would soon overflow.
            let is_suspect = limited.is_some()
                && usage[*variable].is_strict
                && file.variables[*variable].domain.is_none();
            let is_vast = |&(low, high): &Interval| is_suspect && (low < -VAST || high > VAST);
            let Some(range) = value.range(&ranges).filter(|range| !is_vast(range)) else {
                limited = limited.or(limit(
                    *variable,
                    &mut ranges[*variable],
                    if is_suspect { VAST } else { OPEN },
                ));
                continue;
            };
            let (mut scope, mut depth) = (Scope::Empty, 0);
            value.uses(false, &mut |operand, _| {
                let (below, height) = shapes[operand];
                depth = depth.max(height + u32::from(!matches!(value, Expression::Variable(_))));
                scope = match (scope, below) {
                    (same, Scope::Empty) | (Scope::Empty, same) => same,
                    _ if scope == below => scope,
                    _ => Scope::Many,
                };
            });
            let (Usage { count, is_strict }, (low, high)) = (usage[*variable], ranges[*variable]);
            let declared = file.variables[*variable].domain.as_ref().and_then(Set::bounds);
            let is_within = declared.is_none_or(|(low, high)| low <= range.0 && range.1 <= high);
            let is_objective =
                matches!(file.objective, Some((Expression::Variable(it), _)) if it == *variable);
            // Bounds that do not follow from the value are one more constraint on it.
            let is_single = count + u32::from(!is_within) <= 1 || is_objective && count <= 1;
            let is_cheap = matches!(value, Expression::Variable(_))
                || scope != Scope::Many && depth <= REPEATED_DEPTH;
            *is_inlined = !is_kept[*variable]
                && (is_within || !is_strict)
                && (is_cheap || is_single && depth <= DEPTH);
            if *is_inlined {
                shapes[*variable] = (scope, depth);
            }
            let both =
                Some((low.max(range.0), high.min(range.1))).filter(|(low, high)| low <= high);
            ranges[*variable] = if *is_inlined { range } else { both.unwrap_or((low, low)) };
        }
        Self { definitions, ranges, limited }
    }
}

/// How the rules and the objective use each variable. A function does not use its own result, and
/// whoever uses a copy uses the original.
fn usage(file: &File) -> Vec<Usage> {
    let (mut usage, mut copies) = (vec![Usage::default(); file.variables.len()], Vec::new());
    let mut results = vec![0; usage.len()];
    let mut visit = |variable: usize, is_strict| {
        usage[variable].count += 1;
        usage[variable].is_strict |= is_strict;
    };
    for rule in &file.rules {
        match &rule.meaning {
            Meaning::Claim(claim) => claim.uses(false, &mut visit),
            Meaning::Function(result, value) => {
                result.uses(false, &mut |it, _| results[it] += 1);
                match (result, value) {
                    (Expression::Variable(copy), Expression::Variable(original)) => {
                        copies.push((*copy, *original))
                    }
                    _ => value.uses(false, &mut visit),
                }
            }
        }
    }
    file.objective.iter().for_each(|(objective, _)| objective.uses(false, &mut visit));
    // Only one of the functions that give a variable can define it.
    usage
        .iter_mut()
        .zip(results)
        .for_each(|(it, results)| it.count += u32::saturating_sub(results, 1));
    for (copy, original) in copies {
        usage[original].count = usage[original].count.saturating_add(usage[copy].count.max(1));
        usage[original].is_strict |= usage[copy].is_strict;
    }
    usage
}

/// A definition for each variable that is the result of a function, apart from some that would close a cycle.
fn ordered(file: &File) -> Vec<Definition> {
    let mut open: Vec<Option<Definition>> = file.variables.iter().map(|_| None).collect();
    for (place, rule) in file.rules.iter().enumerate() {
        if let Meaning::Function(Expression::Variable(variable), value) = &rule.meaning
            && (open[*variable].is_none() || rule.defines == Some(*variable))
        {
            open[*variable] = Some(Definition {
                variable: *variable,
                rule: place,
                value: value.clone(),
                is_inlined: false,
            });
        }
    }
    // A depth-first search. A variable that is met again below itself goes without its definition.
    let (mut is_entered, mut definitions) = (vec![false; open.len()], Vec::new());
    let mut steps: Vec<_> = (0..open.len()).rev().map(|variable| (variable, false)).collect();
    while let Some((variable, is_leaving)) = steps.pop() {
        if is_leaving {
            definitions.extend(open[variable].take());
        } else if std::mem::replace(&mut is_entered[variable], true) {
            open[variable] = None;
        } else if let Some(definition) = &open[variable] {
            steps.push((variable, true));
            definition.value.uses(false, &mut |operand, _| steps.push((operand, false)));
        }
    }
    definitions
}
