//! The items that are nearest to each other (the granular neighbourhoods of Toth and Vigo, 2003), found without a matrix.
//!
//! Each item belongs to the nearest of √n *pivots*, and its neighbours are sought among those that belong to the few
//! pivots around it. That is done when they are first asked for.

use std::ops::Range;

use super::Search;
use crate::invariants::Graph;

/// The neighbours of an item.
const NEAR: usize = 64;
/// The items that they are sought among.
const CANDIDATES: usize = 8 * NEAR;
/// Up to so many items need no pivots.
const FEW: usize = 2 * CANDIDATES;

#[derive(Clone, Default)]
pub struct Neighbours {
    /// Those of all the items that have been asked about, and where each item's are.
    pub all: Vec<u32>,
    spans: Vec<Option<Range<u32>>>,
    /// Each pivot, and the items that belong to it.
    cells: Vec<(u32, Vec<u32>)>,
}

/// How far one stop is from another, if anything tells the stops apart.
fn distances(graph: &Graph, number: usize) -> Option<impl Fn(u32, u32) -> f64> {
    let family = graph.family(number);
    let way = family.lists.iter().take(4).find_map(|it| it.metric());
    (family.is_tour() || way.is_some()).then_some(move |from, to| match way {
        Some(way) => way.leg(from, to) as f64,
        None => graph.arc(number, from, to).map_or(f64::MAX, |it| graph.distance(it.0, it.1)),
    })
}

impl Search {
    /// Where an item's neighbours are in `all`, the nearest first. There are none if all are alike.
    #[inline]
    pub fn near(&mut self, family: usize, item: u32) -> Range<usize> {
        let known = self.guides[family].neighbours.spans.get(item as usize).cloned().flatten();
        let span = known.unwrap_or_else(|| self.find_neighbours(family, item));
        span.start as usize..span.end as usize
    }

    #[inline]
    pub fn neighbour(&self, family: usize, at: usize) -> u32 {
        self.guides[family].neighbours.all[at]
    }

    #[cold]
    fn find_neighbours(&mut self, family: usize, item: u32) -> Range<u32> {
        let (count, Neighbours { all, spans, cells }) =
            (self.graph.family(family).homes.len(), &mut self.guides[family].neighbours);
        spans.resize(count, None);
        let Some(distance) = distances(&self.graph, family) else {
            return spans[item as usize].insert(0..0).clone();
        };
        let (mut work, nearer) = (0, |a: &(f64, u32), b: &(f64, u32)| a.0.total_cmp(&b.0));
        if cells.is_empty() {
            let pivots = if count <= FEW { 1 } else { count.isqrt().min((1 << 22) / count) };
            cells.extend((0..pivots).map(|_| (self.random.u32(..count as u32), Vec::new())));
            for other in 0..count as u32 {
                let nearest = (0..)
                    .zip(&*cells)
                    .map(|(cell, it)| (distance(other, it.0), cell))
                    .min_by(nearer);
                cells[nearest.map_or(0, |it| it.1) as usize].1.push(other);
            }
            work += count * pivots;
        }
        let mut around =
            Vec::from_iter((0..).zip(&*cells).map(|(cell, it)| (distance(item, it.0), cell)));
        around.sort_unstable_by(nearer);
        let mut others = Vec::with_capacity(FEW);
        for (_, cell) in around {
            others.extend(
                cells[cell as usize]
                    .1
                    .iter()
                    .filter(|&&it| it != item)
                    .map(|&it| (distance(item, it), it)),
            );
            if others.len() >= CANDIDATES {
                break;
            }
        }
        work += others.len() + 2 * cells.len() + 4 * NEAR;
        others.retain(|it| it.0 < f64::MAX);
        if others.iter().all(|it| it.0 == others[0].0) && others.len() > 2 {
            others.clear();
        }
        // Where many are as near, each item is to have others of them.
        let turn = others.partition_point(|it| it.1 < item);
        others.rotate_left(turn);
        if others.len() > NEAR {
            others.select_nth_unstable_by(NEAR, nearer);
            others.truncate(NEAR);
        }
        others.sort_unstable_by(nearer);
        let start = all.len() as u32;
        all.extend(others.iter().map(|it| it.1));
        drop(distance);
        self.graph.state.work += work as u64;
        spans[item as usize].insert(start..all.len() as u32).clone()
    }
}
