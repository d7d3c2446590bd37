//! Terms. Each is given a value even where it is undefined, one within the bounds of its node, so
//! that its definition rules nothing out.

use super::Walker;
use super::notes::Scope;
use crate::deductions::{Atom, Sum, View};
use crate::model::bounds::Known;
use crate::model::{Function, Op, Operand};

/// A shared sum of more terms than this gets a variable, so that it is not copied to each user.
const COPY_LIMIT: usize = 8;

#[derive(Clone, Debug)]
pub(super) struct LoweredTerm {
    pub sum: Sum,
    pub defined: Atom,
}

impl<T: Into<Sum>> From<T> for LoweredTerm {
    fn from(sum: T) -> Self {
        Self { sum: sum.into(), defined: Atom::TRUE }
    }
}

impl Walker<'_, '_> {
    pub(super) fn term(&mut self, operand: Operand) -> LoweredTerm {
        let index = match operand {
            Operand::Const(value) => return i128::from(value).into(),
            Operand::Var(var) => {
                let variable = self.builder.variable(var);
                return Sum::of(self.builder.domains(), variable).into();
            }
            Operand::Node(index) => index,
        };
        if self.builder.abandons(1) {
            return i128::from(self.node(index).low).into();
        }
        if let Some(term) = self.notes.lowered(index) {
            return LoweredTerm::clone(term);
        }
        let mut term = self.lower_term(index);
        term.sum = term.sum.normal(self.builder.domains());
        if self.notes.is_named(index) {
            if term.sum.terms.len() > COPY_LIMIT {
                term.sum = self.builder.view(term.sum).into();
            }
            *self.notes.lowered(index) = Some(Box::new(term.clone()));
        }
        term
    }

