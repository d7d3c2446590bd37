//! Variables that a required equation defines. They are computed, so no move has to keep the equation.

use std::collections::BTreeMap;
use std::sync::Arc;

use smallvec::SmallVec;

use super::linear::Linear;
use crate::budget::Budget;
use crate::model::bounds::Known;
use crate::model::{Comparison, Formula, Global, IntSet, Op, Operand, Problem, Scratch};
use crate::sorting::Arrange;

/// The most values of two variables whose pairs are all tried, to see whether one defines the other, and
/// the most between the bounds of each.
const TABULATED: u128 = 64;
const SPAN: u64 = 4096;

/// A length with more values is no choice among modes.
const MODES: u128 = 8;

/// So many such relations are remembered, since most models have a few kinds of them, many times over.
const REMEMBERED: usize = 16;

/// Terms of up to this magnitude can be moved to the other side within `i64`.
const MODERATE: i128 = 1 << 60;

#[derive(Clone, PartialEq)]
pub(crate) struct Definition {
    pub var: u32,
    /// Another variable and a function of it. Without these, the equation is solved for the variable.
    pub mapping: Option<(u32, Arc<Mapping>)>,
}

/// For each value from `first` on, its one mate, if it has any.
#[derive(PartialEq)]
pub(crate) struct Mapping {
    pub first: i64,
    pub mates: Box<[Option<i64>]>,
}

/// A required formula that can define a variable.
#[derive(Clone)]
pub(super) struct Equation {
    /// The most natural comes first.
    candidates: SmallVec<[Definition; 2]>,
    /// If it is a sum of three wide variables, those. One may be the time between two starts.
    wide: Option<[u32; 3]>,
    pub variables: Box<[u32]>,
}

impl Equation {
    pub fn find(
        problem: &Problem,
        formula: &Formula,
        mappings: &mut Mappings,
        budget: &mut Budget,
    ) -> Option<Self> {
        let sides = match formula.op(formula.root)? {
            Op::Compare(Comparison::Equal, sides) => Some(*sides),
            Op::Global(Global::Table(_), items) if items.len() == 2 => None,
            _ => return None,
        };
        let variables = formula.variables();
        let mut candidates = mappings.between(problem, formula, &variables, budget);
        if let Some(sides) = sides.filter(|_| candidates.is_empty()) {
            let known = Known { domains: problem.domains(), nodes: &formula.nodes };
            candidates.extend(
                solvable(known, formula, sides).map(|var| Definition { var, mapping: None }),
            );
        }
        candidates.retain(|it| problem.names().part(it.var).is_none());
        let wide = sides.and_then(|sides| three_wide(problem, formula, sides));
        (!candidates.is_empty() || wide.is_some()).then(|| Self {
            candidates,
            wide,
            variables: variables.into(),
        })
    }
}

fn three_wide(problem: &Problem, formula: &Formula, sides: [Operand; 2]) -> Option<[u32; 3]> {
    let known = Known { domains: problem.domains(), nodes: &formula.nodes };
    let wide = |(by, term): (i128, Operand)| {
        let is_plain = by.abs() == 1 && known.magnitude(term) <= MODERATE / 4;
        term.as_var().filter(|&var| {
            is_plain
                && problem.domain(var).size() > MODES
                && occurs_once(formula, var)
                && problem.names().part(var).is_none()
        })
    };
    (formula.nodes.len() <= 3).then_some(())?;
    let [a, b, c] = sound_terms(known, sides)[..] else { return None };
    Some([wide(a)?, wide(b)?, wide(c)?])
}

/// The terms of one side less the other. There are none if a side could be undefined, or is huge.
fn sound_terms(known: Known, sides: [Operand; 2]) -> SmallVec<[(i128, Operand); 4]> {
    let is_sound = sides.iter().all(|&it| !known.is_partial(it) && known.magnitude(it) <= MODERATE);
    if is_sound { Linear::difference(known, sides).terms } else { SmallVec::new() }
}

/// The variables to solve for: those that stand alone on a side, and one that is wider than any other term.
fn solvable(known: Known, formula: &Formula, sides: [Operand; 2]) -> impl Iterator<Item = u32> {
    let terms = sound_terms(known, sides);
    let width = |term: &(i128, Operand)| known.bounds(term.1).1 - known.bounds(term.1).0;
    let most = terms.iter().map(width).max();
    let is_widest = terms.iter().filter(|it| Some(width(it)) == most).count() == 1;
    let widest = terms.iter().find(|it| is_widest && Some(width(it)) == most).map(|it| it.1);
    let operands = sides.into_iter().rev().chain(widest.filter(|it| !sides.contains(it)));
    operands.filter_map(Operand::as_var).filter(move |&var| {
        terms.len() > 1
            && terms.iter().any(|it| it.1 == Operand::Var(var) && it.0.abs() == 1)
            && known.magnitude(Operand::Var(var)) <= MODERATE
            && occurs_once(formula, var)
    })
}

