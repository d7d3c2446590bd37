//! Formulas over cells. Whatever depends on one cell alone is a table, and shared terms, defined variables and the sums of
//! groups are written out. All of it fails on what cannot be said so.

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::interner::{Interner, classes};
use crate::analysis::linear::Linear;
use crate::analysis::{Decision, Structure};
use crate::budget::Budget;
use crate::model::bounds::{Known, common_divisor};
use crate::model::group::{Aggregate, Key, Measure};
use crate::model::{Comparison, Formula, Op, Operand, Problem, Revision, Shared};

/// The greatest magnitude in a table or of a coefficient, so that their products fit, and the most terms of a sum.
const MODERATE: u64 = 1 << 30;
const LONGEST: usize = 1 << 16;
/// How far definitions and sums are followed into each other.
const DEPTH: u32 = 8;

/// A number for each option of a cell.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Term {
    pub cell: u32,
    pub table: u32,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Form {
    Const(i64),
    Unary(Term),
    /// An operation on several cells, by its number.
    Op(u32),
    /// A constant and a multiple of a sum, likewise.
    Affine(u32),
}

/// Sums that differ only in scale and offset are the same. Most options of each table add nothing.
#[derive(PartialEq, Eq, Hash)]
pub struct Sum {
    pub terms: Vec<Term>,
    /// Operations, with their coefficients.
    pub others: Vec<(i64, u32)>,
}

#[derive(Clone, Copy)]
pub struct Affine {
    pub sum: u32,
    pub factor: i64,
    pub constant: i64,
}

/// The items of a group, by the parts of their keys that are constants in all.
struct Items {
    is_constant: Vec<bool>,
    /// Each with its cell and the number of its row of forms, in which that cell stands as 0.
    by_constants: FxHashMap<Key, Vec<(u32, u32, u32)>>,
    rows: Interner<Vec<Form>>,
}

/// The operations on a table that come again and again.
#[derive(PartialEq, Eq, Hash)]
enum Image {
    Compared(Comparison, i64),
    Lookup(usize),
    Not,
    Scaled(i64, i64),
    Plus(u32),
}

pub struct Forms<'a> {
    problem: &'a Problem,
    structure: &'a Structure,
    /// The values of each decision's options. One that is no cell has none.
    pub values: Vec<Arc<[i64]>>,
    pub tables: Interner<Vec<i64>>,
    pub ops: Vec<Op<Form>>,
    pub affines: Vec<Affine>,
    pub sums: Interner<Sum>,
    /// The work since the last `proceed`, the budget for it, and what that had spent when the reading began.
    pub work: u64,
    budget: &'a mut Budget,
    start: u64,
    /// The slot that defines each variable, how deep in those it is, and whether the present formula has met one.
    definitions: FxHashMap<u32, u32>,
    depth: u32,
    has_defined: bool,
    variables: Vec<Option<Option<Form>>>,
    shared: FxHashMap<Revision, Option<Form>>,
    groups: FxHashMap<Revision, Option<Rc<Items>>>,
    counts: FxHashMap<(Revision, Option<Key>), Option<Form>>,
    images: FxHashMap<(u32, Image), Option<u32>>,
    /// For each table: its most frequent number, and the greatest divisor of what the others differ from that by, with the
    /// sign of the first.
    shapes: Vec<(i64, i64)>,
    ranges: Vec<(i64, i64)>,
}

impl<'a> Forms<'a> {
    pub fn new(
        problem: &'a Problem,
        structure: &'a Structure,
        cells: impl Iterator<Item = u32>,
        budget: &'a mut Budget,
    ) -> Self {
        let (mut values, mut last) =
            (vec![Arc::default(); structure.decisions.len()], Arc::<[i64]>::default());
        for cell in cells {
            let own: SmallVec<[i64; 64]> = match &structure.decisions[cell as usize] {
                &Decision::Single(var) => problem.domain(var).values().collect(),
                Decision::OneOf { members, is_optional, .. } => {
                    (0..members.len() as i64 + i64::from(*is_optional)).collect()
                }
            };
            if *last != *own {
                last = own[..].into();
            }
            values[cell as usize] = last.clone();
        }
        let (tables, ops, affines, sums, shared, groups, counts, images, shapes, ranges) =
            Default::default();
        let definitions = structure.definitions.iter().map(|(&slot, it)| (it.var, slot)).collect();
        let variables = vec![None; problem.variable_count()];
        Self {
            problem,
            structure,
            values,
            tables,
            ops,
            affines,
            sums,
            work: 0,
            start: budget.spent(),
            budget,
            definitions,
            depth: 0,
            has_defined: false,
            variables,
            shared,
            groups,
            counts,
            images,
            shapes,
            ranges,
        }
    }

