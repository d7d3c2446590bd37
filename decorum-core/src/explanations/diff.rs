//! What changed from one solution to another.

use rustc_hash::FxHashMap;

use crate::model::list::{Part, out_of_order};
use crate::model::{ConstraintInfo, Op, Problem, Solution, VarId, VarInfo};

/// What changed from one solution to another. See [`Solver::diff`](crate::Solver::diff).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Diff {
    /// The variables of both solutions whose values differ, in the order of declaration. An item of lists has at most
    /// one: its owner, or else its position if it is among the fewest that have changed the order of their list.
    pub moved: Vec<Move>,
    /// The preferences that only the second solution relaxes, oldest first.
    pub relaxed: Vec<ConstraintInfo>,
    /// Those that the first solution relaxes and the second keeps, oldest first. One that has been
    /// removed is not restored.
    pub restored: Vec<ConstraintInfo>,
    /// The variables that only the second solution has, in the order of declaration.
    pub added: Vec<VarInfo>,
    /// The variables that only the first solution has, in the order of declaration.
    pub removed: Vec<VarInfo>,
}

/// A variable that changed its value. The values are given as numbers: 0 or 1 for a `bool`, and
/// the place of the variant for an enum. For a listed value, see [`texts`](Self::texts).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Move {
    /// The variable.
    pub variable: VarInfo,
    /// Its value in the first solution.
    pub from: i64,
    /// Its value in the second.
    pub to: i64,
    /// The variable as the second solution has it, which may list other values.
    later: VarInfo,
}

impl Move {
    /// The two values as reports write them.
    pub fn texts(&self) -> (String, String) {
        (self.variable.text(self.from), self.later.text(self.to))
    }
}

impl Diff {
    pub(crate) fn new(problem: &Problem, before: &Solution, after: &Solution) -> Self {
        let reordered = reordered(problem, before, after);
        let moved = before.assignment().filter_map(|(variable, from)| {
            let stays = |to| match reordered.get(&variable.id()) {
                Some(has_moved) => !has_moved,
                None => before.number_in(after.names(), variable.id()) == Some(to),
            };
            let to = after.number(variable.id()).filter(|&to| !stays(to))?;
            Some(Move { later: after.variable(variable.id()), variable, from, to })
        });
        let only_in = |one: &Solution, other: &Solution| {
            // An item of lists comes and goes as its owner.
            let is_position =
                |id: VarId| matches!(one.names().part(id.index()), Some(Part::Position { .. }));
            one.assignment()
                .map(|it| it.0)
                .filter(|it| other.number(it.id()).is_none() && !is_position(it.id()))
                .collect()
        };
        let is_restored = |id| after.keeps(id) && problem.find(id).is_some();
        Self {
            moved: moved.collect(),
            added: only_in(after, before),
            removed: only_in(before, after),
            relaxed: after.relaxed_info().filter(|new| !before.is_relaxed(new.id())).collect(),
            restored: before.relaxed_info().filter(|old| is_restored(old.id())).collect(),
        }
    }

    /// Whether no variable moved, and no preference was relaxed or restored. Variables may have come or gone.
    pub fn is_empty(&self) -> bool {
        self.moved.is_empty() && self.relaxed.is_empty() && self.restored.is_empty()
    }
}

/// For the position of each item of lists, whether it is among the fewest that have moved within their list.
fn reordered(problem: &Problem, before: &Solution, after: &Solution) -> FxHashMap<VarId, bool> {
    let mut moved = FxHashMap::default();
    for entry in problem.iter().filter(|it| it.shape().is_some()) {
        let Op::Grouped(_, shape) = &entry.formula.nodes[0].op else { continue };
        let Some(roster) = &after.names().members(&shape.members).items.roster else { continue };
        let variables = |row: &(i64, i64, u32)| roster.items[row.2 as usize].1;
        let mut rows = roster.in_order(|var| after.number(var));
        moved.extend(rows.iter().map(|it| (variables(it)[1], false)));
        rows.retain(|it| {
            it.0 != roster.none && before.number_in(after.names(), variables(it)[0]) == Some(it.0)
        });
        for list in rows.chunk_by(|a, b| a.0 == b.0) {
            let ranks =
                Vec::from_iter(list.iter().map(|it| before.number(variables(it)[1]).unwrap_or(0)));
            moved.extend(
                out_of_order(&ranks).into_iter().map(|place| (variables(&list[place])[1], true)),
            );
        }
    }
    moved
}
