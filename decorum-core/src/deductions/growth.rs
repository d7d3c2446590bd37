//! A store has some twenty tables with an entry for each variable or side.

/// Lengthens a table, with less room to spare than `Vec::resize` leaves.
#[inline]
pub(crate) fn lengthen<T: Clone>(table: &mut Vec<T>, length: usize, entry: T) {
    if length > table.capacity() {
        table.reserve_exact(length + length / 8 + 16 - table.len());
    }
    table.resize(length, entry);
}
