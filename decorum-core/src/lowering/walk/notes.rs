//! What a walker knows about each node of its formula.

use super::tasks::task_width;
use super::terms::LoweredTerm;
use crate::model::{Formula, Op, Operand};

/// The most levels of a formula that one recursion goes through. A node that is so many levels
/// above the last *checkpoint* is one itself, and is lowered beforehand.
const CHECKPOINT_HEIGHT: u8 = 24;

/// The variables under a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Scope {
    None,
    One(u32),
    Two([u32; 2]),
    Many,
}

impl Scope {
    fn join(self, other: Self) -> Self {
        match (self, other) {
            (scope, Self::None) | (Self::None, scope) => scope,
            (Self::One(x), Self::One(y)) if x == y => self,
            (Self::One(x), Self::One(y)) => Self::Two([x.min(y), x.max(y)]),
            (Self::Two(pair), Self::One(x)) | (Self::One(x), Self::Two(pair))
                if pair.contains(&x) =>
            {
                Self::Two(pair)
            }
            _ if self == other => self,
            _ => Self::Many,
        }
    }
}

#[derive(Clone, Debug)]
struct Note {
    scope: Scope,
    /// The operands under it, those of shared nodes counted each time.
    size: u32,
    users: u8,
    /// The most levels down to a checkpoint or a leaf.
    height: u8,
    lowered: Option<Box<LoweredTerm>>,
}

#[derive(Clone, Debug, Default)]
pub(in crate::lowering) struct Notes {
    notes: Vec<Note>,
    /// For evaluating nodes.
    pub(super) values: Vec<Option<i64>>,
    pub(super) buffer: Vec<i64>,
}

impl Notes {
    pub fn survey(&mut self, formula: &Formula) {
        self.notes.clear();
        self.values.resize(formula.nodes.len(), None);
        for node in &formula.nodes {
            let scope = if matches!(node.op, Op::Grouped(..)) { Scope::Many } else { Scope::None };
            let mut note = Note { scope, size: 0, users: 0, height: 0, lowered: None };
            for &operand in node.op.operands() {
                note.scope = note.scope.join(self.scope(operand));
                note.size = note.size.saturating_add(1);
                if let Operand::Node(index) = operand {
                    let below = &mut self.notes[index as usize];
                    below.users = below.users.saturating_add(1);
                    note.size = note.size.saturating_add(below.size);
                    note.height = note.height.max(below.height % CHECKPOINT_HEIGHT + 1);
                }
            }
            self.notes.push(note);
        }
    }

    /// The nodes that will be lowered as exact numbers, whatever is made of their users, last first.
    pub fn definitions(&self, formula: &Formula) -> Vec<u32> {
        let mut is_exact: Vec<_> =
            (0..self.notes.len() as u32).map(|it| self.is_checkpoint(it)).collect();
        for (user, _) in
            formula.nodes.iter().zip(&self.notes).filter(|it| it.1.scope == Scope::Many)
        {
            for operand in user.op.operands() {
                let Operand::Node(index) = *operand else { continue };
                is_exact[index as usize] |= match &formula.nodes[index as usize].op {
                    // An objective or a comparison may need only one side of these.
                    Op::Sum(_) | Op::Min(_) | Op::Max(_) | Op::Abs(_) => false,
                    // A task takes these apart.
                    Op::If(_) | Op::Product(_) if task_width(&user.op).is_some() => false,
                    op => !(op.is_condition() && user.op.is_condition()),
                };
            }
        }
        (0..is_exact.len() as u32).rev().filter(|&index| is_exact[index as usize]).collect()
    }

    pub(super) fn scope(&self, operand: Operand) -> Scope {
        match operand {
            Operand::Const(_) => Scope::None,
            Operand::Var(var) => Scope::One(var),
            Operand::Node(index) => self.notes[index as usize].scope,
        }
    }

    pub(super) fn size(&self, index: u32) -> usize {
        self.notes[index as usize].size as usize
    }

    pub(super) fn is_checkpoint(&self, index: u32) -> bool {
        self.notes[index as usize].height == CHECKPOINT_HEIGHT
    }

    /// Whether a node must be lowered once and for all, and not in the way that suits one user.
    pub(super) fn is_named(&self, index: u32) -> bool {
        self.notes[index as usize].users > 1 || self.is_checkpoint(index)
    }

    pub(super) fn lowered(&mut self, index: u32) -> &mut Option<Box<LoweredTerm>> {
        &mut self.notes[index as usize].lowered
    }
}
