//! What is left of a formula once its decisions have values: mostly a sum of times. Defined variables and shared terms
//! are read through. Whatever is not understood, or is undefined, gives `None`.

use std::cell::Cell;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use crate::analysis::linear::Linear;
use crate::analysis::{Decision, Definition, Structure};
use crate::model::bounds::Known;
use crate::model::{Breaks, Comparison, Formula, Function, Op, Operand, Problem};

/// The most operands that one term is followed through, and the deepest.
const MOST_STEPS: u32 = 2048;
const MOST_DEPTH: u32 = 64;

type Addends = SmallVec<[(i64, Operand); 4]>;

#[derive(Clone, Copy)]
pub(super) struct Term<'a>(pub &'a Formula, pub Operand);

/// A constant, and some multiples of times and of at most one length with pauses.
#[derive(Clone, Default)]
pub(super) struct Affine<'a> {
    pub constant: i64,
    pub times: SmallVec<[(u32, i64); 2]>,
    pub pause: Option<Pause<'a>>,
}

#[derive(Clone, Copy)]
pub(super) struct Pause<'a> {
    pub factor: i64,
    pub start: u32,
    pub work: i64,
    pub breaks: &'a Arc<Breaks>,
}

impl<'a> Affine<'a> {
    pub fn of(constant: i64) -> Self {
        Self { constant, ..Self::default() }
    }

    pub fn plus(mut self, factor: i64, other: &Self) -> Option<Self> {
        self.constant = self.constant.checked_add(factor.checked_mul(other.constant)?)?;
        for &(time, by) in &other.times {
            let before =
                self.times.iter().position(|it| it.0 == time).map(|it| self.times.remove(it).1);
            let by = by.checked_mul(factor)?.checked_add(before.unwrap_or(0))?;
            self.times.extend((by != 0).then_some((time, by)));
        }
        if let Some(pause) = other.pause.filter(|_| factor != 0) {
            let scaled = Pause { factor: pause.factor.checked_mul(factor)?, ..pause };
            self.pause.replace(scaled).is_none().then_some(())?;
        }
        Some(self)
    }

    pub fn as_constant(&self) -> Option<i64> {
        (self.times.is_empty() && self.pause.is_none()).then_some(self.constant)
    }
}

/// What some terms depend on.
#[derive(Clone, Default)]
pub(super) struct Scope {
    pub decisions: SmallVec<[u32; 2]>,
    pub times: SmallVec<[u32; 2]>,
    steps: u32,
}

pub(super) struct Symbols<'a> {
    pub problem: &'a Problem,
    pub structure: &'a Structure,
    pub is_time: Vec<bool>,
    /// The other variables that equations define, each with its slot.
    pub definitions: FxHashMap<u32, (u32, &'a Definition)>,
    /// The value that each decision is taken to have.
    pub values: Vec<i64>,
    pub work: Cell<u64>,
}

impl<'a> Symbols<'a> {
    fn equation(&self, var: u32) -> Option<(&'a Formula, &'a Definition)> {
        self.definitions.get(&var).map(|&(slot, it)| (&self.problem.entry(slot).formula, it))
    }

    /// Terms that this passes are small enough for `value`.
    pub fn scope(&self, terms: impl IntoIterator<Item = Term<'a>>) -> Option<Scope> {
        let mut scope = Scope::default();
        let is_known =
            terms.into_iter().all(|term| self.gather(term, None, 0, &mut scope).is_some());
        self.work.set(self.work.get() + u64::from(scope.steps));
        scope.decisions.sort_unstable();
        is_known.then_some(scope)
    }

    fn gather(
        &self,
        Term(formula, operand): Term,
        defined: Option<u32>,
        depth: u32,
        scope: &mut Scope,
    ) -> Option<()> {
        scope.steps += 1;
        (scope.steps < MOST_STEPS && depth < MOST_DEPTH).then_some(())?;
        let add =
            |list: &mut SmallVec<[u32; 2]>, it| list.extend((!list.contains(&it)).then_some(it));
        match (operand, formula.op(operand)) {
            (_, Some(Op::Shared(it))) => {
                self.gather(Term(&it.formula, it.formula.root), None, depth + 1, scope)?
            }
            (_, Some(Op::Grouped(..) | Op::SharedElement(..))) => return None,
            (_, Some(op)) => op
                .operands()
                .try_for_each(|&it| self.gather(Term(formula, it), defined, depth + 1, scope))?,
            (Operand::Var(var), _) if Some(var) != defined => {
                let facts = &self.structure.variables[var as usize];
                if self.is_time[var as usize] {
                    add(&mut scope.times, var);
                } else if let Some((equation, _)) = self.equation(var) {
                    self.gather(Term(equation, equation.root), Some(var), depth + 1, scope)?;
                } else if self.problem.domain(var).size() > 1 {
                    add(&mut scope.decisions, facts.decision.filter(|_| facts.stop.is_none())?.0);
                }
            }
            _ => {}
        }
        Some(())
    }

