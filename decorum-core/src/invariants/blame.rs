//! From a node that should change to a variable that can change it, by random steps down the
//! graph. For a sum, the value is the one that Feasibility Jump would take.

use fastrand::Rng;

use super::kinds::{Element, divide_outward};
use super::{Graph, Input, Node, Role, Shape, Source};

/// The values of a table that are tried for one that suits.
const LOOKS: usize = 6;
/// The descents that are tried. Most end at a variable, but not all at a value that reaches the aim.
const TRIES: usize = 3;

impl Node {
    /// A change of the total that changes the value by `step`, or comes near. 0 stands for any change.
    fn shift_for(&self, step: i64, random: &mut Rng) -> i64 {
        let inward = self.total.min(self.high).max(self.low).saturating_sub(self.total);
        let beyond = match self.shape {
            _ if step == 0 => return 0,
            Shape::Sum => return step,
            Shape::Inside | Shape::Outside if inward != 0 => return inward,
            Shape::Inside | Shape::Outside if self.low == self.high => return 0,
            Shape::Inside | Shape::Outside => 1,
            Shape::Excess if step <= -self.value => return inward,
            Shape::Excess => self.value.saturating_add(step),
        };
        let upward = self.low == i64::MIN || self.high != i64::MAX && random.bool();
        let total =
            if upward { self.high.saturating_add(beyond) } else { self.low.saturating_sub(beyond) };
        total.saturating_sub(self.total)
    }
}

impl Graph {
    /// A variable that this move has not changed, and a value for it that may lower a cost or a violation.
    pub fn blame(&mut self, node: u32, random: &mut Rng) -> Option<(u32, i64)> {
        let mut size = self.above_least(node).min(i64::MAX as u64) as i64;
        if self.node(node).role == Role::Cost && size > 1 {
            let most = size >> random.u32(..=size.ilog2());
            size = random.i64(1..=most);
        }
        let step = if self.node(node).weight > 0.0 { -size } else { size };
        let mut best = None;
        for _ in 0..TRIES {
            let Some((var, value, is_exact)) = self.descend(node, step, random) else { continue };
            best = Some((var, value));
            if is_exact {
                break;
            }
        }
        best
    }

    /// A change that takes a variable toward a value: that one, or if it is defined, one in its definition.
    pub fn trace(&mut self, var: u32, value: i64, random: &mut Rng) -> Option<(u32, i64)> {
        let Some(definition) = self.variables[var as usize].definition else {
            return Some((var, value));
        };
        self.descend(definition, value.saturating_sub(self.values[var as usize]), random)
            .map(|it| (it.0, it.1))
    }

    /// A variable that this move has not changed, a new value, and whether that is the one wanted.
    fn descend(
        &mut self,
        mut node: u32,
        mut step: i64,
        random: &mut Rng,
    ) -> Option<(u32, i64, bool)> {
        let mut work = 0;
        let found = loop {
            work += 6;
            if self.inputs(node).is_empty() {
                break self.blame_leaf(node, step, random).map(|(var, value)| (var, value, true));
            }
            let Some((source, shift)) = self.step_down(node, step, random, &mut work) else {
                break None;
            };
            let below = match source {
                Source::Node(below) => (below, shift),
                Source::Tally(tally) => {
                    let Some((var, value)) = self.blame_tally(tally, shift, random) else {
                        break None;
                    };
                    match self.variables[var as usize].definition {
                        Some(definition) => {
                            (definition, value.saturating_sub(self.values[var as usize]))
                        }
                        None => break (!self.has_moved(var)).then_some((var, value, true)),
                    }
                }
                Source::Var(var) | Source::Is(var, _) | Source::Table(var, _) => {
                    let (value, is_exact) = self.value_for(source, var, shift, random);
                    match (
                        self.variables[var as usize].definition,
                        value.saturating_sub(self.values[var as usize]),
                    ) {
                        (_, 0) => break None,
                        (None, _) => {
                            break (!self.has_moved(var)).then_some((var, value, is_exact));
                        }
                        (Some(definition), step) => (definition, step),
                    }
                }
            };
            (node, step) = below;
        };
        self.state.work += work;
        found
    }

