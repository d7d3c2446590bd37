//! From a formula to gates. Nothing here recurses, and no gate is shared between two formulas.

mod values;

use super::form::Form;

use super::{Function, Network, Shape, Signal, Tier};
use crate::budget::{Budget, Stopped};
use crate::model::{Entry, Formula, Node, Op, Operand, Role};

/// The most values between the bounds of a variable that has lenses, or a list of options.
pub const LISTED: u64 = 4096;
const VIOLATION: (i64, i64) = (0, i64::MAX);

/// What is wanted of a node.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Wanted {
    Value,
    /// How far the condition is from having this truth. If it `stands_alone`, it is required by itself.
    Violation {
        truth: bool,
        stands_alone: bool,
    },
}

pub struct Compiler<'a> {
    network: &'a mut Network,
    formula: &'a Formula,
    /// For each node: its users, what they want, its form, and a count that is positive where it is undefined.
    uses: Vec<u32>,
    wanted: Vec<Wanted>,
    forms: Vec<Form>,
    undefined: Vec<Option<Form>>,
}

impl<'a> Compiler<'a> {
    /// Builds the gates of an entry, whose costs have this tier and weight.
    pub fn add(
        network: &'a mut Network,
        entry: &'a Entry,
        (tier, weight): (Tier, f64),
        budget: &mut Budget,
    ) -> Result<(), Stopped> {
        let (formula, count) = (&entry.formula, entry.formula.nodes.len());
        if entry.level == 0 && network.try_define_by_table(formula, budget) {
            return Ok(());
        }
        let mut compiler = Self {
            network,
            formula,
            uses: vec![0; count],
            wanted: vec![Wanted::Value; count],
            forms: Vec::with_capacity(count),
            undefined: Vec::with_capacity(count),
        };
        let required = Wanted::Violation { truth: true, stands_alone: true };
        compiler.survey(if entry.level == 0 { required } else { Wanted::Value });
        let start = budget.spent();
        for (index, node) in formula.nodes.iter().enumerate() {
            budget.spend(
                3 + node.op.operands().count() as u64
                    + std::mem::take(&mut compiler.network.signals.work) / 4,
            );
            if budget.is_overdue(start) {
                return Err(Stopped);
            }
            compiler.push(index, node);
        }
        if entry.level == 0 {
            compiler.require(formula.root, true);
            return Ok(());
        }
        let cost = compiler.take(formula.root);
        let cost = if entry.role == Role::Condition { cost.negated() } else { cost };
        compiler.network.add_cost(
            cost,
            tier,
            if entry.role == Role::Maximize { -weight } else { weight },
        );
        Ok(())
    }

    /// Counts each node's users, and passes down what is wanted through the logic at the top.
    fn survey(&mut self, root: Wanted) {
        let nodes = &self.formula.nodes;
        for node in nodes {
            for operand in node.op.operands() {
                // To tell where a term is undefined, its operands are read a second time.
                if let Operand::Node(index) = *operand {
                    self.uses[index as usize] += 1 + u32::from(node.partial);
                }
            }
        }
        if let Operand::Node(index) = self.formula.root {
            self.wanted[index as usize] = root;
        }
        for (index, node) in nodes.iter().enumerate().rev() {
            let Wanted::Violation { truth, stands_alone } = self.wanted[index] else { continue };
            let below = match (&node.op, truth) {
                (Op::Not(_), _) => Wanted::Violation { truth: !truth, stands_alone },
                (Op::And(_), true) | (Op::Or(_), false) => self.wanted[index],
                (Op::And(_) | Op::Or(_), _) => Wanted::Violation { truth, stands_alone: false },
                _ => continue,
            };
            for operand in node.op.operands() {
                if let Operand::Node(inner) = *operand
                    && self.uses[inner as usize] == 1
                {
                    self.wanted[inner as usize] = below;
                }
            }
        }
    }

    fn push(&mut self, index: usize, node: &Node) {
        let undefined = self.undefined(node);
        let mut form = match (self.wanted[index], &node.op) {
            (Wanted::Violation { truth, stands_alone }, Op::Not(_) | Op::And(_) | Op::Or(_)) => {
                self.logic(&node.op, truth, stands_alone)
            }
            (wanted, op) => {
                let mut form = undefined
                    .is_none()
                    .then(|| self.tabulate(op))
                    .flatten()
                    .unwrap_or_else(|| self.value(node));
                if let (true, Some(undefined)) = (op.is_condition(), &undefined) {
                    let violation = self.network.linear(form.violation());
                    let greatest = Function::Extreme { is_max: true, value: 0 };
                    form = Form::operator(greatest, [violation, undefined.clone()], VIOLATION)
                        .shaped(Shape::Inside, i64::MIN, 0);
                }
                match wanted {
                    Wanted::Value => form,
                    Wanted::Violation { truth, stands_alone } => {
                        let violation = if truth { form } else { form.negated() }.violation();
                        let is_equation = matches!(op, Op::Compare(..))
                            && violation.interval.0 == violation.interval.1;
                        if stands_alone && is_equation {
                            self.network.try_define(violation, op, self.formula)
                        } else {
                            violation
                        }
                    }
                }
            }
        };
        if self.uses[index] > 1 {
            form = self.network.linear(form);
            if form.inputs.len() > 4 {
                form = Form::of(Signal::Gate(self.network.build(form)));
            }
        }
        self.forms.push(form);
        self.undefined.push(undefined.filter(|_| node.partial));
    }

