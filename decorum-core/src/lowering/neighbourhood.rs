//! One neighbourhood of a plan as a problem of its own: a few variables, and the constraints on them with
//! all the other variables as constants. Its store is as small as it is.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::estimate;
use crate::model::bounds::Known;
use crate::model::group::Buckets;
use crate::model::{
    Comparison, Formula, Global, Inlining, IntSet, Node, Op, Operand, Paged, Priority, Problem,
    Rank, Ranking, Revision, Scratch, Shared,
};
use crate::sorting::Arrange;

pub(crate) struct Restriction<'a> {
    whole: &'a Problem,
    values: &'a Paged<i64>,
    /// The number that each free variable has here.
    numbers: FxHashMap<u32, u32>,
    /// The keys of each group, with the variables that are held as constants.
    keys: FxHashMap<Revision, Arc<Shared>>,
    ranking: Ranking,
    /// It is for `Ranking::Weighted`, with a level for each of these ranks.
    pub problem: Problem,
    pub ranks: Vec<Rank>,
    /// The steps that it has taken.
    pub work: u64,
}

impl<'a> Restriction<'a> {
    /// The variables are numbered as they come in `free`. `slots` are the constraints on them.
    pub fn new(
        whole: &'a Problem,
        values: &'a Paged<i64>,
        free: &[u32],
        slots: &[u32],
        ranking: Ranking,
    ) -> Self {
        let numbers: FxHashMap<_, _> = free.iter().copied().zip(0..).collect();
        let mut domains: Vec<_> = free.iter().map(|&var| whole.domain(var).clone()).collect();
        // A value that a held variable has is of no use to those that must differ from it.
        for entry in slots.iter().map(|&slot| whole.entry(slot)).filter(|it| it.level == 0) {
            if let Some(Op::Global(Global::AllDifferent | Global::Circuit(_), items)) =
                entry.formula.op(entry.formula.root)
            {
                let vars = items.iter().filter_map(|it| it.as_var());
                let held = vars.clone().filter(|var| !numbers.contains_key(var));
                let taken: IntSet = held.map(|var| values[var as usize]).collect();
                for &number in vars.filter_map(|var| numbers.get(&var)) {
                    domains[number as usize] = domains[number as usize].without(&taken);
                }
            }
        }
        let mut ranks: Vec<_> = slots
            .iter()
            .map(|&slot| ranking.place(slot, whole.entry(slot)).0)
            .filter(|it| it.level > 0)
            .collect();
        ranks.arrange();
        ranks.dedup();
        Self {
            whole,
            values,
            numbers,
            keys: FxHashMap::default(),
            ranking,
            ranks,
            problem: Problem::on(domains),
            work: 4 * free.len() as u64,
        }
    }

    /// Adds the constraint in one of those slots, and gives its estimated bytes. It fails if that could overflow.
    pub fn add(&mut self, slot: u32) -> Option<u64> {
        let entry = self.whole.entry(slot);
        let ((rank, weight), formula) =
            (self.ranking.place(slot, entry), self.fold(&entry.formula)?);
        if formula.root.as_constant().is_some_and(|it| it == 1 || entry.level > 0) {
            return Some(0);
        }
        let level = self.ranks.binary_search(&rank).map_or(0, |place| place as u32 + 1);
        let bytes = estimate(&self.problem, &formula);
        self.problem
            .add_formula(formula, entry.role, Priority { level, weight: weight as u64 })
            .ok()
            .map(|_| bytes)
    }

    fn fold(&mut self, formula: &Formula) -> Option<Formula> {
        let formula = formula.inlined(Some(self.whole.domains()), |op, shared| {
            let is_held = |var| !self.numbers.contains_key(var);
            let is_constant = matches!(op, Op::Shared(_)) && shared.variables.iter().all(is_held);
            self.work += shared.formula.nodes.len() as u64;
            if is_constant && !shared.root().partial { Inlining::Keep } else { Inlining::Merge }
        });
        let (nodes, results) = self.fold_nodes(&formula.nodes)?;
        self.work += 4 + formula.size() / 2 + 4 * nodes.len() as u64;
        Some(Formula::under(self.read(formula.root, &results), nodes))
    }

