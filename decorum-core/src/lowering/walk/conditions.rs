//! Conditions. Where only one direction matters, only that one is posted.

use super::Walker;
use super::notes::Scope;
use crate::deductions::{Atom, Sum};
use crate::model::{Comparison, Global, Op, Operand};

impl Walker<'_, '_> {
    /// Posts that the guard implies a condition or, unless `positive`, its negation.
    pub(super) fn imply(&mut self, guard: Atom, condition: Operand, positive: bool) {
        if self.builder.abandons(1) {
            return;
        }
        match (self.ready_atom(condition), condition) {
            (None, Operand::Node(index)) => self.imply_node(guard, index, positive),
            (atom, _) => {
                self.builder.clause(&[!guard, atom.unwrap_or(Atom::FALSE).signed(positive)])
            }
        }
    }

    /// The atom of a condition that needs no variable, or is to have one in any case.
    fn ready_atom(&mut self, condition: Operand) -> Option<Atom> {
        match condition {
            Operand::Node(index) if self.notes.is_named(index) => Some(self.atom(condition)),
            _ => self.tabulated_atom(condition),
        }
    }

    /// The atom of an inequality that bounds one variable, such as a due date.
    pub(super) fn bound_atom(&mut self, condition: Operand) -> Option<Atom> {
        let Operand::Node(index) = condition else { return None };
        let is_linear = |operand: &Operand| match *operand {
            Operand::Node(inner) => {
                matches!(&self.node(inner).op, Op::Sum(terms) if terms.iter().all(|term| !matches!(term.1, Operand::Node(_))))
            }
            _ => true,
        };
        let Op::Compare(comparison, operands) = &self.node(index).op else { return None };
        let is_bound = (!self.builder.is_narrowing()
            || !matches!(comparison, Comparison::Equal | Comparison::NotEqual))
            && operands.iter().all(is_linear);
        (is_bound && matches!(self.notes.scope(condition), Scope::One(_)))
            .then(|| self.reify(index))
    }

    /// An atom that implies a condition or its negation, and can be true whenever that is.
    fn sufficient(&mut self, condition: Operand, positive: bool) -> Atom {
        if let Some(atom) = self.ready_atom(condition).or_else(|| self.bound_atom(condition)) {
            return atom.signed(positive);
        }
        let opened = self.builder.open_guard();
        self.imply(opened.0, condition, positive);
        self.builder.close_guard(opened)
    }

    fn imply_node(&mut self, guard: Atom, index: u32, positive: bool) {
        match (&self.node(index).op, positive) {
            (Op::Not(inner), _) => self.imply(guard, *inner, !positive),
            (Op::And(items), true) | (Op::Or(items), false) => {
                items.iter().for_each(|&item| self.imply(guard, item, positive))
            }
            (Op::And(items) | Op::Or(items), _) => self.imply_some(guard, items, positive),
            (op, _) => {
                let by_rows = positive && matches!(op, Op::Global(Global::Table(_), _));
                match (!by_rows).then(|| self.tabulated_pair(index, positive)).flatten() {
                    Some(pair) => self.builder.require_pair(guard, pair),
                    None if guard == Atom::TRUE && positive && self.try_equate(op) => {}

                    None => self.imply_test(guard, op, positive),
                }
            }
        }
    }

    /// At least one of some conditions, or of their negations.
    fn imply_some(&mut self, guard: Atom, items: &[Operand], positive: bool) {
        // `if a { b }` makes `a` the guard of `b`, without a variable in between.
        if let [a, b] = *items
            && guard == Atom::TRUE
        {
            for (a, b) in [(a, b), (b, a)] {
                if let Some(atom) = self.ready_atom(a) {
                    return self.imply(!atom.signed(positive), b, positive);
                }
            }
        }
        let clause: Vec<Atom> =
            items.iter().map(|&item| self.sufficient(item, positive)).chain([!guard]).collect();
        self.builder.clause(&clause);
    }

    /// `flag == condition` makes the flag the guard of the condition, and its negation that of the
    /// opposite, with no second variable for the same truth.
    fn try_equate(&mut self, op: &Op<Operand>) -> bool {
        let Op::Compare(
            Comparison::Equal,
            [flag @ Operand::Var(var), Operand::Node(index)]
            | [Operand::Node(index), flag @ Operand::Var(var)],
        ) = *op
        else {
            return false;
        };
        let is_flag = self.builder.problem.domain(var).bounds() == Some((0, 1));
        if !is_flag
            || !self.node(index).op.is_condition()
            || self.notes.is_named(index)
            || self.builder.is_narrowing()
        {
            return false;
        }
        let flag = self.atom(flag);
        if let op @ (Op::And(items) | Op::Or(items)) = &self.node(index).op {
            let is_all = matches!(op, Op::And(_));
            let (whole, parts) = (
                flag.signed(is_all),
                Vec::from_iter(items.iter().map(|&item| self.atom(item).signed(is_all))),
            );
            parts.iter().for_each(|&part| self.builder.clause(&[!whole, part]));
            self.builder.clause(&Vec::from_iter(parts.iter().map(|&part| !part).chain([whole])));
        } else {
            [true, false]
                .into_iter()
                .for_each(|truth| self.imply(flag.signed(truth), Operand::Node(index), truth));
        }
        true
    }

