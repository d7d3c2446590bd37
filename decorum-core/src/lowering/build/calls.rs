//! The user's closures.

use std::sync::Arc;

use super::Builder;
use crate::deductions::View;
use crate::model::IntSet;
use crate::model::closure::{Closure, OfValues};
use crate::propagators::Call;

/// A closure with so few combinations of arguments is called on all of them, for its true bounds. Those of its type
/// tell a search for the least cost nothing.
const TRIED: u128 = 1 << 10;

impl Builder<'_> {
    /// The result of a closure on some arguments, each with the values that it is meant for.
    pub fn call(
        &mut self,
        closure: &Arc<OfValues>,
        arguments: Vec<View>,
        domains: Vec<IntSet>,
    ) -> View {
        let combinations = domains.iter().map(IntSet::size).fold(1, u128::saturating_mul);
        let mut range = closure.range;
        if combinations <= TRIED {
            let mut values: Vec<_> = domains.iter().map(|it| it.fit(i64::MIN)).collect();
            range = (i64::MAX, i64::MIN);
            for _ in 0..combinations {
                let result = (closure.function)(&values);
                range = (range.0.min(result), range.1.max(result));
                for (value, domain) in values.iter_mut().zip(&domains) {
                    let next = value.checked_add(1).and_then(|it| domain.at_or_above(it));
                    *value = next.unwrap_or(domain.fit(i64::MIN));
                    if next.is_some() {
                        break;
                    }
                }
            }
            self.lowering.effort += 4 * combinations as u64;
        }
        // A wide variable may be in a gap of its domain for a moment.
        let inner = closure.clone();
        let function = move |values: &[i64]| {
            let is_meant = values.iter().zip(&domains).all(|(&value, it)| it.contains(value));
            if is_meant { (inner.function)(values) } else { range.0 }
        };
        let closure: Arc<OfValues> = Arc::new(Closure { range, function });
        let start = Call::value(&closure, &arguments, &self.reference());
        let result = self.integer(range.0.into(), range.1.into(), start);
        if range.0 < range.1 {
            self.post(Call { closure, arguments: arguments.into(), result, open: 0 });
        }
        result
    }
}