    /// The nodes that are left, and what each of the given ones has come to.
    fn fold_nodes(&mut self, given: &[Node]) -> Option<(Vec<Node>, Vec<Operand>)> {
        let (mut nodes, mut results) = (Vec::new(), Vec::with_capacity(given.len()));
        let mut buffer = Vec::new();
        for node in given {
            if let Op::Grouped(keys, aggregate) = &node.op {
                let keys = self.fold_keys(keys)?;
                self.work += keys.layout().open.len() as u64 / 4;
                let value = Buckets::settled(&keys, aggregate, self.problem.domains());
                nodes.extend(
                    value
                        .is_none()
                        .then(|| Node { op: Op::Grouped(keys, aggregate.clone()), ..*node }),
                );
                results.push(
                    value.map_or_else(|| Operand::Node(nodes.len() as u32 - 1), Operand::Const),
                );
                continue;
            }
            let read = |operand| self.read(operand, &results);
            let constant = |operand| read(operand).as_constant();
            let value = match &node.op {
                Op::Shared(term) => term
                    .formula
                    .try_evaluate(|var| self.values[var as usize], &mut Scratch::default()),
                op if op.operands().all(|&it| constant(it).is_some()) => {
                    op.evaluate(constant, &mut buffer)
                }
                _ => None,
            };
            let result = match value {
                Some(value) => Operand::Const(value),
                None => self.simplify(node.op.map(|&it| read(it)), &mut nodes)?,
            };
            results.push(result);
        }
        Some((nodes, results))
    }

    fn fold_keys(&mut self, keys: &Shared) -> Option<Arc<Shared>> {
        if !self.keys.contains_key(&keys.id) {
            let (mut nodes, results) =
                self.fold_nodes(&keys.formula.nodes[..keys.formula.nodes.len() - 1])?;
            nodes.push(Node {
                op: keys.root().op.map(|&it| self.read(it, &results)),
                ..*keys.root()
            });
            let rows = Formula { root: Operand::Node(nodes.len() as u32 - 1), nodes: nodes.into() };
            self.keys.insert(keys.id, Shared::keys(keys.members().clone(), rows, Vec::new()).ok()?);
            self.work += keys.formula.size();
        }
        self.keys.get(&keys.id).cloned()
    }

    fn read(&self, operand: Operand, results: &[Operand]) -> Operand {
        match operand {
            Operand::Var(var) => {
                let held = || Operand::Const(self.values[var as usize]);
                self.numbers.get(&var).map_or_else(held, |&number| Operand::Var(number))
            }
            Operand::Node(index) => results[index as usize],
            Operand::Const(_) => operand,
        }
    }

    /// What an operation comes to now that some of its operands are constants.
    fn simplify(&self, op: Op<Operand>, nodes: &mut Vec<Node>) -> Option<Operand> {
        let known = Known { domains: self.problem.domains(), nodes };
        let is_total = !op.operands().any(|&it| known.is_partial(it));
        let op = match op {
            Op::Product([Operand::Const(factor), term] | [term, Operand::Const(factor)]) => {
                Op::Sum(Box::new([(factor, term)]))
            }
            Op::Sum(terms) => {
                let value =
                    |it: &(i64, Operand)| Some(i128::from(it.0) * i128::from(it.1.as_constant()?));
                let constant = terms.iter().filter_map(value).sum::<i128>().try_into().ok()?;
                let varying = terms.iter().copied().filter(|it| it.1.as_constant().is_none());
                Op::Sum(varying.chain([(1, Operand::Const(constant))]).collect())
            }
            Op::And(ref items) | Op::Or(ref items) => {
                let is_all = matches!(op, Op::And(_));
                if items.contains(&Operand::Const((!is_all).into())) {
                    return Some(Operand::Const((!is_all).into()));
                }
                match Box::from_iter(items.iter().copied().filter(|it| it.as_constant().is_none()))
                {
                    items if items.len() == 1 => return Some(items[0]),
                    items if is_all => Op::And(items),
                    items => Op::Or(items),
                }
            }
            Op::If(ref parts) if parts[0].as_constant().is_some() => {
                return Some(parts[1 + usize::from(parts[0] == Operand::Const(0))]);
            }
            Op::Element(items, Operand::Const(at))
                if is_total && (at as u64) < items.len() as u64 =>
            {
                return Some(items[at as usize]);
            }
            Op::Compare(comparison, [a, b]) if is_total => {
                let ((a_low, a_high), (b_low, b_high)) = (known.bounds(a), known.bounds(b));
                let [least, most] = [a_low - b_high, a_high - b_low].map(|it| it.signum() as i64);
                let is_order = !matches!(comparison, Comparison::Equal | Comparison::NotEqual);
                let holds = comparison.holds(least, 0);
                if least == most || is_order && holds == comparison.holds(most, 0) {
                    return Some(Operand::Const(holds.into()));
                }
                op
            }
            Op::Global(Global::AllDifferent, ref items) if is_total => {
                let taken: IntSet = items.iter().filter_map(|it| it.as_constant()).collect();
                let open: Box<[_]> =
                    items.iter().copied().filter(|it| it.as_constant().is_none()).collect();
                let left = taken.complement();
                let is_apart = taken.size() == (items.len() - open.len()) as u128
                    && open.iter().all(|&it| known.values(it).is_subset(&left));
                if is_apart { Op::Global(Global::AllDifferent, open) } else { op }
            }
            op => op,
        };
        let node = known.node(op).ok()?;
        if node.low == node.high && !node.partial {
            return Some(Operand::Const(node.low));
        }
        nodes.push(node);
        Some(Operand::Node(nodes.len() as u32 - 1))
    }
}
