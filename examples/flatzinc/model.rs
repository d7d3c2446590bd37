//! From a file's expressions to the solver's variables and constraints, and back to values.

use std::cell::RefCell;
use std::collections::HashMap;
use std::sync::Arc;

use anyhow::Result;
use decorum::prelude::*;
use decorum::{Error, Groups, VarId, circuit, count_distinct, group};

use crate::expression::{Expression, Global, Interval, Operator, Set, reachable};
use crate::file::File;
use crate::inlining::Inlining;
use crate::predicates::Meaning;
use crate::text::Text;

/// A set of more values than this is tested range by range.
const LISTED: u64 = 4096;

#[derive(Clone)]
enum Operand {
    Number(Term),
    Truth(Condition),
}

impl Operand {
    fn number(self) -> Term {
        match self {
            Self::Number(term) => term,
            Self::Truth(condition) => condition.into(),
        }
    }

    fn truth(self) -> Condition {
        match self {
            Self::Number(term) => term.ge(1),
            Self::Truth(condition) => condition,
        }
    }
}

pub struct Model {
    pub solver: Solver,
    pub inlining: Inlining,
    /// For each of the file's variables, what stands for it.
    operands: Vec<Operand>,
    /// The file's variables that the solver has, in the solver's order.
    pub declared: Vec<(usize, VarId)>,
    /// The line that each constraint comes from.
    pub lines: HashMap<ConstraintId, usize>,
    /// The group of each array of keys, by the address of that. Its items are the places in the array.
    groups: RefCell<HashMap<*const Expression, Groups<usize, i64>>>,
}

impl Model {
    /// The variables that are `kept` become the solver's own.
    pub fn new(file: &File, text: &Text, kept: &[usize]) -> Result<Self> {
        let operands = vec![Operand::Number(Term::default()); file.variables.len()];
        let (solver, inlining) = (Solver::new(), Inlining::new(file, kept));
        let (declared, lines, groups) = Default::default();
        let mut model = Self { solver, inlining, operands, declared, lines, groups };
        let mut line = 0;
        model.build(file, &mut line).map_err(|error| match error {
            Error::Invalid { mistake, .. } => {
                text.error(line, format!("cannot take this: {mistake}"))
            }
            other => other.into(),
        })?;
        Ok(model)
    }

    /// It keeps `line` at the item that it is working on.
    fn build(&mut self, file: &File, line: &mut usize) -> Result<(), Error> {
        // For each variable, the rule whose value stands in its place.
        let (mut inlined, mut is_done) =
            (vec![None; file.variables.len()], vec![false; file.rules.len()]);
        self.inlining
            .definitions
            .iter()
            .for_each(|it| inlined[it.variable] = it.is_inlined.then_some(&file.rules[it.rule]));
        for (place, name) in
            names(file).into_iter().enumerate().filter(|it| inlined[it.0].is_none())
        {
            *line = file.variables[place].line;
            self.declare(file, place, name)?;
        }
        // Definitions go first and in order, so that local search can compute their variables.
        for index in 0..self.inlining.definitions.len() {
            let definition = &self.inlining.definitions[index];
            if definition.is_inlined {
                self.operands[definition.variable] = self.operand(&definition.value);
            } else {
                *line = file.rules[definition.rule].line;
                let claim =
                    Expression::Variable(definition.variable).equals(definition.value.clone());
                self.require(&claim, file.rules[definition.rule].name.clone(), *line)?;
            }
            is_done[self.inlining.definitions[index].rule] = true;
        }
        for (place, variable) in file.variables.iter().enumerate() {
            let is_needed = |domain: &&Set| {
                inlined[place].is_some() || !domain.meets(self.inlining.ranges[place])
            };
            if let Some(domain) = variable.domain.as_ref().filter(is_needed) {
                // MiniZinc turns a bound on an expression into the domain of that expression's variable.
                *line = inlined[place].map_or(variable.line, |rule| rule.line);
                let claim = Operator::In(domain.clone()).of([Expression::Variable(place)]);
                self.require(&claim, inlined[place].and_then(|rule| rule.name.clone()), *line)?;
            }
        }
        for (rule, _) in file.rules.iter().zip(is_done).filter(|(_, is_done)| !is_done) {
            let claim = match &rule.meaning {
                Meaning::Claim(claim) => claim.clone(),
                Meaning::Function(result, value) => result.clone().equals(value.clone()),
            };
            *line = rule.line;
            self.require(&claim, rule.name.clone(), *line)?;
        }
        if let Some((objective, is_maximised)) = &file.objective {
            let term = self.operand(objective).number();
            let objective =
                if *is_maximised { Constraint::maximize(term) } else { Constraint::minimize(term) };
            self.solver.add(objective.pref(1))?;
        }
        Ok(())
    }