/// Whether just one path leads from a formula's root to a variable.
fn occurs_once(formula: &Formula, var: u32) -> bool {
    let mut paths: Vec<u32> = Vec::with_capacity(formula.nodes.len());
    for node in &formula.nodes {
        let below = |&operand| match operand {
            Operand::Node(index) => paths[index as usize],
            _ => (operand == Operand::Var(var)).into(),
        };
        paths.push(node.op.operands().map(below).fold(0, u32::saturating_add));
    }
    paths.last() == Some(&1) && formula.shared().all(|it| it.variables.binary_search(&var).is_err())
}

/// A formula on the variables 0 and 1, and their domains.
type Relation = (Formula, [IntSet; 2]);

/// The relations that were last tried, and the second variable as a function of the first, if it is one.
#[derive(Clone, Default)]
pub(super) struct Mappings(Vec<(Relation, Option<Arc<Mapping>>)>);

impl Mappings {
    /// A formula on two variables may leave one of them at most one value for each value of the other, as
    /// the distance between the two links of a duplex does.
    fn between(
        &mut self,
        problem: &Problem,
        formula: &Formula,
        variables: &[u32],
        budget: &mut Budget,
    ) -> SmallVec<[Definition; 2]> {
        let is_small = |var: &u32| {
            let domain = problem.domain(*var);
            (3..=TABULATED).contains(&domain.size())
                && domain.bounds().is_some_and(|it| it.1.abs_diff(it.0) < SPAN)
        };
        let &[first, second] = variables else { return SmallVec::new() };
        if formula.nodes.len() > 8
            || formula.shared().next().is_some()
            || !variables.iter().all(is_small)
        {
            return SmallVec::new();
        }
        let definition = |(from, var): (u32, u32)| {
            let mut relation = (formula.clone(), [from, var].map(|it| problem.domain(it).clone()));
            for operand in relation.0.nodes.iter_mut().flat_map(|node| node.op.operands_mut()) {
                if let Operand::Var(it) = operand {
                    *it = (*it == var).into();
                }
            }
            let known = self.0.iter().find(|it| it.0 == relation).map(|it| it.1.clone());
            let mapping = known.unwrap_or_else(|| {
                let mapping = tabulate(&relation, budget).map(Arc::new);
                self.0.insert(0, (relation, mapping.clone()));
                self.0.truncate(REMEMBERED);
                mapping
            })?;
            Some(Definition { var, mapping: Some((from, mapping)) })
        };
        [(first, second), (second, first)].into_iter().filter_map(definition).collect()
    }
}

fn tabulate((formula, [from, to]): &Relation, budget: &mut Budget) -> Option<Mapping> {
    let ((first, last), mut scratch) = (from.bounds()?, Scratch::default());
    let mut mates = vec![None; (last - first) as usize + 1];
    for value in from.values() {
        budget.spend(to.size() as u64 / 2);
        let mut fitting = to
            .values()
            .filter(|&mate| formula.evaluate(|it| [value, mate][it as usize], &mut scratch) == 1);
        mates[(value - first) as usize] = fitting.next();
        if fitting.next().is_some() {
            return None;
        }
    }
    Some(Mapping { first, mates: mates.into() })
}

/// Gives each equation a variable of its own, those with the least choice first, and then takes back the
/// definitions that close a cycle. The result is by slot.
pub(super) fn choose(
    equations: &BTreeMap<u32, &Equation>,
    is_start: &[bool],
) -> BTreeMap<u32, Definition> {
    let variables = is_start.len();
    let mut in_order: Vec<_> = equations.iter().collect();
    in_order.arrange_by_key(|it| it.1.candidates.len());
    let mut chosen = vec![None; variables];
    for (&slot, &equation) in in_order {
        let lengths = equation.wide.iter().flatten().filter(|&&it| !is_start[it as usize]);
        let length = lengths
            .clone()
            .take(usize::from(lengths.count() == 1))
            .map(|&var| Definition { var, mapping: None });
        if let Some(definition) = length
            .chain(equation.candidates.iter().cloned())
            .find(|it| chosen[it.var as usize].is_none())
        {
            let var = definition.var as usize;
            chosen[var] = Some((slot, equation, definition));
        }
    }
    // Depth first, with the number of arguments that have been visited for each variable on the path.
    let (mut is_reached, mut is_on_path) = (vec![false; variables], vec![false; variables]);
    let mut path = Vec::new();
    for first in 0..variables {
        path.extend((!is_reached[first] && chosen[first].is_some()).then_some((first, 0)));
        while let Some((var, visited)) = path.pop() {
            let argument = chosen[var]
                .as_ref()
                .and_then(|it| it.1.variables.get(visited))
                .map(|&it| it as usize);
            (is_reached[var], is_on_path[var]) = (true, argument.is_some());
            let Some(argument) = argument else { continue };
            path.push((var, visited + 1));
            if argument != var && is_on_path[argument] {
                chosen[var] = None;
            } else if !is_reached[argument] {
                path.push((argument, 0));
            }
        }
    }
    chosen.into_iter().flatten().map(|(slot, _, definition)| (slot, definition)).collect()
}
