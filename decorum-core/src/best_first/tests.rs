//! The hitting sets and Algorithm 1, held against exhaustive search.

use proptest::collection::vec;
use proptest::prelude::*;

use super::hitting_set::cheapest_cover;
use super::*;

const LEVELS: usize = 3;

fn preferences(ranks: &[(u32, u64)]) -> Vec<Preference<usize>> {
    ranks
        .iter()
        .enumerate()
        .map(|(id, &(level, weight))| Preference::new(id, level, weight))
        .collect()
}

fn subsets(items: &[usize]) -> impl Iterator<Item = Vec<usize>> {
    (0..1_u32 << items.len())
        .map(|bits| (0..items.len()).filter(|i| bits >> i & 1 == 1).map(|i| items[i]).collect())
}

fn cost(ranks: &[(u32, u64)], chosen: &[usize]) -> [u128; LEVELS + 1] {
    let mut cost = [0; LEVELS + 1];
    chosen.iter().for_each(|&id| cost[ranks[id].0 as usize] += u128::from(ranks[id].1));
    cost
}

fn hits(sets: &[Vec<usize>], chosen: &[usize]) -> bool {
    sets.iter().all(|set| set.iter().any(|id| chosen.contains(id)))
}

/// Constraints are numbers, and the store is told which sets of them clash.
#[derive(Clone, Default)]
struct Clashes {
    sets: Vec<Vec<usize>>,
    active: Vec<usize>,
    checks: usize,
    allowance: Option<usize>,
}

impl Clashes {
    fn among(&self, active: &[usize]) -> Option<&Vec<usize>> {
        self.sets.iter().find(|set| set.iter().all(|id| active.contains(id)))
    }
}

impl Store for Clashes {
    type Constraint = usize;
    type Error = &'static str;

    fn activate(&mut self, id: usize) {
        assert!(!self.active.contains(&id));
        self.active.push(id);
    }

    fn retract(&mut self, id: usize) {
        self.active.remove(self.active.iter().position(|&active| active == id).unwrap());
    }

    fn check(&mut self) -> Result<Verdict<usize>, &'static str> {
        self.keep_going()?;
        self.checks += 1;
        Ok(self.among(&self.active).cloned().map_or(Verdict::Consistent, Verdict::Contradiction))
    }

    fn keep_going(&mut self) -> Result<(), &'static str> {
        if let Some(left) = &mut self.allowance {
            *left = left.checked_sub(1).ok_or("out of time")?;
        }
        Ok(())
    }
}

/// Preferences 0 to 3 on one level, of which 0 clashes with 1, and 1 with 2.
fn chain() -> BestFirst<Clashes> {
    let mut search =
        BestFirst::new(Clashes { sets: vec![vec![0, 1], vec![1, 2]], ..Clashes::default() });
    (0..4).for_each(|id| search.prefer(id, 1, 1).unwrap());
    search
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 400,
        rng_seed: proptest::test_runner::RngSeed::Fixed(6),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn hitting_sets_are_cheapest(
        ranks in (1..=LEVELS as u32).prop_flat_map(|levels| {
            vec((1..=levels, prop_oneof![1 => Just(0), 30 => 1..6_u64, 1 => Just(u64::MAX)]), 11)
        }),
        sets in vec(vec(0..12_usize, 2..5), 0..30),
    ) {
        let all: Vec<usize> = (0..ranks.len()).collect();
        let least = subsets(&all).filter(|s| hits(&sets, s)).map(|s| cost(&ranks, &s)).min();
        let found = min_cost_hitting_set(&preferences(&ranks), &sets);
        prop_assert_eq!(found.as_ref().map(|found| cost(&ranks, found)), least);
        prop_assert!(found.is_none_or(|found| hits(&sets, &found) && found.is_sorted()));
    }

    #[test]
    fn every_edit_leads_to_a_best_configuration(
        ranks in vec((0..=LEVELS as u32, 1..4_u64), 8),
        sets in vec(vec(0..8_usize, 1..4), 0..10),
        edits in vec((0..8_usize, any::<bool>()), 1..25),
    ) {
        let store = Clashes { sets, ..Clashes::default() };
        let mut search = BestFirst::new(store.clone());
        let mut present: Vec<usize> = Vec::new();
        for (id, ordered) in edits {
            if present.contains(&id) {
                present.retain(|&other| other != id);
                search.remove(id).unwrap();
            } else {
                present.push(id);
                match ranks[id] {
                    (0, _) => search.require(id).unwrap(),
                    (level, weight) => search.prefer(id, level, weight).unwrap(),
                }
            }
            search.set_comparator(if ordered { Comparator::Ordered } else { Comparator::Weighted });
            let mut wishes: Vec<usize> = present.iter().copied().filter(|&id| ranks[id].0 > 0).collect();
            wishes.sort_by_key(|&id| ranks[id].0);
            let kept = |relaxed: &[usize]| -> Vec<usize> {
                present.iter().copied().filter(|id| !relaxed.contains(id)).collect()
            };
            let consistent: Vec<_> = subsets(&wishes).filter(|r| store.among(&kept(r)).is_none()).collect();
            let in_order = |r: &[usize]| wishes.iter().map(|id| r.contains(id)).collect::<Vec<_>>();
            match search.solve() {
                Err(SearchError::Infeasible(members)) => {
                    prop_assert!(members.iter().all(|id| ranks[*id].0 == 0 && present.contains(id)));
                    prop_assert!(store.among(&members).is_some());
                }
                Err(other) => prop_assert!(false, "{other}"),
                Ok(relaxed) => {
                    let mut active = search.store().active.clone();
                    active.sort_by_key(|id| present.iter().position(|other| other == id));
                    prop_assert_eq!(&active, &kept(&relaxed));
                    prop_assert!(store.among(&active).is_none());
                    if ordered {
                        prop_assert_eq!(Some(in_order(&relaxed)), consistent.iter().map(|r| in_order(r)).min());
                    } else {
                        prop_assert_eq!(Some(cost(&ranks, &relaxed)), consistent.iter().map(|r| cost(&ranks, r)).min());
                    }
                }
            }
        }
    }
}

