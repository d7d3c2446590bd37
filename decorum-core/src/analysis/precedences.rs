//! Comparisons that want one variable to be large enough: a start after an end, an arrival, a load.

use std::sync::Arc;

use smallvec::SmallVec;

use super::linear::{Linear, op, variables_near};
use super::tests_in;
use crate::model::bounds::Known;
use crate::model::{Comparison, Formula, Op, Operand, Shared};

#[derive(Clone)]
pub(super) enum Follower {
    Variable(u32),
    /// Whichever of these an index selects.
    Among(Box<[u32]>),
    AmongShared(Arc<Shared>),
}

#[derive(Clone)]
pub(super) struct Precedence {
    pub follower: Follower,
    /// The variables that it follows, and those that decide whether it must.
    pub leaders: SmallVec<[u32; 2]>,
    pub guards: SmallVec<[u32; 2]>,
    /// Whether another precedence may hold in its place.
    pub has_alternative: bool,
}

impl Precedence {
    pub fn find(known: Known, formula: &Formula) -> Vec<Self> {
        let root = formula.root;
        let (mut precedences, mut others) = (Vec::new(), SmallVec::<[_; 4]>::new());
        for (index, truth) in tests_in(formula, root) {
            let test = &formula.nodes[index as usize].op;
            let Some(last) = follower(known, test, truth) else {
                others.push(Operand::Node(index));
                continue;
            };
            let follower = match op(known.nodes, last) {
                Some(Op::Element(items, _)) => {
                    Follower::Among(items.iter().filter_map(|it| it.as_var()).collect())
                }
                Some(Op::SharedElement(list, _)) => Follower::AmongShared(list.clone()),
                _ => Follower::Variable(last.as_var().unwrap_or_default()),
            };
            let mut leaders = variables_near(known.nodes, test.operands().copied());
            leaders.retain(|var| last != Operand::Var(*var));
            precedences.push(Self {
                follower,
                leaders,
                guards: SmallVec::new(),
                has_alternative: false,
            });
        }
        if !precedences.is_empty() {
            let guards = variables_near(known.nodes, others.into_iter());
            let is_choice = precedences.len() > 1 && matches!(formula.op(root), Some(Op::Or(_)));
            for precedence in &mut precedences {
                precedence.has_alternative = is_choice && guards.is_empty();
                precedence.guards.clone_from(&guards);
            }
        }
        precedences
    }
}

/// What has to be large enough for a comparison to have this truth: the one number or `element` on the
/// greater side of an inequality, or the one `element` of an equation.
pub(crate) fn follower(known: Known, test: &Op<Operand>, truth: bool) -> Option<Operand> {
    let Op::Compare(comparison, sides) = *test else { return None };
    let greater = match if truth { comparison } else { comparison.negated() } {
        Comparison::Less | Comparison::LessOrEqual => -1,
        Comparison::Greater | Comparison::GreaterOrEqual => 1,
        Comparison::Equal => 0,
        Comparison::NotEqual => return None,
    };
    let terms = Linear::difference(known, sides).terms;
    let mut followers = terms.iter().filter(|&&(by, term)| match (term, op(known.nodes, term)) {
        (Operand::Var(var), _) => by.signum() == greater && known.domains[var as usize].size() > 2,
        (_, Some(Op::Element(..) | Op::SharedElement(..))) => {
            greater == 0 || by.signum() == greater
        }
        _ => false,
    });
    let &(by, term) = followers.next()?;
    (terms.len() > 1 && by.abs() == 1 && followers.next().is_none()).then_some(term)
}