    fn constant(&self, term: Term<'a>) -> Option<i64> {
        self.value(term)?.as_constant()
    }

    pub fn value(&self, Term(formula, operand): Term<'a>) -> Option<Affine<'a>> {
        self.work.set(self.work.get() + 1);
        let op = match operand {
            Operand::Const(value) => return Some(Affine::of(value)),
            Operand::Var(var) => return self.variable(var),
            Operand::Node(index) => &formula.nodes[index as usize].op,
        };
        let (value, constant) =
            (|it| self.value(Term(formula, it)), |it| self.constant(Term(formula, it)));
        match op {
            Op::Sum(terms) => {
                terms.iter().try_fold(Affine::of(0), |sum, it| sum.plus(it.0, &value(it.1)?))
            }
            Op::Product(factors) => {
                let [a, b] = [value(factors[0])?, value(factors[1])?];
                let (factor, term) =
                    a.as_constant().map(|it| (it, &b)).or(b.as_constant().zip(Some(&a)))?;
                Affine::of(0).plus(factor, term)
            }
            Op::If(parts) => value(parts[if constant(parts[0])? != 0 { 1 } else { 2 }]),
            Op::Element(items, index) if !self.known(formula).is_partial(operand) => {
                value(*items.get(usize::try_from(constant(*index)?).ok()?)?)
            }
            Op::Shared(term) => self.value(Term(&term.formula, term.formula.root)),
            Op::Call(Function::Pausing(breaks), parts) => {
                match (value(parts[0])?, constant(parts[1])?) {
                    (_, 0) => Some(Affine::of(0)),
                    (Affine { constant: 0, times, pause: None }, work)
                        if matches!(times[..], [(_, 1)]) =>
                    {
                        let pause = Pause { factor: 1, start: times[0].0, work, breaks };
                        Some(Affine { pause: Some(pause), ..Affine::of(0) })
                    }
                    (start, work) => Some(Affine::of(breaks.length(start.as_constant()?, work))),
                }
            }
            _ => {
                let is_known = Cell::new(true);
                let read =
                    |it| constant(it).or_else(|| is_known.replace(false).then_some(0).and(None));
                op.evaluate(read, &mut Vec::new()).filter(|_| is_known.get()).map(Affine::of)
            }
        }
    }

    /// A task's length, which a user may have kept from being negative.
    pub fn length(&self, term @ Term(formula, operand): Term<'a>) -> Option<Affine<'a>> {
        match formula.op(operand) {
            Some(Op::If(parts)) => self.length(Term(
                formula,
                parts[if self.constant(Term(formula, parts[0]))? != 0 { 1 } else { 2 }],
            )),
            Some(Op::Max(items)) => match **items {
                [length, Operand::Const(0)] | [Operand::Const(0), length] => self
                    .value(Term(formula, length))
                    .map(|it| it.as_constant().map_or(it, |it| Affine::of(it.max(0)))),
                _ => self.value(term),
            },
            _ => self.value(term),
        }
    }

    pub fn known(&self, formula: &'a Formula) -> Known<'a> {
        Known { domains: self.problem.domains(), nodes: &formula.nodes }
    }

    fn variable(&self, var: u32) -> Option<Affine<'a>> {
        let domain = self.problem.domain(var);
        if self.is_time[var as usize] {
            return Some(Affine { times: smallvec![(var, 1)], ..Affine::of(0) });
        }
        let value = match (self.equation(var), self.structure.variables[var as usize].decision) {
            (Some((_, Definition { mapping: Some((from, mapping)), .. })), _) => {
                let place = self.variable(*from)?.as_constant()? - mapping.first;
                Affine::of(mapping.mates.get(place as usize)?.unwrap_or(domain.starting_value()))
            }
            (Some((equation, _)), _) => {
                let (terms, constant) = self.solved_for(var, equation)?;
                let add = |sum: Affine<'a>, &(by, term): &(i64, _)| {
                    sum.plus(by, &self.value(Term(equation, term))?)
                };
                terms.iter().try_fold(Affine::of(constant), add)?
            }
            (None, Some((decision, place))) => {
                let value = self.values[decision as usize];
                let is_single =
                    matches!(self.structure.decisions[decision as usize], Decision::Single(_));
                Affine::of(if is_single { value } else { (value == i64::from(place)).into() })
            }
            (None, None) => Affine::of(domain.starting_value()),
        };
        // Options under which a defined variable leaves its domain are in no solution, and local search fits it so too.
        Some(value.as_constant().map_or(value, |it| Affine::of(domain.fit(it))))
    }

    /// The terms and the constant that an equation makes a variable the sum of.
    fn solved_for(&self, var: u32, equation: &'a Formula) -> Option<(Addends, i64)> {
        let &Op::Compare(_, sides) = equation.op(equation.root)? else { return None };
        let Linear { mut terms, constant } = Linear::difference(self.known(equation), sides);
        let sign = -terms.remove(terms.iter().position(|it| it.1 == Operand::Var(var))?).0;
        let moved = |it: i128| i64::try_from(it.checked_mul(sign)?).ok();
        Some((
            terms.iter().map(|it| Some((moved(it.0)?, it.1))).collect::<Option<_>>()?,
            moved(constant)?,
        ))
    }

    /// The terms that one is the greatest of.
    pub fn maximands(&self, term: Term<'a>) -> SmallVec<[Term<'a>; 1]> {
        let (mut open, mut found): (SmallVec<[_; 2]>, _) = (smallvec![(term, 0)], SmallVec::new());
        while let Some((term @ Term(formula, operand), depth)) = open.pop() {
            let alias = || {
                let (equation, _) =
                    self.equation(operand.as_var()?).filter(|it| it.1.mapping.is_none())?;
                match self.solved_for(operand.as_var()?, equation)? {
                    (terms, 0) if matches!(terms[..], [(1, _)]) => Some(Term(equation, terms[0].1)),
                    _ => None,
                }
            };
            match (formula.op(operand), alias()) {
                _ if depth == MOST_DEPTH || found.len() > super::MOST_TASKS => found.push(term),
                (Some(Op::Max(items)), _) => {
                    open.extend(items.iter().map(|&it| (Term(formula, it), depth + 1)))
                }
                (Some(Op::Shared(it)), _) => {
                    open.push((Term(&it.formula, it.formula.root), depth + 1))
                }
                (_, Some(alias)) => open.push((alias, depth + 1)),
                _ => found.push(term),
            }
        }
        found
    }

    /// Two sums that are at most 0 exactly if a condition has this truth. Only an equation needs the second.
    pub fn excess(&self, Term(formula, operand): Term<'a>, truth: bool) -> Option<[Affine<'a>; 2]> {
        let settled = |holds: bool| Some([Affine::of((!holds).into()), Affine::of(0)]);
        match formula.op(operand) {
            Some(&Op::Not(inner)) => self.excess(Term(formula, inner), !truth),
            Some(op @ (Op::And(items) | Op::Or(items))) => {
                // One part that holds settles a choice among parts, and one that fails settles the other kind.
                let (is_choice, mut open) =
                    (matches!(op, Op::Or(_)) == truth, SmallVec::<[_; 2]>::new());
                for &item in items {
                    let excess = self.excess(Term(formula, item), truth);
                    match excess.as_ref().and_then(|it| it[0].as_constant()) {
                        Some(excess) if (excess <= 0) == is_choice => return settled(is_choice),
                        Some(_) => {}
                        None => open.push(excess),
                    }
                }
                open.pop().unwrap_or_else(|| settled(!is_choice)).filter(|_| open.is_empty())
            }
            Some(&Op::Compare(comparison, sides)) => {
                let [left, right] = sides.map(|it| self.value(Term(formula, it)));
                let difference = left?.plus(-1, &right?)?;
                let comparison = if truth { comparison } else { comparison.negated() };
                let (signs, gap) = match (comparison, difference.as_constant()) {
                    (_, Some(it)) => return settled(comparison.holds(it, 0)),
                    (Comparison::NotEqual, _) => return None,
                    (Comparison::Equal, _) => ([1, -1], 0),
                    (Comparison::LessOrEqual, _) => ([1, 0], 0),
                    (Comparison::Less, _) => ([1, 0], 1),
                    (Comparison::GreaterOrEqual, _) => ([-1, 0], 0),
                    (Comparison::Greater, _) => ([-1, 0], 1),
                };
                Some([
                    Affine::of(gap).plus(signs[0], &difference)?,
                    Affine::of(0).plus(signs[1], &difference)?,
                ])
            }
            _ => settled((self.constant(Term(formula, operand))? != 0) == truth),
        }
    }
}
