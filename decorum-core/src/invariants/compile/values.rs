//! The form of each operation's value.

use super::{Compiler, LISTED, VIOLATION, Wanted};
use crate::invariants::form::Form;
use crate::invariants::kinds::{
    AllDifferent, AllowedRows, Call, Cardinality, Circuit, Element, Extreme, Items, Lookup, Plain,
    Product, Regular, Resource,
};
use crate::invariants::{Invariant, Shape, Source, Table};
use crate::model::{Comparison, Global, Node, Op, Operand};
use crate::sorting::Arrange;

/// Terms of up to this magnitude can be subtracted from each other, and shifted, within `i64`.
const MODERATE: u64 = 1 << 60;

impl Compiler<'_> {
    pub(super) fn value(&mut self, number: u32, node: &Node) -> Form {
        let (op, range) = (&node.op, (node.low, node.high));
        let is_moderate = op.operands().all(|&operand| self.is_moderate(operand));
        match *op {
            Op::Sum(ref terms) => self.sum(terms.iter().copied()),
            Op::Product(pair) => {
                let [a, b] = pair.map(|it| self.linear(it));
                let mut product = self.product(a, b);
                // The formula knows that a square is never negative.
                product
                    .operator
                    .iter_mut()
                    .filter(|_| pair[0] == pair[1])
                    .for_each(|it| it.range.0 = it.range.0.max(0));
                product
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
                    return Form::constant(*limit).plus(sign, &self.graph.linear(beyond));
                }
                self.operator(Extreme::new(is_max), op, range)
            }
            Op::Element(ref items, _) if items.is_empty() => Form::default(),
            Op::Element(ref items, index) => {
                let items = items.iter().map(|&item| self.source(item)).collect();
                self.element(number, Items::Own(items), index, range)
            }
            Op::SharedElement(ref list, index) => {
                self.element(number, Items::Shared(list.clone()), index, range)
            }
            Op::Shared(ref term) => {
                let nodes = &self.graph.edits.shared[&term.id].0.nodes;
                Form::of(Source::Node(nodes[nodes.len() - 1]))
            }
            Op::Grouped(ref keys, ref aggregate) if keys.roster().is_some() => {
                Form::of(self.graph.leaf(keys, aggregate, range))
            }
            Op::Grouped(ref keys, ref aggregate) => {
                Form::of(self.graph.tally(keys, aggregate, range))
            }
            Op::Call(ref function, _) => self.operator(Call(function.clone()), op, range),
            Op::Lookup(ref table, index) => {
                let index = self.linear(index);
                match self.wanted[number as usize] {
                    Wanted::Cost(weight)
                        if self.graph.add_pair(table, &index, (self.tier, weight)).is_some() =>
                    {
                        Form::default()
                    }
                    _ => Form::operator(Lookup(table.clone()), [index], range),
                }
            }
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
            Op::Global(ref global, _) => {
                self.global(number, global, op).shaped(Shape::Inside, i64::MIN, 0)
            }
            Op::In(term, ref set) if is_moderate && set.ranges().len() == 1 => {
                let (low, high) = set.ranges()[0];
                let limit = MODERATE as i64 + 1;
                self.linear(term).shaped(Shape::Inside, low.max(-limit), high.min(limit))
            }
            Op::Abs(_) | Op::Compare(..) | Op::Quotient(_) | Op::Remainder(_) | Op::In(..) => {
                let plain = self.operator(Plain::new(op), op, range);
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
            Operand::Var(var) => self.graph.variables[var as usize].range,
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
                    (self.graph.bounds(&a), self.graph.bounds(&b));
                let mut corners =
                    [(a_low, b_low), (a_low, b_high), (a_high, b_low), (a_high, b_high)]
                        .map(|(a, b)| a.saturating_mul(b));
                corners.arrange();
                Form::operator(Product, [a, b], (corners[0], corners[3]))
            }
        }
    }

    /// A value `if`, as two products.
    pub(super) fn choose(&mut self, condition: Form, then: Form, otherwise: Form) -> Form {
        let [then, otherwise] =
            [(condition.clone(), then), (condition.negated(), otherwise)].map(|(taken, branch)| {
                let product = self.product(taken, branch);
                self.graph.linear(product)
            });
        then.plus(1, &otherwise)
    }

    fn operator(&mut self, invariant: impl Invariant, op: &Op<Operand>, range: (i64, i64)) -> Form {
        Form::operator(invariant, op.operands().map(|&it| self.linear(it)), range)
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
            _ => self.graph.linear(form).compared(comparison, value),
        }
    }

    fn equality(&mut self, term: Form, value: i64) -> Form {
        let term = self.graph.linear(term);
        if let [input] = term.inputs[..]
            && let (Source::Var(var), 1) = (input.source, input.coefficient)
            && let Some(Ok(value)) = value.checked_sub(term.constant).map(i32::try_from)
        {
            let variable = &self.graph.variables[var as usize];
            return match variable.range {
                _ if !variable.domain.contains(value.into()) => Form::constant(0),
                (0, 1) if value == 0 => Form::of(input.source).negated(),
                (0, 1) => Form::of(input.source),
                _ => Form::of(Source::Is(var, value)),
            };
        }
        term.shaped(Shape::Inside, value, value)
    }

    /// It gets its node at once, so that a precedence can name it as its follower.
    fn element(&mut self, number: u32, items: Items, index: Operand, range: (i64, i64)) -> Form {
        let operands = [self.linear(index), Form::default()];
        let element =
            Source::Node(self.graph.build(Form::operator(Element { items }, operands, range)));
        self.elements.insert(number, element);
        Form::of(element)
    }

    fn source(&mut self, operand: Operand) -> Source {
        operand.as_var().map(Source::Var).unwrap_or_else(|| {
            let form = self.take(operand);
            Source::Node(self.graph.build(form))
        })
    }

    /// The degree of violation of a global constraint.
    fn global(&mut self, number: u32, global: &Global, op: &Op<Operand>) -> Form {
        let mut form = match global {
            Global::AllDifferent => self.operator(AllDifferent::default(), op, VIOLATION),
            Global::Circuit(depots) => self.operator(Circuit::new(depots.clone()), op, VIOLATION),
            Global::Table(rows) => self.operator(AllowedRows(rows.clone()), op, VIOLATION),
            Global::Regular(automaton) => {
                self.operator(Regular::new(automaton.clone()), op, VIOLATION)
            }
            Global::NoOverlap(legs) => self.operator(Resource::new(2, legs.clone()), op, VIOLATION),
            Global::Cumulative => self.operator(Resource::new(3, None), op, VIOLATION),
            Global::Cardinality(quotas) => self.operator(Cardinality::new(quotas), op, VIOLATION),
        };
        form.operator.iter_mut().for_each(|it| it.global = self.globals.get(&number).copied());
        form
    }

    /// An operation on constants and on linear forms of one and the same variable, as a table. What a
    /// node's shape can say of the variable itself is left to that, which tells how far off it is.
    pub(super) fn tabulate(&mut self, op: &Op<Operand>) -> Option<Form> {
        if matches!(op, Op::Sum(_) | Op::Not(_) | Op::Call(..)) || op.shared().is_some() {
            return None;
        }
        let (mut only, mut is_plain) = (None, true);
        let mut sees = |source: Source| {
            is_plain &= matches!(source, Source::Var(_));
            source.var().is_some_and(|var| *only.get_or_insert(var) == var)
        };
        let is_unary = op.operands().all(|&operand| match operand {
            Operand::Const(_) => true,
            Operand::Var(var) => sees(Source::Var(var)),
            Operand::Node(index) => {
                let form = &self.forms[index as usize];
                form.is_linear() && form.inputs.iter().all(|input| sees(input.source))
            }
        });
        let has_shape =
            is_plain && matches!(op, Op::Compare(..) | Op::Abs(_) | Op::Min(_) | Op::Max(_));
        let variable = &self.graph.variables[only.filter(|_| is_unary && !has_shape)? as usize];
        let (first, last) = variable.range;
        if last.abs_diff(first) >= LISTED {
            return None;
        }
        let (mut images, mut buffer) = (vec![0; (last - first) as usize + 1], Vec::new());
        let mut range = (i64::MAX, i64::MIN);
        for value in variable.domain.values() {
            let read = |operand| match operand {
                Operand::Const(constant) => Some(constant),
                Operand::Var(_) => Some(value),
                Operand::Node(index) => {
                    let form = &self.forms[index as usize];
                    Some(self.graph.total_at(&form.inputs, value).wrapping_add(form.constant))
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
        self.graph.state.work += images.len() as u64;
        let table = self.graph.add_table(Table { first, images: images.into(), range });
        Some(Form::of(Source::Table(only?, table)))
    }
}
