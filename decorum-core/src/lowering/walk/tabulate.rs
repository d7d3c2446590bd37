//! Parts on one or two variables with few values, lowered by trying every value.

use super::Walker;
use super::notes::{Notes, Scope};
use super::terms::LoweredTerm;
use crate::deductions::{Amount, Atom, Sum, Variable, View};
use crate::lowering::build::{Band, Pair};
use crate::model::{Comparison, Formula, Global, Op, Operand};
use crate::propagators::Encoding;
use crate::sorting::Arrange;

/// The most operand evaluations that a search spends on tabulating a relation.
const EFFORT: usize = 1 << 13;

/// Evaluates one node, which has at most two variables under it.
struct Tabulator<'a> {
    formula: &'a Formula,
    notes: &'a mut Notes,
    /// The nodes under it and itself, in order.
    plan: Vec<u32>,
    first: Option<u32>,
}

impl<'a> Tabulator<'a> {
    fn new(formula: &'a Formula, notes: &'a mut Notes, index: u32) -> Self {
        let (mut plan, mut open) = (Vec::new(), std::collections::BTreeSet::new());
        let mut next = Some(index);
        while let Some(index) = next {
            plan.push(index);
            let below = formula.nodes[index as usize].op.operands();
            open.extend(below.filter_map(|operand| {
                if let Operand::Node(index) = operand { Some(*index) } else { None }
            }));
            next = open.pop_last();
        }
        plan.reverse();
        let first =
            if let Scope::Two([first, _]) | Scope::One(first) = notes.scope(Operand::Node(index)) {
                Some(first)
            } else {
                None
            };
        Self { formula, notes, plan, first }
    }

    fn at(&mut self, x: i64, y: i64) -> Option<i64> {
        let Notes { values, buffer, .. } = self.notes;
        let mut last = None;
        for &index in &self.plan {
            let read = |operand| match operand {
                Operand::Const(value) => Some(value),
                Operand::Var(var) => Some(if Some(var) == self.first { x } else { y }),
                Operand::Node(index) => values[index as usize],
            };
            last = self.formula.nodes[index as usize].op.evaluate(read, buffer);
            values[index as usize] = last;
        }
        last
    }

    fn holds(&mut self, x: i64, y: i64) -> bool {
        self.at(x, y) == Some(1)
    }
}

impl Walker<'_, '_> {
    /// The variable of a node that has no other and few values. A node without variables is given
    /// the one that carries the constants.
    fn sole_variable(&mut self, operand: Operand) -> Option<Variable> {
        match self.notes.scope(operand) {
            Scope::None => Some(Atom::TRUE.variable()),
            Scope::One(var) => {
                Some(self.builder.variable(var)).filter(|variable| !variable.is_wide())
            }
            _ => None,
        }
    }

    /// A condition on one small variable is an atom.
    pub(super) fn tabulated_atom(&mut self, condition: Operand) -> Option<Atom> {
        let variable = self.sole_variable(condition)?;
        let domains = self.builder.domains();
        let index = match condition {
            Operand::Const(value) => return Some(Atom::constant(value != 0)),
            Operand::Var(_) => return Some(domains.at_least(variable, 1)),
            Operand::Node(index) => index,
        };
        let values = domains.values(variable).iter().enumerate();
        let mask = if let Op::Compare(comparison, [Operand::Var(_), Operand::Const(other)]) =
            self.node(index).op
        {
            values.map(|(bit, &value)| u64::from(comparison.holds(value, other)) << bit).sum()
        } else {
            let mut evaluator = Tabulator::new(self.formula, &mut self.notes, index);
            values.map(|(bit, &value)| u64::from(evaluator.holds(value, 0)) << bit).sum()
        };
        Some(domains.normal(Atom::within(variable, mask)))
    }

    /// A term on one small variable is a staircase of atoms: its least value, and a step up for
    /// each further value that it reaches.
    pub(super) fn tabulated_term(&mut self, index: u32) -> Option<LoweredTerm> {
        let variable = self.sole_variable(Operand::Node(index))?;
        let mut evaluator = Tabulator::new(self.formula, &mut self.notes, index);
        let values = self.builder.domains().values(variable).iter().enumerate();
        let mut results: Vec<(i64, u64)> =
            values.filter_map(|(bit, &value)| Some((evaluator.at(value, 0)?, 1 << bit))).collect();
        results.arrange();
        let mut reaching = results.iter().map(|&(_, bit)| bit).sum();
        let defined = Atom::within(variable, reaching);
        let mut sum = Sum::from(i128::from(
            results.first().map_or(self.node(index).low, |&(value, _)| value),
        ));
        for pair in results.windows(2) {
            reaching &= !pair[0].1;
            sum.terms.push((
                pair[1].0.abs_diff(pair[0].0).into(),
                Amount::Flag(Atom::within(variable, reaching)),
            ));
        }
        Some(LoweredTerm {
            sum: sum.normal(self.builder.domains()),
            defined: self.builder.domains().normal(defined),
        })
    }

    /// An item of a list of constants, whose index is on two small variables, is the third column of a table.
    pub(super) fn tabulated_lookup(&mut self, index: u32) -> Option<View> {
        let node = self.node(index);
        let (Op::Lookup(table, Operand::Node(position)), Scope::Two(vars)) =
            (&node.op, self.notes.scope(Operand::Node(index)))
        else {
            return None;
        };
        let variables = vars.map(|var| self.builder.variable(var));
        if node.partial || variables.iter().any(|it| it.is_wide()) || self.builder.is_narrowing() {
            return None;
        }
        let [xs, ys] = variables.map(|variable| self.builder.domains().values(variable).clone());
        let mut evaluator = Tabulator::new(self.formula, &mut self.notes, *position);
        let mut cells = Vec::new();
        for (&x, &y) in xs.iter().flat_map(|x| ys.iter().map(move |y| (x, y))) {
            cells.extend([x, y, table.get(evaluator.at(x, y)?)?]);
        }
        self.builder.lookup(variables, cells)
    }

