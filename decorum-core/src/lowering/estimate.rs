//! About how much memory a formula takes once it is lowered. The time to lower it is in proportion.

use super::steps::COPIES;
use super::unfolding::conditions;
use crate::model::bounds::Known;
use crate::model::group::Measure;
use crate::model::{Formula, Function, Global, Op, Operand, Problem};

/// The bytes of a term of a sum, of a small propagator with its variable, and of an item that an index selects
/// by a guarded equation.
const TERM: u64 = 60;
const PROPAGATOR: u64 = 500;
const ITEM: u64 = 1200;

/// The most values of a variable whose conditions are atoms, and of one that has a bit for each.
const SMALL: u64 = 64;
const ENCODED: u64 = 1024;

/// The most items of lists on which the provers get work from the start.
const PROVABLE: u64 = 48;

pub(crate) fn estimate(problem: &Problem, formula: &Formula) -> u64 {
    let known = Known { domains: problem.domains(), nodes: &formula.nodes };
    let values = |operand: Operand| {
        let (low, high) = known.bounds(operand);
        let size =
            operand.as_var().map_or(high.abs_diff(low) + 1, |var| problem.domain(var).size());
        size.min(1 << 24) as u64
    };
    let select = |items: usize, index: Operand| (items as u64).min(values(index)) * ITEM;
    let is_small = |operand: &Operand| operand.as_var().is_some() && values(*operand) <= SMALL;
    let is_plain = |operand: &Operand| is_small(operand) || operand.as_constant().is_some();
    let bytes = |op: &Op<Operand>| {
        let count = op.operands().count() as u64;
        match op {
            Op::Sum(_) | Op::And(_) | Op::Or(_) => count * TERM,
            Op::Not(_) => 0,
            Op::Compare(_, [a, Operand::Const(_)]) | Op::In(a, _) if values(*a) <= ENCODED / 4 => 0,
            Op::Lookup(table, index) => match formula.op(*index) {
                None if is_small(index) => values(*index) * TERM,
                Some(Op::Sum(terms)) if terms.iter().all(|it| is_plain(&it.1)) => {
                    table.values.len() as u64 * TERM / 2
                }
                _ => select(table.values.len(), *index),
            },
            Op::Element(items, index) => select(items.len(), *index),
            Op::SharedElement(list, index) => select(list.items().len(), *index),
            Op::Shared(term) => {
                let users = u64::from(problem.users(term));
                term.bytes.get_or_init(|| estimate(problem, &term.formula))
                    / if users > COPIES.into() { users } else { 1 }
            }
            Op::Grouped(keys, aggregate)
                if keys.roster().is_some()
                    && !matches!(aggregate.measure, Measure::Count | Measure::Sum(_)) =>
            {
                let items = keys.members().len() as u64;
                match &aggregate.measure {
                    // Larger lists take little room, but a search gets nowhere on them. So their store is to wait.
                    Measure::Misplaced if items > PROVABLE => items.pow(2).min(1 << 16) * 64 * ITEM,
                    _ => conditions(keys, aggregate, problem.domains()) * PROPAGATOR,
                }
            }
            Op::Grouped(keys, aggregate) => {
                let each = *keys.bytes.get_or_init(|| {
                    let is_wide = |&var: &u32| problem.domain(var).size() > u128::from(ENCODED / 4);
                    let is_plain = keys.formula.nodes.len() == 1 && keys.members().width == 1;
                    if is_plain && !keys.variables.iter().any(is_wide) { TERM } else { PROPAGATOR }
                });
                let is_linear = matches!(aggregate.measure, Measure::Count | Measure::Sum(_));
                conditions(keys, aggregate, problem.domains()).saturating_mul(if is_linear {
                    each
                } else {
                    each.max(3 * TERM)
                })
            }
            Op::Global(Global::NoOverlap(Some(legs)), _) | Op::Call(Function::Legs(legs), _) => {
                (count + 2 * (legs.len() as u64).pow(2)) * ITEM
            }
            Op::Call(Function::Pausing(breaks), _) => (1 + breaks.0.len() as u64) * 4 * ITEM,
            Op::Global(global, operands) => {
                let most = operands.iter().map(|&it| values(it)).max().unwrap_or(0);
                count
                    * match global {
                        Global::AllDifferent | Global::Circuit(_) if most <= ENCODED => most * TERM,
                        Global::Table(rows) => TERM + 4 * rows.len() as u64,
                        Global::Regular(automaton) => {
                            PROPAGATOR + 20 * automaton.steps.len() as u64
                        }
                        Global::Cardinality(quotas) => {
                            quotas.len() as u64 * if most <= ENCODED / 4 { 2 * TERM } else { ITEM }
                        }
                        _ => (count / 4).min(16) * PROPAGATOR,
                    }
            }
            _ => PROPAGATOR + count * TERM,
        }
    };
    formula.nodes.iter().map(|node| bytes(&node.op)).fold(TERM, u64::saturating_add)
}
