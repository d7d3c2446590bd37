//! A greedy first plan: the tours are laid out, each decision gets the value that adds the least, the bulkiest first, each
//! task goes to its earliest start, and then the wishes get a few tries each, the strongest first.

use super::moves::{Family, Search, granting};
use crate::invariants::Price;
use crate::sorting::Arrange;

/// The most values of a decision that are tried.
const VALUES: usize = 128;
/// The moves that are tried for a wish.
const TRIES: usize = 4;
const TRIES_ON_A_TOUR: usize = 48;

/// One step. A plan can be built over several turns.
#[derive(Clone, Copy)]
pub enum Placement {
    Tour(usize),
    Decision(u32),
    Time(u32),
    /// Lists the wishes.
    Wishes,
    Wish(u32),
}

/// The steps to a first plan, the first one last.
pub fn agenda(search: &mut Search) -> Vec<Placement> {
    search.lift_times(true);
    let structure = &search.structure;
    let is_open = |var: &&u32| structure.variables[**var as usize].stop.is_none();
    let decisions =
        structure.subjects.iter().filter(is_open).filter_map(|&var| search.decision_of(var));
    let mut decisions: Vec<_> =
        decisions.map(|decision| (mean_bulk(search, decision), decision)).collect();
    decisions.arrange_by(|a, b| b.0.total_cmp(&a.0));
    ((0..structure.tours.len()).map(Placement::Tour))
        .chain(decisions.into_iter().map(|it| Placement::Decision(it.1)))
        .chain(structure.times.iter().copied().map(Placement::Time))
        .chain([Placement::Wishes])
        .rev()
        .collect()
}

impl Placement {
    /// Leaves its changes for the caller to commit.
    pub fn make(self, search: &mut Search, agenda: &mut Vec<Self>) {
        match self {
            Self::Tour(tour) => _ = search.lay_out(tour),
            Self::Decision(decision) => choose(search, decision),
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
        &[var] => Vec::from_iter(
            search.graph.variables[var as usize]
                .options
                .iter()
                .take(VALUES)
                .map(|&it| bulk(search, decision, it)),
        ),
        members => Vec::from_iter(
            (0..members.len().min(VALUES)).map(|it| bulk(search, decision, it as i64)),
        ),
    };
    parts.iter().flatten().sum::<f64>() / parts.iter().flatten().count().max(1) as f64
}

/// The price of a trial. Of a wish that it breaks, such as one to leave a bin empty, only the part counts that the
/// item takes of the bin, since later items will share the rest. So bins are opened by their price for their size.
fn amortised(search: &Search, decision: u32, value: i64) -> Price {
    let mut price = search.graph.price();
    for (tier, weight) in search.graph.newly_broken_wishes() {
        let spared = weight * (1.0 - bulk(search, decision, value).map_or(1.0, |it| it.min(1.0)));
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
            let energy = search.energy.of(&amortised(search, decision, value), 0.0);
            best = if energy < best.0 { (energy, value) } else { best };
        }
        search.graph.discard();
    }
    search.put(decision, best.1);
    search.graph.propagate();
}

fn grant(search: &mut Search, root: u32) {
    for number in 0..TRIES_ON_A_TOUR {
        let Some(target) =
            (search.graph.above_least(root) > 0).then(|| search.target_from(root)).flatten()
        else {
            return;
        };
        let family = search.family(target).0;
        if number >= TRIES && family != Family::Sequence {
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
