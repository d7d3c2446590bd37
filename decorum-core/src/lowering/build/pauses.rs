//! The length of a task that pauses over closed times.

use super::Builder;
use crate::deductions::{Sum, View};
use crate::model::Breaks;

impl Builder<'_> {
    /// The work, and for each break that it does not end before, what is left of that at the start.
    pub fn pausing(&mut self, breaks: &Breaks, start: View, work: View) -> Sum {
        let ((first, last), (_, most)) = (self.bounds(&start), self.bounds(&work));
        let (end, ahead) =
            (breaks.end(last, most), breaks.0.partition_point(|it| i128::from(it.to) <= first));
        let within =
            Vec::from_iter(breaks.0[ahead..].iter().take_while(|it| i128::from(it.from) < end));
        let zero = View::constant(0);
        // The start on a clock that stands still in each break.
        let (mut pieces, mut rests, mut since) = (Vec::new(), Vec::new(), first);
        for pause in &within {
            let (from, to) = (i128::from(pause.from), i128::from(pause.to));
            let [is_since, is_from, is_past] =
                [since, from, to].map(|it| start.at_least(self.domains(), it));
            let (is_just_before, is_inside) =
                (self.all([is_since, !is_from]), self.all([is_from, !is_past]));
            pieces.push((is_just_before, self.view(Sum::from(start) - breaks.closed_before(from))));
            pieces.push((is_inside, View::constant(pause.open_time())));
            // In two steps, so that it is never negative nor beyond the break's length.
            let later = self.maximum(vec![start, View::constant(from)]);
            let left = self.view(Sum::from(to) - later);
            rests.push(self.maximum(vec![left, zero]));
            since = to;
        }
        let after = self.view(Sum::from(start) - breaks.closed_before(since));
        pieces.push((start.at_least(self.domains(), since), after));
        let (done, mut length) = (Sum::from(self.choice(pieces)) + work, Sum::from(work));
        for (pause, rest) in within.into_iter().zip(rests) {
            let ends_before = self.at_most_zero(done.clone() - pause.open_time());
            let is_met = self.all([!ends_before, work.at_least(self.domains(), 1)]);
            length = length + self.choice(vec![(is_met, rest), (!is_met, zero)]);
        }
        length
    }
}
