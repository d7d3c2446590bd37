//! Costs that a table gives for two variables, such as the distance between two machines' places. A model may
//! have one for each pair, so they get no nodes: a variable sums the changes of its own in one loop.

use std::sync::Arc;

use super::form::Form;
use super::{Edge, Graph, Input, Role, Source, Tier};
use crate::model::{Constants, Formula, IntSet, Op, Operand, Problem, Scratch};

/// Any objective on two variables becomes a table if the problem has so many constraints for each variable. These are the most
/// cells and operands of one, and the most such tables.
const DENSE: usize = 8;
const MOST_CELLS: u128 = 1 << 14;
const MOST_OPERANDS: usize = 64;
const MOST_TABLES: usize = 32;

/// The operations of an objective, on the variables 0 and 1, with their domains and its table.
pub(super) type Tabulated = (Vec<Op<Operand>>, [IntSet; 2], Arc<Constants>);

/// One term, as one of its variables sees it.
#[derive(Clone)]
pub(super) struct Pair {
    table: Arc<Constants>,
    weight: i64,
    pub other: u32,
    /// The index is these times the variable and the other one, plus the offset.
    strides: [i32; 2],
    offset: i32,
    slot: u32,
}

impl Pair {
    #[inline]
    fn cell(&self, own: i64, values: &[i64]) -> i64 {
        let [by_own, by_other] = self.strides.map(i64::from);
        let rest =
            by_other.wrapping_mul(values[self.other as usize]).wrapping_add(self.offset.into());
        self.table.values[by_own.wrapping_mul(own).wrapping_add(rest) as usize]
    }
}

/// The terms of one variable on one tier.
#[derive(Clone)]
pub(crate) struct Pairs {
    /// The root that sums all the pairs of that tier.
    pub(super) root: u32,
    pub(super) terms: Vec<Pair>,
}

impl Pairs {
    pub(super) fn edge(&self) -> Edge {
        Edge { node: self.root, operand: 0, coefficient: 1 }
    }

    /// What they rise by if the variable goes from one value to another.
    #[inline]
    pub(super) fn change(&self, values: &[i64], old: i64, new: i64) -> i64 {
        let change = |it: &Pair| {
            it.weight.wrapping_mul(it.cell(new, values).wrapping_sub(it.cell(old, values)))
        };
        self.terms.iter().map(change).fold(0, i64::wrapping_add)
    }

    pub(super) fn work(&self) -> u64 {
        1 + self.terms.len() as u64 / 4
    }
}

impl Graph {
    /// Adds `weight × table[index]` to a tier's cost, if the index is on just two variables. It is in the table.
    pub(super) fn add_pair(
        &mut self,
        table: &Arc<Constants>,
        index: &Form,
        (tier, weight): (Tier, i64),
    ) -> Option<()> {
        let side = |input: Input| match input.source {
            Source::Var(var) => Some((var, i32::try_from(input.coefficient).ok()?)),
            _ => None,
        };
        let [first, second] = index.inputs[..] else { return None };
        let (first, second, offset) =
            (side(first)?, side(second)?, index.constant.try_into().ok()?);
        if first.0 == second.0 {
            return None;
        }
        let root = self.edits.pair_roots.get(&tier).copied().unwrap_or_else(|| {
            let root = self.build(Form::default());
            self.edits.owned.nodes.pop();
            self.state.nodes[root as usize].tier = tier;
            self.appoint(root, Role::Pairs, 1.0);
            *self.edits.pair_roots.entry(tier).or_insert(root)
        });
        for ((var, own), (other, theirs)) in [(first, second), (second, first)] {
            let pair = Pair {
                table: table.clone(),
                weight,
                other,
                strides: [own, theirs],
                offset,
                slot: self.edits.slot,
            };
            if var < other {
                self.count_pair(
                    root,
                    weight.wrapping_mul(pair.cell(self.values[var as usize], &self.values)),
                );
            }
            let lists = &mut self.variables[var as usize].pairs;
            match lists.iter_mut().find(|it| it.root == root) {
                Some(list) => list.terms.push(pair),
                None => lists.push(Pairs { root, terms: vec![pair] }),
            }
            self.edits.owned.rest().paired.push(var);
        }
        Some(())
    }

