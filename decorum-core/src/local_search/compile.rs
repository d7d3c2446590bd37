//! From formulas to the network.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::network::{Fold, Gate, GateKind, Leaf, Network, Wire};
use crate::budget::{Budget, Stopped};
use crate::model::{Comparison, Entry, Formula, Op, Operand, Problem, Role};

/// A problem with a variable of more values is left to the other searches.
const VALUES: u128 = 256;

/// A formula stays opaque if a part of it is larger in magnitude, or if it unfolds into more
/// operands for each of its own.
const LARGEST: u64 = 1 << 31;
const UNFOLDING: usize = 16;
const DEPTH: usize = 16;

/// An opaque formula is evaluated whole at each change. With a larger one, a move takes too long.
const LARGEST_OPAQUE: usize = 512;

/// The violation of a sum that is off by its greatest coefficient.
pub(super) const UNIT: i64 = 64;

/// A folded sum of nodes.
#[derive(Clone, Default)]
struct Total {
    edges: Vec<Wire>,
    constant: i64,
    fold: Fold,
}

/// A part of a formula. It gets a node only when its user cannot absorb it.
#[derive(Clone)]
enum Form {
    /// A function of one variable, by position.
    Table(u32, Arc<[i64]>),
    Number(Total),
    /// The condition that a total is at most zero.
    Test(Total),
}

impl Total {
    fn times(mut self, factor: i64) -> Self {
        if self.fold.fold == 0 {
            self.edges
                .iter_mut()
                .for_each(|edge| edge.coefficient = edge.coefficient.wrapping_mul(factor));
            self.constant = self.constant.wrapping_mul(factor);
        } else {
            self.fold = Fold { fold: self.fold.fold * factor, offset: self.fold.offset * factor };
        }
        self
    }

    fn plus(mut self, constant: i64) -> Self {
        let own = if self.fold.fold == 0 { &mut self.constant } else { &mut self.fold.offset };
        *own = own.wrapping_add(constant);
        self
    }

    /// The total that is at most zero exactly when this one is not.
    fn negated(self) -> Self {
        self.times(-1).plus(1)
    }
}

struct Compiler {
    network: Network,
    leaves: FxHashMap<(u32, Arc<[i64]>), u32>,
    buffer: Vec<i64>,
}

/// The network with every variable at its first value, unless the problem does not suit one.
pub(super) fn compile(problem: &Problem, budget: &mut Budget) -> Result<Option<Network>, Stopped> {
    if problem.domains().iter().any(|domain| domain.size() > VALUES) {
        return Ok(None);
    }
    let mut lists = FxHashMap::<_, Arc<[i64]>>::default();
    let domains = problem.domains().iter();
    let network = Network {
        domains: domains
            .map(|domain| lists.entry(domain).or_insert_with(|| domain.values().collect()).clone())
            .collect(),
        leaves_of: vec![Vec::new(); problem.variable_count()],
        positions: vec![0; problem.variable_count()],
        ..Network::default()
    };
    let mut compiler = Compiler { network, leaves: FxHashMap::default(), buffer: Vec::new() };
    let entries = problem.entries();
    let scales = scales(&entries);
    for entry in entries {
        budget.check()?;
        budget.spend(10);
        let weight = scales.get(&entry.level).map_or(0.0, |scale| scale * entry.weight as f64);
        if !compiler.add(entry, weight, budget)? {
            return Ok(None);
        }
    }
    Ok(Some(compiler.finish()))
}

/// A factor for each level, which puts its least weight well above the greatest of the next. That
/// is only roughly the comparator's order, and the incumbent has the last word.
fn scales(entries: &[&Arc<Entry>]) -> BTreeMap<u32, f64> {
    let mut weights = BTreeMap::<u32, (f64, f64)>::new();
    for entry in entries.iter().filter(|entry| entry.level > 0) {
        let weight = entry.weight as f64;
        let (least, greatest) = weights.entry(entry.level).or_insert((weight, weight));
        (*least, *greatest) = (least.min(weight), greatest.max(weight));
    }
    let mut floor = 1.0;
    let scale = |(level, (least, greatest)): (u32, (f64, f64))| {
        let scale = floor / least;
        floor = 32.0 * scale * greatest;
        (level, scale)
    };
    weights.into_iter().take(6).rev().map(scale).collect()
}