    fn declare(&mut self, file: &File, place: usize, name: String) -> Result<(), Error> {
        let ((low, high), variable) = (self.inlining.ranges[place], &file.variables[place]);
        let is_possible = |&it: &i64| {
            (low..=high).contains(&it)
                && variable.domain.as_ref().is_none_or(|set| set.includes((it, it)))
        };
        let start = file.start.get(&place).copied().filter(is_possible);
        let (id, operand) = if variable.is_bool {
            let var: Var<bool> = self.solver.var(name, [low > 0, high > 0])?;
            start.map(|it| self.solver.start_from([(var, it == 1)])).transpose()?;
            (var.into(), Operand::Truth(var.into()))
        } else {
            let var: Var<i64> = match &variable.domain {
                Some(domain) if domain.0.len() > 1 && domain.meets((low, high)) => {
                    self.solver.var(name, domain.values().filter(|it| (low..=high).contains(it)))?
                }
                _ => self.solver.var(name, low..=high)?,
            };
            start.map(|it| self.solver.start_from([(var, it)])).transpose()?;
            (var.into(), Operand::Number(var.into()))
        };
        self.declared.push((place, id));
        self.operands[place] = operand;
        Ok(())
    }

    fn require(
        &mut self,
        claim: &Expression,
        name: Option<String>,
        line: usize,
    ) -> Result<(), Error> {
        if self.range(claim) != Some((1, 1)) {
            let constraint = name
                .into_iter()
                .fold(Constraint::new(self.operand(claim).truth()), Constraint::name);
            self.lines.insert(self.solver.add(constraint)?, line);
        }
        Ok(())
    }

    fn range(&self, expression: &Expression) -> Option<Interval> {
        expression.range(&self.inlining.ranges)
    }

    fn fixed(&self, expression: &Expression) -> Option<i64> {
        self.range(expression).filter(|(low, high)| low == high).map(|range| range.0)
    }

    fn operand(&self, expression: &Expression) -> Operand {
        match (expression, self.fixed(expression)) {
            (&Expression::Number(value), _) | (_, Some(value)) => Operand::Number(value.into()),
            (Expression::Variable(place), _) => self.operands[*place].clone(),
            (Expression::Apply(operator, operands), _) if operator.is_condition() => {
                Operand::Truth(self.condition(operator, operands))
            }
            (Expression::Apply(operator, operands), _) => {
                Operand::Number(self.term(operator, operands))
            }
            (Expression::Element(items, index), _) => {
                let near = self.range(index).and_then(|it| Some((reachable(items, it)?, it.0)));
                let (items, first) = near.unwrap_or((items, 1));
                let index = self.operand(index).number();
                Operand::Number(element(self.numbers(items), index - first))
            }
        }
    }

    fn numbers(&self, operands: &[Expression]) -> impl Iterator<Item = Term> {
        operands.iter().map(|operand| self.operand(operand).number())
    }

    fn term(&self, operator: &Operator, operands: &[Expression]) -> Term {
        let [a, b] = [0, 1].map(|place| move || self.operand(&operands[place]).number());
        match operator {
            Operator::Sum(factors) => sum(self
                .numbers(operands)
                .zip(&**factors)
                .map(|(it, &by)| if by == 1 { it } else { it * by })),
            Operator::Times => a() * b(),
            Operator::Divide => a() / b(),
            Operator::Remainder => a() % b(),
            Operator::Abs => a().abs(),
            Operator::Load(weights, key) => {
                let known = self.groups.borrow().get(&operands.as_ptr()).cloned();
                let groups =
                    known.unwrap_or_else(|| group((0_usize..).zip(self.numbers(operands))));
                let weights: Arc<[i64]> = (**weights).into();
                let load = match weights.iter().all(|&it| it == 1) {
                    true => groups.of(*key).count(),
                    false => groups.of(*key).sum(move |&item| weights[item]),
                };
                self.groups.borrow_mut().insert(operands.as_ptr(), groups);
                load
            }
            Operator::Distinct => count_distinct(self.numbers(operands)),
            Operator::Min => min(self.numbers(operands)),
            _ => max(self.numbers(operands)),
        }
    }