    /// Fails once the reading has had all its work, or its time.
    pub fn proceed(&mut self) -> Option<()> {
        self.budget.spend(std::mem::take(&mut self.work));
        (self.budget.left() > 0 && !self.budget.is_overdue(self.start)).then_some(())
    }

    pub fn of(&mut self, formula: &Formula) -> Option<Form> {
        self.has_defined = false;
        let nodes = self.nodes(formula);
        self.operand(formula.root, &nodes)
    }

    /// The condition that a defined variable's value is in its domain, which is all that its equation requires.
    pub fn is_defined(&mut self, var: u32) -> Option<Form> {
        let value = self.variable(var)?;
        self.op(Op::In(value, self.problem.domain(var).clone()))
    }

    fn nodes(&mut self, formula: &Formula) -> Vec<Option<Form>> {
        let mut forms = Vec::with_capacity(formula.nodes.len());
        for node in &formula.nodes {
            self.work += 2;
            let form = match &node.op {
                _ if self.proceed().is_none() => None,
                Op::Shared(term) => self.shared.get(&term.id).copied().unwrap_or_else(|| {
                    let nodes = self.nodes(&term.formula);
                    let form = self.operand(term.formula.root, &nodes);
                    let form = form.map(|it| self.linear(&[(1, it)]).unwrap_or(it));
                    *self.shared.entry(term.id).or_insert(form)
                }),
                Op::Grouped(keys, aggregate) => self.aggregate(keys, aggregate),
                Op::SharedElement(..) => None,
                op => {
                    let mut is_whole = true;
                    let op = op.map(|&it| {
                        let form = self.operand(it, &forms);
                        is_whole &= form.is_some();
                        form.unwrap_or(Form::Const(0))
                    });
                    // A definition may give what is outside its variable's domain, and a closure must not see that.
                    is_whole &= !(self.has_defined && matches!(op, Op::Call(..)));
                    if is_whole { self.op(op) } else { None }
                }
            };
            forms.push(form);
        }
        forms
    }

    fn operand(&mut self, operand: Operand, nodes: &[Option<Form>]) -> Option<Form> {
        match operand {
            Operand::Const(value) => Some(Form::Const(value)),
            Operand::Var(var) => self.variable(var),
            Operand::Node(node) => nodes[node as usize],
        }
    }

    fn variable(&mut self, var: u32) -> Option<Form> {
        self.has_defined |= self.structure.variables[var as usize].is_defined;
        if let Some(form) = self.variables[var as usize] {
            return form;
        }
        // Its own equation has it too.
        self.variables[var as usize] = Some(None);
        let (domain, decision) =
            (self.problem.domain(var), self.structure.variables[var as usize].decision);
        let form = match (decision, self.definitions.get(&var)) {
            (Some((cell, place)), _) => {
                let is_single =
                    matches!(self.structure.decisions[cell as usize], Decision::Single(_));
                let value = |&it: &i64| if is_single { it } else { (it == place.into()).into() };
                let table = self.table(self.values[cell as usize].iter().map(value).collect());
                table.map(|table| Form::Unary(Term { cell, table }))
            }
            (_, Some(&slot)) if self.depth < DEPTH => {
                self.depth += 1;
                let form = self.definition(var, slot);
                self.depth -= 1;
                form
            }
            _ => (domain.size() == 1).then(|| Form::Const(domain.starting_value())),
        };
        *self.variables[var as usize].insert(form)
    }

