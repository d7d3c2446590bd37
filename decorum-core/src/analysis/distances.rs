//! The shortest ways between a depot and each stop (Dijkstra, 1959), which bound any route through that stop.

/// No way is longer.
const FAR: i64 = i64::MAX / 4;

/// For each stop, the shortest way out to it and back. The depot is the stop after the last, and a leg that is `None`
/// cannot be taken. There is no answer if a leg is negative.
pub(crate) fn shortest_ways(
    count: usize,
    leg: impl Fn(usize, usize) -> Option<i64>,
) -> Option<Vec<[i64; 2]>> {
    let mut ways = vec![[FAR; 2]; count];
    for side in [0, 1] {
        let (mut open, mut last) = (Vec::from_iter(0..count), (0, count));
        while !open.is_empty() {
            for &stop in &open {
                let leg =
                    if side == 0 { leg(last.1, stop) } else { leg(stop, last.1) }.unwrap_or(FAR);
                ways[stop][side] =
                    ways[stop][side].min(last.0 + Some(leg.min(FAR)).filter(|&it| it >= 0)?);
            }
            let nearest = open.swap_remove((0..open.len()).min_by_key(|&it| ways[open[it]][side])?);
            last = (ways[nearest][side], nearest);
        }
    }
    // Those steps have looked at each leg in one direction only.
    let mut legs = (0..count).flat_map(|from| (0..count).map(move |to| (from, to)));
    legs.all(|(from, to)| from == to || leg(from, to).is_none_or(|it| it >= 0)).then_some(ways)
}