/// Whether a formula's numbers are moderate, and it is nearly a shallow tree.
fn is_tame(formula: &Formula) -> bool {
    let mut shapes: Vec<(usize, usize)> = Vec::new();
    let limit = UNFOLDING * formula.operands().count();
    formula.nodes.iter().all(|node| {
        let below = |operand: &Operand| {
            if let Operand::Node(index) = *operand { shapes[index as usize] } else { (1, 0) }
        };
        let (size, depth) =
            node.op.operands().map(below).fold((0, 0), |a, b| (a.0 + b.0, a.1.max(b.1 + 1)));
        shapes.push((size, depth));
        size <= limit
            && depth <= DEPTH
            && !node.partial
            && node.low.unsigned_abs().max(node.high.unsigned_abs()) < LARGEST
    })
}

impl Compiler {
    /// Says whether the entry suits the network.
    fn add(
        &mut self,
        entry: &Arc<Entry>,
        weight: f64,
        budget: &mut Budget,
    ) -> Result<bool, Stopped> {
        let formula = &entry.formula;
        let mut forms = Vec::with_capacity(formula.nodes.len());
        let is_moderate = |operand| match operand {
            Operand::Const(value) => value.unsigned_abs() < LARGEST,
            Operand::Var(var) => self.network.domains[var as usize]
                .iter()
                .all(|value| value.unsigned_abs() < LARGEST),
            Operand::Node(_) => true,
        };
        let mut whole = formula.operands().all(is_moderate) && is_tame(formula);
        for node in &formula.nodes {
            budget.spend(2 * node.op.operands().count() as u64);
            budget.check()?;
            whole = whole && self.form(&node.op, &forms).map(|form| forms.push(form)).is_some();
        }
        if !whole && formula.operands().count() > LARGEST_OPAQUE {
            return Ok(false);
        }
        let sign = if entry.role == Role::Maximize { -1.0 } else { 1.0 };
        if !whole {
            let node = self.opaque(entry);
            let node = &mut self.network.nodes[node as usize];
            (node.cost, node.penalty) =
                if entry.level == 0 { (0.0, UNIT) } else { (sign * weight, 0) };
        } else if entry.level == 0 {
            self.require(formula, formula.root, &forms);
        } else {
            let total = self.sum(self.operand(formula.root, &forms));
            let weight = if entry.is_objective() { sign * weight } else { -weight };
            for Wire { node, coefficient } in total.edges {
                self.network.nodes[node as usize].cost += weight * coefficient as f64;
            }
        }
        Ok(true)
    }

    fn require(&mut self, formula: &Formula, condition: Operand, forms: &[Form]) {
        if let Operand::Node(index) = condition
            && let Op::And(items) = &formula.nodes[index as usize].op
        {
            return items.iter().for_each(|&item| self.require(formula, item, forms));
        }
        let excess = match self.operand(condition, forms) {
            Form::Test(total) => total,
            form => self.sum(form).negated(),
        };
        let greatest = excess.edges.iter().map(|edge| edge.coefficient.saturating_abs()).max();
        let node = self.node(GateKind::Positive, excess);
        self.network.nodes[node as usize].penalty = (UNIT / greatest.unwrap_or(1).max(1)).max(1);
    }

    fn operand(&self, operand: Operand, forms: &[Form]) -> Form {
        match operand {
            Operand::Const(constant) => Form::Number(Total { constant, ..Total::default() }),
            Operand::Var(var) => Form::Table(var, self.network.domains[var as usize].clone()),
            Operand::Node(index) => forms[index as usize].clone(),
        }
    }