    fn definition(&mut self, var: u32, slot: u32) -> Option<Form> {
        if let Some((from, mapping)) = &self.structure.definitions[&slot].mapping {
            let outside = self.problem.domain(var).bounds()?.0.checked_sub(1)?;
            let Form::Unary(term) = self.variable(*from)? else { return None };
            let mate = |it: &i64| {
                mapping.mates.get(usize::try_from(it.checked_sub(mapping.first)?).ok()?).copied()?
            };
            let table = self.table(
                self.tables[term.table].iter().map(|it| mate(it).unwrap_or(outside)).collect(),
            )?;
            return Some(self.unary(term.cell, table));
        }
        let formula = &self.problem.entry(slot).formula;
        let Op::Compare(_, sides) = *formula.op(formula.root)? else { return None };
        let known = Known { domains: self.problem.domains(), nodes: &formula.nodes };
        let (Linear { mut terms, constant }, nodes) =
            (Linear::difference(known, sides), self.nodes(formula));
        let sign = -terms.remove(terms.iter().position(|it| it.1 == Operand::Var(var))?).0;
        terms.push((constant, Operand::Const(1)));
        let term = |(by, term): (i128, _)| {
            Some((by.checked_mul(sign)?.try_into().ok()?, self.operand(term, &nodes)?))
        };
        let terms = terms.into_iter().map(term).collect::<Option<_>>()?;
        self.op(Op::Sum(terms))
    }

    fn table(&mut self, numbers: Vec<i64>) -> Option<u32> {
        if numbers.is_empty() || numbers.iter().any(|it| it.unsigned_abs() > MODERATE) {
            return None;
        }
        self.work += numbers.len() as u64 / 4;
        let table = self.tables.add(numbers);
        if table as usize == self.shapes.len() {
            let numbers = &self.tables[table];
            let count = |number: &&i64| numbers.iter().filter(|it| it == number).count();
            let mode = *numbers.iter().rev().max_by_key(count)?;
            let sign = numbers.iter().find(|&&it| it != mode).map_or(0, |it| (it - mode).signum());
            self.ranges.push((*numbers.iter().min()?, *numbers.iter().max()?));
            self.shapes.push((
                mode,
                sign * common_divisor(numbers.iter().map(|it| (it - mode).into())) as i64,
            ));
        }
        Some(table)
    }

    pub fn range(&self, table: u32) -> (i64, i64) {
        self.ranges[table as usize]
    }

    fn unary(&self, cell: u32, table: u32) -> Form {
        match self.shapes[table as usize] {
            (constant, 0) => Form::Const(constant),
            _ => Form::Unary(Term { cell, table }),
        }
    }

    fn image(
        &mut self,
        table: u32,
        image: Image,
        work_out: impl FnOnce(&Self) -> Option<Vec<i64>>,
    ) -> Option<u32> {
        let key = (table, image);
        self.images.get(&key).copied().unwrap_or_else(|| {
            let result = work_out(self).and_then(|it| self.table(it));
            *self.images.entry(key).or_insert(result)
        })
    }

    pub fn op(&mut self, op: Op<Form>) -> Option<Form> {
        let mut only = None;
        let is_unary = op.operands().all(|it| match *it {
            Form::Unary(term) => only.get_or_insert(term).cell == term.cell,
            form => matches!(form, Form::Const(_)),
        });
        if !is_unary {
            self.ops.push(op);
            return Some(Form::Op(self.ops.len() as u32 - 1));
        }
        let work_out = |forms: &Self| {
            let plain = op.map(|it| match *it {
                Form::Unary(term) => Operand::Var(term.table),
                Form::Const(value) => Operand::Const(value),
                _ => Operand::Const(0),
            });
            let (count, mut buffer) =
                (only.map_or(1, |it| forms.tables[it.table].len()), Vec::new());
            let read = |option: usize| {
                move |it: Operand| {
                    it.as_constant().or_else(|| Some(forms.tables[it.as_var()?][option]))
                }
            };
            (0..count)
                .map(|option| plain.evaluate(read(option), &mut buffer))
                .collect::<Option<Vec<_>>>()
        };
        let Some(Term { cell, table }) = only else { return Some(Form::Const(work_out(self)?[0])) };
        let table = match &op {
            &Op::Compare(comparison, [_, Form::Const(value)]) => {
                self.image(table, Image::Compared(comparison, value), work_out)
            }
            Op::Lookup(constants, _) => {
                self.image(table, Image::Lookup(Arc::as_ptr(constants).addr()), work_out)
            }
            Op::Not(_) => self.image(table, Image::Not, work_out),
            _ => work_out(self).and_then(|it| self.table(it)),
        }?;
        Some(self.unary(cell, table))
    }