    fn condition(&self, operator: &Operator, operands: &[Expression]) -> Condition {
        let [a, b] = [0, 1].map(|place| move || self.operand(&operands[place]));
        // An item that decides nothing is left out. One that decides all has made the whole a constant.
        let others = |neutral| {
            operands
                .iter()
                .filter(move |it| self.fixed(it) != Some(neutral))
                .map(|it| self.operand(it).truth())
        };
        match operator {
            Operator::Equal => match ([a(), b()], [0, 1].map(|it| self.fixed(&operands[it]))) {
                ([Operand::Truth(it), _], [_, Some(1)])
                | ([_, Operand::Truth(it)], [Some(1), _]) => it,
                ([Operand::Truth(it), _], [_, Some(0)])
                | ([_, Operand::Truth(it)], [Some(0), _]) => !it,
                ([a, b], _) => a.number().eq(b.number()),
            },
            Operator::AtMost => a().number().le(b().number()),
            Operator::Less => a().number().lt(b().number()),
            Operator::Not => !a().truth(),
            Operator::And => all(others(1)),
            Operator::In(set) => is_in(&a().number(), set, self.range(&operands[0])),
            Operator::Global(global) => {
                // MiniZinc demands that sizes are not negative, where the solver needs to see it.
                let (mut terms, mut demands) = (Vec::from_iter(self.numbers(operands)), Vec::new());
                for place in global.sizes(operands.len()) {
                    if self.range(&operands[place]).is_none_or(|(low, _)| low < 0) {
                        demands.push(terms[place].ge(0));
                        terms[place] = max([terms[place].clone(), 0.into()]);
                    }
                }
                demands.into_iter().fold(constraint(global, &terms), |all, it| all & it)
            }
            _ => any(others(0)),
        }
    }

    /// The range of each of the file's variables in a solution, which is its one value.
    pub fn values(&self, solution: &Solution) -> Vec<Interval> {
        let mut values = self.inlining.ranges.clone();
        for (&(place, _), (_, value)) in self.declared.iter().zip(solution.assignment()) {
            values[place] = (value, value);
        }
        for definition in self.inlining.definitions.iter().filter(|it| it.is_inlined) {
            let value = definition.value.value(&values);
            values[definition.variable] = (value, value);
        }
        values
    }
}

/// The names for a conflict: as in the MiniZinc model, where an array that is shown gives them.
fn names(file: &File) -> Vec<String> {
    let mut names: Vec<_> = file.variables.iter().map(|it| it.name.clone()).collect();
    for (shown, indices) in file.shown.iter().filter_map(|it| Some((it, it.indices.as_ref()?))) {
        for (mut place, item) in (0_i128..).zip(&shown.items) {
            let Expression::Variable(variable) = *item else { continue };
            let mut subscripts =
                Vec::from_iter(indices.is_empty().then(|| (place + 1).to_string()));
            for &(low, high) in indices.iter().rev() {
                let size = i128::from(high.abs_diff(low)) + 1;
                subscripts.insert(0, (i128::from(low) + place % size).to_string());
                place /= size;
            }
            names[variable] = format!("{}[{}]", shown.name, subscripts.join(","));
        }
    }
    names
}

/// The term's own `range` says which bounds of the set need no test.
fn is_in(term: &Term, set: &Set, range: Option<Interval>) -> Condition {
    let (least, most) = range.unwrap_or((i64::MIN, i64::MAX));
    let between = |&(low, high): &Interval| {
        all((least < low)
            .then(|| term.ge(low))
            .into_iter()
            .chain((high < most).then(|| term.le(high))))
    };
    match set.bounds() {
        Some((low, high)) if set.0.len() > 1 && high.abs_diff(low) < LISTED => {
            term.is_in(set.values())
        }
        _ => any(set.0.iter().map(between)),
    }
}

fn constraint(global: &Global, operands: &[Term]) -> Condition {
    let count = operands.len();
    match global {
        Global::AllDifferent => all_different(operands),
        Global::Table(cells) => table(operands, cells.chunks(count)),
        Global::NoOverlap => no_overlap(operands.iter().zip(&operands[count / 2..])),
        Global::Cumulative => {
            let part = |part: usize| &operands[part * (count / 3)..][..count / 3];
            cumulative(part(0).iter().zip(part(1)).zip(part(2)), &operands[count - 1])
        }
        &Global::Circuit { first, may_skip } => {
            let next: Vec<Term> = operands.iter().map(|next| next - first).collect();
            let is_visited =
                next.iter().enumerate().filter(|_| !may_skip).map(|(stop, it)| it.ne(stop));
            all(is_visited.chain([circuit(&next)]))
        }
        Global::Regular { start, steps, accepting } => regular(
            operands,
            &Automaton::<i64>::new(*start, steps.iter().copied(), accepting.iter().copied()),
        ),
        Global::Cardinality(quotas) => cardinality(
            operands,
            quotas.iter().map(|&(value, (least, most))| (value, least..=most)),
        ),
    }
}
