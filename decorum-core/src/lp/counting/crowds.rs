//! The pigeonhole principle on cliques of variables that must differ.
//!
//! A *crowd* is such a clique with no more values than members. If it has as many, each value is
//! taken. If it has fewer, some members must leave those values (Hall, 1935), or else at least as
//! many pairs be equal as when the members are spread evenly (Turán, 1941).

use rustc_hash::{FxHashMap, FxHashSet};

use super::differences::{Differences, Premises, most_neighbours};
use super::graph::{Adjacency, Vertices};
use crate::budget::Budget;
use crate::deductions::{Amount, Atom, Domains, Past, Signature, State, Sum, Variable, ones};
use crate::sorting::Arrange;
use crate::store::{Lemma, Store};

/// The most crowds that one attempt finds, and the most cuts that it makes of them.
const CROWDS: usize = 256;
const PACKED: usize = 32;

/// Nogoods find out as quickly that fewer variables take all their values.
const LEAST_FULL: usize = 3;

struct Crowd {
    members: Vec<usize>,
    values: Vec<i64>,
    premises: Premises,
}

/// What follows from the crowds near some variables: cuts if any is overfull, and else nogoods.
pub(super) fn find(store: &Store, roots: Vec<Variable>, budget: &mut Budget) -> Vec<Lemma> {
    let (domains, differences) = (store.domains(), differences(store, roots, 1, budget));
    let crowds = crowds(domains, &differences, 0, budget);
    let cuts = pack(domains, &differences, &crowds, budget);
    if cuts.is_empty() {
        let start = budget.spent();
        let nogoods = |crowd: &Crowd| {
            budget.is_in_grace(start).then(|| crowd.nogoods(domains, &differences, budget))
        };
        return crowds.iter().map_while(nogoods).flatten().collect();
    }
    cuts.into_iter().map(|(sum, signature)| Lemma::Cut(sum, signature, Vec::new())).collect()
}

/// The cuts of the overfull crowds near some variables.
pub(crate) fn overfull_crowds(
    store: &Store,
    roots: Vec<Variable>,
    budget: &mut Budget,
) -> Vec<(Sum, Signature)> {
    let differences = differences(store, roots, 0, budget);
    pack(store.domains(), &differences, &crowds(store.domains(), &differences, 1, budget), budget)
}

/// The graph of the variables that have at most `spare` more values than neighbours.
fn differences(
    store: &Store,
    roots: Vec<Variable>,
    spare: usize,
    budget: &mut Budget,
) -> Differences {
    let domains = store.domains();
    let admit = |variable: Variable, budget: &mut Budget| {
        (variable.is_wide() || domains.values(variable).len() > 2)
            && size(domains, variable) <= spare + most_neighbours(store, variable, budget)
    };
    budget.within(budget.left() / 2, |budget| Differences::around(store, roots, admit, budget))
}

/// The number of a variable's values at the base, or more than any clique has members.
fn size(domains: &Domains, variable: Variable) -> usize {
    let base = Past { domains, time: 0 };
    if variable.is_wide() {
        base.max(variable).abs_diff(base.min(variable)).min(1 << 30) as usize + 1
    } else {
        base.mask(variable).count_ones() as usize
    }
}

/// Grows a clique from each edge that is in none so far, if it may come to lack so many values.
fn crowds(
    domains: &Domains,
    differences: &Differences,
    lack: usize,
    budget: &mut Budget,
) -> Vec<Crowd> {
    let Differences { variables, graph, .. } = differences;
    let sizes: Vec<_> = variables.iter().map(|&variable| size(domains, variable)).collect();
    let (mut found, mut covered) = (Vec::new(), Adjacency::new(variables.len()));
    for (first, &most) in sizes.iter().enumerate() {
        let others = graph.neighbours(first).iter().filter(|&other| sizes[other] <= most);
        let candidates = Vertices::of(variables.len(), others);
        for second in candidates.iter() {
            if found.len() == CROWDS || budget.check().is_err() {
                return found;
            }
            if covered.neighbours(first).contains(second) {
                continue;
            }
            let mut clique =
                graph.grow(vec![first, second], candidates.clone(), |_| 0, most + lack, budget);
            if clique.len() >= most + lack {
                covered.join(&clique);
                clique.arrange_by_key(|&member| sizes[member]);
                found.extend(Crowd::among(domains, differences, clique, budget));
            }
        }
    }
    found
}

impl Crowd {
    /// The first so many members of a clique that lack the most values.
    fn among(
        domains: &Domains,
        differences: &Differences,
        mut members: Vec<usize>,
        budget: &mut Budget,
    ) -> Option<Self> {
        let base = Past { domains, time: 0 };
        let (mut values, mut seen, mut best) = (Vec::new(), FxHashSet::default(), None);
        for (count, &member) in (1_usize..).zip(&members) {
            let variable = differences.variables[member];
            budget.spend((size(domains, variable) + members.len() / 2) as u64 / 4 + 1);
            if variable.is_wide() {
                values.extend(
                    (base.min(variable)..=base.max(variable)).filter(|&it| seen.insert(it)),
                );
            } else {
                let own = ones(base.mask(variable)).map(|bit| domains.values(variable)[bit]);
                values.extend(own.filter(|&it| seen.insert(it)));
            }
            best = best.max(count.checked_sub(values.len()).map(|lack| (lack, count)));
        }
        let (lack, count) = best.filter(|&(lack, count)| lack > 0 || count >= LEAST_FULL)?;
        members.truncate(count);
        values.truncate(count - lack);
        values.sort_unstable();
        let premises = differences.premises(&members, budget);
        (premises.sources > 1).then_some(Self { members, values, premises })
    }

