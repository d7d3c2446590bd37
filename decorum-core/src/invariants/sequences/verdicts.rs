//! What the graph says of a trial on lists, and of the rules on one item.

use smallvec::SmallVec;

use crate::invariants::{Checkpoint, Graph};

/// What a part of a trial has done.
#[derive(Clone, Copy, Default)]
pub(crate) struct Verdict {
    pub cost: f64,
    /// The units of violation that required constraints have gained, and those that others have lost.
    pub worsened: f64,
    pub mended: f64,
}

impl Graph {
    pub fn verdict_since(&self, checkpoint: Checkpoint) -> Verdict {
        self.verdict(checkpoint, |_| false)
    }

    pub(super) fn verdict(
        &self,
        checkpoint: Checkpoint,
        gives_way: impl Fn(u32) -> bool,
    ) -> Verdict {
        let (mut verdict, mut required) = (Verdict::default(), SmallVec::<[_; 8]>::new());
        for &(root, old, new) in &self.state.log.roots[checkpoint.roots()..] {
            let node = self.node(root);
            if node.is_required() && gives_way(root) {
                verdict.cost += new as f64 - old as f64;
            } else if node.is_required() {
                required.push((root, old));
            } else {
                verdict.cost += node.weigh(old, new).0 * self.scale(node.tier);
            }
        }
        // Only a root's first value counts.
        required.sort_by_key(|it| it.0);
        required.dedup_by_key(|it| it.0);
        for (root, old) in required {
            let rise = self.node(root).weigh(old, self.node(root).value).0;
            (verdict.worsened, verdict.mended) =
                (verdict.worsened + rise.max(0.0), verdict.mended - rise.min(0.0));
        }
        verdict
    }

    /// What it does to put an item into a list, if its rules only ask whether it is in one, and are on nothing else.
    /// Where there is one list, any rule on its owner asks just that.
    pub fn verdict_on_joining(&self, owner: u32, none: i64, only: Option<i64>) -> Option<Verdict> {
        let (variable, mut verdict) = (&self.variables[owner as usize], Verdict::default());
        let mut steps = SmallVec::<[_; 4]>::from_iter(variable.testing(none).map(|it| (it, -1)));
        if let Some(key) = only {
            steps.extend(variable.testing(key).map(|it| (it, 1)));
            steps.extend(variable.linear.iter().map(|it| (it, key - none)));
        }
        Some(()).filter(|()| variable.edges().count() == steps.len())?;
        for (edge, step) in steps {
            let node = Some(self.node(edge.node)).filter(|it| {
                it.is_final && !it.has_operator && self.inputs(edge.node).len() == 1
            })?;
            let step = edge.coefficient.wrapping_mul(step);
            let outside =
                node.total.wrapping_sub(if self.values[owner as usize] == none { 0 } else { step });
            let (outside, inside) =
                (node.value_for(outside), node.value_for(outside.wrapping_add(step)));
            match node.is_required() {
                true if inside > outside => return None,
                true => verdict.mended += (outside - inside) as f64,
                false => verdict.cost += node.weigh(outside, inside).0 * self.scale(node.tier),
            }
        }
        Some(verdict)
    }

    /// Whether an item's rules tell the lists apart, other than by comparing its owner with so many others.
    pub fn is_picky(&self, owner: u32, none: i64, links: usize) -> bool {
        let variable = &self.variables[owner as usize];
        variable.edges().count() > variable.testing(none).count() + links.min(variable.linear.len())
    }

    /// The values that rules ask a variable about.
    pub fn tested_values(&self, var: u32) -> impl Iterator<Item = i64> {
        self.variables[var as usize].tests.iter().map(|it| it.0.into())
    }
}