    /// A weighted sum of forms, with the sums among them merged into it.
    pub fn linear(&mut self, terms: &[(i64, Form)]) -> Option<Form> {
        if let [(1, form @ (Form::Affine(_) | Form::Unary(_)))] = *terms {
            return Some(form);
        }
        let (mut unary, mut others, mut constant) = (Vec::new(), Vec::new(), 0_i64);
        let mut open = Vec::from_iter(terms.iter().rev().map(|&(by, form)| (by, form, DEPTH)));
        while let Some((by, form, depth)) = open.pop() {
            (by.unsigned_abs() <= MODERATE && unary.len() + others.len() <= LONGEST)
                .then_some(())?;
            self.work += 1;
            match form {
                Form::Const(value) => constant = constant.checked_add(by.checked_mul(value)?)?,
                Form::Unary(term) => unary.push((by, term)),
                Form::Affine(number) => {
                    let own = self.affines[number as usize];
                    let (sum, factor) = (&self.sums[own.sum], by.checked_mul(own.factor)?);
                    open.extend(sum.terms.iter().rev().map(|&it| (factor, Form::Unary(it), 0)));
                    open.extend(
                        sum.others
                            .iter()
                            .map(|it| (factor.saturating_mul(it.0), Form::Op(it.1), 0)),
                    );
                    open.push((by, Form::Const(own.constant), 0));
                }
                Form::Op(number) => match &self.ops[number as usize] {
                    Op::Sum(terms) if depth > 0 => open.extend(
                        terms.iter().rev().map(|it| (by.saturating_mul(it.0), it.1, depth - 1)),
                    ),
                    _ => others.push((by, number)),
                },
            }
        }
        self.normalised(unary, others, constant)
    }

    fn normalised(
        &mut self,
        mut unary: Vec<(i64, Term)>,
        mut others: Vec<(i64, u32)>,
        mut constant: i64,
    ) -> Option<Form> {
        if !unary.is_sorted_by(|a, b| a.1.cell < b.1.cell) {
            unary.sort_unstable_by_key(|it| it.1);
            let mut merged = Vec::new();
            for same in unary.chunk_by(|a, b| a.1.cell == b.1.cell) {
                let mut total = self.scaled(same[0].1.table, 0, same[0].0)?;
                for &(by, term) in &same[1..] {
                    let table = self.scaled(term.table, 0, by)?;
                    let add = |it: &Self| {
                        Some(
                            it.tables[total]
                                .iter()
                                .zip(&**it.tables[table])
                                .map(|(a, b)| a + b)
                                .collect(),
                        )
                    };
                    total = self.image(total, Image::Plus(table), add)?;
                }
                merged.push((1, Term { table: total, ..same[0].1 }));
            }
            unary = merged;
        }
        let mut factor = 0_i64;
        for step in unary
            .iter()
            .map(|it| it.0 * self.shapes[it.1.table as usize].1)
            .chain(others.iter().map(|it| it.0))
        {
            factor = if factor == 0 || factor == step {
                step
            } else {
                factor.signum() * common_divisor([factor, step].into_iter().map(i128::from)) as i64
            };
        }
        let (mut terms, mut last) = (Vec::with_capacity(unary.len()), None);
        for (by, Term { cell, table }) in unary {
            let (mode, step) = self.shapes[table as usize];
            constant = constant.checked_add(by * mode)?;
            if by * step != 0 {
                let known = last.filter(|it: &(_, _)| it.0 == (by, table)).map(|it| it.1);
                let result = known.or_else(|| self.scaled(table, step, by * step / factor))?;
                last = Some(((by, table), result));
                terms.push(Term { cell, table: result });
            }
        }
        if factor == 0 {
            return Some(Form::Const(constant));
        }
        others.iter_mut().for_each(|it| it.0 /= factor);
        let sum = self.sums.add(Sum { terms, others });
        self.affines.push(Affine { sum, factor, constant });
        Some(Form::Affine(self.affines.len() as u32 - 1))
    }

    /// A table times a factor. Unless `step` is 0, it first loses its mode and is divided by that.
    fn scaled(&mut self, table: u32, step: i64, factor: i64) -> Option<u32> {
        let mode = if step == 0 { 0 } else { self.shapes[table as usize].0 };
        let scale = |it: &i64| (it - mode).checked_div(step).unwrap_or(*it).checked_mul(factor);
        self.image(table, Image::Scaled(step, factor), |it| {
            it.tables[table].iter().map(scale).collect()
        })
    }

