//! Terms that are not linear.

use super::Builder;
use super::definitions::Key;
use crate::deductions::{Atom, Sum, View};
use crate::model::Comparison;
use crate::propagators::Ceiling;

/// Over a wider range, a maximum also gets a choice of the item that attains it. A cycle through
/// the maximum then becomes a cycle of precedences, which the store recognises.
const CREEP_RANGE: i128 = 1 << 16;

impl Builder<'_> {
    pub fn negated(&self, view: &View) -> View {
        view.negated(self.domains())
    }

    pub(super) fn start(&self, view: &View) -> i128 {
        view.min(&self.reference())
    }

    /// The greatest of at least one view.
    pub fn maximum(&mut self, mut items: Vec<View>) -> View {
        let highest = (0..items.len()).max_by_key(|&index| self.bounds(&items[index])).unwrap_or(0);
        let first = items.swap_remove(highest);
        items.retain(|item| self.bounds(item).1 > self.bounds(&first).0);
        if items.is_empty() {
            return first;
        }
        items.push(first);
        self.define(Key::Maximum(items.clone()), |builder| {
            let result = builder.upper_bound(items.iter().map(|&item| item.into()).collect());
            builder.post(Ceiling::new(result, items.iter().map(|&item| (Atom::TRUE, item))));
            let (low, high) = builder.bounds(&result);
            if high - low > CREEP_RANGE && !builder.is_narrowing() {
                let attains: Vec<_> = items
                    .iter()
                    .map(|&item| builder.at_most_zero(Sum::from(result) - item))
                    .collect();
                builder.clause(&attains);
            }
            result
        })
    }

    /// The view whose atom holds. Exactly one does.
    pub fn choice(&mut self, mut options: Vec<(Atom, View)>) -> View {
        if self.abandons(0) {
            return options.first().map_or(View::constant(0), |it| it.1);
        }
        options.retain(|&(chosen, _)| self.domains().normal(chosen) != Atom::FALSE);
        match options[..] {
            [(_, only)] => return only,
            [(chosen, a), (_, b)] => {
                if let Some((a, b)) = a.as_constant().zip(b.as_constant()) {
                    return self.view(Sum::from(chosen) * (a - b) + b);
                }
            }
            _ => {}
        }
        self.define(Key::Choice(options.clone()), |builder| {
            let (low, high) = builder.hull(options.iter().map(|(_, view)| view));
            let start = options
                .iter()
                .find(|(chosen, _)| builder.starts_true(*chosen))
                .map_or(low, |(_, view)| builder.start(view));
            let result = builder.like(options.iter().map(|it| &it.1), (low, high), start);
            for &(chosen, view) in &options {
                if builder.abandons(0) {
                    return result;
                }
                builder.require_comparison(chosen, Comparison::Equal, Sum::from(result) - view);
            }
            let negated: Vec<_> =
                options.iter().map(|(chosen, view)| (*chosen, builder.negated(view))).collect();
            builder.post(Ceiling::new(builder.negated(&result), negated));
            builder.post(Ceiling::new(result, options));
            result
        })
    }
}
