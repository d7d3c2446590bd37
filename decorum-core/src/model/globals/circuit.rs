//! `circuit` and `routes`.

use super::{Argument, Interval, Meaning, Mistake, Sort};

/// The depots of `routes`, in ascending order and each below the number of stops. `circuit` has
/// `None`: it allows one cycle, through any stops.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Depots(pub Option<Box<[u32]>>);

impl Depots {
    /// The stops that repeat a successor or point outside, plus those on cycles that should not
    /// exist: all but the longest, or those without exactly one depot. It takes linear time, and
    /// uses `seen` as scratch space.
    pub fn violation(&self, next: &[i64], seen: &mut Vec<bool>) -> u64 {
        let len = next.len();
        let after = |stop: usize| usize::try_from(next[stop]).ok().filter(|&to| to < len);
        seen.clear();
        seen.resize(3 * len, false);
        let (entered, rest) = seen.split_at_mut(len);
        let (walked, is_depot) = rest.split_at_mut(len);
        for &depot in self.0.iter().flatten() {
            is_depot[depot as usize] = true;
        }
        let mut faults = (0..len)
            .filter(|&stop| after(stop).is_none_or(|to| std::mem::replace(&mut entered[to], true)))
            .count();
        let mut longest = 0;
        for first in 0..len {
            let walk = || std::iter::successors(Some(first), |&stop| after(stop));
            let mut steps = 0;
            let end = walk().find(|&stop| {
                steps += usize::from(!walked[stop]);
                std::mem::replace(&mut walked[stop], true)
            });
            // A walk has found a new cycle if it ends on one of its own stops.
            let cycle = walk().take(steps).skip_while(|&stop| Some(stop) != end);
            let (stops, depots) = cycle.fold((0, 0), |(stops, depots), it| {
                (stops + 1, depots + usize::from(is_depot[it]))
            });
            if stops > 1 && depots != 1 {
                faults += stops;
                longest = longest.max(stops);
            }
        }
        (faults - if self.0.is_none() { longest } else { 0 }) as u64
    }
}

impl Meaning for Depots {
    fn violation(&self, values: &mut Vec<i64>) -> u64 {
        self.violation(values, &mut Vec::new())
    }

    fn check(&self, _: &[Interval]) -> Result<(), Mistake> {
        Ok(())
    }

    fn text(&self, _: Sort) -> (&'static str, Vec<Argument>) {
        let next = Argument::Items(Sort::Integer);
        match &self.0 {
            None => ("circuit", vec![next]),
            Some(depots) => {
                ("routes", vec![next, Argument::List(depots.iter().map(u32::to_string).collect())])
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Depots;

    #[test]
    fn the_violation_counts_the_stops_at_fault() {
        let circuit = |next: &[i64]| Depots(None).violation(next, &mut vec![true]);
        assert_eq!([circuit(&[]), circuit(&[0, 1]), circuit(&[2, 1, 0])], [0; 3]);
        assert_eq!(circuit(&[1, 0, 3, 4, 2]), 2);
        assert_eq!(circuit(&[i64::MIN, i64::MAX, 3]), 3);
        assert_eq!(circuit(&[1, 2, 1]), 1);

        let routes = |next: &[i64]| Depots(Some([0, 1].into())).violation(next, &mut Vec::new());
        assert_eq!([routes(&[2, 3, 0, 1]), routes(&[0, 2, 1, 3])], [0; 2]);
        assert_eq!([routes(&[0, 1, 3, 2]), routes(&[1, 2, 0, 3])], [2, 3]);
    }
}
