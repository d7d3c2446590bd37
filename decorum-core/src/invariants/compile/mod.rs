//! From a formula to nodes. Nothing here recurses, but for one step into a shared term.

mod values;

use rustc_hash::FxHashMap;

use super::form::Form;
use super::kinds::{Extreme, Product};
use super::{Graph, Shape, Source, Tier};
use crate::analysis::{self, Definition};
use crate::budget::{Budget, Stopped};
use crate::model::bounds::Known;
use crate::model::{Entry, Formula, Node, Op, Operand, Problem, Role, Shared};

/// The most values between the bounds of a variable that has tables, or a list of options.
pub(super) const LISTED: u64 = 4096;
const VIOLATION: (i64, i64) = (0, i64::MAX);

/// What is wanted of a node.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Wanted {
    Value,
    /// Its value, which is only added to the cost, with this weight.
    Cost(i64),
    /// How far the condition is from having this truth. If it `stands_alone`, it is required by itself.
    Violation {
        truth: bool,
        stands_alone: bool,
    },
}

pub(super) struct Compiler<'a> {
    graph: &'a mut Graph,
    problem: &'a Problem,
    formula: &'a Formula,
    /// For each node: its users, what they want, its form, and a count that is positive where it is undefined.
    uses: Vec<u32>,
    wanted: Vec<Wanted>,
    forms: Vec<Form>,
    undefined: FxHashMap<u32, Form>,
    /// What the graph has for each `element`, and the place of each global constraint.
    elements: FxHashMap<u32, Source>,
    globals: FxHashMap<u32, u32>,
    tier: Tier,
    /// The variable that the formula is to be solved for.
    defines: Option<u32>,
}

impl<'a> Compiler<'a> {
    fn new(graph: &'a mut Graph, problem: &'a Problem, formula: &'a Formula, root: Wanted) -> Self {
        let count = formula.nodes.len();
        let mut compiler = Self {
            graph,
            problem,
            formula,
            uses: vec![0; count],
            wanted: vec![Wanted::Value; count],
            forms: Vec::with_capacity(count),
            undefined: FxHashMap::default(),
            elements: FxHashMap::default(),
            globals: FxHashMap::default(),
            tier: 0,
            defines: None,
        };
        compiler.survey(root);
        compiler
    }

    /// Builds the nodes of an entry, whose costs have this tier and weight.
    pub fn add(
        graph: &mut Graph,
        (problem, entry): (&Problem, &Entry),
        (tier, weight): (Tier, i64),
        definition: Option<Definition>,
        budget: &mut Budget,
    ) -> Result<(), Stopped> {
        if let Some(Definition { var, mapping: Some((from, mapping)) }) = definition {
            graph.map_to(var, from, &mapping);
            return Ok(());
        }
        let formula = &*analysis::opened(problem, entry);
        let weight = if entry.role == Role::Maximize { -weight } else { weight };
        if entry.is_objective() && graph.tabulate_pair(problem, formula, (tier, weight)).is_some() {
            budget.spend(formula.size() / 2 + std::mem::take(&mut graph.state.work) / 4);
            return Ok(());
        }
        let root = match entry.role {
            _ if entry.level == 0 => Wanted::Violation { truth: true, stands_alone: true },
            Role::Condition => Wanted::Value,
            Role::Minimize | Role::Maximize => Wanted::Cost(weight),
        };
        let mut compiler = Compiler::new(graph, problem, formula, root);
        (compiler.tier, compiler.defines) = (tier, definition.map(|it| it.var));
        compiler.globals.extend(analysis::globals(formula).zip(0..));
        compiler.push_all(budget)?;
        if entry.level == 0 {
            compiler.require(formula.root, true);
        } else {
            let cost = compiler.take(formula.root);
            graph.add_cost(
                if entry.role == Role::Condition { cost.negated() } else { cost },
                tier,
                weight as f64,
            );
        }
        Ok(())
    }

    fn push_all(&mut self, budget: &mut Budget) -> Result<(), Stopped> {
        let start = budget.spent();
        for (index, node) in (0..).zip(&self.formula.nodes) {
            budget.spend(
                3 + node.op.operands().count() as u64
                    + std::mem::take(&mut self.graph.state.work) / 4,
            );
            if budget.is_overdue(start) {
                return Err(Stopped);
            }
            if let Op::Shared(term) = &node.op {
                self.share(term, budget)?;
            }
            self.push(index, node);
        }
        Ok(())
    }

