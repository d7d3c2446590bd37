//! The nodes at the top of a formula: violations, costs and definitions.

use super::form::Form;
use super::kinds::Plain;
use super::{Graph, Input, Role, Shape, Source, Table, Tier};
use crate::analysis::Mapping;
use crate::model::Op;
use crate::model::bounds::common_divisor;
use crate::sorting::Arrange;

/// A lower bound this far down is that of a type.
const UNKNOWN: i64 = i32::MIN as i64;
/// What a move typically changes of the cost of using a place, which is mostly by taking a cheaper one. With 1,
/// `cloud` ends 2% higher.
const OF_BIN: f64 = 0.2;
/// The same where the items' own costs have to settle too. With 0.02 or 0.2, 80 sites cost 0.8% more.
const OF_SITE: f64 = 0.05;

impl Graph {
    pub(super) fn add_required(&mut self, violation: Form) {
        if violation.as_constant() != Some(0) {
            let root = self.build(violation);
            self.appoint(root, Role::Required { unit: self.unit(root, 3).max(1.0) as f32 }, 1.0);
            self.note_required(root);
            self.note_rivalry(root);
        }
    }

    /// Takes the violation of an equation, and has a variable computed from the rest of it. What is left to
    /// require is that the result is in its domain.
    pub(super) fn solve_for(&mut self, var: u32, mut equation: Form) -> Form {
        let is_own =
            |it: &Input| it.source == Source::Var(var) && it.coefficient.unsigned_abs() == 1;
        let is_equation = equation.shape == Shape::Excess && equation.operator.is_none();
        let Some(place) = equation.inputs.iter().position(is_own).filter(|_| is_equation) else {
            return equation;
        };
        let sign = equation.inputs.remove(place).coefficient;
        let value = Form::constant(equation.interval.0.wrapping_mul(sign)).plus(-sign, &equation);
        self.define(var, value.clone());
        let (domain, (least, most)) =
            (self.variables[var as usize].domain.clone(), self.bounds(&value));
        match *domain.ranges() {
            [(low, high)] if low <= least && most <= high => Form::default(),
            [(low, high)] => value.shaped(Shape::Excess, low, high),
            _ => Form::operator(Plain::new(&Op::In((), domain)), [value], (0, 1)).shaped(
                Shape::Excess,
                1,
                i64::MAX,
            ),
        }
    }

    /// Has a variable computed from another, which is then required to have a mate.
    pub(super) fn map_to(&mut self, var: u32, from: u32, Mapping { first, mates }: &Mapping) {
        let mut table = |range, image: &dyn Fn(Option<i64>) -> i64| {
            let table =
                Table { first: *first, images: mates.iter().map(|&it| image(it)).collect(), range };
            Form::of(Source::Table(from, self.add_table(table)))
        };
        let range = mates
            .iter()
            .flatten()
            .fold((i64::MAX, i64::MIN), |(low, high), &it| (low.min(it), high.max(it)));
        let range = if range.0 > range.1 { (0, 0) } else { range };
        let (value, lack) =
            (table(range, &|it| it.unwrap_or(range.0)), table((0, 1), &|it| it.is_none().into()));
        self.define(var, value);
        if self.variables[from as usize]
            .domain
            .values()
            .any(|it| mates[(it - first) as usize].is_none())
        {
            self.add_required(lack);
        }
    }

    fn define(&mut self, var: u32, value: Form) {
        let node = self.build(value);
        self.state.nodes[node as usize].role = Role::Defines(var);
        self.variables[var as usize].definition = Some(node);
        self.edits.newly_defined.push(var);
    }

