//! There are several lists for each variable, and most stay short.

use crate::propagators::Subscription;

/// Pushes an item, with less room to spare than `Vec::push` leaves.
#[inline]
pub(super) fn push_sparingly<T>(list: &mut Vec<T>, item: T) {
    if list.len() == list.capacity() {
        list.reserve_exact(list.len() * 2 / 3 + 1);
    }
    list.push(item);
}

/// Adds to a list that descends by size, with one swap for each smaller size.
pub(super) fn subscribe(list: &mut Vec<Subscription>, subscription: Subscription) {
    let mut place = list.len();
    push_sparingly(list, subscription);
    while place > 0 && list[place - 1].size < subscription.size {
        let first = list[..place].partition_point(|other| other.size > list[place - 1].size);
        list.swap(first, place);
        place = first;
    }
}