    fn form(&mut self, op: &Op<Operand>, forms: &[Form]) -> Option<Form> {
        if let Some(table) = self.tabulate(op, forms) {
            return Some(table);
        }
        let each = |items: &[Operand], coefficient| {
            items.iter().map(|&item| (coefficient, item)).collect::<Vec<_>>()
        };
        Some(match *op {
            Op::Sum(ref terms) => Form::Number(self.combine(terms, forms)),
            Op::Abs(term) => Form::Number(Total {
                fold: Fold { fold: 1, offset: 0 },
                ..self.sum(self.operand(term, forms))
            }),
            Op::Max(ref items) | Op::Min(ref items) if items.len() == 2 => {
                let sign = if matches!(op, Op::Max(_)) { 1 } else { -1 };
                let (a, b) = if matches!(items[0], Operand::Const(_)) {
                    (items[0], items[1])
                } else {
                    (items[1], items[0])
                };
                let beyond = self.combine(&[(sign, b), (-sign, a)], forms);
                let mut total = self.sum(self.operand(a, forms));
                total
                    .edges
                    .push(Wire { node: self.node(GateKind::Positive, beyond), coefficient: sign });
                Form::Number(total)
            }
            Op::Compare(comparison, [a, b]) => {
                let difference = self.combine(&[(1, a), (-1, b)], forms);
                let mut distance = |total| Total {
                    fold: Fold { fold: 1, offset: 0 },
                    ..self.sum(Form::Number(total))
                };
                Form::Test(match comparison {
                    Comparison::LessOrEqual => difference,
                    Comparison::Greater => difference.negated(),
                    Comparison::Less => difference.plus(1),
                    Comparison::GreaterOrEqual => difference.times(-1),
                    Comparison::Equal => distance(difference),
                    Comparison::NotEqual => distance(difference).negated(),
                })
            }
            Op::And(ref items) => {
                Form::Test(self.combine(&each(items, -1), forms).plus(items.len() as i64))
            }
            Op::Or(ref items) => Form::Test(self.combine(&each(items, -1), forms).plus(1)),
            Op::Not(condition) => Form::Test(match self.operand(condition, forms) {
                Form::Test(total) => total.negated(),
                form => self.sum(form),
            }),
            _ => return None,
        })
    }

    /// An operation whose operands are all constants or functions of one and the same variable.
    fn tabulate(&mut self, op: &Op<Operand>, forms: &[Form]) -> Option<Form> {
        let table = |operand: Operand| match operand {
            Operand::Var(var) => Some((var, &self.network.domains[var as usize])),
            Operand::Node(index) => {
                if let Form::Table(var, table) = &forms[index as usize] {
                    Some((*var, table))
                } else {
                    None
                }
            }
            Operand::Const(_) => None,
        };
        let mut others = op.operands().filter(|operand| !matches!(operand, Operand::Const(_)));
        let (var, first) = table(*others.next()?)?;
        others.all(|&other| table(other).is_some_and(|other| other.0 == var)).then_some(())?;
        let at = |position: usize| {
            let read = |operand| {
                if let Operand::Const(value) = operand {
                    Some(value)
                } else {
                    Some(table(operand)?.1[position])
                }
            };
            op.evaluate(read, &mut self.buffer)
        };
        Some(Form::Table(var, (0..first.len()).map(at).collect::<Option<_>>()?))
    }