    /// Makes each term of a cost a root of its own, so that a move can aim at it.
    pub(super) fn add_cost(&mut self, cost: Form, tier: Tier, weight: f64) {
        let mut terms = self.linear(cost).inputs;
        terms.arrange_by_key(|term| term.source);
        for same in terms.chunk_by(|a, b| a.source == b.source) {
            let weight = weight * same.iter().map(|term| term.coefficient as f64).sum::<f64>();
            let root = match same[0].source {
                _ if weight == 0.0 => continue,
                Source::Node(node) if !self.adjacency[node as usize].is_shared => node,
                source => self.build(Form::of(source)),
            };
            self.state.nodes[root as usize].tier = tier;
            let heaviest = self.heaviest.entry(tier).or_default();
            *heaviest = heaviest.max(weight.abs());
            let quantum = self.quanta.entry(tier).or_default();
            *quantum = common_divisor([*quantum, weight as i128].into_iter());
            if self.grade(root, weight > 0.0) {
                self.has_long_wishes |= self.breadth(root) >= 8;
                self.has_bins |= self.breadth(root) >= 8 && self.is_for_none(root);
                self.appoint(
                    root,
                    Role::Wish { unit: self.unit(root, 3).max(1.0) as f32 },
                    weight.abs(),
                );
            } else {
                self.appoint(root, Role::Cost, weight);
            }
        }
    }

    /// Turns a condition on many terms, which nothing else reads, into its distance from not having a truth.
    fn grade(&mut self, index: u32, truth: bool) -> bool {
        let is_narrow = self.breadth(index) < 3;
        let (node, adjacency) =
            (&mut self.state.nodes[index as usize], &mut self.adjacency[index as usize]);
        (node.low, node.high) = match (node.shape, truth) {
            _ if is_narrow || !adjacency.outputs.is_empty() => return false,
            (Shape::Inside, false) | (Shape::Outside, true) => (node.low, node.high),
            (Shape::Inside, true) if node.high == i64::MAX && node.low > i64::MIN => {
                (i64::MIN, node.low - 1)
            }
            (Shape::Inside, true) if node.low == i64::MIN && node.high < i64::MAX => {
                (node.high + 1, i64::MAX)
            }
            _ => return false,
        };
        (node.shape, adjacency.range) = (Shape::Excess, (0, i64::MAX));
        node.value = node.value_for(node.total);
        true
    }

    /// Whether any one term breaks a wish, as an item does that for an empty bin.
    fn is_for_none(&self, root: u32) -> bool {
        let (node, adjacency) = (self.node(root), &self.adjacency[root as usize]);
        let is_falling = adjacency.inputs.iter().all(|it| it.coefficient < 0);
        node.high <= adjacency.least_total || is_falling && node.low > i64::MIN
    }

    /// The terms of a node. One on a group counts as many.
    fn breadth(&self, node: u32) -> usize {
        self.inputs(node)
            .iter()
            .map(|it| if matches!(it.source, Source::Tally(_)) { 8 } else { 1 })
            .sum()
    }

    /// Roughly what a node's value changes by when one variable takes an ordinary step.
    fn unit(&self, node: u32, depth: u32) -> f64 {
        if let Some(step) = self.step_of_leaf(node) {
            return step;
        }
        let step = |input: &Input| {
            let (low, high) = self.range(input.source);
            input.coefficient.unsigned_abs() as f64
                * match input.source {
                    Source::Node(below) => {
                        depth.checked_sub(1).map_or(1.0, |depth| self.unit(below, depth))
                    }
                    Source::Var(_) => (high.abs_diff(low) as f64).sqrt(),
                    Source::Tally(tally) => self.step_of(tally),
                    Source::Is(..) | Source::Table(..) => high.abs_diff(low) as f64,
                }
        };
        let sample = self.inputs(node).iter().step_by(1 + self.inputs(node).len() / 16);
        match self.operator(node) {
            _ if matches!(self.node(node).shape, Shape::Inside | Shape::Outside) => 1.0,
            Some(operator) => operator.invariant.step(sample.map(step).fold(1.0, f64::max)),
            None => sample.clone().map(step).sum::<f64>() / sample.count().max(1) as f64,
        }
    }

    pub(super) fn appoint(&mut self, index: u32, role: Role, weight: f64) {
        let node = &mut self.state.nodes[index as usize];
        (node.role, node.weight) = (role, weight);
        node.is_final = self.adjacency[index as usize].outputs.is_empty();
        self.list(index, self.above_least(index) > 0);
    }

