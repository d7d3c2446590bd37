//! Stable sorts that share their code.
//!
//! The standard library compiles its sort anew for each key, and those copies were a sixth of this crate's
//! machine code. These sort long lists through one copy, at the price of an indirect call for each
//! comparison. Inner loops, and lists of plain numbers, use the standard ones.

use std::cmp::Ordering;

/// Up to this length, insertion is quickest.
const SHORT: usize = 20;

pub(crate) trait Arrange<T> {
    fn arrange_by(&mut self, compare: impl FnMut(&T, &T) -> Ordering);

    fn arrange_by_key<K: Ord>(&mut self, mut key: impl FnMut(&T) -> K) {
        self.arrange_by(|a, b| key(a).cmp(&key(b)));
    }

    fn arrange(&mut self)
    where
        T: Ord,
    {
        self.arrange_by(T::cmp);
    }
}

impl<T> Arrange<T> for [T] {
    fn arrange_by(&mut self, mut compare: impl FnMut(&T, &T) -> Ordering) {
        if self.len() > SHORT {
            let swaps = swaps(self.len(), &mut |a, b| compare(&self[a], &self[b]));
            for (place, other) in swaps.into_iter().enumerate() {
                self.swap(place, other);
            }
            return;
        }
        for mut place in 1..self.len() {
            while place > 0 && compare(&self[place], &self[place - 1]).is_lt() {
                self.swap(place, place - 1);
                place -= 1;
            }
        }
    }
}

/// For each place in turn, the place to swap it with.
#[inline(never)]
fn swaps(len: usize, compare: &mut dyn FnMut(usize, usize) -> Ordering) -> Vec<usize> {
    let mut order: Vec<_> = (0..len).collect();
    order.sort_by(|&a, &b| compare(a, b));
    // Where each item is now, and which item is at each place.
    let (mut place_of, mut item_at): (Vec<_>, Vec<_>) = (0..len).map(|it| (it, it)).unzip();
    for (place, wanted) in order.iter_mut().enumerate() {
        let (from, displaced) = (place_of[*wanted], item_at[place]);
        (*wanted, place_of[displaced], item_at[from]) = (from, from, displaced);
    }
    order
}

#[cfg(test)]
mod tests {
    use super::Arrange;

    #[test]
    fn it_agrees_with_the_standard_stable_sort() {
        let mut random = fastrand::Rng::with_seed(1);
        for len in 0..200 {
            let mut ours: Vec<_> = (0..len).map(|place| (random.u8(..9), place)).collect();
            let mut theirs = ours.clone();
            ours.arrange_by_key(|it| it.0);
            theirs.sort_by_key(|it| it.0);
            assert_eq!(ours, theirs);
        }
    }
}