    /// A sum of operands. It keeps the fold of a magnitude that has only constants beside it.
    fn combine(&mut self, terms: &[(i64, Operand)], forms: &[Form]) -> Total {
        let variable_terms =
            terms.iter().filter(|term| !matches!(term.1, Operand::Const(_))).count();
        let (mut total, mut constant) = (Total::default(), 0_i64);
        for &(coefficient, operand) in terms.iter().filter(|term| term.0 != 0) {
            match (operand, self.operand(operand, forms)) {
                (Operand::Const(value), _) => {
                    constant = constant.wrapping_add(coefficient.wrapping_mul(value))
                }
                (_, Form::Number(only))
                    if variable_terms == 1 && coefficient.unsigned_abs() == 1 =>
                {
                    total = only.times(coefficient)
                }
                (_, form) => {
                    let part = self.sum(form).times(coefficient);
                    total.edges.extend(part.edges);
                    constant = constant.wrapping_add(part.constant);
                }
            }
        }
        total.plus(constant)
    }

    /// A form as a sum of nodes, without a fold.
    fn sum(&mut self, form: Form) -> Total {
        let (node, coefficient, constant) = match form {
            Form::Number(total) if total.fold.fold == 0 => return total,
            Form::Number(total) => (self.node(GateKind::Plain, total), 1, 0),
            Form::Test(total) => (self.node(GateKind::IsPositive, total), -1, 1),
            Form::Table(var, table) => match *table {
                [off, on] => (self.leaf(var, Arc::new([0, 1])), on - off, off),
                _ => (self.leaf(var, table), 1, 0),
            },
        };
        Total { edges: vec![Wire { node, coefficient }], constant, fold: Fold::default() }
    }

    fn leaf(&mut self, var: u32, table: Arc<[i64]>) -> u32 {
        if let Some(&node) = self.leaves.get(&(var, table.clone())) {
            return node;
        }
        let number = self.network.leaves.len() as u32;
        let node =
            self.node(GateKind::Leaf(number), Total { constant: table[0], ..Total::default() });
        self.leaves.insert((var, table.clone()), node);
        self.network.leaves.push(Leaf { var, node, table });
        self.network.leaves_of[var as usize].push(number);
        node
    }

    fn opaque(&mut self, entry: &Arc<Entry>) -> u32 {
        let positions = |var: u32| (0..self.network.domains[var as usize].len() as i64).collect();
        let tables: Vec<_> =
            entry.formula.variables().into_iter().map(|var| (var, positions(var))).collect();
        let edges = tables
            .into_iter()
            .map(|(var, table)| Wire { node: self.leaf(var, table), coefficient: 0 })
            .collect();
        let number = self.network.opaque.len() as u32;
        self.network.opaque.push(entry.clone());
        let node = self.node(GateKind::Opaque(number), Total { edges, ..Total::default() });
        self.network.nodes[node as usize].value = self.network.evaluate(number);
        node
    }

    fn node(&mut self, kind: GateKind, Total { edges, constant, fold }: Total) -> u32 {
        let nodes = &mut self.network.nodes;
        let part = |edge: &Wire| edge.coefficient.wrapping_mul(nodes[edge.node as usize].value);
        let total = edges.iter().map(part).fold(constant, i64::wrapping_add);
        let node = Gate { kind, fold, total, value: 0, cost: 0.0, penalty: 0, outputs: 0..0 };
        nodes.push(Gate { value: node.value_for(total), ..node });
        self.network.inputs.push(edges.into());
        nodes.len() as u32 - 1
    }

    /// Turns the inputs round into outputs, and adds up the violation.
    fn finish(self) -> Network {
        let mut network = self.network;
        let mut outputs: Vec<(u32, Wire)> = Vec::new();
        for (node, inputs) in (0..).zip(&network.inputs) {
            outputs.extend(inputs.iter().map(|input| (input.node, Wire { node, ..*input })));
        }
        outputs.sort_by_key(|&(from, _)| from);
        let mut start = 0;
        for group in outputs.chunk_by(|a, b| a.0 == b.0) {
            network.nodes[group[0].0 as usize].outputs = start..start + group.len() as u32;
            start += group.len() as u32;
        }
        network.outputs = outputs.into_iter().map(|(_, edge)| edge).collect();
        network.violation = network.nodes.iter().map(|node| node.penalty * node.value).sum();
        network
    }
}