    /// How far a cost or a violation is from the value at which it weighs least.
    pub fn above_least(&self, root: u32) -> u64 {
        let (node, (low, high)) = (self.node(root), self.adjacency[root as usize].range);
        match node.role {
            Role::Required { .. } => node.value.unsigned_abs(),
            Role::Pairs => 0,
            // The bounds of a closure's type say nothing, and a cost is mostly 0 at best.
            _ if node.weight > 0.0 && low <= UNKNOWN && node.value >= 0 => {
                node.value.unsigned_abs()
            }
            _ => node.value.abs_diff(if node.weight > 0.0 { low } else { high }),
        }
    }

    /// How many times its weight a cost is above its least.
    pub fn units_paid(&self, root: u32) -> u64 {
        let above = self.above_least(root);
        if self.node(root).role == Role::Cost { above } else { above.min(1) }
    }

    /// About what a move that is worth a thought changes a paid cost by: the square root of its units, or a
    /// twelfth of what one variable makes of it if that is more, as it is where the units are bytes or cents. Of an
    /// item of a group it is half: with a twelfth, `servers` ends 10% higher.
    pub fn typical_step(&self, root: u32) -> f64 {
        let paid = self.units_paid(root) as f64;
        let is_grouped =
            self.inputs(root).iter().take(4).any(|it| matches!(it.source, Source::Tally(_)));
        if is_grouped && self.is_for_none(root) && matches!(self.node(root).role, Role::Wish { .. })
        {
            return if self.has_sites() { OF_SITE } else { OF_BIN } * self.node(root).weight * paid;
        }
        let by_variable = if paid > 144.0 {
            paid.min(self.unit(root, 2)) / if is_grouped { 2.0 } else { 12.0 }
        } else {
            0.0
        };
        self.node(root).weight.abs() * paid.sqrt().max(by_variable)
    }

    /// Whether it costs to use a place, and items have their own costs for each, as in facility location.
    pub fn has_sites(&self) -> bool {
        self.has_bins && self.has_favourites
    }

    /// The violation of the required constraints, in units.
    pub fn violation(&self) -> f64 {
        let units = |&root: &u32| match self.node(root).role {
            Role::Required { unit } => self.node(root).value as f64 / f64::from(unit),
            _ => 0.0,
        };
        // A sample is enough for so many.
        let stride = 1 + self.broken.len() / 256;
        self.broken.iter().step_by(stride).map(units).sum::<f64>() * stride as f64
    }

    /// Whether the values before this trial were all put down, and broke no required constraint.
    pub fn is_plan(&self) -> bool {
        self.broken.is_empty() && !self.has_lifted()
    }

    /// Whether a root was broken or paid before this trial.
    pub fn is_listed(&self, root: u32) -> bool {
        self.adjacency[root as usize].listed > 0
    }

    /// Puts a root on `broken` or `paid`, or takes it off.
    pub(super) fn list(&mut self, root: u32, is_listed: bool) {
        let list = if self.node(root).is_required() { &mut self.broken } else { &mut self.paid };
        let place = self.adjacency[root as usize].listed;
        if is_listed && place == 0 {
            list.push(root);
            self.adjacency[root as usize].listed = list.len() as u32;
        } else if !is_listed && place > 0 {
            self.adjacency[list[list.len() - 1] as usize].listed = place;
            self.adjacency[list.swap_remove(place as usize - 1) as usize].listed = 0;
        }
    }

    /// How many of the 0/1 variables that a root counts, all with one sign, are 1.
    #[inline]
    pub fn ones(&self, root: u32) -> i64 {
        let adjacency = &self.adjacency[root as usize];
        let above = self.node(root).total.wrapping_sub(adjacency.least_total);
        if adjacency.inputs[0].coefficient > 0 {
            above
        } else {
            adjacency.inputs.len() as i64 - above
        }
    }
}