#[test]
fn many_components_are_covered_apart() {
    let rings = 2_000;
    let sets: Vec<_> = (0..rings * 5).map(|id| vec![id, id / 5 * 5 + (id + 1) % 5]).collect();
    let cover = min_cost_hitting_set(&preferences(&vec![(1, 1); rings * 5]), &sets);
    assert_eq!(cover.unwrap().len(), rings * 3);
}

#[test]
fn a_hard_cover_can_be_stopped() {
    let n = 300;
    let sets: Vec<_> = (0..n * 9).map(|i| vec![i % n, i * i % 293, i * 7 % 283]).collect();
    let mut store = Clashes { allowance: Some(50), ..Clashes::default() };
    let cover = cheapest_cover(&preferences(&vec![(1, 1); n]), &sets, &mut || store.keep_going());
    assert_eq!(cover, Err("out of time"));
}

#[test]
fn explanations_outlive_edits_and_fall_with_a_member() {
    let mut search = chain();
    assert_eq!(search.solve().unwrap(), [1]);
    search.remove(3).unwrap();
    let checks = search.store().checks;
    assert_eq!(search.solve().unwrap(), [1]);
    assert_eq!(search.store().checks, checks + 1);
    search.remove(1).unwrap();
    assert!(search.explanations().is_empty());
}

#[test]
fn a_stopped_search_carries_on() {
    for allowance in 0..3 {
        let mut search = chain();
        search.store_mut().allowance = Some(allowance);
        assert_eq!(search.solve(), Err(SearchError::Store("out of time")));
        search.store_mut().allowance = None;
        assert_eq!(search.solve().unwrap(), [1]);
    }
}

#[test]
fn the_observer_sees_a_preference_come_back() {
    let mut search = chain();
    search.set_comparator(Comparator::Ordered);
    search.solve().unwrap();
    search.store_mut().sets.push(vec![4, 0]);
    search.require(4).unwrap();
    let mut steps = Vec::new();
    search.solve_with(|step| steps.push(format!("{step:?}"))).unwrap();
    let expected = [
        "Contradiction([0, 4])",
        "Jump { relaxed: [0], restored: [1] }",
        "Contradiction([1, 2])",
        "Jump { relaxed: [2], restored: [] }",
    ];
    assert_eq!(steps, expected);
}

#[test]
fn a_comparator_that_misbehaves_gets_an_error() {
    struct Always(Vec<usize>);
    impl Choose<usize> for Always {
        fn best_promising_configuration(
            &self,
            _: &[Preference<usize>],
            _: &[Vec<usize>],
        ) -> Vec<usize> {
            self.0.clone()
        }
    }
    let mut search = chain();
    search.require(4).unwrap();
    for (answer, error) in [
        (vec![0], SearchError::Uncovered(vec![1, 2])),
        (vec![1, 4], SearchError::NotAPreference(4)),
        (vec![1, 9], SearchError::NotAPreference(9)),
    ] {
        search.set_comparator(Comparator::custom(Always(answer)));
        assert_eq!(search.solve(), Err(error));
    }
    search.set_comparator(Comparator::Weighted);
    assert_eq!(search.solve().unwrap(), [1]);
}

#[test]
fn a_store_that_blames_an_inactive_constraint_gets_an_error() {
    let mut search = chain();
    search.store_mut().active.push(7);
    search.store_mut().sets.insert(0, vec![7]);
    assert_eq!(search.solve(), Err(SearchError::NotActive(7)));
}

#[test]
fn bad_edits_are_refused() {
    let mut search = chain();
    assert_eq!(search.require(0), Err(SearchError::Duplicate(0)));
    assert_eq!(search.remove(9), Err(SearchError::Unknown(9)));
    assert_eq!(search.prefer(9, 0, 1), Err(SearchError::ZeroRank(9)));
    assert_eq!(search.prefer(9, 1, 0), Err(SearchError::ZeroRank(9)));
    assert_eq!(search.solve().unwrap(), [1]);
}
