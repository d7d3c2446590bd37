//! Taking a constraint apart into prices, rules and functions of sums.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::forms::{Form, Forms, Term};
use super::machines::{Machines, Program, Rule, try_map};
use crate::model::{Comparison, Global, Op, Operand, Rank};

/// How deep a formula is followed, and the most totals of a sum.
const DEPTH: u32 = 12;
const MOST_TOTALS: i64 = 1 << 16;
/// The most values that a few terms may have if they are to differ by a link for each.
const MOST_VALUES: usize = 12;

/// A rank and a weight. A required piece has none, and rules out what makes it 0.
pub type Charge = Option<(Rank, f64)>;

/// A program on one total, and the bounds of that.
type Function = (Program, (i64, i64));

pub enum Piece {
    Unary(Term),
    Rule(Rule),
    /// A sum, and the value at each of its totals.
    Function(u32, Rc<[i64]>),
}

/// What is known of a sum that can be a resource or a link.
pub struct Home {
    /// Unless it is a link.
    pub row: Option<u32>,
    /// Its operations, with their coefficients.
    pub rules: Vec<(i64, Rule)>,
    /// The bounds of its total, and the most that one term changes that by.
    pub range: (i64, i64),
    pub stride: i64,
}

pub struct Reader<'a> {
    pub forms: Forms<'a>,
    pub machines: Machines,
    pub pieces: Vec<(Piece, Charge)>,
    pub homes: FxHashMap<u32, Option<Home>>,
    pub functions: FxHashMap<Function, Option<Rc<[i64]>>>,
}