    /// An input of a node that can move the right way, and how far it should.
    fn step_down(
        &mut self,
        node: u32,
        step: i64,
        random: &mut Rng,
        work: &mut u64,
    ) -> Option<(Source, i64)> {
        let shift = self.node(node).shift_for(step, random);
        if self.node(node).has_operator && shift != 0 {
            self.state.commit_operands(node);
        }
        let (inputs, shift) = match self.operator(node) {
            None => (self.inputs(node), shift),
            Some(operator) if operator.kept.is_empty() => return None,
            Some(operator) => {
                let blamed = (shift != 0)
                    .then(|| operator.invariant.blame(&operator.kept, shift, random, work));
                let (operand, shift) =
                    blamed.flatten().unwrap_or_else(|| (random.usize(..operator.kept.len()), 0));
                if operator.is_element && operand as u32 == Element::ITEM {
                    return Some((operator.selected?, shift));
                }
                (self.adjacency[node as usize].operand(operand as u32), shift)
            }
        };
        let can_move = |input: &&Input| {
            let (value, (low, high)) = (self.read(input.source), self.range(input.source));
            let has_room = shift == 0
                || if (shift > 0) == (input.coefficient > 0) { value < high } else { value > low };
            has_room
                && input.source.var().is_none_or(|var| {
                    !self.has_moved(var) || self.variables[var as usize].definition.is_some()
                })
        };
        let (before, after) = inputs.split_at(random.usize(..inputs.len().max(1)));
        let mut looks = 0;
        let input = after.iter().chain(before).inspect(|_| looks += 1).find(can_move);
        *work += looks / 2;
        input.map(|input| (input.source, divide_outward(shift, input.coefficient)))
    }

    /// A value at which a source of one variable has moved by `shift`, and whether it has just so.
    fn value_for(&self, source: Source, var: u32, shift: i64, random: &mut Rng) -> (i64, bool) {
        let (variable, now) = (&self.variables[var as usize], self.values[var as usize]);
        match source {
            Source::Is(_, value) if now != i64::from(value) && shift >= 0 => {
                (if variable.admits(value.into()) { value.into() } else { now }, true)
            }
            Source::Var(_) if shift != 0 => {
                let value = variable.snap(now.saturating_add(shift), shift > 0);
                (value, value == now.saturating_add(shift) || variable.options.len() == 2)
            }
            Source::Table(..) if shift != 0 => {
                let from = self.image(source, now);
                let miss = |&value: &i64| {
                    let step = self.image(source, value).saturating_sub(from);
                    (step.signum() != shift.signum(), step.abs_diff(shift))
                };
                (
                    (0..LOOKS).map(|_| variable.draw(now, random)).min_by_key(miss).unwrap_or(now),
                    true,
                )
            }
            _ => (variable.draw(now, random), true),
        }
    }

    /// A variable that shares a constraint with another, by random steps up the graph and down again.
    pub fn sibling(&mut self, var: u32, random: &mut Rng) -> Option<u32> {
        if let Some(pairs) = self.variables[var as usize].pairs.first().filter(|_| random.bool()) {
            return random.choice(&pairs.terms).map(|it| it.other);
        }
        if self.is_key(var)
            && (self.variables[var as usize].edges().next().is_none() || random.bool())
        {
            self.state.work += 4;
            return self.groupmate(var, random);
        }
        // Most variables are in far more required constraints than costs, and both should have their turn.
        let mut node = self.ascend(var, random)?;
        for _ in 0..if random.bool() { 8 } else { 0 } {
            if self.node(node).is_required() || self.adjacency[node as usize].inputs.len() < 2 {
                node = self.ascend(var, random)?;
            }
        }
        self.descend(node, 0, random).map(|found| found.0)
    }

    fn ascend(&mut self, mut var: u32, random: &mut Rng) -> Option<u32> {
        loop {
            self.state.work += 2;
            let variable = &self.variables[var as usize];
            let (linear, tests) = (variable.linear.len(), variable.tests.len());
            let mut node = match random.usize(..(linear + tests + variable.tabulated.len()).max(1))
            {
                place if place < linear => variable.linear[place].node,
                place if place < linear + tests => variable.tests[place - linear].1.node,
                place => variable.tabulated.get(place - linear - tests)?.1.node,
            };
            while let Some(edge) =
                random.choice(&self.adjacency[node as usize].outputs).filter(|_| random.u8(..4) > 0)
            {
                node = edge.node;
            }
            let Role::Defines(defined) = self.node(node).role else { return Some(node) };
            var = defined;
        }
    }
}