    /// Some terms, and the atom for all of them being defined.
    pub(super) fn terms<'o>(
        &mut self,
        operands: impl IntoIterator<Item = &'o Operand>,
    ) -> (Vec<Sum>, Atom) {
        let (sums, defined): (Vec<_>, Vec<_>) = operands
            .into_iter()
            .map(|&operand| self.term(operand))
            .map(|term| (term.sum, term.defined))
            .unzip();
        (sums, self.builder.all(defined))
    }

    pub(super) fn views(&mut self, sums: Vec<Sum>) -> Vec<View> {
        sums.into_iter().map(|sum| self.builder.view(sum)).collect()
    }

    fn lower_term(&mut self, index: u32) -> LoweredTerm {
        let node = self.node(index);
        if node.op.is_condition() {
            return self
                .tabulated_atom(Operand::Node(index))
                .unwrap_or_else(|| self.reify(index))
                .into();
        }
        if let Op::Sum(terms) = &node.op {
            let (sums, defined) = self.terms(node.op.operands());
            let sum = sums
                .into_iter()
                .zip(terms)
                .fold(Sum::default(), |total, (sum, term)| total + sum * term.0.into());
            return LoweredTerm { sum, defined };
        }
        if let Op::Grouped(keys, aggregate) = &node.op {
            let mut view = |item, part: usize| {
                let sum = self.term(keys.row(item)[part]).sum;
                self.builder.view(sum)
            };
            let rows = Vec::from_iter(
                keys.layout().open.iter().map(|&item| (item, view(item, 0), view(item, 1))),
            );
            return self.builder.on_lists(keys, &rows, aggregate, (node.low, node.high)).into();
        }
        if let Some(term) = self.tabulated_term(index) {
            return term;
        }
        if let Some(view) = self.tabulated_lookup(index) {
            return view.into();
        }
        if let Op::If(parts) = &node.op {
            return self.lower_if(parts);
        }
        let (sums, operands_defined) = self.terms(node.op.operands());
        if let (Op::Product(_), [a, b]) = (&node.op, &sums[..]) {
            let product = self.builder.product([a.clone(), b.clone()]);
            return LoweredTerm { sum: product.into(), defined: operands_defined };
        }
        let mut views = self.views(sums);
        let (builder, otherwise) = (&mut *self.builder, node.low.into());
        let (value, defined) = match node.op {
            Op::Quotient(_) => {
                (builder.quotient(views[0], views[1], otherwise), !builder.is_value(&views[1], 0))
            }
            Op::Remainder(_) => {
                (builder.remainder(views[0], views[1]), !builder.is_value(&views[1], 0))
            }
            Op::Abs(_) => (
                builder.maximum(vec![views[0], builder.negated(&views[0]), View::constant(0)]),
                Atom::TRUE,
            ),
            Op::Call(Function::Legs(ref legs), _) => {
                let total = builder.total_of_legs(legs, &views);
                return LoweredTerm { sum: total, defined: operands_defined };
            }
            Op::Call(Function::Pausing(ref breaks), _) => {
                let length = builder.pausing(breaks, views[0], views[1]);
                return LoweredTerm { sum: length, defined: operands_defined };
            }
            Op::Call(Function::Closure(ref closure), ref arguments) => {
                let known =
                    Known { domains: builder.problem.domains(), nodes: &self.formula.nodes };
                let domains = arguments.iter().map(|&it| known.values(it)).collect();
                (builder.call(closure, views, domains), Atom::TRUE)
            }
            Op::Max(_) => (builder.maximum(views), Atom::TRUE),
            Op::Min(_) => {
                let greatest =
                    builder.maximum(views.iter().map(|view| builder.negated(view)).collect());
                (builder.negated(&greatest), Atom::TRUE)
            }
            _ => {
                let position = views.pop().unwrap_or(View::constant(0));
                if let Op::Lookup(table, _) = &node.op {
                    views.extend(table.values.iter().map(|&it| View::constant(it.into())));
                }
                let ends = [
                    position.at_least(builder.domains(), 0),
                    position.at_most(builder.domains(), views.len() as i128 - 1),
                ];
                let inside = builder.all(ends);
                let known =
                    Known { domains: builder.problem.domains(), nodes: &self.formula.nodes };
                let places =
                    node.op.operands().last().map(|&it| known.values(it)).unwrap_or_default();
                let items = views.into_iter().zip(0..).filter(|it| places.contains(it.1));
                let items = items.map(|(item, at)| (builder.is_value(&position, at.into()), item));
                let options = items.chain([(!inside, View::constant(otherwise))]).collect();
                (builder.choice(options), inside)
            }
        };
        LoweredTerm { sum: value.into(), defined: builder.all([operands_defined, defined]) }
    }

    /// A value `if` needs only the branch that it takes to be defined.
    fn lower_if(&mut self, &[condition, then, otherwise]: &[Operand; 3]) -> LoweredTerm {
        let condition = self.atom(condition);
        let (mut options, mut needs) = (Vec::new(), Vec::new());
        for (taken, branch) in [(condition, then), (!condition, otherwise)] {
            let LoweredTerm { sum, defined } = self.term(branch);
            options.push((taken, self.builder.view(sum)));
            needs.push(self.builder.any([!taken, defined]));
        }
        LoweredTerm { sum: self.builder.choice(options).into(), defined: self.builder.all(needs) }
    }

    /// A sum that is at least `sign × term` and can equal it, which is all that minimising needs.
    pub(super) fn cost(&mut self, term: Operand, sign: i128) -> Sum {
        if let Operand::Node(index) = term
            && !self.notes.is_named(index)
        {
            let is_function = matches!(self.notes.scope(term), Scope::One(var) if !self.builder.variable(var).is_wide());
            let above = match (&self.node(index).op, sign) {
                (Op::Sum(terms), _) => {
                    let signed = terms
                        .iter()
                        .map(|&(coefficient, term)| (sign * i128::from(coefficient), term));
                    return signed.filter(|term| term.0 != 0).fold(
                        Sum::default(),
                        |total, (factor, term)| {
                            total
                                + self.cost(term, factor.signum()).normal(self.builder.domains())
                                    * factor.abs()
                        },
                    );
                }
                _ if is_function => Vec::new(),
                (Op::Max(items), 1) | (Op::Min(items), -1) => {
                    items.iter().map(|&item| self.cost(item, sign)).collect()
                }
                (Op::Abs(inner), 1) => {
                    let sum = self.term(*inner).sum;
                    vec![sum.clone(), -sum, Sum::default()]
                }
                _ => Vec::new(),
            };
            if !above.is_empty() {
                return self.builder.upper_bound(above).into();
            }
        }
        self.term(term).sum * sign
    }
}
