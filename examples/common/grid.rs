//! Aligned columns of text.

/// Prints `rows` with each column as wide as its widest cell, and `gap` between columns.
pub fn print(rows: &[Vec<String>], gap: &str) {
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max();
    let widths: Vec<_> = (0..rows.first().map_or(0, Vec::len)).filter_map(width).collect();
    for row in rows {
        let cells: Vec<_> = row.iter().zip(&widths).map(|(cell, w)| format!("{cell:w$}")).collect();
        println!("{}", cells.join(gap).trim_end());
    }
}
