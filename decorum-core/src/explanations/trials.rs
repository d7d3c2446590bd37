//! Local reasons on large groups. A rule there is on every item, so a search would have to load them all. Instead each
//! way to keep the wish is tried on the graph of local search, which looks only at the groups that change.

use rustc_hash::FxHashMap;

use super::local::{LocalAnswer, Scene};
use crate::budget::{Budget, Stopped};
use crate::invariants::Graph;
use crate::model::{ConstraintInfo, Formula, Ranking, Scratch};

/// The most combinations of a wish's variables that are tried.
const MOST_TRIALS: u128 = 1 << 14;

#[derive(Clone)]
pub(super) struct Trials {
    graph: Graph,
    /// The place among the kept constraints of each node's own, once the graph has the solution's values.
    places: Option<FxHashMap<u32, usize>>,
}

impl Trials {
    pub fn new() -> Self {
        Self { graph: Graph::new(Ranking::Weighted), places: None }
    }

    /// If it is stopped, the next call carries on.
    pub fn prepare(&mut self, scene: Scene, budget: &mut Budget) -> Result<(), Stopped> {
        if self.places.is_none() {
            let (graph, count) = (&mut self.graph, scene.problem.variable_count() as u32);
            graph.follow(scene.problem, budget)?;
            graph.load(scene.values(&Vec::from_iter(0..count)));
            graph.settle_groups(&[]);
            self.places = Some(scene.places(graph));
        }
        Ok(())
    }

    pub fn is_broken(&self, wish: &ConstraintInfo) -> bool {
        self.graph.nodes_of(wish.slot()).iter().any(|&node| self.graph.is_listed(node))
    }

    /// The variables of a constraint apart from the keys of its groups, and those of the items that count in them. If
    /// that leaves none but the wish's `own`, they are all, since a reason without any would hold whatever their values.
    pub fn witnesses(&self, constraint: &ConstraintInfo, own: &[u32]) -> Vec<u32> {
        let mut vars = constraint.condition().variables_beside_keys();
        vars.extend(self.graph.counted_items(constraint.slot()));
        if vars.iter().all(|var| own.contains(var)) {
            vars = constraint.condition().variables();
        }
        vars.retain(|var| !own.contains(var));
        vars
    }

    /// Looks among the first `rivals` of the kept constraints, of which the `narrow` are on the wish's variables, but on
    /// no large group. It gives up if the ways are too many.
    pub fn ask(
        &mut self,
        scene: Scene,
        (wish, own): (&ConstraintInfo, &[u32]),
        (rivals, narrow): (usize, &[usize]),
        budget: &mut Budget,
    ) -> Result<LocalAnswer, Stopped> {
        let domain = |var: u32| scene.problem.domain(var);
        let count = own.iter().map(|&var| domain(var).size()).fold(1, u128::saturating_mul);
        if count > MOST_TRIALS {
            return Err(Stopped);
        }
        let lists = Vec::from_iter(own.iter().map(|&var| Vec::from_iter(domain(var).values())));
        let (mut members, mut given, mut scratch) = (Vec::new(), Vec::new(), Scratch::default());
        for mut number in 0..count as usize {
            budget.check()?;
            for (&var, list) in own.iter().zip(&lists) {
                self.graph.set(var, list[number % list.len()]);
                number /= list.len();
            }
            self.graph.propagate();
            let values = &self.graph.values;
            let mut holds =
                |it: &Formula| it.evaluate(|var| values[var as usize], &mut scratch) != 0;
            if holds(&wish.condition()) {
                let mut broken = self.worsened(rivals);
                broken.extend(narrow.iter().filter(|&&it| !holds(&scene.kept[it].condition())));
                // One that is named already will do, or else the strongest.
                let Some(place) = broken.into_iter().min_by_key(|it| (!members.contains(it), *it))
                else {
                    let way = own.iter().map(|&var| (var, values[var as usize])).collect();
                    self.graph.discard();
                    return Ok(LocalAnswer::Way(way));
                };
                members.push(place);
                given.extend(self.witnesses(&scene.kept[place], own));
            }
            self.graph.discard();
            budget.spend(1 + narrow.len() as u64 + std::mem::take(&mut self.graph.state.work) / 8);
        }

        let members = members.into_iter().map(|place| scene.kept[place].clone()).collect();
        Ok(LocalAnswer::Reason(scene.reason(wish, members, given, false)))
    }

    /// Those of the first kept constraints that the present trial has broken, or made to cost more.
    fn worsened(&self, rivals: usize) -> Vec<usize> {
        let mut rises = FxHashMap::<usize, f64>::default();
        for (root, old) in self.graph.changed_roots() {
            if let Some(&place) = self.places.as_ref().and_then(|it| it.get(&root)) {
                let node = self.graph.node(root);
                *rises.entry(place).or_default() += node.weigh(old, node.value).0;
            }
        }
        rises.into_iter().filter(|it| it.0 < rivals && it.1 > 0.0).map(|it| it.0).collect()
    }
}