    fn aggregate(&mut self, keys: &Shared, aggregate: &Aggregate) -> Option<Form> {
        let mut count = || {
            self.counts.get(&(keys.id, aggregate.key)).copied().unwrap_or_else(|| {
                let count = self.total(keys, aggregate.key, |_| 1);
                *self.counts.entry((keys.id, aggregate.key)).or_insert(count)
            })
        };
        match &aggregate.measure {
            Measure::Count => count(),
            Measure::Occupied if aggregate.key.is_some() => {
                let count = count()?;
                self.op(Op::Compare(Comparison::Greater, [count, Form::Const(0)]))
            }
            Measure::Sum(weights) => {
                self.total(keys, aggregate.key, |item| weights.of(&keys.members().items, item))
            }
            _ => None,
        }
    }

    /// The sum of the weights of the items that have a key, or any.
    fn total(
        &mut self,
        keys: &Shared,
        key: Option<Key>,
        weight: impl Fn(u32) -> i64,
    ) -> Option<Form> {
        let items = self.groups.get(&keys.id).cloned().unwrap_or_else(|| {
            let items = self.items(keys).map(Rc::new);
            self.groups.entry(keys.id).or_insert(items).clone()
        })?;
        let constants = |key: Key| {
            std::array::from_fn(|part| {
                if items.is_constant.get(part) == Some(&true) { key[part] } else { 0 }
            })
        };
        let mut lists = Vec::from_iter(match key {
            Some(key) => items.by_constants.get_key_value(&constants(key)).into_iter().collect(),
            None => Vec::from_iter(&items.by_constants),
        });
        lists.sort_unstable_by_key(|it| it.0);
        let (mut terms, mut constant, mut last) = (Vec::new(), 0_i64, None);
        for &(item, cell, row) in lists.into_iter().flat_map(|it| it.1) {
            let known = last.filter(|it: &(u32, _)| it.0 == row).map(|it| it.1);
            let table = known.or_else(|| {
                let (parts, count) =
                    (&items.rows[row], self.values.get(cell as usize).map_or(1, |it| it.len()));
                let read = |part: usize, option: usize| match parts[part] {
                    Form::Unary(term) => self.tables[term.table][option],
                    Form::Const(value) => value,
                    _ => 0,
                };
                let last = parts.len() - 1;
                let is_in = |option| {
                    read(last, option) != 0
                        && key.is_none_or(|key| (0..last).all(|it| read(it, option) == key[it]))
                };
                self.table((0..count).map(|option| is_in(option).into()).collect())
            })?;
            last = Some((row, table));
            let by = Some(weight(item)).filter(|it| it.unsigned_abs() <= MODERATE)?;
            match self.unary(cell, table) {
                Form::Const(is_in) => constant += by * is_in,
                _ => terms.push((by, Term { cell, table })),
            }
        }
        self.work += terms.len() as u64 / 4;
        self.normalised(terms, Vec::new(), constant)
    }

    fn items(&mut self, keys: &Shared) -> Option<Items> {
        keys.roster().is_none().then_some(())?;
        let (nodes, width) = (self.nodes(&keys.formula), keys.members().width + 1);
        let mut parts =
            keys.items().iter().map(|&it| self.operand(it, &nodes)).collect::<Option<Vec<_>>>()?;
        let is_constant =
            |part| parts.chunks_exact(width).all(|row| matches!(row[part], Form::Const(_)));
        let is_constant = Vec::from_iter((0..width - 1).map(is_constant));
        let mut items =
            Items { is_constant, by_constants: FxHashMap::default(), rows: Interner::default() };
        for (item, row) in (0..).zip(parts.chunks_exact_mut(width)) {
            let (mut key, mut cell) = (Key::default(), None);
            for (place, part) in row.iter_mut().enumerate() {
                match part {
                    &mut Form::Const(value) if items.is_constant.get(place) == Some(&true) => {
                        key[place] = value
                    }
                    Form::Const(_) => {}
                    Form::Unary(term) if *cell.get_or_insert(term.cell) == term.cell => {
                        term.cell = 0
                    }
                    _ => return None,
                }
            }
            // Tables of different lengths differ, so a row's number also says how many options its cell has.
            items.by_constants.entry(key).or_default().push((
                item,
                cell.unwrap_or(u32::MAX),
                items.rows.add(row.to_vec()),
            ));
        }
        Some(items)
    }

    /// For some tables of one cell: a class for each option, and the first option of each class.
    pub fn classes(&self, tables: &[u32]) -> (Vec<u32>, Vec<usize>) {
        let count = tables.first().map_or(0, |&it| self.tables[it].len());
        classes((0..count).map(|option| {
            SmallVec::<[i64; 4]>::from_iter(tables.iter().map(|&it| self.tables[it][option]))
        }))
    }
}
