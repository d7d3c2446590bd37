//! A greedy first plan: each decision gets the value that adds the least, the bulkiest first, each task goes to its
//! earliest start, each stop to its cheapest place, the farthest first, and then the wishes
//! get a few tries each, the strongest first.

mod keys;

pub use keys::{Placer, keys};

use super::moves::{Family, Search, granting};
use crate::invariants::Price;
use crate::sorting::Arrange;

/// The most values of a decision that are tried.
const VALUES: usize = 128;
/// The moves that are tried for a wish.
const TRIES: usize = 4;

/// One step. A plan can be built over several turns.
#[derive(Clone, Copy)]
pub enum Placement {
    /// Makes a tour whole, with what is left of its routes.
    Tour(usize),
    Stop(usize, u32),
    Decision(u32),
    Time(u32),
    /// Lists the wishes.
    Wishes,
    Wish(u32),
}

/// Tells the moves how bulky the items of groups are.
pub fn measure_bulks(search: &mut Search) {
    let mut bulks =
        vec![0.0; if search.graph.has_groups() { search.graph.values.len() } else { 0 }];
    for var in keys(search) {
        bulks[var as usize] = search.decision_of(var).map_or(0.0, |it| mean_bulk(search, it));
    }
    search.bulks = bulks;
}

/// The steps to a first plan, the first one last.
pub fn agenda(search: &mut Search) -> Vec<Placement> {
    search.lift_times(true);
    let (mut agenda, (tours, stops)) = (vec![Placement::Wishes], sequences(search));
    agenda.extend(stops);
    let structure = &search.structure;
    agenda.extend(structure.times.iter().rev().copied().map(Placement::Time));
    agenda.extend(places(search, &structure.subjects));
    agenda.extend(tours);
    agenda
}

/// The steps for the tours, and for the stops that are in no list, the first one last.
pub fn sequences(search: &mut Search) -> (Vec<Placement>, Vec<Placement>) {
    let (mut tours, mut stops) = (Vec::new(), Vec::new());
    for family in Vec::from_iter(search.graph.sequences.families.iter().map(|it| it.0)) {
        tours.extend(search.graph.family(family).is_tour().then_some(Placement::Tour(family)));
        stops.extend(search.waiting(family).into_iter().map(|item| Placement::Stop(family, item)));
    }
    (tours, stops)
}

/// The steps for the decisions of some variables, the first one last.
pub fn places(search: &Search, vars: &[u32]) -> Vec<Placement> {
    let structure = &search.structure;
    let is_open = |var: &&u32| structure.variables[**var as usize].stop.is_none();
    let decisions = vars.iter().filter(is_open).filter_map(|&var| search.decision_of(var));
    let ranked = |decision: u32| {
        let (var, bulk) =
            (structure.decisions[decision as usize].variables()[0], mean_bulk(search, decision));
        // What can be left out comes last, and then as in a knapsack.
        let urgency = keys::refusal(search, var, bulk).map_or(bulk, |it| -1.0 / it);
        (urgency, keys::precedence(search, var), decision)
    };
    let mut decisions: Vec<_> = decisions.map(ranked).collect();
    decisions.arrange_by(|a, b| b.0.total_cmp(&a.0).then_with(|| a.1.cmp(&b.1)));
    decisions.into_iter().rev().map(|it| Placement::Decision(it.2)).collect()
}

impl Placement {
    /// Leaves its changes for the caller to commit.
    pub fn make(self, search: &mut Search, agenda: &mut Vec<Self>, placer: &mut Placer) {
        match self {
            Self::Tour(family) => search.lay_out(family),
            Self::Stop(family, item) => search.place_first(family, item),
            Self::Decision(decision) => {
                let var = search.structure.decisions[decision as usize].variables()[0];
                if search.placeable(var).is_some() {
                    placer.place(search, var)
                } else {
                    choose(search, decision)
                }
            }
            Self::Time(time) => search.place(time),
            Self::Wishes => {
                let (graph, mut paid) = (&search.graph, search.graph.paid.clone());
                paid.arrange_by(|&a, &b| {
                    let (a, b) = (graph.node(a), graph.node(b));
                    b.tier.cmp(&a.tier).then(a.weight.abs().total_cmp(&b.weight.abs()))
                });
                agenda.extend(paid.into_iter().map(Self::Wish));
            }
            Self::Wish(root) => grant(search, root),
        }
    }
}

/// The part of a place's capacities that a decision takes if it has a value.
fn bulk(search: &Search, decision: u32, value: i64) -> Option<f64> {
    match search.structure.decisions[decision as usize].variables() {
        &[var] => search.graph.bulk(var, value),
        members => search.graph.bulk(*members.get(value as usize)?, 1),
    }
}

fn mean_bulk(search: &Search, decision: u32) -> f64 {
    let parts = match search.structure.decisions[decision as usize].variables() {
        &[var] => {
            let values = search.graph.variables[var as usize].options.iter();
            let most = if search.graph.is_key(var) { 4 } else { VALUES };
            Vec::from_iter(values.take(most).map(|&it| bulk(search, decision, it)))
        }
        members => Vec::from_iter(
            (0..members.len().min(VALUES)).map(|it| bulk(search, decision, it as i64)),
        ),
    };
    parts.iter().flatten().sum::<f64>() / parts.iter().flatten().count().max(1) as f64
}

/// The price of a trial. Of a wish that it breaks, such as one to leave a bin empty, only the part counts that the
/// item takes of the bin, since later items will share the rest. So bins are opened by their price for their size.
fn amortised(search: &Search, bulk: Option<f64>) -> Price {
    let mut price = search.graph.price();
    for (tier, weight) in search.graph.newly_broken_wishes() {
        let spared = weight * (1.0 - bulk.map_or(1.0, |it| it.min(1.0)));
        for cost in price.costs.iter_mut().filter(|it| it.tier == tier) {
            (cost.exact, cost.graded) =
                (cost.exact - spared, if spared > 0.0 { 0.0 } else { cost.graded });
        }
    }
    price
}

/// Gives a decision the best of its values, or of some of them.
fn choose(search: &mut Search, decision: u32) {
    let (size, mut best) = (search.size(decision), (0.0, search.get(decision)));
    // In a large domain, a few steps of different sizes tell as much as many.
    let most = if size == usize::MAX { 8 } else { VALUES };
    let first = search.random.usize(..size.min(most));
    for number in (first..size.min(most)).chain(0..first) {
        let value = if size <= most { search.nth(decision, number) } else { search.draw(decision) };
        if search.put(decision, value).is_some() {
            search.graph.propagate();
            let opens = search.graph.newly_broken_wishes().next().is_some();
            let energy = search.energy.of(
                &amortised(search, opens.then(|| bulk(search, decision, value)).flatten()),
                0.0,
            );
            best = if energy < best.0 { (energy, value) } else { best };
        }
        search.graph.discard();
    }
    search.put(decision, best.1);
    search.graph.propagate();
}

fn grant(search: &mut Search, root: u32) {
    for _ in 0..TRIES {
        let Some(target) =
            (search.graph.above_least(root) > 0).then(|| search.target_from(root)).flatten()
        else {
            return;
        };
        let family = search.family(target).0;
        if family == Family::Sequence {
            return;
        }
        if search.make(&granting(family), target, 0.0) {
            let price = search.graph.price();
            if price.violation <= 0.0 && price.strongest().is_some_and(|cost| cost.exact < 0.0) {
                return;
            }
        }
        search.graph.discard();
    }
}