    /// A comparison of `x - y` or of `|x - y|` with a constant.
    fn as_band(&self, index: u32, positive: bool) -> Option<([u32; 2], Band)> {
        let Op::Compare(comparison, operands) = self.node(index).op else { return None };
        let comparison = if positive { comparison } else { comparison.negated() };
        let (parts, comparison, distance) = match self.as_distance(comparison, operands) {
            Some((inner, comparison, distance)) => {
                ([inner, Operand::Const(0)], comparison, Some(distance))
            }
            None => (operands, comparison, None),
        };
        let (mut signed, mut offset) = ([None; 2], 0);
        for (part, sign) in parts.into_iter().zip([1, -1]) {
            let alone = [(1, part)];
            let terms = match part {
                Operand::Node(index) => {
                    if let Op::Sum(terms) = &self.node(index).op {
                        &terms[..]
                    } else {
                        return None;
                    }
                }
                _ => &alone,
            };
            for &(coefficient, term) in terms {
                match (sign * i128::from(coefficient), term) {
                    (factor, Operand::Const(value)) => offset += factor * i128::from(value),
                    (factor @ (1 | -1), Operand::Var(var))
                        if signed[usize::from(factor < 0)].is_none() =>
                    {
                        signed[usize::from(factor < 0)] = Some(var)
                    }
                    _ => return None,
                }
            }
        }
        Some(([signed[0]?, signed[1]?], Band { offset, comparison, distance }))
    }

    /// A comparison of a magnitude with a constant: the term inside it, and the
    /// comparison and the constant as if the magnitude stood on the left.
    pub(super) fn as_distance(
        &self,
        comparison: Comparison,
        operands: [Operand; 2],
    ) -> Option<(Operand, Comparison, i64)> {
        let (index, comparison, distance) = match operands {
            [Operand::Node(index), Operand::Const(distance)] => (index, comparison, distance),
            [Operand::Const(distance), Operand::Node(index)] => {
                (index, comparison.mirrored(), distance)
            }
            _ => return None,
        };
        if let Op::Abs(inner) = self.node(index).op {
            Some((inner, comparison, distance))
        } else {
            None
        }
    }

    /// A condition on two small variables as a relation, if it is cheap to make.
    pub(super) fn tabulated_pair(&mut self, index: u32, positive: bool) -> Option<Pair> {
        let Scope::Two(vars) = self.notes.scope(Operand::Node(index)) else { return None };
        let variables = vars.map(|var| self.builder.variable(var));
        if variables.iter().any(|variable| variable.is_wide()) {
            return None;
        }
        if let Some((vars, band)) = self.as_band(index, positive) {
            let variables = vars.map(|var| self.builder.variable(var));
            return Some(self.builder.band(variables, band));
        }
        let [height, width] =
            variables.map(|variable| self.builder.domains().values(variable).len());
        (height * width * self.notes.size(index) <= EFFORT).then(|| {
            let mut evaluator = Tabulator::new(self.formula, &mut self.notes, index);
            self.builder.pair(variables, |x, y| evaluator.holds(x, y) == positive)
        })
    }

    /// Posts a formula on one or two variables so that it is arc consistent. It declines if the
    /// variables have too many values, or if the usual form is arc consistent too.
    pub(super) fn try_require_exactly(&mut self, guard: Atom) -> bool {
        let Operand::Node(root) = self.formula.root else { return false };
        let listed =
            |var: &u32| self.builder.problem.domain(*var).size() <= Encoding::LIMIT as u128;
        match self.notes.scope(self.formula.root) {
            Scope::One(var) if listed(&var) => {
                let mut evaluator = Tabulator::new(self.formula, &mut self.notes, root);
                let allowed = self
                    .builder
                    .problem
                    .domain(var)
                    .values()
                    .filter(|&value| evaluator.holds(value, 0))
                    .collect();
                let variable = self.builder.variable(var);
                self.builder.require_in(
                    guard,
                    &View::of(self.builder.domains(), variable),
                    &allowed,
                );
            }
            Scope::Two(vars) if vars.iter().all(listed) && !self.is_exact_as_usual(root) => {
                let [(x, xs), (y, ys)] = vars.map(|var| {
                    let variable = self.builder.variable(var);
                    self.builder.words(variable)
                });
                let mut evaluator = Tabulator::new(self.formula, &mut self.notes, root);
                let pairs = (0..xs.len()).flat_map(|i| (0..ys.len()).map(move |j| [i, j]));
                self.builder.require_pairs(
                    guard,
                    [x, y],
                    pairs.filter(|&[i, j]| evaluator.holds(xs[i], ys[j])),
                );
            }
            _ => return false,
        }
        true
    }

    fn is_exact_as_usual(&mut self, root: u32) -> bool {
        match self.as_band(root, true) {
            Some((_, Band { distance: None, comparison, .. }))
                if comparison != Comparison::Equal =>
            {
                true
            }
            Some((vars, _)) => vars.iter().all(|&var| !self.builder.variable(var).is_wide()),
            None => root == 0 && matches!(self.node(root).op, Op::Global(Global::Table(_), _)),
        }
    }
}