    fn take(&mut self, operand: Operand) -> Form {
        match operand {
            Operand::Const(value) => Form::constant(value),
            Operand::Var(var) => match self.network.terminals[var as usize].range {
                (low, high) if low == high => Form::constant(low),
                _ => Form::of(Signal::Var(var)),
            },
            Operand::Node(index) if self.uses[index as usize] > 1 => {
                self.forms[index as usize].clone()
            }
            Operand::Node(index) => std::mem::take(&mut self.forms[index as usize]),
        }
    }

    fn linear(&mut self, operand: Operand) -> Form {
        let form = self.take(operand);
        self.network.linear(form)
    }

    fn violation(&mut self, condition: Operand, truth: bool) -> Form {
        let form = self.take(condition);
        match condition {
            Operand::Node(index) if self.wanted[index as usize] != Wanted::Value => form,
            _ if truth => form.violation(),
            _ => form,
        }
    }

    fn require(&mut self, condition: Operand, truth: bool) {
        let violation = self.violation(condition, truth);
        self.network.add_required(violation);
    }

    /// The violation of a conjunction is the greatest of its parts', and that of a disjunction the least.
    fn logic(&mut self, op: &Op<Operand>, truth: bool, stands_alone: bool) -> Form {
        let is_all = match *op {
            Op::Not(inner) => return self.violation(inner, !truth),
            _ => matches!(op, Op::And(_)) == truth,
        };
        if is_all && stands_alone {
            op.operands().for_each(|&item| self.require(item, truth));
            return Form::default();
        }
        // Parts that are just broken or not are counted in one sum, which is quicker.
        let (mut broken, mut flags, mut graded) = (Form::default(), 0, Vec::new());
        for &item in op.operands() {
            let mut violation = self.violation(item, truth);
            let is_graded = violation.shape == Shape::Excess || violation.operator.is_some();
            violation = self.network.linear_violation(violation);
            if is_graded {
                graded.push(violation)
            } else {
                (broken, flags) = (broken.plus(1, &violation), flags + 1)
            }
        }
        let extreme = |parts| {
            Form::operator(Function::Extreme { is_max: is_all, value: 0 }, parts, VIOLATION)
        };
        match (is_all, graded.len()) {
            (true, 0) => broken.shaped(Shape::Excess, i64::MIN, 0),
            (false, 0) => broken.shaped(Shape::Excess, i64::MIN, flags - 1),
            (true, _) => extreme(graded.into_iter().chain([broken]).collect()),
            (false, _) if flags == 0 => extreme(graded),
            (false, count) => {
                let least = if count == 1 {
                    graded.remove(0)
                } else {
                    self.network.linear_violation(extreme(graded))
                };
                let guard =
                    if flags == 1 { broken } else { broken.shaped(Shape::Inside, flags, i64::MAX) };
                Form::operator(Function::Product, [self.network.linear(guard), least], VIOLATION)
            }
        }
    }

    /// A count that is positive where a term is undefined or, for a condition, one of its operands.
    fn undefined(&mut self, node: &Node) -> Option<Form> {
        let below = |compiler: &Self, operand: Operand| match operand {
            Operand::Node(index) => compiler.undefined[index as usize].clone(),
            _ => None,
        };
        let mut parts: Vec<Form> = node.op.operands().filter_map(|&it| below(self, it)).collect();
        match node.op {
            _ if !node.partial => {}
            Op::Quotient([_, divisor]) | Op::Remainder([_, divisor]) => {
                parts.push(self.linear(divisor).shaped(Shape::Inside, 0, 0))
            }
            Op::Element(ref items, index) => {
                parts.push(self.linear(index).shaped(Shape::Outside, 0, items.len() as i64 - 1))
            }
            Op::If(ref operands) => {
                let [then, otherwise] =
                    [1, 2].map(|branch| below(self, operands[branch]).unwrap_or_default());
                let condition = self.linear(operands[0]);
                parts = vec![self.choose(condition, then, otherwise)];
            }
            _ => {}
        }
        if parts.is_empty() {
            return None;
        }
        let count = parts
            .into_iter()
            .fold(Form::default(), |sum, part| sum.plus(1, &self.network.linear(part)));
        Some(self.network.linear(count.shaped(Shape::Inside, 1, i64::MAX)))
    }
}
