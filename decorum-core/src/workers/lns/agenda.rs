//! The tasks of the required `no_overlap`s and `cumulative`s, as a solution has them.
//!
//! A step that holds the starts of the other tasks cannot close the gap that it makes. So it may keep
//! only their order, and let every time move (Godard, Laborie and Nuijten, 2005).

use crate::lowering::Lowering;
use crate::model::{Comparison, Formula, Op, Operand, Problem, Scratch, Tree};
use crate::sorting::Arrange;

/// A task that is present, and starts at a variable or at a constant.
#[derive(Clone, Copy)]
pub(super) struct Booking {
    pub resource: u32,
    pub var: Option<u32>,
    pub start: i64,
    length: i64,
    demand: i64,
}

#[derive(Clone, Default)]
pub(super) struct Agenda {
    /// The slots of the resources, with their capacities.
    resources: Vec<(u32, i64)>,
    /// In the order of their starts.
    pub bookings: Vec<Booking>,
    /// For each variable: whether it is a time, and if it is a start, the variables that size its tasks.
    pub is_time: Vec<bool>,
    pub sizes: Vec<Vec<u32>>,
}

/// The operands of a resource, and how many of them make a task.
fn tasks(formula: &Formula) -> Option<(&[Operand], usize)> {
    let Op::Global(global, operands) = &formula.nodes.last()?.op else { return None };
    Some((operands, global.task_width()?))
}

impl Agenda {
    pub fn new(problem: &Problem) -> Self {
        let count = problem.variable_count();
        let mut agenda =
            Self { is_time: vec![false; count], sizes: vec![Vec::new(); count], ..Self::default() };
        for entry in problem.iter().filter(|entry| entry.level == 0) {
            let Some((operands, width)) = tasks(&entry.formula) else { continue };
            agenda.resources.push((entry.id().slot, 0));
            for task in operands.chunks_exact(width) {
                let Operand::Var(start) = task[0] else { continue };
                agenda.is_time[start as usize] = true;
                let (mut pending, sizes) = (task[1..].to_vec(), &mut agenda.sizes[start as usize]);
                for _ in 0..32 {
                    match pending.pop() {
                        Some(Operand::Var(var)) if !sizes.contains(&var) => sizes.push(var),
                        Some(Operand::Node(node)) => {
                            pending.extend(entry.formula.nodes[node as usize].op.operands())
                        }
                        _ => {}
                    }
                }
            }
        }
        // Ends and makespans have to move with the starts.
        let is_start = agenda.is_time.clone();
        for entry in problem.iter().filter(|_| !agenda.resources.is_empty()) {
            let scope = entry.formula.variables();
            let least = scope
                .iter()
                .filter(|&&var| is_start[var as usize])
                .map(|&var| problem.domain(var).size())
                .min();
            for var in scope.into_iter().filter(|&var| {
                least.is_some_and(|size| 2 * problem.domain(var).size() >= size.max(16))
            }) {
                agenda.is_time[var as usize] = true;
            }
        }
        agenda
    }

    pub fn is_empty(&self) -> bool {
        self.resources.is_empty()
    }

    /// Reads the tasks off the store's reference, and gives the work that this took.
    pub fn read(&mut self, problem: &Problem, lowering: &Lowering) -> u64 {
        let value_of = |var| {
            lowering.lowered(var).map_or(problem.domain(var).starting_value(), |it| {
                lowering.store.reference().value(it)
            })
        };
        let (mut scratch, mut work) = (Scratch::default(), 0);
        self.bookings.clear();
        for (resource, (slot, capacity)) in (0..).zip(&mut self.resources) {
            let formula = &problem.entry(*slot).formula;
            let Some((operands, width)) = tasks(formula) else { continue };
            let values = formula.operand_values(value_of, &mut scratch);
            *capacity = if width == 3 { values[values.len() - 1] } else { 1 };
            work += operands.len() as u64;
            for (task, values) in operands.chunks_exact(width).zip(values.chunks_exact(width)) {
                let var = match task[0] {
                    Operand::Var(var) => Some(var),
                    Operand::Const(_) => None,
                    Operand::Node(_) => continue,
                };
                let booking = Booking {
                    resource,
                    var,
                    start: values[0],
                    length: values[1],
                    demand: *values.get(2).unwrap_or(&1),
                };
                self.bookings.extend((booking.length > 0 && booking.demand > 0).then_some(booking));
            }
        }
        self.bookings.arrange_by_key(|booking| booking.start);
        work
    }

    /// The condition that the tasks which are not freed keep their order. Each takes its share of a
    /// resource over from those that ended last before it (the chaining of Policella and others, 2007).
    pub fn order(&self, problem: &Problem, is_freed: impl Fn(u32) -> bool) -> Option<Formula> {
        // For each resource, in the order of the ends: a task's start and length, its end, and its share.
        let mut chains: Vec<_> =
            self.resources.iter().map(|it| vec![(None, i64::MIN, it.1)]).collect();
        let (mut precedences, tree) = (Vec::new(), |var| Tree::Var(problem.names().id(var)));
        for &Booking { resource, var, start, length, demand } in &self.bookings {
            // A fixed task keeps its time, so the others may pass it.
            let Some(var) = var.filter(|&var| !is_freed(var)) else { continue };
            let (chains, mut missing) = (&mut chains[resource as usize], demand);
            for (before, _, amount) in chains.iter_mut().rev().filter(|chain| chain.1 <= start) {
                let taken = missing.min(*amount);
                (missing, *amount) = (missing - taken, *amount - taken);
                if let Some((first, gap)) = before.filter(|_| taken > 0) {
                    let end = Op::Sum([(1, tree(first)), (1, Tree::Const(gap))].into()).into();
                    precedences.push(Op::Compare(Comparison::LessOrEqual, [end, tree(var)]).into());
                }
            }
            chains.retain(|chain| chain.2 > 0);
            let end = start + length;
            chains.insert(
                chains.partition_point(|chain| chain.1 <= end),
                (Some((var, length)), end, demand),
            );
        }
        Formula::compile(&Op::And(precedences.into()).into(), problem).ok()
    }
}
