//! Merges chains such as `a + b + c` or `a | b | c` into one operation each.

use std::mem::discriminant;

use super::bounds::Known;
use super::formula::{Node, Operand};
use super::int_set::IntSet;
use super::op::Op;

/// Lets each chain absorb its inner links. A link that is used twice stays a node of its own:
/// copying it could make the formula exponentially larger.
pub(super) fn flatten(nodes: &mut Vec<Node>, domains: &[IntSet]) {
    if !nodes.iter().any(|node| has_link(&node.op, nodes)) {
        return;
    }
    let mut uses = vec![0_u32; nodes.len()];
    for operand in nodes.iter().flat_map(|node| node.op.operands()) {
        if let Operand::Node(node) = *operand {
            uses[node as usize] += 1;
        }
    }
    // Users come first here, so that each link is walked once, by the head of its chain.
    let mut absorbed = vec![false; nodes.len()];
    for head in (0..nodes.len()).rev() {
        if absorbed[head] || !has_link(&nodes[head].op, nodes) {
            continue;
        }
        let terms = chain(&nodes[head].op, Known { domains, nodes }, &uses, &mut absorbed);
        match &mut nodes[head].op {
            Op::Min(items) | Op::Max(items) | Op::And(items) | Op::Or(items) => {
                *items = terms.into_iter().map(|(_, item)| item).collect();
            }
            sum => *sum = Op::Sum(terms.into()),
        }
    }
    discard(nodes, &absorbed);
}

/// Whether `op` is associative, and has an operand of its own kind.
fn has_link(op: &Op<Operand>, nodes: &[Node]) -> bool {
    matches!(op, Op::Sum(_) | Op::Min(_) | Op::Max(_) | Op::And(_) | Op::Or(_))
        && op.operands().any(|&operand| link(op, operand, nodes).is_some())
}

/// The node behind `operand`, if it is of the same kind as `head`.
fn link(head: &Op<Operand>, operand: Operand, nodes: &[Node]) -> Option<usize> {
    let Operand::Node(node) = operand else { return None };
    (discriminant(&nodes[node as usize].op) == discriminant(head)).then_some(node as usize)
}

/// The ends of the chain under `head`, from left to right, each with its coefficient.
fn chain(
    head: &Op<Operand>,
    known: Known<'_>,
    uses: &[u32],
    absorbed: &mut [bool],
) -> Vec<(i64, Operand)> {
    let (mut ends, mut pending) = (Vec::new(), Vec::new());
    push_scaled(head, 1, known, &mut pending);
    while let Some((factor, operand)) = pending.pop() {
        match link(head, operand, known.nodes).filter(|&inner| uses[inner] == 1) {
            Some(inner) if push_scaled(&known.nodes[inner].op, factor, known, &mut pending) => {
                absorbed[inner] = true;
            }
            _ => ends.push((factor, operand)),
        }
    }
    ends
}

/// Pushes the operands of `op` times `factor`, last first, unless one would grow too large.
fn push_scaled(
    op: &Op<Operand>,
    factor: i64,
    known: Known<'_>,
    pending: &mut Vec<(i64, Operand)>,
) -> bool {
    let Op::Sum(terms) = op else {
        pending.extend(op.operands().rev().map(|&operand| (1, operand)));
        return true;
    };
    let fits = terms.iter().all(|&(coefficient, term)| {
        factor.checked_mul(coefficient).is_some_and(|scaled| known.is_summable(scaled, term))
    });
    if fits {
        pending.extend(terms.iter().rev().map(|&(coefficient, term)| (factor * coefficient, term)));
    }
    fits
}

/// Removes the absorbed nodes, and renumbers the others.
pub(super) fn discard(nodes: &mut Vec<Node>, absorbed: &[bool]) {
    let mut places = Vec::with_capacity(nodes.len());
    let mut kept = 0;
    nodes.retain_mut(|node| {
        let stays = !absorbed[places.len()];
        for operand in node.op.operands_mut() {
            if let Operand::Node(inner) = operand {
                *inner = places[*inner as usize];
            }
        }
        places.push(kept);
        kept += u32::from(stays);
        stays
    });
}
