//! Which cells make a row.
//!
//! The rules of a row are *windows*: a few cells that lie evenly spaced in the order of declaration, and that overlap as
//! they slide along. The rules of a column are all on the same cells. So the spacing with the most different windows is that
//! of the rows, whichever index of an array runs along them.

use std::collections::BTreeMap;

use smallvec::SmallVec;

use crate::analysis::Structure;
use crate::budget::Budget;
use crate::model::{Formula, Global, Op, Operand, Problem};

/// The most options of a cell, the most cells of a window, and the most operands that are looked at for them.
pub const MOST_OPTIONS: u128 = 128;
pub const WIDEST: usize = 12;
const LOOKS: usize = 160;
/// Most decisions must be in rows of at least so many.
const SHORTEST: usize = 4;
/// One in so many of all the windows must lie along the rows.
const ALONG: usize = 2;

/// The decisions of each row. One that is in none is a row by itself, unless it has too many values.
pub fn rows(
    problem: &Problem,
    structure: &Structure,
    budget: &mut Budget,
) -> Option<Vec<Vec<u32>>> {
    let (count, start) = (structure.decisions.len(), budget.spent());
    let size = |it: &crate::analysis::Decision| match it.variables() {
        &[var] => problem.domain(var).size(),
        members => members.len() as u128 + 1,
    };
    let fits = Vec::from_iter(structure.decisions.iter().map(|it| size(it) <= MOST_OPTIONS));
    if count < structure.subjects.len() || 2 * fits.iter().filter(|&&it| it).count() <= count {
        return None;
    }
    let cells = cells_of_variables(problem, structure);
    // For each spacing, the first cell and the length of each window.
    let mut windows = BTreeMap::<u32, Vec<(u32, u32)>>::new();
    for entry in problem.iter() {
        let mut note = |operands: &[Operand]| {
            let Some(own) = scope(&entry.formula, operands, &cells, budget) else { return };
            let spacing = own.get(1).map_or(0, |second| second - own[0]);
            if spacing > 0
                && own.windows(2).all(|it| it[1] - it[0] == spacing)
                && own.iter().all(|&it| fits[it as usize])
            {
                windows.entry(spacing).or_default().push((own[0], own.len() as u32));
            }
        };
        match entry.formula.op(entry.formula.root) {
            Some(Op::Global(Global::Regular(_), items)) => items.windows(2).for_each(note),
            Some(op @ (Op::And(_) | Op::Sum(_))) => op.operands().for_each(|&it| note(&[it])),
            _ => note(&[entry.formula.root]),
        }
        if budget.is_overdue(start) {
            return None;
        }
    }
    for own in windows.values_mut() {
        own.sort_unstable();
        own.dedup();
    }
    let (&spacing, best) = windows.iter().rev().max_by_key(|it| it.1.len())?;
    // Where any two may clash, as exams do, some neighbours do by chance.
    let near = (1..WIDEST as u32).filter_map(|times| windows.get(&spacing.checked_mul(times)?));
    (ALONG * near.map(Vec::len).sum::<usize>() >= windows.values().map(Vec::len).sum())
        .then_some(())?;
    let mut follows = vec![false; count];
    for &(first, length) in best {
        (1..length).for_each(|place| follows[(first + place * spacing) as usize] = true);
    }
    let next =
        |&cell: &u32| Some(cell + spacing).filter(|&it| follows.get(it as usize) == Some(&true));
    let firsts = (0..count as u32).filter(|&it| fits[it as usize] && !follows[it as usize]);
    let rows =
        Vec::from_iter(firsts.map(|it| Vec::from_iter(std::iter::successors(Some(it), next))));
    let long = || rows.iter().map(Vec::len).filter(|&it| it >= SHORTEST);
    (long().count() > 1 && 2 * long().sum::<usize>() > count).then_some(rows)
}

/// The decision that each variable belongs to, or is defined by alone.
fn cells_of_variables(problem: &Problem, structure: &Structure) -> Vec<Option<u32>> {
    let mut cells = Vec::from_iter(structure.variables.iter().map(|it| it.decision.map(|it| it.0)));
    for (&slot, definition) in &structure.definitions {
        let others =
            problem.entry(slot).formula.variables().into_iter().filter(|&it| it != definition.var);
        let own = others.map(|it| cells[it as usize]).reduce(|a, b| a.filter(|_| a == b));
        cells[definition.var as usize] = own.flatten();
    }
    cells
}

/// The cells under some operands, in order, if they are few.
fn scope(
    formula: &Formula,
    operands: &[Operand],
    cells: &[Option<u32>],
    budget: &mut Budget,
) -> Option<SmallVec<[u32; WIDEST]>> {
    let (mut open, mut own) =
        (SmallVec::<[_; 16]>::from_slice(operands), SmallVec::<[u32; WIDEST]>::new());
    for _ in 0..LOOKS {
        let Some(operand) = open.pop() else {
            own.sort_unstable();
            budget.spend(own.len() as u64 / 2);
            return Some(own);
        };
        let cell =
            operand.as_var().and_then(|it| cells[it as usize]).filter(|it| !own.contains(it));
        if let Some(op) = formula.op(operand) {
            op.shared().is_none().then_some(())?;
            open.extend(op.operands().copied().filter(|it| it.as_constant().is_none()).take(LOOKS));
        } else if cell.is_some() && own.len() == WIDEST {
            break;
        }
        own.extend(cell);
    }
    budget.spend(WIDEST as u64);
    None
}
