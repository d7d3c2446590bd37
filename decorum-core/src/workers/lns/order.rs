//! The tasks of the required `no_overlap`s and `cumulative`s, as a solution has them.
//!
//! A step that holds the starts of the other tasks cannot close the gap that it makes. So it may keep
//! only their order, and let every time move (Godard, Laborie and Nuijten, 2005).

use super::neighbourhood::Scene;
use crate::analysis::Structure;
use crate::model::bounds::Known;
use crate::model::{Comparison, Formula, Op, Operand, Scratch};
use crate::sorting::Arrange;

/// A task that is present, and starts at a variable.
#[derive(Clone, Copy)]
pub(super) struct Booking {
    pub resource: usize,
    pub var: u32,
    start: i64,
    end: i64,
    demand: i64,
}

pub(super) struct Bookings {
    capacities: Vec<i64>,
    /// In the order of their starts.
    pub list: Vec<Booking>,
}

impl Bookings {
    pub fn read(scene: Scene, structure: &Structure) -> Self {
        let (mut bookings, mut scratch) =
            (Self { capacities: Vec::new(), list: Vec::new() }, Scratch::default());
        for tasks in &structure.resources {
            let entry = scene.problem.entry(tasks.constraint.0);
            let (Some(Op::Global(global, _)), 0) =
                (entry.formula.op(entry.formula.root), entry.level)
            else {
                continue;
            };
            let Some(width) = global.task_width() else { continue };
            let values =
                entry.formula.operand_values(|var| scene.values[var as usize], &mut scratch);
            for (task, sizes) in (0..).zip(values.chunks_exact(width)) {
                let (start, end, demand) =
                    (sizes[0], sizes[0] + sizes[1], *sizes.get(2).unwrap_or(&1));
                let var = tasks.start(task).filter(|_| start < end && demand > 0);
                bookings.list.extend(var.map(|var| Booking {
                    resource: bookings.capacities.len(),
                    var,
                    start,
                    end,
                    demand,
                }));
            }
            bookings.capacities.push(if width == 3 { values[values.len() - 1] } else { 1 });
        }
        bookings.list.arrange_by_key(|booking| booking.start);
        bookings
    }

    /// The condition that the tasks which are not freed keep their order. Each takes its share of a
    /// resource over from those that ended last before it (the chaining of Policella and others, 2007).
    pub fn order(&self, scene: Scene, is_freed: impl Fn(u32) -> bool) -> Option<Formula> {
        // For each resource, in the order of the ends: a task's variable, its end, and its share.
        let mut chains: Vec<_> =
            self.capacities.iter().map(|&it| vec![(None, i64::MIN, it)]).collect();
        let (mut nodes, mut precedences) = (Vec::new(), Vec::new());
        let mut push = |op| {
            nodes.push(Known { domains: scene.problem.domains(), nodes: &nodes }.node(op).ok()?);
            Some(Operand::Node(nodes.len() as u32 - 1))
        };
        for &Booking { resource, var, start, end, demand } in
            self.list.iter().filter(|it| !is_freed(it.var))
        {
            let (chains, mut missing) = (&mut chains[resource], demand);
            for (before, ready, amount) in chains.iter_mut().rev().filter(|chain| chain.1 <= start)
            {
                let taken = missing.min(*amount);
                (missing, *amount) = (missing - taken, *amount - taken);
                if let Some(first) = before.filter(|_| taken > 0) {
                    let now =
                        scene.values[var as usize].checked_sub(scene.values[first as usize])?;
                    let gap = Operand::Const(now.checked_sub(start.checked_sub(*ready)?)?);
                    let earliest = push(Op::Sum([(1, Operand::Var(first)), (1, gap)].into()))?;
                    precedences.push(push(Op::Compare(
                        Comparison::LessOrEqual,
                        [earliest, Operand::Var(var)],
                    ))?);
                }
            }
            chains.retain(|chain| chain.2 > 0);
            chains.insert(chains.partition_point(|chain| chain.1 <= end), (Some(var), end, demand));
        }
        let root = push(Op::And(precedences.into()))?;
        Some(Formula { nodes: nodes.into(), root })
    }
}