impl Reader<'_> {
    /// If it fails, it may have added some pieces.
    pub fn read(&mut self, form: Form, charge: Charge, depth: u32) -> Option<()> {
        let scaled = |by: i64| charge.map(|(rank, weight)| (rank, weight * by as f64));
        let op = match form {
            _ if depth > DEPTH || self.forms.proceed().is_none() => return None,
            Form::Const(value) => return (charge.is_some() || value != 0).then_some(()),
            Form::Unary(term) => return self.add(Piece::Unary(term), charge),
            Form::Affine(number) => {
                let own = self.forms.affines[number as usize];
                let sum = self.forms.sums[own.sum].clone();
                let (terms, others) = (
                    sum.terms.iter().map(|&it| (1, Form::Unary(it))),
                    sum.others.iter().map(|it| (it.0, Form::Op(it.1))),
                );
                charge?;
                return terms.chain(others).try_for_each(|it| {
                    self.read(it.1, scaled(own.factor.checked_mul(it.0)?), depth + 1)
                });
            }
            Form::Op(number) => self.forms.ops[number as usize].clone(),
        };
        match (&op, charge) {
            (Op::Sum(terms), Some(_)) => {
                terms.iter().try_for_each(|it| self.read(it.1, scaled(it.0), depth + 1))
            }
            (Op::And(items), None) => {
                items.iter().try_for_each(|&it| self.read(it, None, depth + 1))
            }
            (Op::Global(Global::Cardinality(quotas), items), None) => {
                quotas.iter().try_for_each(|it| {
                    let count = self.count(items, it.value)?;
                    let is_met = self
                        .forms
                        .op(Op::In(count, crate::model::IntSet::range(it.least, it.most)))?;
                    self.read(is_met, None, depth + 1)
                })
            }
            (Op::Global(Global::Regular(transitions), items), None) => {
                let rule = self.machines.regular(&mut self.forms, transitions, items)?;
                self.add(Piece::Rule(rule), None)
            }
            (Op::Global(Global::AllDifferent, items), None) => {
                self.window(form, None).or_else(|| self.differ(items, depth))
            }
            (Op::Compare(Comparison::NotEqual, sides @ [Form::Unary(_), Form::Unary(_)]), None) => {
                self.window(form, None).or_else(|| self.differ(sides, depth))
            }
            _ => self.window(form, charge).or_else(|| self.function(form, charge)),
        }
    }

    fn add(&mut self, piece: Piece, charge: Charge) -> Option<()> {
        self.pieces.push((piece, charge));
        Some(())
    }

    fn window(&mut self, form: Form, charge: Charge) -> Option<()> {
        let rule = self.machines.window(&mut self.forms, form, charge.is_none())?;
        self.add(Piece::Rule(rule), charge)
    }

    fn count(&mut self, items: &[Form], value: i64) -> Option<Form> {
        let test = |&it| {
            Some((1, self.forms.op(Op::Compare(Comparison::Equal, [it, Form::Const(value)]))?))
        };
        let terms = items.iter().map(test).collect::<Option<Vec<_>>>()?;
        self.forms.linear(&terms)
    }

    fn differ(&mut self, items: &[Form], depth: u32) -> Option<()> {
        let mut values = Vec::new();
        for item in items {
            match *item {
                Form::Const(value) => values.push(value),
                Form::Unary(term) => values.extend(self.forms.tables[term.table].iter()),
                _ => return None,
            }
        }
        values.sort_unstable();
        values.dedup();
        (values.len() <= MOST_VALUES.max(2 * items.len())).then_some(())?;
        values.into_iter().try_for_each(|value| {
            let count = self.count(items, value)?;
            let is_rare =
                self.forms.op(Op::Compare(Comparison::LessOrEqual, [count, Form::Const(1)]))?;
            self.read(is_rare, None, depth + 1)
        })
    }

    /// A function of one sum.
    fn function(&mut self, form: Form, charge: Charge) -> Option<()> {
        let (mut program, mut sum) = (Program::default(), None);
        self.over_sum(form, (&mut program, &mut sum), 0)?;
        let sum = sum?;
        if !self.homes.contains_key(&sum) {
            let home = self.home(sum);
            self.homes.insert(sum, home);
        }
        let key = (program, self.homes[&sum].as_ref()?.range);
        self.forms.work += 12;
        let values = self.functions.entry(key).or_insert_with_key(|(program, (low, high))| {
            self.forms.work += (high - low) as u64 * program.0.len() as u64;
            let mut scratch = Default::default();
            (*low..=*high).map(|total| program.evaluate(|_| total, &mut scratch)).collect()
        });
        let piece = Piece::Function(sum, values.clone()?);
        self.add(piece, charge)
    }

    /// Writes a form as a program whose one variable is a sum.
    fn over_sum(
        &mut self,
        form: Form,
        (program, sum): (&mut Program, &mut Option<u32>),
        depth: u32,
    ) -> Option<Operand> {
        let op = match form {
            Form::Const(value) => return Some(Operand::Const(value)),
            Form::Op(number) if depth < DEPTH && program.0.len() < 256 => {
                self.forms.ops[number as usize].clone()
            }
            Form::Affine(number) => {
                let own = self.forms.affines[number as usize];
                let op = Op::Sum(
                    [(own.factor, Operand::Var(0)), (1, Operand::Const(own.constant))].into(),
                );
                return (*sum.get_or_insert(own.sum) == own.sum).then(|| program.push(op));
            }
            _ => return None,
        };
        let before = (program.0.len(), *sum);
        if let Some(op) = try_map(&op, |&it| self.over_sum(it, (program, sum), depth + 1)) {
            return Some(program.push(op));
        }
        program.0.truncate(before.0);
        *sum = before.1;
        let each = |items: &[Form]| Vec::from_iter(items.iter().map(|&it| (1, it)));
        let (terms, test) = match op {
            Op::Sum(terms) => (terms.into(), None),
            Op::Compare(comparison, [a, b]) => (vec![(1, a), (-1, b)], Some((comparison, 0))),
            Op::And(items) => (each(&items), Some((Comparison::Equal, items.len() as i64))),
            Op::Or(items) => (each(&items), Some((Comparison::Greater, 0))),
            _ => return None,
        };
        let total = self.forms.linear(&terms)?;
        let total = self.over_sum(total, (program, sum), depth)?;
        Some(test.map_or(total, |(comparison, value)| {
            program.push(Op::Compare(comparison, [total, Operand::Const(value)]))
        }))
    }

    fn home(&mut self, sum: u32) -> Option<Home> {
        let sum = self.forms.sums[sum].clone();
        let rule = |&(by, op): &(i64, u32)| {
            Some((by, self.machines.window(&mut self.forms, Form::Op(op), false)?))
        };
        let rules = sum.others.iter().map(rule).collect::<Option<Vec<_>>>()?;
        let mut rows = sum
            .terms
            .iter()
            .map(|it| self.machines.places[it.cell as usize].0)
            .chain(rules.iter().map(|it| it.1.row));
        let row = rows.next().filter(|&first| rows.all(|it| it == first));
        let ranges = sum.terms.iter().map(|it| self.forms.range(it.table));
        let (mut range, mut stride) = ((0, 0), 1);
        for (a, b) in ranges
            .chain(rules.iter().map(|(by, it)| (by * it.machine.range.0, by * it.machine.range.1)))
        {
            (range, stride) = ((range.0 + a.min(b), range.1 + a.max(b)), stride.max((a - b).abs()));
            (range.1 - range.0 < MOST_TOTALS && range.0.abs() < MOST_TOTALS).then_some(())?;
        }
        self.forms.work += sum.terms.len() as u64 / 8;
        (row.is_some() || rules.is_empty()).then_some(Home { row, rules, range, stride })
    }
}