    /// The atoms of which one holds if a member is not bound to take a value of its own.
    fn escapes(&self, domains: &Domains, differences: &Differences, member: usize) -> [Atom; 2] {
        let variable = differences.variables[member];
        if variable.is_wide() {
            // Its values at the base are a part of a run of the crowd's.
            let inside = Past { domains, time: 0 }.min(variable);
            let mut runs = self.values.chunk_by(|a, b| a.abs_diff(*b) == 1);
            let run = runs.find(|run| run[run.len() - 1] >= inside).unwrap_or(&self.values);
            let (low, high) = (run[0].into(), run[run.len() - 1].into());
            return [!domains.at_least(variable, low), !domains.at_most(variable, high)];
        }
        let values = domains.values(variable).iter().enumerate();
        let outside =
            values.map(|(bit, it)| u64::from(self.values.binary_search(it).is_err()) << bit);
        let mask = outside.sum::<u64>() | differences.exempt[member];
        [Atom::within(variable, mask), Atom::FALSE]
    }

    /// The count by Turán if pairs have guards, and else that by Hall, less what each way out saves.
    fn cut(&self, domains: &Domains, differences: &Differences) -> Shortage {
        let Premises { of_pairs, of_groups, signature, .. } = &self.premises;
        let (members, values) = (self.members.len() as i128, self.values.len() as i128);
        let (count, by_escape) = if of_pairs.is_empty() {
            (members - values, 1)
        } else {
            ((0..members).map(|earlier| earlier / values).sum(), (members - 1) / values)
        };
        let escapes = self.members.iter().flat_map(|&it| self.escapes(domains, differences, it));
        let ways_out = (escapes.map(|atom| (by_escape, atom)))
            .chain(of_pairs.iter().map(|&guard| (1, !guard)))
            .chain(of_groups.iter().map(|&guard| (count, !guard)));
        let terms = ways_out.map(|(saved, atom)| (-saved, Amount::Flag(atom))).collect();
        Shortage {
            count,
            sum: Sum { terms, constant: count }.normal(domains),
            signature: *signature,
        }
    }

    /// For each value of a full crowd of small variables, that some member takes it.
    fn nogoods(
        &self,
        domains: &Domains,
        differences: &Differences,
        budget: &mut Budget,
    ) -> Vec<Lemma> {
        let variables = || self.members.iter().map(|&member| differences.variables[member]);
        if variables().any(Variable::is_wide) {
            return Vec::new();
        }
        let escapes: Vec<_> =
            self.members.iter().map(|&it| self.escapes(domains, differences, it)[0]).collect();
        let nogood = |value: &i64| {
            let takes = escapes.iter().zip(variables()).map(|(escape, variable)| {
                let bit = domains.values(variable).binary_search(value).map_or(0, |bit| 1 << bit);
                Atom::within(variable, escape.bits() | bit)
            });
            let atoms: Vec<_> = takes.chain(self.premises.guards().map(|guard| !guard)).collect();
            budget.spend(atoms.len() as u64);
            Lemma::Nogood(atoms, self.premises.signature)
        };
        self.values.iter().map(nogood).collect()
    }
}

/// The cut of an overfull crowd, which the base exceeds by `count`.
struct Shortage {
    count: i128,
    sum: Sum,
    signature: Signature,
}

/// Chooses cuts that have no way out in common, so that their counts add up to a bound. Those that
/// stand least in the way of others go first.
fn pack(
    domains: &Domains,
    differences: &Differences,
    crowds: &[Crowd],
    budget: &mut Budget,
) -> Vec<(Sum, Signature)> {
    let overfull = crowds.iter().filter(|crowd| crowd.members.len() > crowd.values.len());
    let mut cuts: Vec<_> = overfull.map(|crowd| crowd.cut(domains, differences)).collect();
    let mut packed = Vec::new();
    while packed.len() < PACKED {
        let mut users = FxHashMap::<Amount, i128>::default();
        for term in cuts.iter().flat_map(|cut| &cut.sum.terms) {
            budget.spend(1);
            *users.entry(term.1).or_default() += 1;
        }
        let rivals = |cut: &Shortage| cut.sum.terms.iter().map(|it| users[&it.1] - 1).sum::<i128>();
        let order = |cut: &Shortage| ((rivals(cut) << 16) / cut.count, -cut.count);
        let Some(best) = (0..cuts.len()).min_by_key(|&at| order(&cuts[at])) else { break };
        let Shortage { sum, signature, .. } = cuts.swap_remove(best);
        let taken: FxHashSet<_> = sum.terms.iter().map(|term| term.1).collect();
        cuts.retain(|cut| !cut.sum.terms.iter().any(|term| taken.contains(&term.1)));
        packed.push((sum, signature));
    }
    packed
}
