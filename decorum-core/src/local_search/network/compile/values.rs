//! The form of each operation's value.

use std::sync::Arc;

use super::{Compiler, LISTED, VIOLATION};
use crate::local_search::network::form::Form;
use crate::local_search::network::occupancy::Occupancy;
use crate::local_search::network::{Function, Input, Lens, Shape, Signal, Timeline};
use crate::model::{Comparison, Global, Node, Op, Operand};
use crate::sorting::Arrange;

/// Terms of up to this magnitude can be subtracted from each other, and shifted, within `i64`.
const MODERATE: u64 = 1 << 60;

impl Compiler<'_> {
    pub(super) fn value(&mut self, node: &Node) -> Form {
        let (op, range) = (&node.op, (node.low, node.high));
        let is_moderate = op.operands().all(|&operand| self.is_moderate(operand));
        match *op {
            Op::Sum(ref terms) => self.sum(terms.iter().copied()),
            Op::Product(pair) => {
                let [a, b] = pair.map(|it| self.linear(it));
                self.product(a, b)
            }
            Op::If(ref operands) => {
                let [condition, then, otherwise] = operands.map(|it| self.linear(it));
                self.choose(condition, then, otherwise)
            }
            Op::Abs(term) if is_moderate => self.linear(term).shaped(Shape::Excess, 0, 0),
            Op::Min(ref items) | Op::Max(ref items) => {
                let is_max = matches!(op, Op::Max(_));
                if let ([Operand::Const(limit), term] | [term, Operand::Const(limit)], true) =
                    (&items[..], is_moderate)
                {
                    let (sign, low, high) =
                        if is_max { (1, i64::MIN, *limit) } else { (-1, *limit, i64::MAX) };
                    let beyond = self.linear(*term).shaped(Shape::Excess, low, high);
                    return Form::constant(*limit).plus(sign, &self.network.linear(beyond));
                }
                self.operator(Function::Extreme { is_max, value: 0 }, op, range)
            }
            Op::Element(ref items, index) => self.element(items, index, range),
            Op::Compare(comparison, [a, b]) if is_moderate => self.comparison(comparison, a, b),
            Op::And(ref items) => self.sum(items.iter().map(|&it| (1, it))).shaped(
                Shape::Inside,
                items.len() as i64,
                i64::MAX,
            ),
            Op::Or(ref items) => {
                self.sum(items.iter().map(|&it| (1, it))).shaped(Shape::Inside, 1, i64::MAX)
            }
            Op::Not(condition) => self.take(condition).negated(),
            Op::Global(ref global, _) => self.global(global, op).shaped(Shape::Inside, i64::MIN, 0),
            Op::In(term, ref set) if is_moderate && set.ranges().len() == 1 => {
                let (low, high) = set.ranges()[0];
                let limit = MODERATE as i64 + 1;
                self.linear(term).shaped(Shape::Inside, low.max(-limit), high.min(limit))
            }
            Op::Abs(_) | Op::Compare(..) | Op::Quotient(_) | Op::Remainder(_) | Op::In(..) => {
                let mut ports = 0..;
                let plain = self.operator(
                    Function::Plain(op.map(|_| Operand::Var(ports.next().unwrap_or(0)))),
                    op,
                    range,
                );
                if op.is_condition() { plain.shaped(Shape::Inside, 1, i64::MAX) } else { plain }
            }
        }
    }

    fn sum(&mut self, terms: impl IntoIterator<Item = (i64, Operand)>) -> Form {
        terms
            .into_iter()
            .fold(Form::default(), |sum, (factor, term)| sum.plus(factor, &self.linear(term)))
    }

    fn is_moderate(&self, operand: Operand) -> bool {
        let (low, high) = match operand {
            Operand::Const(value) => (value, value),
            Operand::Var(var) => self.network.terminals[var as usize].range,
            Operand::Node(index) => {
                (self.formula.nodes[index as usize].low, self.formula.nodes[index as usize].high)
            }
        };
        low.unsigned_abs().max(high.unsigned_abs()) <= MODERATE
    }

    fn product(&mut self, a: Form, b: Form) -> Form {
        match (a.as_constant(), b.as_constant()) {
            (Some(factor), _) => Form::default().plus(factor, &b),
            (_, Some(factor)) => Form::default().plus(factor, &a),
            _ => {
                let ((a_low, a_high), (b_low, b_high)) =
                    (self.network.bounds(&a), self.network.bounds(&b));
                let mut corners =
                    [(a_low, b_low), (a_low, b_high), (a_high, b_low), (a_high, b_high)]
                        .map(|(a, b)| a.saturating_mul(b));
                corners.arrange();
                Form::operator(Function::Product, [a, b], (corners[0], corners[3]))
            }
        }
    }

    /// A value `if`, as two products.
    pub(super) fn choose(&mut self, condition: Form, then: Form, otherwise: Form) -> Form {
        let [then, otherwise] =
            [(condition.clone(), then), (condition.negated(), otherwise)].map(|(taken, branch)| {
                let product = self.product(taken, branch);
                self.network.linear(product)
            });
        then.plus(1, &otherwise)
    }

    fn operator(&mut self, function: Function, op: &Op<Operand>, range: (i64, i64)) -> Form {
        Form::operator(function, op.operands().map(|&it| self.linear(it)), range)
    }

    fn comparison(&mut self, comparison: Comparison, a: Operand, b: Operand) -> Form {
        let (comparison, term, value) = match (a, b) {
            (term, Operand::Const(value)) => (comparison, term, value),
            (Operand::Const(value), term) => (comparison.mirrored(), term, value),
            _ => return self.sum([(1, a), (-1, b)]).compared(comparison, 0),
        };
        let form = self.take(term);
        match comparison {
            Comparison::Equal => self.equality(form, value),
            Comparison::NotEqual => self.equality(form, value).negated(),
            // A bound on a distance is an interval for the difference.
            _ if form.shape == Shape::Excess && form.interval == (0, 0) => {
                let most = value
                    - i64::from(matches!(
                        comparison,
                        Comparison::Less | Comparison::GreaterOrEqual
                    ));
                let is_near = matches!(comparison, Comparison::Less | Comparison::LessOrEqual);
                form.shaped(if is_near { Shape::Inside } else { Shape::Outside }, -most, most)
            }
            _ => self.network.linear(form).compared(comparison, value),
        }
    }

    fn equality(&mut self, term: Form, value: i64) -> Form {
        let term = self.network.linear(term);
        if let [input] = term.inputs[..]
            && let (Signal::Var(var), 1) = (input.source, input.coefficient)
            && let Some(Ok(value)) = value.checked_sub(term.constant).map(i32::try_from)
        {
            let terminal = &self.network.terminals[var as usize];
            return match terminal.range {
                _ if !terminal.domain.contains(value.into()) => Form::constant(0),
                (0, 1) if value == 0 => Form::of(input.source).negated(),
                (0, 1) => Form::of(input.source),
                _ => Form::of(Signal::Is(var, value)),
            };
        }
        term.shaped(Shape::Inside, value, value)
    }

    fn element(&mut self, items: &[Operand], index: Operand, range: (i64, i64)) -> Form {
        let constant =
            |item: &Operand| if let Operand::Const(value) = *item { Some(value) } else { None };
        let index = self.linear(index);
        match items.iter().map(constant).collect::<Option<Arc<[i64]>>>() {
            _ if items.is_empty() => Form::default(),
            Some(constants) => Form::operator(Function::Lookup(constants), [index], range),
            None => {
                let source = |&item: &Operand| match item {
                    Operand::Var(var) => Signal::Var(var),
                    _ => {
                        let form = self.take(item);
                        Signal::Gate(self.network.build(form))
                    }
                };
                let items: Box<[Signal]> = items.iter().map(source).collect();
                Form::operator(
                    Function::Element { selected: items[0], items },
                    [index, Form::default()],
                    range,
                )
            }
        }
    }

    /// The degree of violation of a global constraint.
    fn global(&mut self, global: &Global, op: &Op<Operand>) -> Form {
        let operands: Vec<Form> = op.operands().map(|&it| self.linear(it)).collect();
        let resource = |width| {
            let owner = |task: &[Form]| match task[0].inputs[..] {
                [Input { source: Signal::Var(var), coefficient: 1, .. }] => Some(var),
                _ => None,
            };
            Function::Resource(Box::new(Timeline::new(
                width,
                operands.chunks_exact(width).map(owner).collect(),
            )))
        };
        let function = match global {
            Global::AllDifferent => Function::Distinct(Occupancy::default()),
            Global::Circuit(depots) => {
                Function::Circuit(Occupancy::default(), depots.clone(), Vec::new())
            }
            Global::Table(rows) => Function::Table(rows.clone()),
            Global::Regular(automaton) => Function::Regular(automaton.clone(), Vec::new(), 0),
            Global::NoOverlap => resource(2),
            Global::Cumulative => resource(3),
            Global::Cardinality(quotas) => {
                return quotas.iter().fold(Form::default(), |misses, quota| {
                    let count = operands.iter().fold(Form::default(), |count, item| {
                        let is_value = self.equality(item.clone(), quota.value);
                        count.plus(1, &self.network.linear(is_value))
                    });
                    let miss = if quota.least > quota.most {
                        Form::constant(1)
                    } else {
                        count.shaped(Shape::Excess, quota.least, quota.most)
                    };
                    self.network.signals.work += 4 * operands.len() as u64;
                    misses.plus(1, &self.network.linear(miss))
                });
            }
        };
        Form::operator(function, operands, VIOLATION)
    }

    /// An operation on constants and on linear forms of one and the same variable, as a lens. What a
    /// gate's shape can say of the variable itself is left to that, which tells how far off it is.
    pub(super) fn tabulate(&mut self, op: &Op<Operand>) -> Option<Form> {
        let (mut only, mut is_plain) = (None, true);
        let mut sees = |source: Signal| {
            is_plain &= matches!(source, Signal::Var(_));
            source.var().is_some_and(|var| *only.get_or_insert(var) == var)
        };
        let is_unary = op.operands().all(|&operand| match operand {
            Operand::Const(_) => true,
            Operand::Var(var) => sees(Signal::Var(var)),
            Operand::Node(index) => {
                let form = &self.forms[index as usize];
                form.is_linear() && form.inputs.iter().all(|input| sees(input.source))
            }
        });
        let has_shape =
            is_plain && matches!(op, Op::Compare(..) | Op::Abs(_) | Op::Min(_) | Op::Max(_));
        let terminal = &self.network.terminals[only.filter(|_| is_unary && !has_shape)? as usize];
        let (first, last) = terminal.range;
        if matches!(op, Op::Sum(_) | Op::Not(_)) || last.abs_diff(first) >= LISTED {
            return None;
        }
        let (mut images, mut buffer) = (vec![0; (last - first) as usize + 1], Vec::new());
        let mut range = (i64::MAX, i64::MIN);
        for value in terminal.domain.values() {
            let read = |operand| match operand {
                Operand::Const(constant) => Some(constant),
                Operand::Var(_) => Some(value),
                Operand::Node(index) => {
                    let form = &self.forms[index as usize];
                    Some(self.network.total_at(&form.inputs, value).wrapping_add(form.constant))
                }
            };
            let image = match *op {
                Op::Element(ref items, index) => {
                    read(*items.get(usize::try_from(read(index)?).ok()?)?)
                }
                _ => op.evaluate(read, &mut buffer),
            }?;
            (images[(value - first) as usize], range) =
                (image, (range.0.min(image), range.1.max(image)));
        }
        self.network.signals.work += images.len() as u64;
        let lens = self.network.add_lens(Lens { first, images: images.into(), range });
        Some(Form::of(Signal::Lens(only?, lens)))
    }
}
