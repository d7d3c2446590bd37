//! Numbers and expressions from the fuzzer's bytes. Once those run out, every choice is the first.

use crate::syntax::{Expr, Op};

pub enum Domain {
    Range(std::ops::RangeInclusive<i64>),
    List(Vec<i64>),
}

pub struct Bytes<'a>(pub &'a [u8]);

impl Bytes<'_> {
    pub fn below(&mut self, count: usize) -> usize {
        self.0.split_off_first().map_or(0, |&byte| usize::from(byte) % count)
    }

    pub fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())].clone()
    }

    pub fn list<T>(&mut self, most: usize, mut item: impl FnMut(&mut Self) -> T) -> Vec<T> {
        (0..self.below(most + 1)).map(|_| item(self)).collect()
    }

    /// The values of a variable, and some samples of them.
    pub fn domain(&mut self) -> (Domain, Vec<i64>) {
        if self.below(3) == 2 {
            let values = self.list(6, Self::number);
            return (Domain::List(values.clone()), values);
        }
        let a = self.number();
        let b = match self.below(4) {
            0 => a.saturating_add(self.pick(&[1, 3, 63, 64, 126, 200, 1_023, 1_024])),
            _ => self.number(),
        };
        (Domain::Range(a.min(b)..=a.max(b)), vec![a, b, a.midpoint(b)])
    }

    /// Mostly small, and otherwise close to a power of two or to an end of `i64`.
    pub fn number(&mut self) -> i64 {
        match self.below(256) as i64 {
            small @ ..192 => (small + 3) % 12 - 3,
            192..216 => self.below(256) as i64,
            edge => {
                let power = (1_i128 << self.below(64)) * if edge < 236 { 1 } else { -1 };
                let near = power + i128::from(edge % 5 - 2);
                near.clamp(i64::MIN.into(), i64::MAX.into()) as i64
            }
        }
    }

    pub fn term(&mut self, vars: usize, depth: u32) -> Expr {
        use Op::*;
        let choice = self.below(if depth == 0 { 3 } else { 9 });
        let inner = |bytes: &mut Self| bytes.term(vars, depth - 1);
        match choice {
            0 | 1 => Expr::Var(self.below(vars)),
            2 => Expr::Const(self.number()),
            3 | 4 => {
                self.pick(&[Sum, Minus, Times, Divide, Remainder]).of([inner(self), inner(self)])
            }
            5 => self.pick(&[Abs, Negate, Double, Square]).of([inner(self)]),
            6 => {
                let (op, first) = (self.pick(&[Sum, Min, Max, Element]), inner(self));
                op.of([vec![first], self.list(4, inner)].concat())
            }
            7 => If.of([self.condition(vars, depth - 1), inner(self), inner(self)]),
            _ => self.condition(vars, depth - 1),
        }
    }

    pub fn condition(&mut self, vars: usize, depth: u32) -> Expr {
        use Op::*;
        let choice = self.below(if depth == 0 { 5 } else { 16 });
        let term = |bytes: &mut Self| bytes.term(vars, depth.saturating_sub(1));
        let inner = |bytes: &mut Self| bytes.condition(vars, depth - 1);
        let amount = |bytes: &mut Self| match bytes.below(3) {
            0 => Expr::Const(bytes.number().saturating_abs()),
            1 => Abs.of([term(bytes)]),
            _ => term(bytes),
        };
        match choice {
            0..4 => self.pick(&[Eq, Ne, Lt, Le, Gt, Ge]).of([term(self), term(self)]),
            4 => Expr::Flag(self.below(vars)),
            5 | 6 => self.pick(&[And, Or]).of(self.list(3, inner)),
            7 => Not.of([inner(self)]),
            8 => In(self.list(5, Self::number)).of([term(self)]),
            9 => Between(self.number(), self.number()).of([term(self)]),
            10 => AllDifferent.of(self.list(5, term)),
            11 => {
                let columns = self.list(3, term);
                Table(self.list(8, |bytes| columns.iter().map(|_| bytes.number()).collect()))
                    .of(columns)
            }
            12 => NoOverlap.of(self.list(4, |bytes| [term(bytes), amount(bytes)]).concat()),
            13 => {
                let tasks = self.list(4, |bytes| [term(bytes), amount(bytes), amount(bytes)]);
                Cumulative.of([vec![amount(self)], tasks.concat()].concat())
            }
            14 => {
                let steps = self.list(8, |bytes| (bytes.below(3), bytes.number(), bytes.below(3)));
                let accepting = self.list(2, |bytes| bytes.below(3));
                Regular { steps, accepting }.of(self.list(5, term))
            }
            _ => {
                let limits = self.list(3, |bytes| (bytes.number(), bytes.below(3), bytes.below(5)));
                Cardinality(limits).of(self.list(5, term))
            }
        }
    }
}