    /// A condition on terms. It is false where one of them is undefined.
    fn imply_test(&mut self, guard: Atom, op: &Op<Operand>, positive: bool) {
        let distance = if let Op::Compare(comparison, operands) = *op {
            self.as_distance(comparison, operands)
        } else {
            None
        };
        let (sums, defined, presences) = match &distance {
            Some((inner, ..)) => {
                let (sums, defined) = self.terms([inner]);
                (sums, defined, Vec::new())
            }
            None => self.operands(op),
        };
        let guard = if positive {
            self.builder.clause(&[!guard, defined]);
            guard
        } else {
            self.builder.all([guard, defined])
        };
        let signed =
            |comparison: Comparison| if positive { comparison } else { comparison.negated() };
        match (op, distance) {
            (_, Some((_, comparison, distance))) => {
                self.imply_distance(guard, &sums[0], signed(comparison), distance.into())
            }
            (Op::Compare(comparison, _), _) => {
                self.builder.require_comparison(guard, signed(*comparison), difference(sums))
            }
            (Op::In(_, set), _) => {
                let view = self.views(sums)[0];
                self.builder.require_in(
                    guard,
                    &view,
                    &if positive { set.clone() } else { set.complement() },
                )
            }
            (Op::Global(global, _), _) => {
                let views = self.views(sums);
                self.builder.require_global(guard, global, &views, &presences, positive);
            }
            _ => unreachable!("terms and logic are lowered elsewhere"),
        }
    }

    /// `|sum| op distance`, by cases on the sign, which prune more than a variable for the magnitude.
    fn imply_distance(&mut self, guard: Atom, sum: &Sum, comparison: Comparison, distance: i128) {
        let sides = [sum.clone() - distance, -sum.clone() - distance];
        match comparison {
            Comparison::Equal | Comparison::NotEqual if distance < 0 => {
                self.builder.clause(&[!guard, Atom::constant(comparison == Comparison::NotEqual)]);
            }
            Comparison::Less | Comparison::LessOrEqual | Comparison::NotEqual => {
                sides
                    .into_iter()
                    .for_each(|side| self.builder.require_comparison(guard, comparison, side));
            }
            Comparison::Greater | Comparison::GreaterOrEqual | Comparison::Equal => {
                let [above, below] = sides.map(|side| self.builder.comparison(comparison, side));
                self.builder.clause(&[!guard, above, below]);
            }
        }
    }

    /// The atom that is true exactly when a condition is.
    pub(super) fn atom(&mut self, condition: Operand) -> Atom {
        let sum = self.term(condition).sum;
        self.builder.at_most_zero(-sum + 1)
    }

    /// Defines the atom of a condition that is on more than one small variable.
    pub(super) fn reify(&mut self, index: u32) -> Atom {
        let op = &self.node(index).op;
        match op {
            Op::Not(inner) => return !self.atom(*inner),
            Op::And(items) | Op::Or(items) => {
                let atoms: Vec<Atom> = items.iter().map(|&item| self.atom(item)).collect();
                return if matches!(op, Op::And(_)) {
                    self.builder.all(atoms)
                } else {
                    self.builder.any(atoms)
                };
            }
            _ => {}
        }
        if let Some(pair) = self.tabulated_pair(index, true) {
            return self.builder.related(pair);
        }
        let (sums, defined, presences) = self.operands(op);
        let test = match op {
            Op::Compare(comparison, _) => self.builder.comparison(*comparison, difference(sums)),
            Op::In(_, set) => {
                let view = self.views(sums)[0];
                self.builder.is_in(&view, set)
            }
            Op::Global(global, _) => {
                let (views, opened) = (self.views(sums), self.builder.open_guard());
                self.builder.require_global(opened.0, global, &views, &presences, true);
                self.builder.close_guard(opened);
                self.builder.require_global(!opened.0, global, &views, &presences, false);
                opened.0
            }
            _ => unreachable!("a term has no atom"),
        };
        self.builder.all([defined, test])
    }
}

/// The first of two sums less the second.
fn difference(sums: Vec<Sum>) -> Sum {
    sums.into_iter().reduce(|left, right| left - right).unwrap_or_default()
}
