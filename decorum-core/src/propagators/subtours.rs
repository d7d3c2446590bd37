//! Subtour cuts for the linear relaxation (Dantzig, Fulkerson and Johnson, 1954): a set of stops that
//! is visited must be left. The sets are those that the minimum cut algorithm of Stoer and Wagner
//! (1997) meets on its way.

use super::{Column, Separation};
use crate::deductions::{Amount, Atom, Sum};

/// A set gets a cut if what leaves it falls short by more than this.
const SHORTFALL: f64 = 0.05;

/// Cuts for successors that are small variables. Without `depots`, all visited stops are in one cycle.
pub(super) fn cuts(next: &[Column], depots: Option<&[u32]>, at: &mut Separation) -> Vec<Sum> {
    let (count, domains) = (next.len(), at.base.domains);
    at.budget.spend((count * count * (32 + count) / 64) as u64);
    let leads_into = |from: usize, stops: &mut dyn Iterator<Item = usize>| {
        let numbers = stops.filter_map(|stop| next[from].number(stop as i128));
        let mask = numbers.map(|number| 1_u64 << number).sum();
        Amount::Flag(domains.normal(Atom::within(next[from].encoding.words()[0], mask)))
    };
    let arc = |from, to| leads_into(from, &mut std::iter::once(to));
    let flows = |from| (0..count).map(|to| (at.value)(arc(from, to))).collect();
    let flows: Vec<Vec<f64>> = (0..count).map(flows).collect();

    let cut = |set: Vec<usize>| {
        let others = Vec::from_iter((0..count).filter(|stop| !set.contains(stop)));
        let has_depot = |stops: &[usize]| {
            stops.iter().any(|&stop| depots.is_some_and(|all| all.contains(&(stop as u32))))
        };
        let is_turned = has_depot(&set) || depots.is_none() && set.len() > others.len();
        let (inside, outside) = if is_turned { (others, set) } else { (set, others) };
        // It must be left unless its stop stays out of the tour or, without depots, the other one does.
        let stays = |stop: usize| flows[stop][stop];
        let sides = if depots.is_some() { &[&inside][..] } else { &[&inside, &outside] };
        let surest =
            sides.iter().map(|it| it.iter().min_by(|&&a, &&b| stays(a).total_cmp(&stays(b))));
        let surest: Vec<usize> = surest.map(|it| it.copied()).collect::<Option<_>>()?;
        let leaving = inside.iter().flat_map(|&from| outside.iter().map(move |&to| (from, to)));
        let arcs = leaving.chain(surest.iter().map(|&stop| (stop, stop)));
        if has_depot(&inside) || arcs.map(|(a, b)| flows[a][b]).sum::<f64>() > 1.0 - SHORTFALL {
            return None;
        }
        let exits = inside.iter().map(|&from| leads_into(from, &mut outside.iter().copied()));
        let terms = exits.chain(surest.into_iter().map(|stop| arc(stop, stop))).map(|it| (-1, it));
        Some(Sum { terms: terms.collect(), constant: 1 })
    };
    let mut links: Vec<Vec<f64>> =
        (0..count).map(|a| (0..count).map(|b| flows[a][b] + flows[b][a]).collect()).collect();
    for pair in depots.unwrap_or_default().windows(2) {
        let [a, b] = [pair[0] as usize, pair[1] as usize];
        (links[a][b], links[b][a]) = (count as f64, count as f64);
    }
    loose_sets(links).into_iter().filter_map(cut).collect()
}

/// The sets of several stops that are linked to the others by less than 2, of those that end a phase.
fn loose_sets(mut links: Vec<Vec<f64>>) -> Vec<Vec<usize>> {
    let mut members: Vec<_> = (0..links.len()).map(|stop| vec![stop]).collect();
    let (mut groups, mut found) = (Vec::from_iter(0..links.len()), Vec::new());
    while groups.len() > 1 {
        // Each next group is the one most tightly linked to those before it. The last two are merged.
        let mut waiting: Vec<_> = groups.iter().map(|&group| (0.0_f64, group)).collect();
        let (mut before, mut last) = (0, (0.0, 0));
        while let Some(place) =
            (0..waiting.len()).max_by(|&a, &b| waiting[a].0.total_cmp(&waiting[b].0))
        {
            (before, last) = (last.1, waiting.swap_remove(place));
            waiting.iter_mut().for_each(|(tie, group)| *tie += links[last.1][*group]);
        }
        let ((tie, last), merged) = (last, std::mem::take(&mut members[last.1]));
        groups.retain(|&group| group != last);
        for &group in &groups {
            links[before][group] += links[last][group];
            links[group][before] = links[before][group];
        }
        members[before].extend(&merged);
        found.extend((tie < 2.0 - SHORTFALL && merged.len() > 1).then_some(merged));
    }
    found
}
