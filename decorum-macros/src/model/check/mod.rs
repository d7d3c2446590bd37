//! `#![check]`: solves, while compiling, the required constraints that depend on literals alone.
//!
//! It interprets the block, and gives a solver those constraints that the program would certainly
//! add. Whatever is in doubt is left out. So it solves a relaxation of the model, and if that has
//! no solution, the model has none.

mod evaluate;
mod lists;
mod names;
mod run;
mod symbols;
mod value;

use std::collections::{BTreeMap, BTreeSet, HashMap};

use decorum_core::{Condition, ConstraintId, Error, Solver};
use syn::{Expr, Ident, Path};

use self::names::Names;
use self::symbols::Symbols;
use self::value::Value;
use super::ast::{Model, Statement};
use super::function::Function;
use super::survey::{Jump, Survey, place_of};
use super::syntax::peel_references;

/// The most statements, expressions and list items that are evaluated.
const MOST_STEPS: usize = 200_000;

/// The solver's work limit, for finding a conflict and again for making it minimal. It is small
/// because Cargo builds macros without optimisation.
const MOST_WORK: u64 = 2_000_000;

/// The most instances of one statement that a message spells out.
const MOST_SHOWN: usize = 6;

/// Required constraints that contradict each other.
pub struct Conflict {
    /// One for each statement.
    pub errors: Vec<syn::Error>,
    /// The conflict is real if these names stand for the library's functions, which only the
    /// compiler can tell.
    pub functions: BTreeSet<Function>,
    /// And if these are variants, and not constants.
    pub variants: Variants,
}

/// Each path by its text, with its [`variant_key`](super::variant_key).
type Variants = BTreeMap<String, (Path, u64)>;

struct Checker<'a> {
    solver: Solver,
    /// The statement that each constraint came from, oldest first.
    sources: Vec<(ConstraintId, &'a Expr)>,
    names: Names,
    symbols: Symbols,
    /// The condition under which the current statement does not apply, inside an `if` on variables.
    excuse: Option<Condition>,
    /// The last statement of the block that uses the solver, until it has been passed. It may
    /// remove the constraints before it, or make preferences of them, so they are left out.
    last_edit: Option<&'a Statement>,
    /// A statement in a loop is surveyed once.
    jumps: HashMap<*const Statement, Vec<Jump>>,
    /// The names that have been taken for the library's functions, or `None` if none may be.
    functions: Option<BTreeSet<Function>>,
    /// Likewise the paths that have been taken for variants.
    variants: Option<Variants>,
    steps_left: usize,
}

impl Checker<'_> {
    /// Fails once the steps have run out.
    fn spend(&mut self, steps: usize) -> Option<()> {
        let left = self.steps_left.checked_sub(steps);
        self.steps_left = left.unwrap_or(0);
        left.map(drop)
    }

    /// Evaluates code in which the expansion cannot find out whose a function is.
    fn without_functions(&mut self, expression: &Expr) -> Option<Value> {
        let functions = self.functions.take();
        let value = self.evaluate(expression);
        self.functions = functions;
        value
    }
}

/// A minimal conflict, if one is proved.
pub fn conflict(model: &Model) -> Option<Conflict> {
    let survey = Survey::of_statements(&model.statements);
    // A macro can hide a jump, a binding, or a use of the solver.
    if survey.has_error || survey.has_opaque_macro {
        return None;
    }
    let mut conflict = solve(model, true, true)?;
    // One that rests on no function stands whatever the block's functions are, and so with variants.
    if !conflict.functions.is_empty() {
        conflict = solve(model, false, true).unwrap_or(conflict);
    }
    if !conflict.variants.is_empty() {
        conflict = solve(model, !conflict.functions.is_empty(), false).unwrap_or(conflict);
    }
    Some(conflict)
}

fn solve(model: &Model, presumes_functions: bool, presumes_variants: bool) -> Option<Conflict> {
    let mut checker = Checker {
        solver: Solver::new(),
        sources: Vec::new(),
        names: Names::default(),
        symbols: Symbols::default(),
        excuse: None,
        last_edit: last_edit(model),
        jumps: HashMap::new(),
        functions: presumes_functions.then(BTreeSet::new),
        variants: presumes_variants.then(Variants::new),
        steps_left: MOST_STEPS,
    };
    checker.sequence(&model.statements);

    let Checker { mut solver, sources, functions, variants, symbols, .. } = checker;
    solver.set_work_limit(MOST_WORK);
    let Err(Error::Infeasible(_)) = solver.solve() else { return None };
    let conflict = solver.why_infeasible().ok().filter(|conflict| conflict.is_minimal())?;
    let errors = blame(&solver, &symbols, conflict.constraints(), &sources);
    Some(Conflict {
        errors,
        functions: functions.unwrap_or_default(),
        variants: variants.unwrap_or_default(),
    })
}

fn last_edit(model: &Model) -> Option<&Statement> {
    // A solver that is not in a named place stays borrowed throughout the block.
    let place = place_of(peel_references(model.solver.as_ref()?))?;
    let overlaps = |used: &Vec<Ident>| used.starts_with(&place) || place.starts_with(used);
    model.statements.iter().rfind(|s| Survey::of_statements([*s]).used.iter().any(overlaps))
}

fn blame(
    solver: &Solver,
    symbols: &Symbols,
    conflict: &[ConstraintId],
    sources: &[(ConstraintId, &Expr)],
) -> Vec<syn::Error> {
    let mut statements: Vec<(&Expr, Vec<String>)> = Vec::new();
    for &(id, source) in sources.iter().filter(|(id, _)| conflict.contains(id)) {
        let instance =
            solver.constraint(id).map(|info| format!("`{}`", symbols.spell(info.expression())));
        match statements.iter_mut().find(|(known, _)| std::ptr::eq(*known, source)) {
            Some((_, instances)) => instances.extend(instance),
            None => statements.push((source, instance.into_iter().collect())),
        }
    }
    let verdict = match conflict.len() {
        1 => "can never hold".to_owned(),
        len => format!("among {len} required constraints that contradict each other"),
    };
    let errors = statements.into_iter().map(|(source, instances)| {
        let mut shown = instances[..instances.len().min(MOST_SHOWN)].join(", ");
        if instances.len() > MOST_SHOWN {
            shown += &format!(" and {} more", instances.len() - MOST_SHOWN);
        }
        let (verb, which) = match (conflict.len(), instances.len()) {
            (1, _) => ("", "it"),
            (_, 1) => (" is", "one of them"),
            _ => (" are", "one of them"),
        };
        let message = format!(
            "the model has no solution: {shown}{verb} {verdict}; loosen {which}, or give it a `#[pref]`"
        );
        syn::Error::new_spanned(source, message)
    });
    errors.collect()
}