    /// Counts one more user of a shared term, and builds it for the first.
    fn share(&mut self, term: &Shared, budget: &mut Budget) -> Result<(), Stopped> {
        if !self.graph.edits.shared.contains_key(&term.id) {
            let outer = std::mem::take(&mut self.graph.edits.owned);
            let mut compiler =
                Compiler::new(self.graph, self.problem, &term.formula, Wanted::Value);
            let value = compiler.push_all(budget).map(|()| compiler.take(term.formula.root));
            let node = value.map(|value| self.graph.build(value));
            let owned = std::mem::replace(&mut self.graph.edits.owned, outer);
            let Ok(node) = node else {
                self.graph.release(owned, self.graph.edits.slot);
                return Err(Stopped);
            };
            self.graph.adjacency[node as usize].is_shared = true;
            self.graph.edits.shared.insert(term.id, (owned, 0));
        }
        self.graph.edits.shared.entry(term.id).and_modify(|it| it.1 += 1);
        self.graph.edits.owned.rest().shared.push(term.id);
        Ok(())
    }

    /// Counts each node's users, and passes down what is wanted through the logic at the top.
    fn survey(&mut self, root: Wanted) {
        let nodes = &self.formula.nodes;
        for node in nodes {
            for operand in node.op.operands() {
                // To tell where a term is undefined, its operands are read a second time.
                if let Operand::Node(index) = *operand {
                    self.uses[index as usize] += 1 + u32::from(node.partial);
                }
            }
        }
        if let Operand::Node(index) = self.formula.root {
            self.wanted[index as usize] = root;
        }
        for (index, node) in nodes.iter().enumerate().rev() {
            let own = self.wanted[index];
            let mut pass_down = |operand: Operand, wanted| {
                if let Operand::Node(inner) = operand
                    && self.uses[inner as usize] == 1
                {
                    self.wanted[inner as usize] = wanted;
                }
            };
            let below = match (own, &node.op) {
                (Wanted::Cost(weight), Op::Sum(terms)) => {
                    terms.iter().for_each(|&(by, term)| {
                        pass_down(term, Wanted::Cost(weight.wrapping_mul(by)))
                    });
                    continue;
                }
                (Wanted::Violation { truth, stands_alone }, Op::Not(_)) => {
                    Wanted::Violation { truth: !truth, stands_alone }
                }
                (Wanted::Violation { truth, stands_alone }, Op::And(_) | Op::Or(_)) => {
                    Wanted::Violation {
                        truth,
                        stands_alone: stands_alone && truth == matches!(node.op, Op::And(_)),
                    }
                }
                _ => continue,
            };
            node.op.operands().for_each(|&operand| pass_down(operand, below));
        }
    }

    fn push(&mut self, index: u32, node: &Node) {
        let undefined = self.undefined(node);
        let mut form = match (self.wanted[index as usize], &node.op) {
            (Wanted::Violation { truth, stands_alone }, Op::Not(_) | Op::And(_) | Op::Or(_)) => {
                self.logic(&node.op, truth, stands_alone)
            }
            (wanted, op) => {
                let tabulated = if undefined.is_none() { self.tabulate(op) } else { None };
                let mut form = tabulated.unwrap_or_else(|| self.value(index, node));
                if let (true, Some(undefined)) = (op.is_condition(), &undefined) {
                    let violation = self.graph.linear(form.violation());
                    form = Form::operator(
                        Extreme::new(true),
                        [violation, undefined.clone()],
                        VIOLATION,
                    )
                    .shaped(Shape::Inside, i64::MIN, 0);
                }
                match wanted {
                    Wanted::Value | Wanted::Cost(_) => form,
                    Wanted::Violation { truth, .. } => self.violation_of_test(index, form, truth),
                }
            }
        };
        if self.uses[index as usize] > 1 {
            form = self.graph.linear(form);
            if form.inputs.len() > 4 {
                form = Form::of(Source::Node(self.graph.build(form)));
            }
        }
        self.forms.push(form);
        self.undefined.extend(undefined.filter(|_| node.partial).map(|it| (index, it)));
    }

    /// How far a condition on terms is from having a truth.
    fn violation_of_test(&mut self, index: u32, test: Form, truth: bool) -> Form {
        let violation = if truth { test } else { test.negated() }.violation();
        if let Some(var) = self.defines.filter(|_| Operand::Node(index) == self.formula.root) {
            return self.graph.solve_for(var, violation);
        }
        let known = Known { domains: self.problem.domains(), nodes: &self.formula.nodes };
        let follower = match analysis::follower(known, &known.nodes[index as usize].op, truth) {
            _ if violation.shape != Shape::Excess || violation.operator.is_some() => None,
            Some(Operand::Node(element)) => self.elements.get(&element).copied(),
            follower => follower.and_then(Operand::as_var).map(Source::Var),
        };
        Form { follower, ..violation }
    }

