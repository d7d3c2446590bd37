//! A node that has not been built yet, so that its user can still absorb or reshape it.

use super::{Input, Invariant, Operator, Shape, Source};
use crate::model::Comparison;

#[derive(Clone, Default)]
pub(super) struct Form {
    pub inputs: Vec<Input>,
    pub constant: i64,
    pub shape: Shape,
    pub interval: (i64, i64),
    pub operator: Option<Box<Unbuilt>>,
    /// If it is the violation of a precedence, what must be large enough.
    pub follower: Option<Source>,
}

#[derive(Clone)]
pub(super) struct Unbuilt {
    /// Its operands hold just their constants.
    pub operator: Operator,
    /// Bounds on its total.
    pub range: (i64, i64),
    /// Its place among the [global constraints](crate::analysis::globals) of its formula.
    pub global: Option<u32>,
}

impl Form {
    pub fn constant(constant: i64) -> Self {
        Self { constant, ..Self::default() }
    }

    pub fn of(source: Source) -> Self {
        Self { inputs: vec![Input { source, operand: 0, coefficient: 1 }], ..Self::default() }
    }

    /// The operands are linear.
    pub fn operator(
        invariant: impl Invariant,
        operands: impl IntoIterator<Item = Self>,
        range: (i64, i64),
    ) -> Self {
        let (mut inputs, mut constants) = (Vec::new(), smallvec::SmallVec::new());
        for (operand, form) in (0..).zip(operands) {
            inputs.extend(form.inputs.into_iter().map(|input| Input { operand, ..input }));
            constants.push(form.constant);
        }
        let unbuilt =
            Unbuilt { operator: Operator::new(invariant, constants), range, global: None };
        Self { inputs, operator: Some(Box::new(unbuilt)), ..Self::default() }
    }

    pub fn is_linear(&self) -> bool {
        self.shape == Shape::Sum && self.operator.is_none()
    }

    pub fn as_constant(&self) -> Option<i64> {
        (self.is_linear() && self.inputs.is_empty()).then_some(self.constant)
    }

    /// Adds a multiple of another linear form to this one.
    pub fn plus(mut self, factor: i64, other: &Self) -> Self {
        let scaled =
            |input: &Input| Input { coefficient: input.coefficient.wrapping_mul(factor), ..*input };
        self.inputs.extend(other.inputs.iter().map(scaled).filter(|input| input.coefficient != 0));
        self.constant = self.constant.wrapping_add(other.constant.wrapping_mul(factor));
        self
    }

    /// The form has the shape `Sum` so far.
    pub fn shaped(self, shape: Shape, low: i64, high: i64) -> Self {
        match (shape, low, high) {
            _ if low > high => Self::constant((shape == Shape::Outside).into()),
            (Shape::Outside, i64::MIN, i64::MAX) => Self::constant(0),
            (Shape::Outside, i64::MIN, _) => self.shaped(Shape::Inside, high + 1, i64::MAX),
            (Shape::Outside, _, i64::MAX) => self.shaped(Shape::Inside, i64::MIN, low - 1),
            _ => Self { shape, interval: (low, high), ..self },
        }
    }

    /// The condition that a moderate total compares so with a moderate constant.
    pub fn compared(self, comparison: Comparison, value: i64) -> Self {
        match comparison {
            Comparison::Equal => self.shaped(Shape::Inside, value, value),
            Comparison::NotEqual => self.shaped(Shape::Outside, value, value),
            Comparison::Less => self.shaped(Shape::Inside, i64::MIN, value - 1),
            Comparison::LessOrEqual => self.shaped(Shape::Inside, i64::MIN, value),
            Comparison::Greater => self.shaped(Shape::Inside, value + 1, i64::MAX),
            Comparison::GreaterOrEqual => self.shaped(Shape::Inside, value, i64::MAX),
        }
    }

    /// The negation of a condition.
    pub fn negated(self) -> Self {
        let (low, high) = self.interval;
        match self.shape {
            Shape::Inside => self.shaped(Shape::Outside, low, high),
            Shape::Outside => self.shaped(Shape::Inside, low, high),
            Shape::Sum if self.is_linear() => Self::constant(1).plus(-1, &self),
            Shape::Sum => self.shaped(Shape::Inside, 0, 0),
            Shape::Excess => unreachable!("a condition is never an excess"),
        }
    }

    /// How far a condition is from holding.
    pub fn violation(self) -> Self {
        if self.shape == Shape::Inside {
            Self { shape: Shape::Excess, ..self }
        } else {
            self.negated()
        }
    }
}