    /// The same for an objective that is no look-up, such as a cost by the distance between two exams.
    pub(super) fn tabulate_pair(
        &mut self,
        problem: &Problem,
        formula: &Formula,
        charge: (Tier, i64),
    ) -> Option<()> {
        let is_plain = formula.nodes.len() > 1
            && formula.operands().nth(MOST_OPERANDS).is_none()
            && formula.shared().next().is_none();
        (is_plain && problem.constraint_count() >= DENSE * problem.variable_count())
            .then_some(())?;
        let mut vars = formula.operands().filter_map(Operand::as_var);
        let first = vars.next()?;
        let second = vars.find(|&it| it != first)?;
        vars.all(|it| it == first || it == second).then_some(())?;
        let domains = [first, second].map(|it| problem.domain(it));
        let [(a, a_end), (b, b_end)] = [domains[0].bounds()?, domains[1].bounds()?];
        let [height, width] = [a_end.abs_diff(a), b_end.abs_diff(b)].map(|it| u128::from(it) + 1);
        height.checked_mul(width).filter(|&it| it <= MOST_CELLS && height > 2 && width > 2)?;
        let offset = a.checked_mul(-(width as i64))?.checked_sub(b)?;

        let rename =
            |it: &Operand| it.as_var().map_or(*it, |var| Operand::Var((var == second).into()));
        let (ops, tables) = (
            Vec::from_iter(formula.nodes.iter().map(|it| it.op.map(rename))),
            &mut self.edits.tabulated,
        );
        let place = tables
            .iter()
            .position(|it| it.0 == ops && it.1.each_ref() == domains)
            .unwrap_or(tables.len());
        if place == tables.len() {
            let is_lookup = matches!(&ops[..], [Op::Sum(_), Op::Lookup(..), ..]);
            (place < MOST_TABLES && !is_lookup).then_some(())?;
            let (mut cells, mut scratch) =
                (vec![None; (height * width) as usize], Scratch::default());
            for (x, y) in domains[0].values().flat_map(|x| domains[1].values().map(move |y| (x, y)))
            {
                let value = formula.evaluate(|var| if var == first { x } else { y }, &mut scratch);
                cells[((x - a) * width as i64 + (y - b)) as usize] = Some(value);
            }
            self.state.work += (cells.len() * ops.len()) as u64;
            let any = cells[0]?;
            tables.push((
                ops,
                domains.map(IntSet::clone),
                Constants::of(cells.into_iter().map(|it| it.unwrap_or(any)).collect()),
            ));
        }
        let index = Form::constant(offset)
            .plus(width as i64, &Form::of(Source::Var(first)))
            .plus(1, &Form::of(Source::Var(second)));
        let table = tables[place].2.clone();
        self.add_pair(&table, &index, charge)
    }

    fn count_pair(&mut self, root: u32, cost: i64) {
        let root = &mut self.state.nodes[root as usize];
        root.total = root.total.wrapping_add(cost);
        root.value = root.total;
    }

    /// Adds some of a variable's terms to their roots, or takes them off. Each counts at its first variable.
    pub(super) fn count_pairs(&mut self, var: u32, sign: i64, slot: Option<u32>) {
        for list in 0..self.variables[var as usize].pairs.len() {
            let Pairs { root, terms } = &self.variables[var as usize].pairs[list];
            let counted =
                terms.iter().filter(|it| var < it.other && slot.is_none_or(|slot| slot == it.slot));
            let costs = counted
                .map(|it| it.weight.wrapping_mul(it.cell(self.values[var as usize], &self.values)));
            self.count_pair(*root, costs.fold(0, i64::wrapping_add).wrapping_mul(sign));
        }
    }

    pub(super) fn remove_pairs(&mut self, var: u32, slot: u32) {
        self.count_pairs(var, -1, Some(slot));
        self.variables[var as usize].pairs.retain_mut(|list| {
            list.terms.retain(|it| it.slot != slot);
            !list.terms.is_empty()
        });
    }

    /// For each variable and tier with pairs, about how much their cost changes when the variable does.
    pub fn pair_steps(&self) -> impl Iterator<Item = (Tier, f64)> {
        let variables = if self.edits.pair_roots.is_empty() { &[][..] } else { &self.variables };
        variables.iter().flat_map(|it| &it.pairs).map(|list| {
            // Two cells of a table mostly differ by about a third of its range.
            let step = |it: &Pair| {
                it.weight as f64 * it.table.range.1.abs_diff(it.table.range.0) as f64 / 3.0
            };
            (
                self.node(list.root).tier,
                list.terms.iter().map(|it| step(it).powi(2)).sum::<f64>().sqrt(),
            )
        })
    }
}