    fn take(&mut self, operand: Operand) -> Form {
        match operand {
            Operand::Const(value) => Form::constant(value),
            Operand::Var(var) => match self.graph.variables[var as usize].range {
                (low, high) if low == high => Form::constant(low),
                _ => Form::of(Source::Var(var)),
            },
            Operand::Node(index) if self.uses[index as usize] > 1 => {
                self.forms[index as usize].clone()
            }
            Operand::Node(index) => std::mem::take(&mut self.forms[index as usize]),
        }
    }

    fn linear(&mut self, operand: Operand) -> Form {
        let form = self.take(operand);
        self.graph.linear(form)
    }

    fn violation(&mut self, condition: Operand, truth: bool) -> Form {
        let form = self.take(condition);
        match condition {
            Operand::Node(index)
                if matches!(self.wanted[index as usize], Wanted::Violation { .. }) =>
            {
                form
            }
            _ if truth => form.violation(),
            _ => form,
        }
    }

    fn require(&mut self, condition: Operand, truth: bool) {
        let violation = self.violation(condition, truth);
        self.graph.add_required(violation);
    }

    /// The violation of a conjunction is the greatest of its parts', and that of a disjunction the least.
    fn logic(&mut self, op: &Op<Operand>, truth: bool, stands_alone: bool) -> Form {
        let is_all = match *op {
            Op::Not(inner) => return self.violation(inner, !truth),
            _ => matches!(op, Op::And(_)) == truth,
        };
        if is_all && stands_alone {
            op.operands().for_each(|&item| self.require(item, truth));
            return Form::default();
        }
        // Parts that are just broken or not are counted in one sum, which is quicker.
        let (mut broken, mut flags, mut graded) = (Form::default(), 0, Vec::new());
        let mut follower = None;
        for &item in op.operands() {
            let mut violation = self.violation(item, truth);
            follower = follower.or(violation.follower);
            let is_graded = violation.shape == Shape::Excess || violation.operator.is_some();
            violation = self.graph.linear(violation);
            if is_graded {
                graded.push(violation)
            } else {
                (broken, flags) = (broken.plus(1, &violation), flags + 1)
            }
        }
        let extreme =
            |parts| Form { follower, ..Form::operator(Extreme::new(is_all), parts, VIOLATION) };
        match (is_all, graded.len()) {
            (true, 0) => broken.shaped(Shape::Excess, i64::MIN, 0),
            (false, 0) => broken.shaped(Shape::Excess, i64::MIN, flags - 1),
            (true, _) => extreme(graded.into_iter().chain([broken]).collect()),
            (false, _) if flags == 0 => extreme(graded),
            (false, count) => {
                let least =
                    if count == 1 { graded.remove(0) } else { self.graph.linear(extreme(graded)) };
                let guard =
                    if flags == 1 { broken } else { broken.shaped(Shape::Inside, flags, i64::MAX) };
                Form {
                    follower,
                    ..Form::operator(Product, [self.graph.linear(guard), least], VIOLATION)
                }
            }
        }
    }

    fn misses(&mut self, index: Operand, len: usize) -> Form {
        self.linear(index).shaped(Shape::Outside, 0, len as i64 - 1)
    }

    /// A count that is positive where a term is undefined or, for a condition, one of its operands.
    fn undefined(&mut self, node: &Node) -> Option<Form> {
        if !node.partial && self.undefined.is_empty() {
            return None;
        }
        let below = |compiler: &Self, operand: Operand| match operand {
            Operand::Node(index) => compiler.undefined.get(&index).cloned(),
            _ => None,
        };
        let mut parts: Vec<Form> = node.op.operands().filter_map(|&it| below(self, it)).collect();
        match node.op {
            _ if !node.partial => {}
            Op::Quotient([_, divisor]) | Op::Remainder([_, divisor]) => {
                parts.push(self.linear(divisor).shaped(Shape::Inside, 0, 0))
            }
            Op::Element(ref items, index) => parts.push(self.misses(index, items.len())),
            Op::Lookup(ref table, index) => parts.push(self.misses(index, table.values.len())),
            Op::SharedElement(ref list, index) => {
                parts.push(self.misses(index, list.items().len()))
            }
            Op::If(ref operands) => {
                let [then, otherwise] =
                    [1, 2].map(|branch| below(self, operands[branch]).unwrap_or_default());
                let condition = self.linear(operands[0]);
                parts = vec![self.choose(condition, then, otherwise)];
            }
            _ => {}
        }
        if parts.is_empty() {
            return None;
        }
        let count = parts
            .into_iter()
            .fold(Form::default(), |sum, part| sum.plus(1, &self.graph.linear(part)));
        Some(self.graph.linear(count.shaped(Shape::Inside, 1, i64::MAX)))
    }
}
