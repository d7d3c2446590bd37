//! Growing with less room to spare than `Vec` leaves. A store has some twenty tables with an entry
//! for each variable or side, and several lists for each variable, most of which stay short.

/// Makes room for `length` entries in a table.
#[inline]
pub(super) fn make_room<T>(table: &mut Vec<T>, length: usize) {
    if length > table.capacity() {
        table.reserve_exact(length + length / 8 + 16 - table.len());
    }
}

#[inline]
pub(crate) fn lengthen<T: Clone>(table: &mut Vec<T>, length: usize, entry: T) {
    make_room(table, length);
    table.resize(length, entry);
}

/// Adds to one of the many short lists.
#[inline]
pub(crate) fn push_sparingly<T>(list: &mut Vec<T>, item: T) {
    if list.len() == list.capacity() {
        list.reserve_exact(list.len() * 2 / 3 + 1);
    }
    list.push(item);
}
